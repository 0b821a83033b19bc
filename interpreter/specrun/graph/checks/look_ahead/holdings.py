"""Products, in which a move of prices meets the holding that earns it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from specrun.formula.node import Node
from specrun.formula.tree import Read, without_inlining
from specrun.graph.checks.look_ahead.timing import (
    Shape,
    Suspect,
    Timing,
    Valuation,
    kept,
    passed_on,
    scaled,
    union,
)

_MOVING = (Shape.MOVE, Shape.GROWTH)


class Factor(NamedTuple):
    node: Node
    timing: Timing
    divides: bool = False
    is_test: bool = False  # a condition, which counts as a factor of 1 or 0
    base: Node | None = None  # of a growth, the earlier value that divides it


def multiplied(written: Sequence[Factor], cell: str, has_one_price: bool) -> Timing:
    """A product in the formula `cell`. With only one price, nothing is a currency conversion."""
    factors = _with_ratios(written)
    live = [factor for factor in factors if factor.timing.today]
    is_small = any(factor.timing.is_small and not factor.divides for factor in factors)
    above = union(f.timing.earlier for f in factors if not f.divides)
    below = union(f.timing.earlier if f.divides else f.timing.per for f in factors)
    quoted = union(f.timing.earlier for f in factors if f.timing.is_price and not f.divides)
    earlier = 0 if is_small else above & ~below
    per = union(
        f.timing.earlier * f.timing.is_price if f.divides else f.timing.per for f in factors
    )
    per &= ~quoted
    if not live:
        scaling = [factor for factor in factors if not factor.timing.is_one]
        if len(scaling) == 1 and not scaling[0].divides:
            return scaling[0].timing
        late = kept(s for factor in factors for s in factor.timing.suspects)
        return Timing(
            earlier=earlier, per=per, is_small=is_small, is_one=not scaling, suspects=late
        )
    if movers := [f for f in live if f.timing.shape in _MOVING and not f.divides]:
        # Of two moves, the one with more working behind it is a signal.
        move = min(movers, key=lambda f: (f.timing.shape is not Shape.MOVE, f.timing.steps))
        return _earned(move, factors, cell, has_one_price)
    shape = _shape(live, is_small)
    total = passed_on(shape, [factor.timing for factor in factors])
    values = [f for f in live if f.timing.shape is Shape.VALUE and not f.divides]
    valuations = () if is_small else _valuations(factors, earlier, cell)
    is_inverted_price = len(live) == 1 and live[0].timing.is_price
    is_inverted_price &= all(f.timing.is_one for f in factors if not f.timing.today)
    return total._replace(
        shape=Shape.VALUE if is_inverted_price else shape,
        is_price=is_inverted_price,
        is_probability=any(factor.timing.is_probability for factor in live),
        earlier=earlier if shape is not Shape.VALUE or total.schedules is not None else 0,
        per=0 if values else per,
        earning=scaled(total.earning, _known(factors)),
        valuations=() if shape is Shape.COST else (*total.valuations, *valuations),
    )


def _valuations(factors: Sequence[Factor], earlier: int, cell: str) -> Iterator[Valuation]:
    for factor in factors:
        holding = factor.timing
        if holding.trail is None or holding.is_probability or factor.divides:
            continue
        others = [f.timing for f in factors if f is not factor and not f.divides]
        if holding.shape is Shape.SIGNAL:
            closing = union(other.today for other in others if other.shape is Shape.VALUE)
            opening = earlier
        elif holding.shape is Shape.SIZE or holding.is_price:
            closing = union(other.today for other in others if other.is_price) & holding.today
            opening = union(other.earlier for other in others if other.is_price) & holding.today
        else:
            continue
        if closing or opening:
            suspect = Suspect(cell, factor.node, holding.trail, closing or opening, factor.is_test)
            yield Valuation(suspect, bool(closing), bool(holding.per & closing))


def _with_ratios(written: Sequence[Factor]) -> list[Factor]:
    """The factors, with each value and the earlier value that divides it joined into a growth."""
    factors = list(written)
    for value in written:
        if value.timing.shape is not Shape.VALUE or not _among(value, factors):
            continue
        bases = [
            other
            for other in factors
            if other.divides != value.divides
            and other.timing.earlier & value.timing.today
            and (other.timing.is_price or not value.divides)
            and not (other.timing.is_price and value.timing.moved)  # a level over a price is units
            and (not other.timing.today or other.timing.schedules is not None)
        ]
        if bases:
            base = min(bases, key=lambda other: not other.timing.is_price)
            moved = base.timing.earlier & value.timing.today
            growth = value.timing._replace(
                shape=Shape.GROWTH,
                moved=moved,
                earning=value.timing.earning or moved,
                earlier=0,
                is_price=False,
                valuations=(*value.timing.valuations, *base.timing.valuations),
            )
            factors = [f for f in factors if f is not value and f is not base]
            factors.append(Factor(value.node, growth, base=base.node))
    return factors


def _among(factor: Factor, factors: Sequence[Factor]) -> bool:
    return any(other is factor for other in factors)


def _known(factors: Sequence[Factor]) -> list[Node]:
    """The factors that say how much is held, leaving out such adjustments as 1 - fee."""
    return [f.node for f in factors if not f.timing.earning and not f.timing.is_one]


def _shape(live: Sequence[Factor], is_small: bool) -> Shape:
    """Of a product with no move in it."""
    above = union(f.timing.today for f in live if f.timing.shape is Shape.VALUE and not f.divides)
    below = union(f.timing.today for f in live if f.timing.shape is Shape.VALUE and f.divides)
    shapes = {f.timing.shape for f in live if not f.timing.is_one}
    shapes = shapes or {f.timing.shape for f in live}
    if any(f.divides and f.timing.shape is not Shape.VALUE and not f.timing.is_one for f in live):
        return Shape.VALUE if above else Shape.SIGNAL
    if Shape.COST in shapes or (is_small and not below):
        return Shape.COST
    if above:
        return Shape.SIGNAL if above & below else Shape.VALUE
    return Shape.SIGNAL if Shape.SIGNAL in shapes else Shape.SIZE


def _earned(move: Factor, factors: Sequence[Factor], cell: str, has_one_price: bool) -> Timing:
    others = [factor for factor in factors if factor is not move]
    if any(_same_series(factor.node, move.node) and not factor.divides for factor in others):
        # A square is a variance or a payoff, and nothing holds it.
        return passed_on(Shape.SIGNAL, [factor.timing for factor in factors])
    holdings = [f for f in others if f.timing.today and _is_holding(f, move, has_one_price)]
    if move.timing.shape is Shape.GROWTH and any(f.timing.is_small for f in others):
        holdings = []  # a charge on the value after today's move
    is_worth = any(
        f.timing.earlier or f.timing.is_balance or f.timing.shape is Shape.VALUE for f in others
    )
    shape = Shape.VALUE if move.timing.shape is Shape.GROWTH and is_worth else move.timing.shape
    wholes = [f.timing for f in others if f.divides and f.timing.moved]
    if shape is not Shape.MOVE and any(not move.timing.moved & ~whole.moved for whole in wholes):
        shape = Shape.SIGNAL  # a weight that has drifted
    earners = [f.timing for f in factors if not _among(f, holdings)]
    # What would have been earned on an earlier day is a fair signal for today's holding.
    total = passed_on(shape, [t if t.today else t._replace(suspects=()) for t in earners])
    suspects = [
        Suspect(
            cell, f.node, f.timing.trail, move.timing.moved, f.is_test, (move.base or move.node,)
        )
        for f in holdings
        if f.timing.trail
    ]
    return total._replace(
        today=union(factor.timing.today for factor in factors),
        per=0,
        earning=scaled(total.earning, _known(others)),
        steps=total.steps + sum(factor.timing.steps for factor in holdings),
        suspects=kept((*suspects[:1], *total.suspects)),
    )


def _same_series(one: Node, other: Node) -> bool:
    one, other = without_inlining(one), without_inlining(other)
    if isinstance(one, Read) and isinstance(other, Read):
        return (one.key, one.day) == (other.key, other.day)
    return one == other


def _is_holding(factor: Factor, move: Factor, has_one_price: bool) -> bool:
    """Whether a factor that depends on today's prices decides how much of the move is earned."""
    timing, is_centred = factor.timing, move.timing.shape is Shape.MOVE
    if timing.is_one:
        return False
    if timing.shape is Shape.COST or timing.is_probability:
        return is_centred
    if timing.shape is Shape.SIGNAL:
        return True
    # What is left follows prices in proportion. If they are other prices, it converts a currency.
    if move.timing.moved & ~timing.today:
        return False
    if factor.divides and (timing.is_price or timing.shape is Shape.GROWTH):
        return has_one_price and is_centred and timing.is_price
    return is_centred or timing.shape is Shape.MOVE or (not timing.moved and not factor.divides)
