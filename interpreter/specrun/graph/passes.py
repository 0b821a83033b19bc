"""The passes that turn a spec into a plan, in the order in which they run."""

from __future__ import annotations

from collections.abc import Callable

from specrun.graph.checks.limits import MAX_WORK, limit_work, written_width
from specrun.graph.checks.mistakes import check_likely_mistakes
from specrun.graph.checks.order import order_cells
from specrun.graph.checks.schedules import check_schedules_are_known
from specrun.graph.checks.unused import unused, used_names
from specrun.graph.declare.columns import declare_columns
from specrun.graph.declare.names import Names
from specrun.graph.draft import Draft
from specrun.graph.offsets import Offsets
from specrun.graph.resolve.calls import check_functions
from specrun.graph.resolve.cells import resolve_cells
from specrun.graph.resolve.examples import resolve_examples
from specrun.graph.resolve.expressions import ExpressionResolver
from specrun.graph.resolve.outputs import Outputs, base_date_of


def declare_names(draft: Draft) -> None:
    draft.names = Names(
        draft.spec,
        draft.gaps,
        [*draft.settings, *(row.name for row in draft.decisions.state if "[" not in row.name)],
    )
    declare_columns(draft.names)
    draft.is_declared_soundly = not draft.names.problems


def resolve_parameters(draft: Draft) -> None:
    own = {
        n: text
        for n, text in draft.settings.items()
        if n.split(".")[0] not in draft.spec.underlying
    }
    resolver = ExpressionResolver(
        draft.names, draft.decisions.settings(draft.names.parameters) | own
    )
    draft.resolver, draft.parameters = resolver, resolver.all_parameters()


def resolve_formulas(draft: Draft) -> None:
    draft.cells = {cell.key: cell for cell in resolve_cells(draft.resolver)}
    check_functions(draft.resolver)


def resolve_outputs(draft: Draft) -> None:
    outputs = Outputs(draft.resolver, {**draft.resolver.given, **draft.cells})
    draft.published, draft.charts = outputs.published(), outputs.charts()
    draft.tables = tuple(outputs.table(entry) for entry in draft.spec.tables.values())
    draft.findings += outputs.warnings
    draft.base_date = base_date_of(draft.resolver, draft.cells)
    draft.examples = resolve_examples(draft.resolver) if draft.with_examples else ()


def order_formulas(draft: Draft) -> None:
    draft.offsets = offsets = Offsets(draft.parameters)
    draft.readings = {
        key: [r for tree in cell.trees for r in offsets.readings(tree)]
        for key, cell in draft.cells.items()
    }
    draft.order = order_cells(draft.cells, draft.resolver.given, draft.readings)
    draft.findings += draft.order.problems


def check_schedules(draft: Draft) -> None:
    check_schedules_are_known(draft.names)


def check_unused_names(draft: Draft) -> None:
    draft.used = used_names(draft.names, draft.resolver.used)
    draft.findings += unused(draft.names, draft.used, draft.errors)


def check_size(draft: Draft) -> None:
    limit_work(draft.cells, lambda cell: 1, written_width, MAX_WORK)


PASSES: tuple[Callable[[Draft], None], ...] = (
    declare_names,
    resolve_parameters,
    resolve_formulas,
    resolve_outputs,
    order_formulas,
    check_schedules,
    check_likely_mistakes,
    check_unused_names,
    check_size,
)
