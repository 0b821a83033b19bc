"""How a value depends on today's prices, and how arithmetic combines such dependence.

The look-ahead check works out one `Timing` for each node, as a compiler works out a type.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

from specrun.formula.node import Node
from specrun.formula.tree import Lookup

_PRIME = 2**61 - 1
_MOST_KEPT = 8  # suspects and valuations for each node, so that a long chain stays linear


class Shape(IntEnum):
    """In a sum, the highest shape wins."""

    KNOWN = 0  # known yesterday
    COST = 1  # a small or absolute amount of a signal, such as a charge on today's trade
    SIGNAL = 2  # any other function of today's prices, such as a volatility or a test
    SIZE = 3  # an amount over today's price, such as a number of units
    VALUE = 4  # a price, or what holdings are worth
    GROWTH = 5  # today's value over an earlier one
    MOVE = 6  # a return or a gain, which is zero if prices stand still


class Trail(NamedTuple):
    """The reads that lead from a value down to a price of today."""

    read: Lookup
    rest: Trail | None


class Suspect(NamedTuple):
    """A move that is earned on a holding which depends on today's price."""

    cell: str
    holding: Node
    trail: Trail
    moved: int  # the prices whose move it earns
    is_test: bool = False  # the holding is a branch's or a filter's condition
    move: tuple[Node, ...] = ()  # the trees in which the move is written, where they are known
    is_trade: bool = False  # it is the change of the holding that has the earlier price


class Valuation(NamedTuple):
    """A holding that depends on today's price, times a price. That alone is no mistake."""

    suspect: Suspect
    at_close: bool  # false if the price is an earlier one
    is_sized_earlier: bool = False  # the holding was worked out from that earlier price


class Timing(NamedTuple):
    """A set of prices is an int, with one bit for each."""

    shape: Shape = Shape.KNOWN
    today: int = 0  # the prices of today that it depends on
    earlier: int = 0  # the prices of which it is an earlier value
    per: int = 0  # the prices by whose earlier value it is divided
    moved: int = 0  # the prices whose move it contains
    earning: int = 0  # a fingerprint, equal for two values that earn those moves alike
    schedules: frozenset[str] | None = None  # it depends on today only on their days
    trail: Trail | None = None
    steps: int = 0  # how many operations lie between it and a price
    is_price: bool = False  # a price as it is quoted, today or earlier
    is_small: bool = False  # interest, a fee or a rate of cost
    is_one: bool = False  # 1, or 1 and something small
    is_balance: bool = False  # the past of a recurrence, such as yesterday's level or cash
    is_probability: bool = False  # as in an option's price
    suspects: tuple[Suspect, ...] = ()
    valuations: tuple[Valuation, ...] = ()


KNOWN = Timing()


def is_alike(one: Timing, other: Timing) -> bool:
    """Whether their readers would come out the same. Trails are too long to compare."""
    has_findings = one.suspects or other.suspects or one.valuations or other.valuations
    return not has_findings and one._replace(trail=None) == other._replace(trail=None)


def union(masks: Iterable[int]) -> int:
    found = 0
    for mask in masks:
        found |= mask
    return found


def merged(shape: Shape, parts: Sequence[Timing]) -> Timing:
    """A value that is made of these parts. A signal or cost passes on nothing that they earn."""
    live = [part for part in parts if part.today]
    if not live:
        return KNOWN
    schedules = [part.schedules for part in live if part.schedules is not None]
    # The trail that best explains a holding goes through its signal, not through a price beside it.
    telling = min(live, key=lambda part: part.shape is not Shape.SIGNAL)
    return Timing(
        shape,
        union(part.today for part in live),
        schedules=frozenset().union(*schedules) if len(schedules) == len(live) else None,
        trail=telling.trail,
        steps=1 + max(part.steps for part in live),
    )


def passed_on(shape: Shape, parts: Sequence[Timing]) -> Timing:
    """The same, for a value that still earns what its parts earn."""
    earlier, per = union(p.earlier for p in parts), union(p.per for p in parts)
    timing = merged(shape, parts)
    suspects = kept(s for part in parts for s in part.suspects)
    if not timing.today:
        return Timing(earlier=earlier, per=per, suspects=suspects)
    return timing._replace(
        earlier=earlier if timing.schedules is not None else 0,
        per=per,
        moved=union(part.moved for part in parts),
        earning=sum(part.earning for part in parts) % _PRIME,
        suspects=suspects,
        valuations=tuple(v for part in parts for v in part.valuations)[: 8 * _MOST_KEPT],
    )


def kept(suspects: Iterable[Suspect]) -> tuple[Suspect, ...]:
    return tuple({id(suspect.holding): suspect for suspect in suspects}.values())[:_MOST_KEPT]


def scaled(earning: int, by: Iterable[Node]) -> int:
    for node in by:
        earning = earning * hash(node) % _PRIME
    return earning


def negated(timing: Timing) -> Timing:
    return timing._replace(earning=-timing.earning % _PRIME) if timing.earning else timing


def added(parts: Sequence[tuple[Timing, bool]]) -> Timing:
    """A sum. Each part comes with whether it is subtracted."""
    timings = [timing for timing, _ in parts]
    shape = max(timing.shape for timing in timings)
    total = passed_on(shape, [negated(timing) if minus else timing for timing, minus in parts])
    known = [(timing, minus) for timing, minus in parts if timing.shape <= Shape.COST]
    ones = sum(-1 if minus else 1 for timing, minus in known if timing.is_one)
    if shape <= Shape.COST:
        is_slight = all(t.is_small or t.is_one or t.shape is Shape.COST for t in timings)
        if shape is Shape.COST and not is_slight:
            is_charged = any(timing.earlier or timing.is_balance for timing in timings)
            return total._replace(
                shape=shape if is_charged else Shape.SIGNAL, is_balance=is_charged
            )
        return total._replace(
            is_small=all(timing.is_small for timing in timings),
            is_one=is_slight and ones == 1,
            is_balance=any(timing.is_balance and not minus for timing, minus in parts),
        )
    if shape is Shape.SIZE:
        # 1 + dividend / price reinvests. With a minus or over a level, it is a cushion.
        is_yield = ones == 1 and not total.moved and not any(minus for _, minus in parts)
        return total._replace(shape=Shape.SIGNAL, is_one=is_yield)
    signs = {minus for timing, minus in parts if timing.shape is shape}
    if shape is Shape.VALUE:
        values = union(timing.today for timing in timings if timing.shape is Shape.VALUE)
        # Yesterday's level plus a gain and a price less its earlier value differ in their signs.
        opposed = union(t.earlier for t, minus in parts if signs != {minus}) & values
        if opposed:
            earning = total.earning or opposed
            return total._replace(shape=Shape.MOVE, earlier=0, moved=opposed, earning=earning)
    elif shape is Shape.GROWTH:
        if len(signs) == 2 or any(t.is_one and minus not in signs for t, minus in known):
            return total._replace(shape=Shape.MOVE)
    elif shape is Shape.MOVE:
        if any((t.is_balance or t.earlier & total.moved) and not minus for t, minus in known):
            return total._replace(shape=Shape.VALUE)
        if any(timing.shape is Shape.VALUE for timing in timings):
            return total._replace(shape=Shape.VALUE)
        if ones == 1 or any(timing.shape is Shape.GROWTH for timing in timings):
            return total._replace(shape=Shape.GROWTH)
    return total
