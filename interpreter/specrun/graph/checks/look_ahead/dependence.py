"""The timing of every formula that feeds the level: how it depends on today's prices."""

from __future__ import annotations

from collections.abc import Sequence

from specrun.formula.node import Node
from specrun.formula.tree import (
    Call,
    Cases,
    Defined,
    Filter,
    ForEach,
    Lookup,
    Read,
    Reduce,
    Seek,
    Solver,
    without_inlining,
)
from specrun.formula.types import Type
from specrun.graph.checks.look_ahead.coincidence import Coincidence, is_one_day
from specrun.graph.checks.look_ahead.floors import is_floor
from specrun.graph.checks.look_ahead.holdings import Factor, multiplied
from specrun.graph.checks.look_ahead.prices import Prices
from specrun.graph.checks.look_ahead.timing import (
    KNOWN,
    Shape,
    Suspect,
    Timing,
    Trail,
    added,
    is_alike,
    kept,
    merged,
    negated,
    passed_on,
)
from specrun.graph.checks.terms import constant, factors, is_negated, terms
from specrun.graph.draft import Draft
from specrun.graph.plan import Cell

_SMALL = 0.02  # a constant up to this size is a fee or a rate of cost
_LARGE = 200  # and a divisor from this size makes one: a year of days, or basis points
_KEEPS_SHAPE = {"round", "round_half_even", "round_down", "floor", "ceil"}
_ADDING = {"sum", "mean", "product", "first", "latest", "min", "max"}


