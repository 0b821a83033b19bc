"""All that a plan is made from, in a form that can be stored or sent to another process."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

from specrun.calendars import Calendar
from specrun.calendars.pinned import PinnedCalendar
from specrun.calendars.source import Dates
from specrun.formula.tree import Param
from specrun.formula.types import Type
from specrun.graph.build import build_plan
from specrun.graph.decisions import Decisions
from specrun.graph.plan import Plan
from specrun.spec.load import spec_from_record, spec_to_record

OWN = ""  # the index's calendar, among the named ones
Days = Mapping[str, Dates]  # by calendar, with a prefix such as `PARENT.` for an underlying spec's


def plan_to_record(plan: Plan) -> dict[str, Any]:
    """As JSON can hold it."""
    return {
        "spec": spec_to_record(plan.spec),
        "set": dict(plan.settings),
        "max_gap": dict(plan.gaps),
        **plan.decisions.as_record(),
    }


def plan_from_record(record: Mapping[str, Any]) -> Plan:
    return build_plan(
        spec_from_record(record["spec"]),
        record["set"],
        record["max_gap"],
        decisions=Decisions.from_record(record),
    )


def replan(plan: Plan, settings: Mapping[str, str]) -> Plan:
    """The same plan with further parameters set."""
    pinned = {name: c.days for name, c in _calendars(plan) if isinstance(c, PinnedCalendar)}
    return pin(
        build_plan(plan.spec, {**plan.settings, **settings}, plan.gaps, decisions=plan.decisions),
        pinned,
    )


def shaping_parameters(plan: Plan, names: Collection[str]) -> list[str]:
    """Those of the named parameters that cannot take another value without a new plan."""
    trees = [tree for cell in plan.cells.values() for tree in (*cell.trees, cell.start, cell.end)]
    nodes = [node for tree in (*trees, plan.base_date) if tree is not None for node in tree.walk()]
    fixed = [node for node in nodes if node.type in (Type.DAY, Type.DATE, Type.MONTH)]
    fixed += [p.tree for n, p in plan.parameters.items() if n not in names and (p.low or p.high)]
    shaping = {*plan.shaping, *(n.name for tree in set(fixed) for n in tree.find(Param))}
    return [name for name in names if name in shaping]


def days_of_calendars(plan: Plan, first_year: int, last_year: int) -> Days:
    return {name: c.scheduled_days(first_year, last_year) for name, c in _calendars(plan)}


def pin(plan: Plan, days: Days, prefix: str = "") -> Plan:
    """A plan whose calendars give these days, whatever the installed libraries say."""

    def pinned(name: str, calendar: Calendar) -> Calendar:
        own = days.get(prefix + name, ())
        return PinnedCalendar.of(calendar, days[prefix + name]) if len(own) else calendar

    return replace(
        plan,
        calendar=pinned(OWN, plan.calendar),
        calendars={name: pinned(name, calendar) for name, calendar in plan.calendars.items()},
        underlying={n: pin(inner, days, f"{prefix}{n}.") for n, inner in plan.underlying.items()},
    )


def _calendars(plan: Plan, prefix: str = "") -> Iterator[tuple[str, Calendar]]:
    yield from ((prefix + name, c) for name, c in {OWN: plan.calendar, **plan.calendars}.items())
    for name, inner in plan.underlying.items():
        yield from _calendars(inner, f"{prefix}{name}.")
