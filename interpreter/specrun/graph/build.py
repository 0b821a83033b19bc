"""Planning, as an ordered list of passes that each live in a file of their own."""

from __future__ import annotations

import sys
from collections.abc import Mapping

from specrun.errors import SpecError, SpecrunError, did_you_mean
from specrun.formula.base import Node, Span, Type
from specrun.formula.tree import Const
from specrun.graph.calls import function_parts
from specrun.graph.cells import resolve_cells
from specrun.graph.names import Names
from specrun.graph.order import order_cells
from specrun.graph.outputs import Outputs
from specrun.graph.plan import BASE_DATE, LEVEL, Cell, Plan, Series
from specrun.graph.reach import Reach
from specrun.graph.resolver import Resolver, TooLarge
from specrun.graph.scope import unknown
from specrun.graph.usage import unused
from specrun.graph.work import MAX_WORK, limit_work, written_width
from specrun.spec import Spec

# Trees are walked by recursion, a few frames for each of their levels.
_RECURSION_LIMIT = 12_000


def build_plan(
    spec: Spec, settings: Mapping[str, str] | None = None, gaps: Mapping[str, int] | None = None
) -> Plan:
    """Check a spec and order its formulas. All its mistakes are raised together.

    `settings` gives parameters other values, as text; `INPUT.name` reaches into an input that is
    a spec. `gaps` raises the limit on missing values for an input, or under "" for all daily ones.
    """
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _RECURSION_LIMIT))
    settings, gaps = dict(settings or {}), dict(gaps or {})
    try:
        return _build(spec, settings, gaps)
    except TooLarge as error:
        raise SpecError(error.problem) from None


def _build(spec: Spec, settings: dict[str, str], gaps: dict[str, int]) -> Plan:
    names = Names(spec, gaps)
    own = {
        name: text for name, text in settings.items() if name.split(".")[0] not in spec.underlying
    }
    resolver = Resolver(names, own)
    parameters = {name: resolver.parameters.get(name) for name in names.parameters}
    cells = {cell.key: cell for cell in resolve_cells(resolver)}
    _check_functions(resolver)
    outputs = Outputs(resolver, {**resolver.given, **cells})
    published, charts = outputs.published(), outputs.charts()
    tables = tuple(outputs.table(entry) for entry in spec.tables.values())
    base_date = _base_date(resolver, cells)
    reach = Reach(parameters)
    readings = {
        key: [r for tree in cell.trees for r in reach.readings(tree)] for key, cell in cells.items()
    }
    order = order_cells(cells, resolver.given, readings)
    _refuse_looking_ahead(names)
    problems = [*names.problems, *resolver.problems, *order.problems]
    used = _used(resolver)
    # After a mistake, what the broken formula would have read looks unused.
    findings = [] if problems else list(unused(names, used))
    problems += [finding for finding in findings if finding.severity == "error"]
    if problems:
        raise SpecError(*problems)
    limit_work(cells, lambda cell: 1, written_width, MAX_WORK)

    inputs = {name: input for name, input in names.inputs.items() if name in used}
    read = {r.key for found in readings.values() for r in found}
    unread = tuple(key for key in cells if key not in read)
    read.update(*charts.values(), published, *(table.columns.values() for table in tables))
    read.update(table.when for table in tables)
    read.update(
        r.key
        for cell in cells.values()
        for part in cell.message
        if isinstance(part, Node)
        for r in reach.readings(part)
    )
    series: dict[str, Series] = {
        key: given
        for key, given in resolver.given.items()
        if key in read or given.role == "schedule"
    }
    series |= {key: cells[key] for key in order.evaluation}
    trees = [
        part
        for cell in cells.values()
        for part in (cell.tree, *cell.message)
        if isinstance(part, Node)
    ]
    texts = [
        n.tag for tree in trees for n in tree.walk() if isinstance(n, Const) and n.type is Type.TEXT
    ]
    texts += [
        parameter.value for parameter in parameters.values() if isinstance(parameter.value, str)
    ]
    return Plan(
        spec=spec,
        settings=settings,
        gaps=gaps,
        calendar=names.calendar,
        base_date=base_date,
        parameters=parameters,
        dimensions={
            name: d for name, d in names.dimensions.items() if not d.source or d.source in inputs
        },
        inputs=inputs,
        schedules=names.schedules,
        series=series,
        unstarted=tuple(order.unstarted),
        unread=unread,
        published=published,
        tables=tables,
        charts=charts,
        labels=tuple(dict.fromkeys(map(str, texts))),
        shaping=frozenset(resolver.shaping),
        warnings=tuple(findings),
        underlying={
            name: build_plan(inner, _settings_of(name, settings), gaps)
            for name, inner in spec.underlying.items()
            if name in inputs
        },
    )


def _settings_of(input: str, settings: Mapping[str, str]) -> dict[str, str]:
    if input in settings:
        raise SpecrunError(f"cannot set '{input}': it is a spec; write {input}.parameter=VALUE")
    prefix = f"{input}."
    return {
        name.removeprefix(prefix): text
        for name, text in settings.items()
        if name.startswith(prefix)
    }


def _check_functions(resolver: Resolver) -> None:
    """The head and syntax of a function are checked even if nothing calls it."""
    for entry in resolver.names.spec.functions.values():
        try:
            function_parts(resolver, entry)
        except SpecError as error:
            resolver.problems += error.problems


def _base_date(resolver: Resolver, cells: Mapping[str, Cell]) -> Node:
    names, level = resolver.names, cells.get(LEVEL)
    if BASE_DATE in names.parameters:
        resolver.used.add(BASE_DATE)
        tree = resolver.parameters.get(BASE_DATE).tree
        if tree.type not in (Type.DATE, Type.ANY):
            names.complain(tree.span.source, "base_date must be a date", "write it as 2024-01-31")
        return tree
    if level is not None and level.start is None and not names.problems and not resolver.problems:
        near = did_you_mean(BASE_DATE, names.parameters)
        hint = near if near.startswith("did") else "add a parameter such as 'base_date: 2024-01-31'"
        names.complain(level.entry.key, "the index has no base date", hint)
    if level is None or level.start is None:
        return unknown(Span.whole(names.spec.live.key))
    return level.start


def _refuse_looking_ahead(names: Names) -> None:
    for name, schedule in names.schedules.items():
        if schedule.looks_ahead and names.calendar.comes_from_data:
            hint = (
                "this calendar comes from data; count from the start of a period, and roll forward"
            )
            message = f"'{name}' would need Index Days that are not known yet"
            names.complain(names.spec.schedules[name].key, message, hint)


def _used(resolver: Resolver) -> set[str]:
    """What formulas use, and what those things need in turn."""
    names, used = resolver.names, set(resolver.used)
    used.update(names.calendar.with_values, names.calendar.without_events)
    used.update(entry.text("from") for entry in names.spec.schedules.values())
    used.update(f"dimensions.{i.dimension}" for name, i in names.inputs.items() if name in used)
    for dimension in reversed(list(names.dimensions.values())):
        if f"dimensions.{dimension.name}" in used:
            used.update([dimension.source, f"dimensions.{dimension.entry.text('of')}"])
    return used
