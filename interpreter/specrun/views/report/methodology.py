"""Each formula, function and check of a spec, once, as its author wrote it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from markupsafe import Markup, escape

from specrun.engine import BoundPlan
from specrun.graph import Plan
from specrun.spec import Entry, Scalar
from specrun.views.pages.tables import Table
from specrun.views.report import mathml
from specrun.views.report.decisions import rule_tables
from specrun.views.report.definitions import definitions
from specrun.views.report.dependencies import Graph, dependency_graph
from specrun.views.report.layers import Drawing, lay_out
from specrun.views.report.paths import place_of
from specrun.views.report.symbols import typeset_symbol
from specrun.views.units import unit_words

_TERMS = {
    "every": "Calculated on",
    "when": "Only when",
    "start": "Starts on",
    "end": "Ends on",
    "before": "Before its start",
}
_MOST_OVERRIDES = 3


class Line(NamedTuple):
    """One alternative of a formula: its value, and the words and condition that say when."""

    value: Scalar
    words: str = ""
    condition: Scalar | None = None


class Card(NamedTuple):
    anchor: str
    entry: Entry
    place: str
    head: Markup
    symbol: Markup  # the rulebook's own
    lines: list[tuple[Markup, str, Markup]]
    terms: list[tuple[str, Markup]]
    remarks: list[tuple[str, str]]  # what was decided about it, and why


class Methodology(NamedTuple):
    definitions: list[Table]
    decisions: list[Table]
    graph: Graph
    drawing: Drawing | None
    formulas: list[Card]
    others: dict[str, list[Card]]  # by title


def methodology(plan: Plan, bound: BoundPlan | None = None) -> Methodology:
    """It needs no data. With a run's, it also gives the dates and elements that follow from that."""
    anchors = formula_anchors(plan)
    graph = dependency_graph(plan, anchors)
    checks = {id(cell.entry): cell.entry for cell in plan.cells.values() if cell.is_check}
    others: dict[str, Iterable[Entry]] = {
        **_changed_formulas(plan),
        "Functions": plan.spec.functions.values(),
        "Checks": checks.values(),
    }
    return Methodology(
        definitions(plan, bound),
        rule_tables(plan, None if bound is None else bound.timeline.show(bound.last)),
        graph,
        lay_out(graph),
        [card(plan, entry, anchors[id(entry)]) for entry in formula_entries(plan)],
        {
            title: [card(plan, entry, _anchor(title, n)) for n, entry in enumerate(entries)]
            for title, entries in others.items()
        },
    )


def _changed_formulas(plan: Plan) -> dict[str, list[Entry]]:
    """Each formula that a change rewrites, as it stands from then, by the title of that change."""
    revised = {id(r.entry.key): r.entry for c in plan.cells.values() for r in reversed(c.revisions)}
    return {
        f"Formulas from {change.key}": [
            revised[id(key)] for key in change.fields.get("formulas", {}) if id(key) in revised
        ]
        for change in plan.spec.changes
    }


def lines_of(entry: Entry) -> Iterator[Line]:
    if "cases" in entry:
        for condition, value in entry["cases"].items():
            is_last = condition == "otherwise"
            yield Line(value, "otherwise") if is_last else Line(value, "if", condition)
    for field, words in (
        ("first", "on its first day"),
        ("then", "on later days"),
        ("formula", ""),
        ("initial", "before the first round"),
        ("repeat", "in each round, until it settles"),
        ("minimise", "is made least"),
        ("maximise", "is made greatest"),
        ("fallback", "if the arithmetic fails"),
        ("require", "must hold"),
        ("warn_if", "gives a warning"),
    ):
        if field in entry:
            texts = [entry[field]] if isinstance(entry[field], Scalar) else entry[field]
            yield from (Line(text, words) for text in texts)
    for label, condition in entry.fields.get("subject_to", {}).items():
        yield Line(condition, f"must hold: {label}")


def formula_entries(plan: Plan) -> list[Entry]:
    """In written order. A variant's formula stands where the one that it replaces stood."""
    used = {id(cell.entry) for cell in plan.cells.values()}
    places = {name: n for n, name in enumerate(dict.fromkeys(e.name for e in plan.spec.formulas))}
    entries = (entry for entry in plan.spec.formulas if id(entry) in used)
    return sorted(entries, key=lambda entry: places[entry.name])


def formula_anchors(plan: Plan) -> dict[int, str]:
    """The id in the page of each formula's card, by the identity of its entry."""
    return {id(entry): f"formula-{n}" for n, entry in enumerate(formula_entries(plan))}


def revision_anchors(plan: Plan) -> dict[int, str]:
    """The same for the formulas that changes rewrite, by the identity of the entry's key."""
    return {
        id(entry.key): _anchor(title, n)
        for title, entries in _changed_formulas(plan).items()
        for n, entry in enumerate(entries)
    }


def _anchor(title: str, number: int) -> str:
    return f"{title.lower().replace(' ', '-')}-{number}"


def card(plan: Plan, entry: Entry, anchor: str) -> Card:
    def typeset(text: Scalar) -> Markup:
        return mathml.typeset(plan.syntax(text))

    lines = [
        (typeset(line.value), line.words, typeset(line.condition) if line.condition else Markup())
        for line in lines_of(entry)
    ]
    terms = [(words, typeset(entry[field])) for field, words in _TERMS.items() if field in entry]
    if "round" in entry:
        terms.append(("Rounded to", escape(f"{entry.text('round')} decimals")))
    if "rounds" in entry:
        terms.append(("Most rounds", escape(entry.text("rounds"))))
    if "unit" in entry:
        terms.append(("Unit", escape(unit_words(entry.text("unit")))))
    head, symbol = mathml.typeset_head(entry.key), typeset_symbol(entry.text("symbol"))
    return Card(
        anchor, entry, place_of(entry.key), head, symbol, lines, terms, list(_remarks(plan, entry))
    )


def _remarks(plan: Plan, entry: Entry) -> Iterator[tuple[str, str]]:
    for kind, reason in entry.fields.get("allow", {}).items():
        yield f"The warning '{kind}' is allowed.", str(reason)
    keys = {key for key, cell in plan.cells.items() if cell.entry is entry}
    others = [cell for cell in plan.cells.values() if keys and cell.name == entry.name]
    if newer := [cell.key for cell in others if cell.entry.generation > entry.generation]:
        yield f"It does not apply to {', '.join(newer)}.", "A variant's formula below replaces it."
    for change in plan.spec.changes:
        written = change.fields.get("formulas", {})
        if any(key is entry.key for key in written):
            yield f"In force from {change.key}.", change.text("about")
        elif any(
            r.entry.key is key for own in keys for r in plan.cells[own].revisions for key in written
        ):
            yield f"It is replaced from {change.key}.", change.text("about")
    overrides = [given.decision for given in plan.overrides if given.key in keys]
    for row in overrides[:_MOST_OVERRIDES]:
        yield f"{row.name} on {row.date} is set to {row.value}.", row.reason
    if more := overrides[_MOST_OVERRIDES:]:
        yield f"It has {len(more):,} more overrides.", "The table of overrides lists them."
