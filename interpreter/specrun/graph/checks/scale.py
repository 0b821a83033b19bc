"""Numbers that are a hundred times too large or too small."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from specrun.errors import Problem
from specrun.formula.node import Node
from specrun.formula.tree import (
    Call,
    Cases,
    Const,
    Param,
    Read,
    Reduce,
    Yield,
    without_inlining,
)
from specrun.formula.types import Type
from specrun.graph.checks.allowances import allows, cell_entries
from specrun.graph.checks.terms import (
    COMPARISONS,
    DAYS_IN_A_YEAR,
    constant,
    factors,
    is_call,
    terms,
)
from specrun.graph.draft import Draft
from specrun.graph.plan import Cell

KIND = "scale"
_YEARS = (1, 12, *DAYS_IN_A_YEAR)
_DIVISORS = {100 * year: 100 for year in _YEARS} | {10_000 * year: 10_000 for year in _YEARS}
_MULTIPLIERS = {0.01: 100, 0.0001: 10_000}
_KEEPING = ("min", "max", "clip", "round", "round_half_even", "round_down", "abs")
_AVERAGES = ("mean", "median", "min", "max", "first", "latest")
_TOO_LARGE = {"rate": 1, "volatility": 3}  # to be compared with one, as a fraction
_MOST_GEARING = 3  # a larger multiple of a rate is a signal, or counts days
_TOO_WIDE = 0.1  # for a spread over a rate


def misscaled_fractions(draft: Draft) -> Iterator[Problem]:
    fractions = _Fractions(draft)
    reported = set()
    for key in draft.order.evaluation:
        cell = draft.cells[key]
        for problem in fractions.problems(cell):
            if problem.place not in reported and not allows(KIND, cell_entries(cell)):
                reported.add(problem.place)
                yield problem


def _divisors(product: Node) -> Iterator[Node]:
    """Those that are products themselves."""
    while is_call(product, "*", "/"):
        if is_call(product, "/") and is_call(without_inlining(product.children[1]), "*", "/"):
            yield product.children[1]
        product = product.children[0]


class _Fractions:
    """Follows each rate, volatility and percentage for as long as it stays a fraction."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.origins = {  # for each series that is such a fraction, the input that it comes from
            key: key
            for key, series in draft.resolver.given.items()
            if series.field and series.field.kind in _TOO_LARGE
        }
        self._known: dict[int, str] = {}
        for key in draft.order.evaluation:
            if origin := self.origin(draft.cells[key].parts[1]):
                self.origins[key] = origin
        self._known.clear()  # a formula can read the past of one that comes after it

    def _constant(self, node: Node) -> float | None:
        return constant(node, self.draft.parameters)

    def _is_neutral(self, node: Node) -> bool:
        node = without_inlining(node)
        if isinstance(node, Read) and node.key in self.draft.cells:  # a day count with a name
            parts = factors(self.draft.cells[node.key].tree)
            return any(is_call(part, "days") for part, _ in parts) and all(
                is_call(part, "days") or self._constant(part) is not None for part, _ in parts
            )
        return is_call(node, "days") or isinstance(node, Const)

    def origin(self, node: Node) -> str:
        """The input whose fraction a value is, or nothing."""
        if id(node) not in self._known:
            self._known[id(node)] = self._find_origin(without_inlining(node))
        return self._known[id(node)]

    def _find_origin(self, node: Node) -> str:
        if isinstance(node, Read):
            return self.origins.get(node.key, "")
        if is_call(node, "*", "/"):
            parts = factors(node)
            sizes = ((abs(self._constant(p) or 1), divides) for p, divides in parts)
            if math.prod(1 / size if divides else size for size, divides in sizes) > _MOST_GEARING:
                return ""
            if any(not divides and (self._constant(p) or 0) >= 100 for p, divides in parts):
                return ""
            varying = [(p, divides) for p, divides in parts if not self._is_neutral(p)]
            varying = [(p, divides) for p, divides in varying if self._constant(p) is None]
            is_plain = len(varying) == 1 and not varying[0][1]
            return self.origin(varying[0][0]) if is_plain else ""
        values: Sequence[Node] = ()
        if is_call(node, "+", "-", "neg"):
            values = [term for term, _ in terms(node)]
            if any(abs(self._constant(value) or 0) >= 1 for value in values):
                return ""
        elif is_call(node, *_KEEPING):
            values = node.children
        elif isinstance(node, Cases):
            values = node.values
        elif isinstance(node, Reduce) and node.name in _AVERAGES:
            values = [item.values[0] for item in node.source.find(Yield)]
        origins = [self.origin(value) for value in values if self._constant(value) is None]
        return origins[0] if origins and all(origins) else ""

    def problems(self, cell: Cell) -> Iterator[Problem]:
        pending = [cell.tree]
        while pending:
            node = pending.pop()
            if is_call(node, "*", "/"):
                parts = factors(node)
                yield from self._divided_again(parts, cell)
                for divisor in _divisors(node):  # as in target / (volatility / 100)
                    yield from self._divided_again(factors(divisor), cell)
                pending += [part for part, _ in parts]
                continue
            if isinstance(node, Call) and node.name in (*COMPARISONS, "+", "-"):
                yield from self._beside_bare_number(node, cell)
            pending += node.children

    def _hundreds(self, node: Node, divides: bool) -> int:
        """By how much a factor scales down, if it is one that turns percent into a fraction."""
        node = without_inlining(node)
        is_named = isinstance(node, Param) and (not divides or "base" in node.name)
        value = self._constant(node)
        return (
            0
            if is_named or value is None
            else (_DIVISORS if divides else _MULTIPLIERS).get(value, 0)
        )

    def _divided_again(self, parts: list[tuple[Node, bool]], cell: Cell) -> Iterator[Problem]:
        for position, (node, divides) in enumerate(parts):
            if not (hundreds := self._hundreds(node, divides)):
                continue
            if any(not below and self._constant(part) == hundreds for part, below in parts):
                return
            if not (found := self._scaled_by(position, parts, hundreds)):
                continue
            fraction, reason = found
            named = [self.draft.parameters[p.name].entry for p in fraction.find(Param)]
            if allows(KIND, named):
                continue
            text, value = node.span.text, self._constant(node) or 0
            hint = f"take out the '{'/' if divides else '*'} {text}'"
            place = node.span.place()
            if not place.text[: place.column - 1].rstrip().endswith("/" if divides else "*"):
                hint = f"take out the factor {text}"
            if divides and value != hundreds:
                hint = f"divide by {value / hundreds:g}, not by {text}"
            message = f"'{fraction.span.text}' is divided by {hundreds:,}, but {reason}"
            yield Problem(place, message, hint, "warning", f"{KIND}:{cell.name}")

    def _scaled_by(
        self, position: int, parts: list[tuple[Node, bool]], hundreds: int
    ) -> tuple[Node, str] | None:
        """The fraction that the factor at `position` applies to, and why it is one."""
        scale = parts[position][0]
        others = [*reversed(parts[:position]), *parts[position + 1 :]]
        named = [node for node, divides in others if not divides and not self._is_neutral(node)]
        if not named:
            return None
        # In `rate * price / 100` the 100 may be the price's. After a day count it is the rate's.
        is_loose = self._is_neutral(others[0][0]) or (self._constant(scale) or 0) > 10_000
        is_loose &= not any(self._is_in_percent(node) for node in named)
        for node in named if is_loose else named[:1]:
            if (origin := self.origin(node)) and not self._is_rate_of_cost(scale, origin):
                return node, f"formulas already read {origin} as a fraction (5.33% is 0.0533)"
        nearest = without_inlining(named[0])
        if isinstance(nearest, Param) and "%" not in scale.span.text:
            written = self.draft.parameters[nearest.name].tree.span.text.rpartition("=")[2]
            if written.endswith("%") and 0 < abs(value := self._constant(nearest) or 0) != 1:
                return named[0], f"{written} is already the fraction {value:g}"
        return None

    def _is_rate_of_cost(self, scale: Node, origin: str) -> bool:
        """Such as the first factor of 0.01% * volatility. Only 1% of a rate is a conversion."""
        field = self.draft.resolver.given[origin].field
        is_conversion = field is not None and field.kind == "rate" and self._constant(scale) == 0.01
        return "%" in scale.span.text and not is_conversion

    def _is_in_percent(self, node: Node) -> bool:
        """Whether a factor may be what the 100 belongs to: a bare parameter or a quoted price."""
        node = without_inlining(node)
        series = self.draft.resolver.given.get(node.key) if isinstance(node, Read) else None
        if series and series.field:
            return series.field.kind == "number"
        return isinstance(node, Param) and (self._constant(node) or 0) > 5

    def _beside_bare_number(self, node: Call, cell: Cell) -> Iterator[Problem]:
        for fraction, other in (node.operands, node.operands[::-1]):
            number = without_inlining(other)
            if not isinstance(number, Const | Param) or number.type is not Type.NUMBER:
                continue
            parameter = self.draft.parameters[number.name] if isinstance(number, Param) else None
            written = parameter.tree.span.text if parameter else number.span.text
            if "%" in written or not (origin := self.origin(fraction)):
                continue
            field, value = self.draft.resolver.given[origin].field, self._constant(number) or 0
            if field is None or (parameter and allows(KIND, [parameter.entry])):
                continue
            is_spread = (
                field.kind == "rate" and abs(value) >= _TOO_WIDE and abs(value) not in _YEARS
            )
            if abs(value) >= _TOO_LARGE[field.kind] if node.name in COMPARISONS else is_spread:
                message = (
                    f"'{other.span.text}' counts as {value:.0%} here, because formulas read"
                    f" {origin} as a fraction"
                )
                hint = f"if you mean {value:g}%, write the % sign"
                yield Problem(other.span.place(), message, hint, "warning", f"{KIND}:{cell.name}")
