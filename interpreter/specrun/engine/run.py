"""Running a plan on a market."""

from __future__ import annotations

import gc
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from specrun.arrays import Column, RowColumn, first_true
from specrun.engine.binding.bound_plan import BoundPlan, bind
from specrun.engine.carried import carried_reads, elements_read, passed_over_rows
from specrun.engine.codegen.program import Program
from specrun.engine.codegen.python_backend import CheckFailed, run_tree
from specrun.engine.columns import Missing, has_failed
from specrun.engine.interpreter.evaluation import Interpreter
from specrun.engine.interpreter.failures import check_message, diagnose, series_name
from specrun.engine.lost_overrides import lost_overrides
from specrun.engine.result import Data, Result
from specrun.engine.state import State
from specrun.engine.symptoms import result_warnings
from specrun.engine.vectors.cells import is_large
from specrun.engine.vectors.panels import Panel
from specrun.formula.types import Type
from specrun.graph import Cell, Plan
from specrun.graph.checks.percentages import suspects
from specrun.graph.plan import LEVEL
from specrun.market.model import VALUE, Market, Origin, Table
from specrun.warning_tags import tagged

_MOST_WARNINGS = 50  # for each check


def calculate(plan: Plan, data: Data, until: int | None = None) -> Result:
    market, underlying = with_underlying(plan, data, until)
    result = evaluate(bind(plan, market, until), underlying)
    return replace(
        result, alerts=(*result.alerts, *result_warnings(result), *lost_overrides(result))
    )


def with_underlying(plan: Plan, data: Data, until: int | None) -> tuple[Market, dict[str, Result]]:
    """The market with the levels of the inputs that are specs, and the runs that made them."""
    results = {
        name: calculate(plan.underlying[name], inner, until)
        for name, inner in data.underlying.items()
    }
    tables = {name: _level_table(name, result) for name, result in results.items()}
    return replace(data.market, tables={**data.market.tables, **tables}), results


def _level_table(name: str, result: Result) -> Table:
    lines = np.arange(2, len(result.levels) + 2, dtype=np.int32)
    origin = Origin(f"underlying/{name}/levels.csv")
    return Table(name, {"date": result.level_dates, VALUE: result.levels}, (origin,), lines)


def evaluate(bound: BoundPlan, underlying: Mapping[str, Result] | None = None) -> Result:
    state = State(bound, has_panels=is_large(bound))
    program = Program(bound, bound.first, bound.last, has_panels=state.has_panels)
    state.watch_reads()
    with _no_collection():
        execute(program, state, program.prepare(state))
        warnings, notes = (tuple(_messages(state, role)) for role in ("warn", "note"))
        columns = collect(state, bound.last)
    levels = columns[LEVEL].between(bound.timeline.base, bound.last)
    if (place := first_true(np.isnan(levels))) is not None:
        day = bound.timeline.base + place
        raise diagnose(
            Interpreter(bound, State(bound, columns), run_tree),
            bound.plan.cells[LEVEL],
            day,
            None,
        )
    if (place := first_true((levels <= 0) & (levels[0] > 0))) is not None:
        day = bound.timeline.base + place
        date = bound.timeline.show(day)
        text = f"on {date}, the level is no longer positive, so its returns mean nothing"
        remedy = (
            f"Look for a mistake behind its formula ({bound.plan.cells[LEVEL].entry.key.place()})."
            f"{suspects(bound.plan)} If it is right, give it a floor or an 'end:'"
        )
        warnings += (tagged(f"{text}. {remedy}", "not-positive", LEVEL, date),)
    reads = carried_reads(state, columns)
    warnings = (*passed_over_rows(bound, reads), *warnings)
    return Result(
        bound,
        columns,
        tuple(state.fallbacks),
        warnings,
        underlying or {},
        notes,
        reads,
        elements_read(state),
    )


