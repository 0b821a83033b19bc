"""Renaming, which is refused unless every formula keeps its meaning."""

from __future__ import annotations

import re

from lsprotocol import types

from specrun.api.lsp.diagnostics import problems
from specrun.api.lsp.hover import WORDS
from specrun.api.lsp.navigation import declarations_of
from specrun.api.lsp.symbols import (
    FUNCTION,
    MEMBER,
    VALUE,
    VARIABLE,
    Occurrence,
    Symbol,
)
from specrun.api.lsp.workspace import Found, Source, Workspace, is_bundled
from specrun.errors import SpecrunError
from specrun.formula.lexer import KEYWORDS, NAME
from specrun.graph.plan import BASE_DATE, LEVEL
from specrun.spec.document import Fields, Scalar

_NAMED_BY_DATA = ("element", "column", "type")
_RESERVED = ("t", "empty", "otherwise")


def renamable(workspace: Workspace, source: Source, offset: int) -> Occurrence:
    used = workspace.at(source, offset)
    if used is None:
        raise SpecrunError("there is no name here to rename")
    name, found = used.symbol.name, declarations_of(workspace, source, used)
    if not found:
        raise SpecrunError(f"'{name}' is not declared in this spec")
    if used.symbol in (Symbol(VALUE, LEVEL), Symbol(VALUE, BASE_DATE)):
        raise SpecrunError(f"'{name}' has a meaning in the language, so it must keep its name")
    for each, item in found:
        if item.declares in _NAMED_BY_DATA:
            raise SpecrunError(
                f"data files may name the {item.declares} '{name}', so it is not renamed"
            )
        if is_bundled(each.path) and not is_bundled(source.path):
            raise SpecrunError(f"'{name}' belongs to the bundled spec {each.path.stem}")
    return used


def rename(workspace: Workspace, source: Source, offset: int, new: str) -> types.WorkspaceEdit:
    symbol = renamable(workspace, source, offset).symbol
    if not re.fullmatch(NAME, new):
        raise SpecrunError("a name starts with a letter, and holds letters, digits and _")
    if new.lower() in KEYWORDS or new in _RESERVED:
        raise SpecrunError(f"'{new}' is a word of the language")
    edited: dict[Source, list[Occurrence]] = {}
    for each, item in workspace.everywhere(source, symbol) if new != symbol.name else ():
        edited.setdefault(each, []).append(item)
    for each in [source] if symbol.space == VARIABLE else workspace.family(source, symbol):
        _refuse_clash(workspace, each, symbol, new)
        _refuse_broken_lines(each, symbol.name)
    after = workspace.with_texts({each.path: _renamed(each, edited[each], new) for each in edited})
    for each in edited:
        _refuse_change_of_meaning(workspace, after, each, new)
    changes = {
        workspace.uri(each): [types.TextEdit(each.text.range(o.start, o.end), new) for o in items]
        for each, items in edited.items()
    }
    for each, items in edited.items():
        changes[workspace.uri(each)] += filter(None, (_alias(each, item) for item in items))
    return types.WorkspaceEdit(changes=changes)


def _alias(source: Source, item: Occurrence) -> types.TextEdit | None:
    """An optional input keeps its old name as an alias, or its file would be passed over quietly."""
    fields, name = item.written.value, item.symbol.name
    if item.declares != "input" or not isinstance(fields, Fields):
        return None
    if "optional" not in fields and "stand_in" not in fields:
        return None
    first, new = next(iter(fields)), f"aliases: [{name}]"
    if aliases := fields.get("aliases"):
        first, new = aliases[0], name
    elif "aliases" in fields:
        return None
    assert isinstance(first, Scalar)
    offset = source.text.parsed_offset(first.line, first.column)
    before = source.text.text[source.text.text.rfind("\n", 0, offset) + 1 : offset]
    is_block = not before.strip(" -") and not fields.in_braces
    return types.TextEdit(
        source.text.range(offset, offset), f"{new}\n{before}" if is_block else f"{new}, "
    )


def _renamed(source: Source, items: list[Occurrence], new: str) -> str:
    text = source.text.text
    for item in reversed(items):
        text = text[: item.start] + new + text[item.end :]
    return text


def _refuse_clash(workspace: Workspace, source: Source, symbol: Symbol, new: str) -> None:
    """A variant that has the new name already would replace the renamed entry without a word."""
    if symbol.space == VARIABLE or new == symbol.name:
        return
    taken = {symbol._replace(name=new)}
    if symbol.space == FUNCTION:
        taken.add(symbol._replace(name=new.lower()))
    for item in workspace.occurrences(source):
        if item.symbol in taken and (item.declares or symbol.space in (FUNCTION, MEMBER)):
            raise SpecrunError(f"'{new}' is in use already, at {_line(Found(source, item))}")


def _line(found: Found) -> str:
    return f"{found.source.path.name}:{found.source.text.position(found.occurrence.start).line + 1}"


def _refuse_broken_lines(source: Source, name: str) -> None:
    for line, lost in source.recovered.lost.items():
        if name in re.findall(r"\w+", lost):
            raise SpecrunError(f"mend {source.path.name}:{line + 1} first: it may use '{name}'")


def _refuse_change_of_meaning(before: Workspace, after: Workspace, old: Source, new: str) -> None:
    renamed = after.source(old.path)
    assert renamed is not None
    items = before.occurrences(old)
    meanings: dict[Symbol, Symbol] = {}
    origins: dict[Symbol, Symbol] = {}
    for was, now in zip(items, after.occurrences(renamed), strict=False):
        is_split = meanings.setdefault(was.symbol, now.symbol) != now.symbol
        is_merged = origins.setdefault(now.symbol, was.symbol) != was.symbol
        if is_split or (is_merged and _is_declared(before, old, (was.symbol, origins[now.symbol]))):
            raise SpecrunError(f"'{new}' means something else at {_line(Found(old, was))}")
    known = {(p.place.file, p.place.line) for p in problems(before, old) if p.severity == "error"}
    for problem in problems(after, renamed):
        if problem.severity == "error" and (problem.place.file, problem.place.line) not in known:
            raise SpecrunError(
                f"that name would cause an error: {problem.place}: {problem.message}"
            )


def _is_declared(workspace: Workspace, source: Source, pair: tuple[Symbol, Symbol]) -> bool:
    """A name that was unknown so far may well come to mean the renamed one."""
    declared = {found.occurrence.symbol for found in workspace.declarations(source)}
    return all(symbol in declared or symbol.name in WORDS for symbol in pair)
