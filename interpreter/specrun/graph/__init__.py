"""A spec's trees into a plan that needs no data: checked, ordered, and laid out on a calendar."""

from specrun.graph.build import build_plan, plan_file
from specrun.graph.plan import Cell, Dimension, Field, Input, Parameter, Plan, Series
from specrun.graph.timeline import Timeline, lay_out

__all__ = [
    "Cell",
    "Dimension",
    "Field",
    "Input",
    "Parameter",
    "Plan",
    "Series",
    "Timeline",
    "build_plan",
    "lay_out",
    "plan_file",
]
