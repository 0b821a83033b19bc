"""What `specrun check` finds in unsaved text, and the quick fixes for it."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path

from lsprotocol import types

from specrun.api.checking import check_spec
from specrun.api.lsp.recovery import parent_line, recover
from specrun.api.lsp.workspace import Source, Workspace
from specrun.errors import Place, Problem
from specrun.spec.files import SpecFile, unsaved

_SEVERITIES = {"error": types.DiagnosticSeverity.Error, "warning": types.DiagnosticSeverity.Warning}
_SUGGESTION = re.compile(r"did you mean '(.+?)'\?")
_LAG = re.compile(r"known (?:the day before|before the move): (.+)$")
_NEEDLESS = re.compile(r"take out the '(.+)'")
_DIVISOR = re.compile(r"divide by ([0-9.]+), not by .+")
_PERCENTAGE = re.compile(r"(?:write|you mean|or else) (-?[0-9.]+%)")


def problems(workspace: Workspace, source: Source) -> list[Problem]:
    """Those of a spec and of the specs that it draws on."""
    sources = workspace.lineage(source, with_inputs=True)
    found = _check(tuple((each.path, each.checked_text) for each in sources))
    broken = [each for each in sources if each.recovered.problems]
    in_yaml = [problem for each in broken for problem in each.recovered.problems]
    further = [p for p in found if not any(_follows_from_repair(p, each) for each in broken)]
    return list(dict.fromkeys([*in_yaml, *further]))


@lru_cache(maxsize=32)
def _check(texts: tuple[tuple[Path, str], ...]) -> tuple[Problem, ...]:
    with unsaved(dict(texts)):
        findings = check_spec(texts[0][0])
    return (*findings.problems, *(e.problem for e in findings.examples if e.problem))


def _follows_from_repair(problem: Problem, source: Source) -> bool:
    """Whether a problem may be there only because a broken line was mended or left out."""
    lost, lines = source.recovered.lost, source.file.lines
    if problem.tag.startswith("unused:") or problem.place.line == problem.place.column == 1:
        return True
    owners = {parent_line(lines, line) for line in lost if lost[line]}
    if problem.place.file == source.file.name and problem.place.line - 1 in {*lost, *owners}:
        return True
    keys = {key for text in lost.values() for key in re.findall(r"(?:^|[{,])\s*(\w+)", text)}
    return not keys.isdisjoint(re.findall(r"'(\w+)", problem.message))


def _lies_in(place: Place, source: Source) -> bool:
    """A user's file can go by the same name as a bundled one, so the line's text counts too."""
    versions = (source.file, source.recovered.file)
    return place.file in (source.file.name, str(source.path)) and (
        not place.text or any(file.place(place.line - 1, 0).text == place.text for file in versions)
    )


def _span(place: Place, source: Source) -> tuple[int, int]:
    line, column = place.line - 1, place.column - 1
    start, end = source.text.offset(line, column), source.text.offset(line, column + place.width)
    # What is missing at the end of a line is marked on the last character, where it can be seen.
    return (start - 1 if start == end and source.text.spot(start)[1] else start), end


def diagnose(workspace: Workspace, source: Source) -> list[types.Diagnostic]:
    return [_diagnostic(workspace, source, problem) for problem in problems(workspace, source)]


def _diagnostic(workspace: Workspace, source: Source, problem: Problem) -> types.Diagnostic:
    diagnostic = types.Diagnostic(
        range=source.text.range(0, 0),
        message=f"{problem.message}\n{problem.hint}".rstrip(),
        severity=_SEVERITIES.get(problem.severity, types.DiagnosticSeverity.Information),
        code=problem.tag or None,
        source="specrun",
    )
    if _lies_in(problem.place, source):
        diagnostic.range = source.text.range(*_span(problem.place, source))
        return diagnostic
    # A problem in another file is shown on the field that leads there.
    diagnostic.message = f"{problem.place}: {diagnostic.message}"
    for reference in source.references:
        target = workspace.target(source, reference)
        for other in workspace.lineage(target, with_inputs=True) if target else ():
            if _lies_in(problem.place, other):
                location = workspace.location(other, *_span(problem.place, other))
                diagnostic.range = source.text.range(*source.span(reference))
                diagnostic.related_information = [
                    types.DiagnosticRelatedInformation(location, problem.message)
                ]
                return diagnostic
    return diagnostic


def quick_fixes(workspace: Workspace, source: Source, asked: types.Range) -> list[types.CodeAction]:
    """For the problems on the lines that were asked about."""
    actions = []
    for problem in problems(workspace, source):
        start, end = _span(problem.place, source)
        is_asked = asked.start.line <= source.text.position(start).line <= asked.end.line
        if not is_asked or not _lies_in(problem.place, source):
            continue
        text = source.text.text
        further = [_span(place, source) for place in problem.also if _lies_in(place, source)]
        for number, (first, last, new) in enumerate(_corrections(problem, text, start, end)):
            fixed = recover(SpecFile("", text[:first] + new + text[last:]))
            if len(fixed.problems) > len(source.recovered.problems):
                continue  # such as a square bracket inside {...}
            old = text[first:last].strip()
            spans = sorted([(first, last), *further])
            edits = [types.TextEdit(source.text.range(*span), new) for span in spans]
            action = types.CodeAction(
                title=f"Change '{old}' to '{new}'" if new else f"Take out '{old}'",
                kind=types.CodeActionKind.QuickFix,
                diagnostics=[_diagnostic(workspace, source, problem)],
                is_preferred=number == 0,
                edit=types.WorkspaceEdit(changes={workspace.uri(source): edits}),
            )
            actions.append(action)
    return actions


def _corrections(
    problem: Problem, text: str, start: int, end: int
) -> Iterator[tuple[int, int, str]]:
    """The remedies that a problem's words give, each as a stretch of the text and its new content."""
    marked, hint = text[start:end], problem.hint
    if suggestion := _SUGGESTION.search(hint):
        # The mark may cover more than the misspelt word, as in `prices.clse[s]`.
        words = [m.span() for shape in (r"\w+", r"[\w.]+") for m in re.finditer(shape, marked)]
        if span := _most_alike(suggestion[1], marked, [(0, len(marked)), *words]):
            yield start + span[0], start + span[1], suggestion[1]
    elif lagged := _LAG.search(hint):
        if f"'{marked}'" in problem.message:  # else the mark is only its first line
            yield start, end, lagged[1]
    elif needless := _NEEDLESS.fullmatch(hint):
        shape = r" *".join(["", *map(re.escape, needless[1].split())]) + "$"
        if found := re.compile(shape).search(text, text.rfind("\n", 0, start) + 1, end):
            yield *found.span(), ""
    elif divisor := _DIVISOR.fullmatch(hint):
        yield start, end, divisor[1]
    elif re.fullmatch(r"-?[0-9.]+", marked):
        for percentage in _PERCENTAGE.findall(f"{problem.message} {hint}"):
            yield start, end, percentage


def _most_alike(word: str, text: str, spans: Sequence[tuple[int, int]]) -> tuple[int, int] | None:
    def likeness(span: tuple[int, int]) -> float:
        written = text[span[0] : span[1]]
        is_swapped = sorted(written.lower()) == sorted(word.lower())
        ratio = difflib.SequenceMatcher(None, written.lower(), word.lower()).ratio()
        return 0 if written == word else 1 if is_swapped else ratio

    best = max(spans, key=likeness)
    return best if likeness(best) >= 0.5 else None