class Dependence:
    def __init__(self, draft: Draft, keys: Sequence[str]) -> None:
        """`keys` are cells in the order of evaluation."""
        self.cells = draft.cells
        self.parameters, self.offsets = draft.parameters, draft.offsets
        self.coincidence = Coincidence(draft.cells, draft.names.schedules)
        self.prices = Prices(draft)
        self.seen = 0  # today's prices that are past, for a formula of a window within the day
        self.timings: dict[str, Timing] = {}
        self.products: dict[int, tuple[str, list[Factor]]] = {}  # each with its cell
        self.cell = ""
        self.guards: list[Node] = []  # the conditions under which the node at hand is calculated
        # A recurrence reads its own past, whose shape is known only after a first round.
        changed: set[str] = set()
        for key in keys if self.prices.bits else ():
            self.timings[key] = self._of_cell(self.cells[key])
        place = {key: number for number, key in enumerate(self.timings)}
        for key, number in place.items():
            read = {reading.key for reading in draft.readings[key]}
            if any(other in changed or place.get(other, -1) >= number for other in read):
                first, self.timings[key] = self.timings[key], self._of_cell(self.cells[key])
                if not is_alike(first, self.timings[key]):
                    changed.add(key)

    def _of_cell(self, cell: Cell) -> Timing:
        self.cell, self.seen = cell.key, self.prices.already_seen(cell)
        self.guards = [guard for guard in (cell.every, cell.parts[0]) if guard is not None]
        timing = self.of(cell.tree)
        if cell.every is None:
            return timing
        if (trigger := self.of(cell.every)).today:
            return merged(Shape.SIGNAL, [trigger, timing])
        return self.coincidence.only_on(cell.every, timing)

    def of(self, node: Node) -> Timing:
        node = without_inlining(node)
        if isinstance(node, Read):
            if node.element is None or not (choice := self._test(node.element)).today:
                return self._read(node)
            chosen = Factor(node.element, choice, is_test=True)
            return self._product(node, [chosen, Factor(node, self._read(node))])
        if isinstance(node, Call):
            return self._call(node)
        if isinstance(node, Cases):
            return self._cases(node)
        if isinstance(node, Reduce):
            items = self.of(node.source)
            return items if node.name in _ADDING else merged(Shape.SIGNAL, [items])
        if isinstance(node, Filter):
            test = Factor(node.condition, self._test(node.condition), is_test=True)
            return self._product(node, [test, Factor(node.source, self.of(node.source))])
        if isinstance(node, ForEach):
            self.offsets.bounds[node.var.variable] = self.offsets.domain(node.domain)
            return self.of(node.source)
        if isinstance(node, Seek):  # last(e) depends on whether e holds today
            event = self._read(Read(node.key, node.day, span=node.span))
            return merged(Shape.SIGNAL, [event])
        if isinstance(node, Defined | Lookup):
            return KNOWN
        if not node.children:
            value = constant(node, self.parameters)
            return (
                KNOWN
                if value is None
                else Timing(is_small=abs(value) <= _SMALL, is_one=abs(value - 1) <= _SMALL)
            )
        parts = [self.of(child) for child in node.children]
        is_signal = node.type is Type.CONDITION or isinstance(node, Solver)
        return merged(Shape.SIGNAL, parts) if is_signal else _one_of(parts)

    def _test(self, condition: Node) -> Timing:
        return merged(Shape.SIGNAL, [self.of(condition)])

    def _read(self, node: Read) -> Timing:
        timing = self.timings.get(node.key) or self.prices.timing(node)
        latest = self.offsets.interval(node.day)[1]
        cell = self.cells.get(node.key)
        # In the first round, a recurrence has no timing yet when its own past is read.
        if cell and cell.start and not cell.every and node.key not in self.timings:
            return Timing(is_balance=True)
        if not timing.today:
            return timing
        is_value = timing.shape is Shape.VALUE
        before = timing.earlier | self.prices.in_any_window(timing.today * is_value)
        if not -1 < latest <= 0 or not timing.today & ~self.seen:
            # A gain that is booked a day late was still earned with foresight.
            late = timing.suspects if timing.shape is Shape.MOVE else ()
            return Timing(
                earlier=before * is_value, per=timing.per, is_price=timing.is_price, suspects=late
            )
        timing = timing._replace(today=timing.today & ~self.seen, trail=Trail(node, timing.trail))
        if self.coincidence.is_today(self.guards, timing):
            return timing._replace(earlier=0)
        day = without_inlining(node.day)
        if isinstance(day, Seek):  # last(e) is today on the days of e, and earlier on the rest
            event = Read(day.key, day.day, span=day.span)
            return self.coincidence.only_on(event, timing._replace(earlier=before))
        return timing

    def _product(self, node: Node, parts: list[Factor]) -> Timing:
        self.products[id(node)] = self.cell, parts
        return multiplied(parts, self.cell, self.prices.is_single)

    def _factor(self, node: Node, divides: bool) -> Factor:
        if divides and (constant(node, self.parameters) or 0) >= _LARGE:
            return Factor(node, Timing(is_small=True))
        return Factor(node, self.of(node), divides)

    def _call(self, node: Call) -> Timing:
        name = node.name
        if name in ("*", "/"):
            product = self._product(node, [self._factor(*factor) for factor in factors(node)])
            return negated(product) if product.earning and is_negated(node) else product
        if name in ("+", "-", "neg"):
            return added([(self.of(term), minus) for term, minus in terms(node)])
        if name == "days":
            return Timing(is_small=True)
        parts = [self.of(operand) for operand in node.operands]
        first = parts[0] if parts else KNOWN
        if name in _KEEPS_SHAPE:
            return first
        if name in ("min", "max", "clip"):
            return self._limited(node, _one_of(parts))
        if name in ("ln", "log10", "exp"):
            return _logarithmic(name, first)
        if name == "^" and first.shape in (Shape.KNOWN, Shape.GROWTH, Shape.VALUE):
            if first.shape is Shape.GROWTH:
                return self._product(node, list(map(Factor, node.operands, parts)))
            if not parts[1].today:
                return first._replace(is_price=False)
        if name == "^" and first.shape is Shape.COST and not parts[1].today:
            is_inverse = (constant(node.operands[1], self.parameters) or -1) < 0
            return merged(Shape.SIGNAL if is_inverse else Shape.COST, parts)
        if name == "abs" and first.shape is not Shape.MOVE:
            return first if first.shape is Shape.VALUE else merged(Shape.COST, parts)
        return merged(Shape.SIGNAL, parts)._replace(is_probability=name == "normal_cdf")

    def _limited(self, node: Call, timing: Timing) -> Timing:
        """What is capped near 100% is an exposure, whatever it was made from."""
        caps = {"min": node.operands, "clip": node.operands[2:]}.get(node.name, ())
        is_exposure = any(0.5 <= (constant(cap, self.parameters) or 0) <= 10 for cap in caps)
        if timing.shape is Shape.SIZE or (
            is_exposure and timing.shape in (Shape.VALUE, Shape.MOVE)
        ):
            return timing._replace(shape=Shape.SIGNAL, is_price=False)
        return timing

    def _cases(self, node: Cases) -> Timing:
        if node.role == "when":
            return self.of(node.values[0])
        values, tests = [], []
        passed: list[Node] = []
        for condition, value in (*node.branches, (None, node.otherwise)):
            # What a formula does on its first day says nothing about the days after it.
            if condition is not None and is_one_day(condition):
                continue
            outer, self.guards = self.guards, [*self.guards, *filter(None, [condition])]
            timing = self.coincidence.unless(passed, self.of(value))
            self.guards = outer
            if condition is not None:
                timing = self.coincidence.only_on(condition, timing)
                tests.append((condition, self.coincidence.unless(passed, self._test(condition))))
                passed.append(condition)
            values.append(timing)
        chosen = _one_of(values)
        tests = [(condition, test) for condition, test in tests if test.today]
        if not tests:
            return chosen
        decided = merged(Shape.SIGNAL, [*(test for _, test in tests), chosen])
        if chosen.shape < Shape.VALUE:
            is_cost = all(v.is_small or v.is_one or v.shape is Shape.COST for v in values)
            is_cost &= chosen.is_small or chosen.is_one or chosen.shape is Shape.COST
            shape = Shape.COST if is_cost else Shape.SIGNAL
            return decided._replace(shape=shape, per=chosen.per, is_one=chosen.is_one)
        # A level that falls to a constant is knocked out, and holds nothing in its place.
        rivals = [v for v in values if v.today or v.earlier or chosen.shape is not Shape.VALUE]
        suspects = [
            Suspect(self.cell, condition, test.trail, chosen.moved, True, tuple(node.values))
            for condition, test in tests
            if len({value.earning for value in rivals}) > 1
            and test.trail
            and not is_floor(condition, node.values, self)
        ]
        return chosen._replace(
            today=decided.today,
            schedules=decided.schedules,
            is_price=False,
            suspects=kept((*suspects, *chosen.suspects)),
        )


def _one_of(parts: Sequence[Timing]) -> Timing:
    """A value that is one of these, or that an unknown kind of node makes of them."""
    if len(parts) < 2:
        return parts[0] if parts else KNOWN
    return passed_on(max(part.shape for part in parts), parts)._replace(
        earning=max(part.earning for part in parts),
        is_price=any(part.is_price for part in parts),
        is_small=all(part.is_small for part in parts),
        is_one=all(part.is_one for part in parts),
    )


def _logarithmic(name: str, operand: Timing) -> Timing:
    if operand.shape <= Shape.COST:  # exp(-fee) is near 1, and ln(1 - fee) is small
        return operand._replace(
            is_one=name == "exp" and operand.is_small, is_small=name != "exp" and operand.is_one
        )
    if operand.shape is Shape.VALUE:
        return operand
    if operand.shape is (Shape.MOVE if name == "exp" else Shape.GROWTH):
        return operand._replace(shape=Shape.GROWTH if name == "exp" else Shape.MOVE)
    return passed_on(Shape.SIGNAL, [operand])
