"""The lag that mends a look-ahead, as its author would write it."""

from __future__ import annotations

import re

from specrun.errors import Place
from specrun.formula.node import Node
from specrun.formula.tree import (
    Lookup,
    Param,
    Read,
    Seek,
    Today,
    Var,
    free_variables,
    without_inlining,
)
from specrun.formula.types import Type
from specrun.graph.checks.look_ahead.floors import written_out
from specrun.graph.checks.look_ahead.prices import Prices
from specrun.graph.checks.look_ahead.timing import Suspect
from specrun.graph.checks.terms import COMPARISONS, is_call
from specrun.graph.draft import Draft


def remedy(suspect: Suspect, draft: Draft, since: str) -> str:
    """`since` is what `start_of_move` gives."""
    holding, cell = suspect.holding, draft.cells[suspect.cell]
    text = holding.span.text
    if suspect.is_trade:
        held = draft.cells.get(suspect.trail.read.key)
        name = held.name if held else text
        return f"price the trade at today's close, or work out '{name}' from earlier prices"
    has_windows = any(dimension.windows for dimension in draft.names.formulas[cell.name].roots)
    if has_windows and isinstance(holding, Read) and text.endswith("]"):
        return f"use what was known in the window before: {text[:-1]}-1]"
    is_for_today = not isinstance(holding, Lookup) or isinstance(holding.day, Today)
    if is_for_today and since:
        return f"use what was known before the move: {_on_day(holding, since)}"
    return f"use what was known the day before: {_lagged(holding)}"


def further_places(suspect: Suspect, draft: Draft) -> tuple[Place, ...]:
    """Where else its formula names the holding, as in 1 - w. A trade, w - w[t-1], does not count."""
    holding = suspect.holding
    places, pending = [], [] if suspect.is_trade else [draft.cells[suspect.cell].parts[1]]
    keys = {read.key for read in holding.find(Read)}
    while pending:
        node = pending.pop()
        if node.span.text == holding.span.text and type(node) is type(holding):
            places.append(node.span.place())
        elif not _is_trade(node, keys):
            pending += node.children
    return tuple(sorted(set(places) - {holding.span.place()}))


def _is_trade(node: Node, keys: set[str]) -> bool:
    if not is_call(node, "-", "abs", "==", "!=", *COMPARISONS):
        return False
    days = {isinstance(read.day, Today) for read in node.find(Read) if read.key in keys}
    is_direct = any(isinstance(child, Read) and child.key in keys for child in node.children)
    return len(days) == 2 and (is_direct or is_call(node, "abs"))


def start_of_move(suspect: Suspect, draft: Draft, prices: Prices) -> str:
    """The day that a move is counted from, if that is an event or a fixed date."""
    days = {
        node.day
        for node in written_out(suspect.move, draft.cells)
        if isinstance(node, Read)
        and prices.bits.get(node.key, 0) & suspect.moved
        and not isinstance(node.day, Today)
    }
    if len(days) != 1:
        return ""
    day = without_inlining(days.pop())
    if isinstance(day, Seek) and not day.forward and day.key.isidentifier():
        return f"previous({day.key})" if draft.offsets.interval(day.day) == (-1, -1) else ""
    is_dated = is_call(day, "day_of") and isinstance(day.children[0], Param)
    return day.find(Param)[0].name if is_dated else ""


def _lagged(node: Node) -> str:
    text = node.span.text
    if not isinstance(node, Lookup) or not text.endswith("]"):
        loops = [var.variable.name for var in node.find(Var) if var.type is Type.DAY]
        free = {variable.name for variable in free_variables(node)}
        is_name = re.fullmatch(r"[\w.]+", text)
        return _on_day(node, next((n for n in loops if n in free and not is_name), "t") + "-1")
    if "last(" in text:
        return text.replace("last(", "previous(")
    return _on_day(node, "t-1") if isinstance(node.day, Today) else f"{text[:-1]}-1]"


def _on_day(node: Node, day: str) -> str:
    text = node.span.text
    if isinstance(node, Lookup) and text.endswith("]"):
        stem, has_day = re.subn(r"\bt\s*\]$", "", text)
        return f"{stem}{day}]" if has_day else f"{text[:-1]}, {day}]"
    is_closed = re.fullmatch(r"[\w.]+|\w*\([^()]*\)", text)
    return f"{text}[{day}]" if is_closed else f"({text})[{day}]"
