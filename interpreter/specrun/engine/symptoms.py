"""Signs in a run's results that its spec does not say what its author meant."""

from __future__ import annotations

import re
from collections.abc import Iterator

from specrun.engine.figures import figures
from specrun.engine.result import Result
from specrun.engine.saturation import saturated
from specrun.errors import Problem
from specrun.formula.tree import Call, Param
from specrun.formula.types import Type
from specrun.graph import Plan
from specrun.graph.checks.allowances import allows, cell_entries
from specrun.graph.checks.percentages import suspects
from specrun.graph.checks.terms import feeding
from specrun.graph.plan import LEVEL, Parameter
from specrun.warning_tags import tagged

_FEWEST_DAYS = 120  # a shorter run can miss its target by chance
_TOO_WILD, _TOO_CALM = 2.0, 1 / 3  # as multiples of the target
# A target that is not declared may be that of only a part, so the level must be absurd.
_CALMEST_PART, _WILDEST_WHOLE = 1 / 12, 0.6
_TARGET = re.compile(r"(vol|volatility|sigma)_?target|target_?(vol|volatility|sigma)", re.I)
_NEARLY_NOTHING = 0.02  # as a share of the first level


def result_warnings(result: Result) -> list[str]:
    """The symptoms of this spec's own run, without those of inputs that are specs."""
    return [
        tagged(f"{problem.place}: {problem.message}. {problem.hint}", *problem.tag.split(":"))
        for problem in symptoms(result)
    ]


def symptoms(result: Result) -> list[Problem]:
    return [*_missed_target(result), *saturated(result), *_lost_level(result)]


def _missed_target(result: Result) -> Iterator[Problem]:
    plan, level = result.plan, result.plan.cells[LEVEL]
    declared = plan.parameters.get(plan.spec.report.text("target_volatility"))
    target = declared or _apparent_target(plan)
    if target is None or target.type is not Type.NUMBER or not target.value > 0:
        return
    if len(result.levels) < _FEWEST_DAYS or allows(
        "volatility", [*cell_entries(level), target.entry]
    ):
        return
    realised = figures(result.level_dates, result.levels).realised_volatility
    if not declared and target.value * _CALMEST_PART < realised < _WILDEST_WHOLE:
        return
    if realised > target.value * _TOO_WILD:
        hint = (
            "Is a daily volatility set against the yearly target? Multiply the variance by 252,"
            " and take its square root"
        )
    elif realised < target.value * _TOO_CALM:
        hint = (
            f"If you mean {target.value:g}%, write the % sign"
            if target.value >= 1
            else "Is the volatility made yearly twice, or multiplied by 100? Is the cap too low?"
        )
    else:
        return
    message = (
        f"the level's volatility is {realised:.1%} a year, far from the {target.value:.1%}"
        f" of '{target.name}'"
    )
    yield Problem(target.entry.key.place(), message, hint, "warning", f"volatility:{LEVEL}")


def _apparent_target(plan: Plan) -> Parameter | None:
    """The one parameter that is named as a target, and used as in vol_target / volatility."""
    named = [p for name, p in plan.parameters.items() if _TARGET.fullmatch(name)]
    if len(named) != 1 or named[0].type is not Type.NUMBER or not named[0].value < 1:
        return None
    behind = feeding([LEVEL], plan.cells)
    ratios = (n for key in behind & plan.cells.keys() for n in plan.cells[key].tree.find(Call))
    above = (ratio.operands[0] for ratio in ratios if ratio.name == "/")
    is_aimed_at = any(isinstance(node, Param) and node.name == named[0].name for node in above)
    return named[0] if is_aimed_at else None


def _lost_level(result: Result) -> Iterator[Problem]:
    levels, level = result.levels, result.plan.cells[LEVEL]
    # A level that reaches zero has a warning of its own.
    if levels.min() <= 0 or levels[-1] > levels[0] * _NEARLY_NOTHING:
        return
    if allows("loss", cell_entries(level)):
        return
    message = f"the level loses nearly everything: it falls from {levels[0]:g} to {levels[-1]:.3g}"
    hint = (
        "Look for a fee, cost or rate that lacks its % sign, or its days(t-1, t) / 360."
        f"{suspects(result.plan)}"
        " If the loss is real, add 'allow: {loss: your reason}' to level"
    )
    yield Problem(level.entry.key.place(), message, hint, "warning", f"loss:{LEVEL}")
