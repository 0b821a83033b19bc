"""What the formulas use each plain number for, as far as that tells how large it can be."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import Flag, auto

from specrun.errors import Place
from specrun.formula.builtins.days import DAY_COUNTS
from specrun.formula.node import Node
from specrun.formula.tree import Call, Cases, Const, Param, Read, Reduce, Yield, without_inlining
from specrun.formula.types import Type
from specrun.graph.checks.terms import DAYS_IN_A_YEAR, constant, factors, is_call, terms
from specrun.graph.draft import Draft
from specrun.graph.plan import LEVEL, Cell

_MONTHS = 12

Factors = Sequence[tuple[Node, bool]]


class Role(Flag):
    NONE = 0
    YEARLY = auto()  # x * days(t-1, t) / 360
    MONTHLY = auto()  # x / 12
    ON_TRADES = auto()  # x * abs(w - w[t-1])
    SHARE = auto()  # one of those, as a share of something
    IN_LEVEL = auto()  # in the formula of a level, and not that of an average, say
    COMPLEMENT = auto()  # (1 - x) * r
    EXPOSURE_LIMIT = auto()  # min(x, 10% / volatility)


class Roles:
    def __init__(self, draft: Draft) -> None:
        self._cells, self._parameters = draft.cells, draft.parameters
        self.of_parameters: dict[str, Role] = defaultdict(lambda: Role.NONE)
        self.of_literals: dict[Place, tuple[Const, Cell, Role]] = {}
        self._pending = [(cell.tree, cell, False) for cell in draft.cells.values()]
        self._shares: set[str] = set()  # the formulas that are known to be shares
        self._levels = {key for key, cell in draft.cells.items() if self._is_a_level(cell)}
        while self._pending:
            node, cell, is_share = self._pending.pop()
            for part, is_part_share in self._parts(without_inlining(node), cell, is_share):
                if part.children:
                    self._pending.append((part, cell, is_part_share))

    def _is_a_level(self, cell: Cell) -> bool:
        """The index, or a recurrence that starts like one."""
        first = cell.entry.text("first")
        value = self._parameters[first].value if first in self._parameters else first
        return cell.key == LEVEL or value in (100, 1000, "100", "1000")

    def _note(self, node: Node, cell: Cell, role: Role) -> None:
        node = without_inlining(node)
        role |= Role.IN_LEVEL if cell.key in self._levels else Role.NONE
        if isinstance(node, Param):
            self.of_parameters[node.name] |= role
        elif isinstance(node, Const) and node.type is Type.NUMBER:
            self.of_literals[node.span.place()] = node, cell, role

    def _parts(self, node: Node, cell: Cell, is_share: bool) -> Iterator[tuple[Node, bool]]:
        """Notes what a node says of its numbers. Each part comes with whether it is a share."""
        if isinstance(node, Read):
            if is_share and node.key in self._cells and node.key not in self._shares:
                named = self._cells[node.key]
                self._shares.add(node.key)
                if named.start is None:  # else it is a balance, such as an inner level
                    self._pending.append((named.tree, named, True))
                    self._levels |= {named.key} if cell.key in self._levels else set()
        elif is_call(node, "+", "-", "neg"):
            parts = [term for term, _ in terms(node)]
            is_share = is_share or any(map(_is_one, parts))
            yield from ((part, is_share) for part in parts)
        elif is_call(node, "*", "/"):
            yield from self._factors(self._with_day_counts(node), cell, is_share)
        elif isinstance(node, Cases):
            yield from ((value, is_share) for value in node.values)
            yield from ((branch.condition, False) for branch in node.branches)
        elif isinstance(node, Reduce) and node.name == "sum":
            yield from ((item.values[0], is_share) for item in node.source.find(Yield))
        else:
            if isinstance(node, Call):
                self._note_operands(node, cell)
            yield from ((child, is_share and is_call(node, "exp")) for child in node.children)

    def _factors(self, parts: Factors, cell: Cell, is_share: bool) -> Iterator[tuple[Node, bool]]:
        rest = [(part, divides) for part, divides in parts if divides or not _is_level(part, cell)]
        is_on_level = len(rest) < len(parts)
        # What is divided by a price is in points, as in level[t-1] * (price - x) / price[t-1].
        is_in_points = any(divides and isinstance(part, Read) for part, divides in rest)
        share = Role.SHARE if is_share or is_on_level else Role.NONE
        for position, (part, divides) in enumerate(rest):
            others = [*rest[:position], *rest[position + 1 :]]
            summed = terms(part)
            if len(summed) == 2 and _is_one(summed[0][0]) and summed[1][1]:
                self._note(summed[1][0], cell, Role.COMPLEMENT)
            if divides or any(self._constant(term) is None for term, _ in summed):
                continue
            # A literal over 252 is as likely a span of days as a rate.
            if role := self._period(others, needs_days=isinstance(part, Const)):
                for term, _ in summed:
                    self._note(term, cell, role | share)
        is_scaled = is_share and sum(self._constant(part) is None for part, _ in parts) == 1
        is_scaled &= all(0.1 <= (self._constant(part) or 1) <= 10 for part, _ in parts)
        for part, divides in rest:
            is_sum = is_call(without_inlining(part), "+", "-", "exp")
            is_whole = is_on_level and not is_in_points and (is_sum or len(rest) == 1)
            yield part, not divides and (is_whole or (is_scaled and is_sum))

    def _period(self, parts: Factors, needs_days: bool = False) -> Role:
        """What a rate is charged for, if these are the factors beside it."""
        above = [part for part, divides in parts if not divides and not _is_one(part)]
        below = [self._constant(part) for part, divides in parts if divides]
        if len(above) > 1 or len(below) > 1:
            return Role.NONE
        if not below and above:
            if is_call(above[0], *DAY_COUNTS):
                return Role.YEARLY
            return Role.ON_TRADES if is_call(above[0], "abs") else Role.NONE
        if is_call(above[0], "days") if above else not needs_days:
            if below and below[0] in DAYS_IN_A_YEAR:
                return Role.YEARLY
            if below == [_MONTHS] and not above:
                return Role.MONTHLY
        return Role.NONE

    def _note_operands(self, node: Call, cell: Cell) -> None:
        if node.name in ("min", "max", "clip") and any(map(self._is_exposure, node.operands)):
            for operand in node.operands:
                self._note(operand, cell, Role.EXPOSURE_LIMIT)
        elif node.name == "^" and is_call(node.operands[0], "+", "-"):
            parts = [term for term, _ in terms(node.operands[0])]
            is_yearly = self._period(self._with_day_counts(node.operands[1])) is Role.YEARLY
            for part in parts if is_yearly and any(map(_is_one, parts)) else ():
                self._note(part, cell, Role.YEARLY | Role.SHARE)

    def _with_day_counts(self, product: Node) -> Factors:
        """Its factors, with a day count or a turnover that has a name written out."""
        parts: list[tuple[Node, bool]] = []
        for part, divides in factors(product):
            part = without_inlining(part)
            named = self._cells.get(part.key) if isinstance(part, Read) and not divides else None
            inner = factors(named.tree) if named else []
            above = [node for node, is_below in inner if not is_below]
            is_count = len(above) == 1 and is_call(above[0], "days", "abs", *DAY_COUNTS)
            parts += inner if is_count and len(inner) <= 2 else [(part, divides)]
        return parts

    def _is_exposure(self, node: Node) -> bool:
        if isinstance(node, Read) and node.key in self._cells:
            node = self._cells[node.key].tree
        above = [without_inlining(part) for part, divides in factors(node) if not divides]
        if not is_call(node, "/") or len(above) != 1 or not isinstance(above[0], Param):
            return False
        return "%" in self._parameters[above[0].name].tree.span.text

    def _constant(self, node: Node) -> float | None:
        return constant(node, self._parameters)


def _is_one(node: Node) -> bool:
    return isinstance(node, Const) and node.value == 1


def _is_level(node: Node, cell: Cell) -> bool:
    return isinstance(node, Read) and node.key in (LEVEL, cell.key)
