"""Many variants of one plan's parameters."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from specrun.engine import BoundPlan, Data, Result, bind, calculate, evaluate
from specrun.engine.codegen.program import Program
from specrun.engine.run import collect, execute, with_underlying
from specrun.engine.state import State
from specrun.errors import SpecrunError
from specrun.formula.tree import Param
from specrun.formula.types import Type
from specrun.formula.values import show
from specrun.graph import Plan
from specrun.graph.recipe import replan, shaping_parameters
from specrun.recursion import deep_recursion
from specrun.scenarios.kernel import Kernel, moving_cells, why_not_compiled
from specrun.scenarios.variants import Variants, parameter_of
from specrun.scenarios.work import Batch, Levels, Outcome, Recipe, Work, blank_outcome, lanes_for
from specrun.warning_tags import tagged

# So few take less time as single runs than compiling would.
_TOO_FEW_TO_COMPILE = 20


class Sweep(Work):
    def __init__(
        self,
        plan: Plan,
        data: Data,
        until: int | None,
        names: list[str],
        with_levels: bool,
        may_compile: bool,
    ) -> None:
        plan = _with_attributes(plan, names)
        self.plan, self.data, self.until = plan, data, until
        self.names, self.with_levels = names, with_levels
        self.variants = Variants(())
        self.kernel: Kernel | None = None
        self.inputs: Result | None = None  # what is known of the data, if the plan as it is can run
        self.why_single = _why_single(plan, names)
        if may_compile and not self.why_single:
            self._prepare_kernel()
        self._shared: BoundPlan | None = None  # what single runs of the variants have in common
        if self.kernel is None:
            is_shared = not _why_planned_again(plan, names) and not plan.state
            with contextlib.suppress(SpecrunError):
                market, underlying = with_underlying(plan, data, until)
                own = _with_plain_parameters(plan, names) if is_shared else plan
                bound = bind(own, market, until, varying=names if is_shared else ())
                self.inputs = Result(bound, {}, underlying=underlying)
                self._shared = bound if is_shared else None
        self.compiled = self.kernel is not None
        days = len(self.inputs.level_dates) if self.inputs else 0
        self.batch_size = (
            lanes_for(self.kernel.rows_kept + days * with_levels) if self.kernel else 1
        )

    @classmethod
    def of(
        cls, plan: Plan, data: Data, until: int | None, variants: Variants, with_levels: bool
    ) -> Sweep:
        sweep = cls(
            plan, data, until, variants.names, with_levels, len(variants) > _TOO_FEW_TO_COMPILE
        )
        sweep.variants, sweep.count = variants, len(variants)
        # A run's warnings are mostly about the data, so one run speaks for all variants.
        if sweep.inputs:
            with contextlib.suppress(SpecrunError):
                sweep.inputs = calculate(plan, data, until)
            alerts = (*sweep.inputs.alerts, *_misscaled(plan, variants.bare))
            sweep.inputs = replace(sweep.inputs, alerts=alerts)
        return sweep

    def recipe(self) -> Recipe:
        return Recipe.of(
            Sweep, self.plan, self.data, self.until, self.names, self.with_levels, self.compiled
        )

    def _prepare_kernel(self) -> None:
        plan = _with_plain_parameters(self.plan, self.names)
        moving = moving_cells(plan, self.names)
        try:
            market, underlying = with_underlying(plan, self.data, self.until)
            bound = bind(plan, market, self.until, varying=self.names)
            known = _shared_values(bound, moving)
        except SpecrunError:
            # Some variants may get by without what is missing. The others will each say why not.
            self.why_single = "the data does not serve every value of the parameters"
            return
        self.inputs = Result(bound, {}, underlying=underlying)
        starts = [bound.timeline.demand.first.get(key, bound.last) for key in moving]
        self.kernel = Kernel(
            bound, known, min([bound.timeline.base, *starts]), bound.timeline.base, self.names
        )

    def batch(self, start: int, size: int) -> Batch:
        return Batch(start, size, self.variants.rows(start, size))

    @deep_recursion()
    def run(self, batch: Batch) -> Outcome:
        outcome, left = blank_outcome(batch), np.ones(batch.size, dtype=bool)
        if self.kernel is not None and self.inputs is not None:
            dates = self.inputs.level_dates
            values = np.array([batch.given[name] for name in self.names])
            lanes = self.kernel.run(
                values, np.empty((0, 0, 0)), np.arange(len(dates) * self.with_levels)
            )
            outcome.figures[:] = lanes.figures
            if self.with_levels:
                outcome.levels[:] = [(dates, levels) for levels in lanes.levels.T.copy()]
            left = ~lanes.sound | self._out_of_bounds(batch.given)
        for place in np.flatnonzero(left).tolist():
            if self.stopped:
                break
            settings = {
                name: repr(float(v[place])) if v.dtype.kind == "f" else v[place]
                for name, v in batch.given.items()
            }
            levels = outcome.redo(place, functools.partial(self._single_run, settings))
            outcome.levels[place] = levels if self.with_levels else None
        return outcome

    def _out_of_bounds(self, given: Mapping[str, Any]) -> Any:
        broken: Any = False
        for name, values in given.items():
            why_not = self.plan.parameters[name].out_of_bounds
            if why_not(values.min()) or why_not(values.max()):
                broken = broken | np.array([bool(why_not(value)) for value in values])
        return broken

    def _single_run(self, settings: Mapping[str, str]) -> Levels:
        values = {name: float(text) for name, text in settings.items()} if self._shared else {}
        if self._shared and not any(
            self.plan.parameters[n].out_of_bounds(x) for n, x in values.items()
        ):
            result = evaluate(_with_values(self._shared, values))
        else:
            result = calculate(replan(self.plan, settings), self.data, self.until)
        return result.level_dates, result.levels


def _misscaled(plan: Plan, bare: Mapping[str, str]) -> list[str]:
    """The warnings that `--set` would give for these values."""
    try:
        problems = replan(plan, bare).warnings if bare else ()
    except SpecrunError:  # that variant will say why it fails
        return []
    return [
        tagged(f"in a variant, {problem.message}; {problem.hint}", "scale", name)
        for problem in problems
        if (name := problem.tag.removeprefix("scale:")) in bare
    ]


def _with_values(bound: BoundPlan, values: Mapping[str, float]) -> BoundPlan:
    """The same days and aligned inputs, with other values for the parameters that vary."""
    timeline = bound.timeline.with_values(values)
    return replace(bound, plan=timeline.static.plan, timeline=timeline)


def _with_attributes(plan: Plan, names: list[str]) -> Plan:
    """An attribute that is swept becomes a parameter, by being set to its own value."""
    own = [
        name
        for name in names
        if name not in plan.parameters and name.split(".")[0] not in plan.underlying
    ]
    parameters = (parameter_of(plan, name) for name in own)
    return replan(plan, {p.name: show(p.value or 0, p.type) for p in parameters}) if own else plan


def _with_plain_parameters(plan: Plan, names: list[str]) -> Plan:
    """A swept parameter that the spec works out from others becomes one in its own right."""
    derived = {
        n: repr(plan.parameters[n].value or 0.0)
        for n in names
        if not isinstance(plan.parameters[n].tree, Param)
    }
    return replan(plan, derived) if derived else plan


def _why_single(plan: Plan, names: list[str]) -> str:
    """Why the variants cannot share one compiled loop, if they cannot."""
    if plan.state or any(given.key in plan.cells for given in plan.overrides):
        return "overrides or a state replace the values of formulas"
    return why_not_compiled(plan, moving_cells(plan, names)) or _why_planned_again(plan, names)


def _why_planned_again(plan: Plan, names: list[str]) -> str:
    """Why each variant needs a plan of its own, if it does."""
    for name in names:
        if name not in plan.parameters:
            return f"{name} belongs to another spec"
        if plan.parameters[name].type is not Type.NUMBER:
            return f"{name} is {plan.parameters[name].type.value}"
    shaping = shaping_parameters(_with_plain_parameters(plan, names), names)
    return f"{shaping[0]} changes the days or the shape of the formulas" if shaping else ""


def _shared_values(bound: BoundPlan, moving: list[str]) -> dict[str, Any]:
    """What does not depend on the variant is calculated once."""
    program = Program(bound, bound.first, bound.last, set(bound.plan.cells) - set(moving))
    state = State(bound)
    execute(program, state, program.prepare(state))
    return collect(state, bound.last)
