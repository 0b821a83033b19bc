"""The variants of a sweep: every combination of some grids and the rows of a table."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from specrun.errors import SpecrunError, did_you_mean
from specrun.formula.types import Type
from specrun.formula.values import show
from specrun.graph import Parameter, Plan
from specrun.graph.declare.names import Names
from specrun.graph.resolve.expressions import ExpressionResolver
from specrun.graph.resolve.parameters import read_setting, settable

MAX_VARIANTS = 10_000_000
_BARE = re.compile(r"\s*-?[0-9]*\.?[0-9]+\s*")

Columns = dict[str, NDArray[Any]]  # floats for a number, else the text that --set would take


@dataclass(frozen=True)
class Variants:
    axes: tuple[Columns, ...]  # the last one changes fastest
    bare: Mapping[str, str] = field(default_factory=dict)  # each largest value without a % sign

    @property
    def names(self) -> list[str]:
        return [name for axis in self.axes for name in axis]

    @property
    def shape(self) -> list[int]:
        return [len(next(iter(axis.values()))) for axis in self.axes]

    def __len__(self) -> int:
        return math.prod(self.shape)

    def rows(self, start: int, size: int) -> Columns:
        places = np.unravel_index(np.arange(start, start + size), self.shape)
        return {
            name: values[at]
            for axis, at in zip(self.axes, places, strict=True)
            for name, values in axis.items()
        }


def make_variants(
    plan: Plan,
    grids: Mapping[str, str | Sequence[str]],
    table: Mapping[str, Sequence[str]] | None = None,
) -> Variants:
    """A grid is `A,B,C`, `FROM:TO:COUNT` or a list. Everything is checked before any work."""
    axes = [{name: _values(plan, name, texts) for name, texts in table.items()}] if table else []
    written = dict(table or {})
    for name, grid in grids.items():
        if table and name in table:
            raise SpecrunError(f"{name} is both in a grid and in the table of variants")
        is_range = isinstance(grid, str) and ":" in grid
        texts = grid.split(",") if isinstance(grid, str) else grid
        written[name] = str(grid).split(":")[:2] if is_range else texts
        axes.append(
            {name: _range(plan, name, str(grid)) if is_range else _values(plan, name, texts)}
        )
    if not axes:
        raise SpecrunError(
            "a sweep needs --grid NAME=A,B,C, --grid NAME=FROM:TO:COUNT or --variants FILE"
        )
    variants = Variants(tuple(axes), _largest_bare(written))
    for name in set(variants.names) & set(plan.settings):
        raise SpecrunError(f"{name} is both set and swept")
    _limit(math.prod(variants.shape))
    return variants


def _largest_bare(written: Mapping[str, Sequence[str]]) -> dict[str, str]:
    bare = {name: list(filter(_BARE.fullmatch, set(texts))) for name, texts in written.items()}
    return {
        n: max(texts, key=lambda x: abs(float(x))).strip() for n, texts in bare.items() if texts
    }


def _limit(count: int) -> None:
    if count > MAX_VARIANTS:
        raise SpecrunError(
            f"that is {count:,} variants, and a sweep can have at most {MAX_VARIANTS:,}"
        )


def parameter_of(plan: Plan, name: str) -> Parameter:
    input, _, inner = name.partition(".")
    if inner and input in plan.underlying:
        return parameter_of(plan.underlying[input], inner)
    if name in plan.parameters:
        return plan.parameters[name]
    names = Names(plan.spec, plan.gaps, [name])
    if name in names.parameters:  # an element's attribute
        return ExpressionResolver(names, {}).parameter(name)
    hint = did_you_mean(name, settable(name, names)) or "it has none"
    raise SpecrunError(f"cannot sweep '{name}': {plan.spec.symbol} has no such parameter; {hint}")


def _values(plan: Plan, name: str, texts: Iterable[str]) -> NDArray[Any]:
    type = parameter_of(plan, name).type
    texts = [text.strip() for text in texts]
    if not texts or not all(texts):
        raise SpecrunError(
            f"the grid of {name} has an empty value; write {name}=A,B,C or {name}=FROM:TO:COUNT"
        )
    read = {text: read_setting(name, text, type) for text in dict.fromkeys(texts)}
    if type is Type.NUMBER:
        return np.array([read[text] for text in texts], dtype=float)
    return np.array([show(read[text], type) for text in texts], dtype=object)


def _range(plan: Plan, name: str, grid: str) -> NDArray[Any]:
    *ends, count = (part.strip() for part in grid.split(":"))
    if len(ends) != 2 or not re.fullmatch("[0-9]{1,18}", count) or int(count) < 1:
        raise SpecrunError(
            f"the grid of {name} must be FROM:TO:COUNT with a whole COUNT of at least 1, not '{grid}'"
        )
    if parameter_of(plan, name).type is not Type.NUMBER:
        raise SpecrunError(f"{name} is no number, so its grid must be a list: {name}=A,B,C")
    _limit(int(count))
    first, last = _values(plan, name, ends)
    if int(count) == 1 and first != last:
        raise SpecrunError(
            f"the grid of {name} cannot reach from {ends[0]} to {ends[1]} with one value"
        )
    # To 14 digits, so that 0.1:0.5:5 has the 0.3 that a user would type.
    decimals = 14 - math.ceil(math.log10(max(abs(first), abs(last), 1e-200)))
    values = np.round(np.linspace(first, last, int(count)), decimals) + 0.0
    values[[0, -1]] = first, last
    return values
