"""The warnings about look-ahead, each with its chain of reads and the lag that mends it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from specrun.errors import Place, Problem
from specrun.formula.node import Node
from specrun.formula.tree import Call, Read, Today, without_inlining
from specrun.graph.checks.allowances import allows, cell_entries
from specrun.graph.checks.look_ahead.dependence import Dependence
from specrun.graph.checks.look_ahead.remedies import further_places, remedy, start_of_move
from specrun.graph.checks.look_ahead.timing import Shape, Suspect, Trail, Valuation
from specrun.graph.checks.terms import terms
from specrun.graph.draft import Draft
from specrun.graph.plan import LEVEL

KIND = "look-ahead"
_LONGEST_CHAIN = 12


def look_ahead(draft: Draft) -> Iterator[Problem]:
    cells = draft.cells
    # Other levels that are published count too, but not such figures as a published covariance.
    roots = [k for k in draft.published if k in cells and (k == LEVEL or cells[k].has_first)]
    needed = _read_from(roots, draft, today_only=False)
    dependence = Dependence(draft, [key for key in draft.order.evaluation if key in needed])
    reported: set[Place] = set()
    for root in roots if dependence.timings else ():
        timing = dependence.timings[root]
        revalued = _revalued(timing.valuations, dependence)
        found = [(suspect, _depends(suspect)) for suspect in (*timing.suspects, *revalued)]
        for suspect, reason in found or _traded_today(root, draft, dependence):
            involved = [root, suspect.cell, suspect.trail.read.key]
            if allows(
                KIND, (e for key in involved if key in cells for e in cell_entries(cells[key]))
            ):
                continue
            since = start_of_move(suspect, draft, dependence.prices)
            if suspect.is_test and since in draft.parameters:
                continue  # a payoff on the whole move since a fixed date, such as a barrier's
            if (place := suspect.holding.span.place()) not in reported:
                reported.add(place)
                name = cells[suspect.cell].name
                prices = [key for key, bit in dependence.prices.bits.items() if bit & suspect.moved]
                message = f"look-ahead: '{name}' earns today's move of {_listed(prices)} {reason}"
                also = further_places(suspect, draft)
                reported.update(also)
                hint = remedy(suspect, draft, since)
                hint = f"in {len(also) + 1} places of this formula, {hint}" if also else hint
                yield Problem(place, message, hint, "warning", f"{KIND}:{name}", also)


def _read_from(roots: Sequence[str], draft: Draft, today_only: bool) -> set[str]:
    found, pending = set(roots), list(roots)
    while pending:
        for key, _, latest in draft.readings[pending.pop()]:
            if key in draft.cells and key not in found and (latest == 0 or not today_only):
                found.add(key)
                pending.append(key)
    return found


def _revalued(valuations: Sequence[Valuation], dependence: Dependence) -> Iterator[Suspect]:
    """Today's holding at an earlier price, set against the same holding at today's price."""
    by_holding = defaultdict(list)
    for valuation in valuations:
        by_holding[valuation.suspect.trail.read.key].append(valuation)
    for key, found in by_holding.items():
        closing = [valuation for valuation in found if valuation.at_close]
        opening = [valuation for valuation in found if not valuation.at_close]
        if not closing:
            is_wrong = _is_valued_with_a_lag(key, dependence)  # it was mended in one place only
        else:
            # A holding that is valued twice at the close is also paid for at the close.
            is_paid_for = len({id(valuation.suspect.holding) for valuation in closing}) > 1
            is_wrong = not is_paid_for and (closing[0].is_sized_earlier or bool(opening))
        if not is_wrong:
            continue
        if closing and opening and _reads_past(opening[0].suspect.cell, key, dependence):
            yield opening[0].suspect._replace(is_trade=True)
        else:
            yield from (valuation.suspect for valuation in (*closing[:1], *opening[:1]))


def _reads_past(cell: str, key: str, dependence: Dependence) -> bool:
    reads = dependence.cells[cell].tree.find(Read)
    return any(read.key == key and not isinstance(read.day, Today) for read in reads)


def _is_valued_with_a_lag(key: str, dependence: Dependence) -> bool:
    return any(
        any(f.timing.is_price and f.timing.today and not f.divides for f in factors)
        and any(
            isinstance(f.node, Read) and f.node.key == key and not f.timing.today for f in factors
        )
        for _, factors in dependence.products.values()
    )


def _traded_today(root: str, draft: Draft, dependence: Dependence) -> Iterator[tuple[Suspect, str]]:
    """Units whose change is priced at today's close, and that still earn the move up to it."""
    behind = _read_from([root], draft, today_only=True)
    products = [item for item in dependence.products.values() if item[0] in behind]
    traded = {
        key: draft.cells[cell].name
        for cell, factors in products
        if any(f.timing.is_price and f.timing.today and not f.divides for f in factors)
        for factor in factors
        if (key := _traded(factor.node)) in draft.cells
    }
    for cell, factors in products:
        moves = [f.timing for f in factors if f.timing.shape is Shape.MOVE and not f.divides]
        for factor in factors if moves else ():
            read = without_inlining(factor.node)
            if isinstance(read, Read) and read.key in traded and isinstance(read.day, Today):
                reason = (
                    f"on '{factor.node.span.text}', which is only bought at today's close:"
                    f" '{traded[read.key]}' prices the trade there"
                )
                yield Suspect(cell, factor.node, Trail(read, None), moves[0].moved), reason


def _traded(node: Node) -> str:
    """The x of abs(x - x[t-1])."""
    node = without_inlining(node)
    if not isinstance(node, Call) or node.name != "abs":
        return ""
    parts = [without_inlining(term) for term, _ in terms(node.operands[0])]
    reads = [part for part in parts if isinstance(part, Read)]
    is_change = len(parts) == len(reads) == 2 and reads[0].key == reads[1].key
    return reads[0].key if is_change and any(isinstance(r.day, Today) for r in reads) else ""


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:3]) + " and others" * (len(names) > 3) or "prices"


def _depends(suspect: Suspect) -> str:
    chain = []
    trail: Trail | None = suspect.trail
    while trail:
        chain.append(trail.read.key)
        trail = trail.rest
    if len(chain) > _LONGEST_CHAIN:
        chain[_LONGEST_CHAIN // 2 : -_LONGEST_CHAIN // 2] = ["..."]
    how = "according to" if suspect.is_test else "on"
    through = f" ({' -> '.join(chain)})" if len(chain) > 1 else ""
    return f"{how} '{suspect.holding.span.text}', which depends on today's {chain[-1]}{through}"