@contextmanager
def _no_collection() -> Iterator[None]:
    """A run makes millions of values and no cycles, so the collector would only go over them."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def execute(program: Program, state: State, run: Callable[[], None]) -> None:
    """Run a prepared program, and raise a CalculationError that says why if it stops."""
    try:
        run()
    except (Missing, CheckFailed, ArithmeticError, ValueError, IndexError) as error:
        where = program.locate(error.__traceback__)
        if where is None:
            raise
        # An overflow does not raise, so an earlier one may be the real cause.
        _refuse_overflow(state, {c: _column(c, state, where[1]) for c in _formulas(state)})
        raise diagnose(Interpreter(state.bound, state, run_tree), *where) from None


def collect(state: State, last: int) -> dict[str, Column]:
    """The values calculated so far, as arrays. Each list is let go as soon as it is converted."""
    columns: dict[str, Column] = {}
    if state.has_panels:
        _refuse_overflow(state, {key: _column(key, state, last) for key in _formulas(state)})
    for key in _formulas(state):
        columns[key] = _column(key, state, last)
        del state[key]
    _refuse_overflow(State(state.bound, {**state.columns, **columns}), columns)
    return columns


def _formulas(state: State) -> list[str]:
    """The cells that programs have written into the state."""
    plan, demand = state.bound.plan, state.bound.timeline.demand
    is_begun = {key for key, first in demand.first.items() if first <= state.bound.last}
    is_written = {*state, *demand.seeds, *demand.possible_seeds}
    return [
        key
        for key in plan.cells
        if key in is_written and key in is_begun and key not in state.columns
    ]


def _column(key: str, state: State, last: int) -> Column:
    bound = state.bound
    if not bound.plan.cells[key].dimension:
        first = min(bound.timeline.demand.first[key], last)
        return Column(first, np.fromiter(state[key][first : last + 1], float, last + 1 - first))
    # Laid out as the audit's columns are, so that a large universe is written without a copy.
    first = min(bound.first, last)
    if state.has_panels:
        whole = state[key].column
        return RowColumn(first, whole.rows[first : last + 1], whole.width, whole.dtype)
    values = state[key][first : last + 1]
    is_small = bound.plan.cells[key].type in (Type.CONDITION, Type.TEXT)
    rows: Any = np.empty((len(values), len(values[0])), "f4" if is_small else "f8", order="F")
    for day, row in enumerate(values):
        rows[day] = (
            rows[day - 1] if day and row is values[day - 1] else np.fromiter(row, float, len(row))
        )
    return Column(first, rows)


def _refuse_overflow(state: State, columns: Mapping[str, Column]) -> None:
    failures: list[tuple[int, int, Cell, int | None]] = []
    for key, column in columns.items():
        cell = state.bound.plan.cells[key]
        if isinstance(column, RowColumn):
            if isinstance(panel := state.get(key), Panel) and panel.overflow:
                failures.append((panel.overflow[0], len(failures), cell, panel.overflow[1]))
        elif cell.type is Type.NUMBER and (failed := has_failed(column.values)).any():
            day, *element = np.argwhere(failed)[0].tolist()
            failures.append(
                (column.start + day, len(failures), cell, element[0] if element else None)
            )
    if failures:
        day, _, cell, place = min(failures, key=lambda failure: failure[:2])
        raise diagnose(Interpreter(state.bound, state, run_tree), cell, day, place) from None


def _messages(state: State, role: str) -> Iterator[str]:
    """What the checks of one role say. Every note is kept, since each reports an event."""
    bound, interpreter = state.bound, Interpreter(state.bound, state, run_tree)
    by_check = defaultdict(list)
    for key, day, element in state.alerts:
        if (cell := bound.plan.cells[key]).role == role:
            by_check[cell.name].append((cell, day, element))
    for name, alerts in by_check.items():
        shown = alerts if role == "note" else alerts[:_MOST_WARNINGS]
        for cell, day, element in shown:
            text, date = check_message(interpreter, cell, day, element), bound.timeline.show(day)
            place = series_name(bound, cell, element).replace("[", ":")
            yield text if role == "note" else tagged(text, "check", place, date)
        if more := len(alerts) - len(shown):
            last = bound.timeline.show(alerts[-1][1])
            yield tagged(
                f"{name} warns {more:,} more times, up to {last}", "check", name, "more", last
            )
