"""What people decided, each with its reason: overrides, changes, a takeover and allowed warnings."""

from __future__ import annotations

from collections.abc import Iterator

from specrun.engine.binding.decisions import Decided
from specrun.graph import Plan
from specrun.graph.checks.allowances import allowances
from specrun.spec import Entry
from specrun.views.pages.tables import Table
from specrun.views.report.paths import place_of, short_path

_MOST_STATE = 40


def decision_tables(plan: Plan, last_date: str) -> list[Table]:
    """With those of the underlying indices. `last_date` is a run's last day."""
    overrides = [
        [row.name, row.date + _yet(row.date, last_date), row.value, row.reason, _short(row.place)]
        for row in sorted(plan.decisions.overrides, key=lambda row: row.date)
    ]
    tables = [
        Table("Overrides", ["Name", "Date", "Value", "Reason", "From"], overrides),
        _takeover(plan),
    ]
    return [*(table for table in tables if table.rows), *rule_tables(plan, last_date)]


def rule_tables(plan: Plan, last_date: str | None) -> list[Table]:
    """The decisions that the spec itself holds, which need no run."""
    changes = [
        [
            prefix + str(change.key) + _yet(change.key, last_date),
            "; ".join(_changed(change)),
            " ".join(change.text("about").split()),
            place_of(change.key),
        ]
        for prefix, own in _plans(plan)
        for change in own.spec.changes
    ]
    allowed = [
        [prefix + name, kind, reason, f"{short_path(place.file)}:{place.line}"]
        for prefix, own in _plans(plan)
        for name, kind, reason, place in allowances(own)
    ]
    tables = [
        Table("Changes of the methodology", ["From", "What", "Reason", "Written at"], changes),
        Table("Warnings that the spec allows", ["Name", "Warning", "Reason", "From"], allowed),
    ]
    return [table for table in tables if table.rows]


def decision_alert(plan: Plan, last_date: str) -> str:
    """What a reader of the factsheet alone must know. Empty if formulas alone gave the levels."""
    overrides = sum(row.date <= last_date for row in plan.decisions.overrides)
    dates = {str(c.key) for _, own in _plans(plan) for c in own.spec.changes if c.key <= last_date}
    parts = [f"{overrides:,} value{'s are' if overrides > 1 else ' is'} overridden."] * bool(
        overrides
    )
    parts += [f"The methodology changes from {', '.join(sorted(dates))}."] * bool(dates)
    return " ".join([*parts, *filter(None, [_taken_over(plan)])])


def whose_value(decided: Decided) -> str:
    """What an explanation says in place of a working."""
    row = decided.decision
    if decided.is_override:
        return f"It is overridden at {_short(row.place)}: {row.reason}"
    return f"It is taken over from the state, in {_short(row.place).rpartition(':')[0]}."


def _plans(plan: Plan, prefix: str = "") -> Iterator[tuple[str, Plan]]:
    yield prefix, plan
    for name, inner in plan.underlying.items():
        yield from _plans(inner, f"{prefix}{name}: ")


def _yet(date: str, last_date: str | None) -> str:
    return " (after this run)" * (last_date is not None and date > last_date)


def _short(place: str) -> str:
    file, colon, line = place.rpartition(":")
    return short_path(file) + colon + line if colon else short_path(place)


def _changed(change: Entry) -> Iterator[str]:
    yield from (f"{name} = {value}" for name, value in change.fields.get("parameters", {}).items())
    yield from (f"the formula {name}" for name in change.fields.get("formulas", {}))


def _taken_over(plan: Plan) -> str:
    if not plan.decisions.state:
        return ""
    last = max(plan.decisions.state, key=lambda row: row.date)
    return f"The index is taken over on {last.date}, from {_short(last.place).rpartition(':')[0] or 'a table'}."


def _takeover(plan: Plan) -> Table:
    """The latest values first, since a window's whole history can run to thousands."""
    state = sorted(plan.decisions.state, key=lambda row: row.date, reverse=True)
    rows = [[row.name, row.date, row.value or "empty", row.reason] for row in state[:_MOST_STATE]]
    more = f" The run's run.json lists all {len(state):,}." * (len(state) > _MOST_STATE)
    note = f"{_taken_over(plan)} These values were given, and not calculated.{more}"
    return Table("Values at the takeover", ["Name", "Date", "Value", "Reason"], rows, note)
