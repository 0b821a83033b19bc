"""The values of a run as generated code and the walker read them: lists that a day indexes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from specrun.engine.columns import EMPTY, Column, by_day
from specrun.engine.frame import Frame
from specrun.formula.base import Type
from specrun.formula.dates import month_of
from specrun.graph.facts import nearest_days


class State(dict[str, Any]):
    """Each series by its key, made when first asked for. A cell without a column starts empty."""

    def __init__(self, frame: Frame, columns: Mapping[str, Column] | None = None) -> None:
        self.frame = frame
        self.columns = columns or {}
        self.fallbacks: list[tuple[str, int, int | None]] = []  # cell, day, element
        self.alerts: list[tuple[str, int, int | None]] = []  # the checks that warned
        self._nearest: dict[tuple[str, bool], list[Any]] = {}

    def __missing__(self, key: str) -> Any:
        frame = self.frame
        series, dates = frame.plan.series[key], frame.timeline.dates
        length = month_of(dates[-1]) + 1 if series.monthly else len(dates)
        column = self._column(key)
        if column is None:
            self[key] = [self.blank(series.dimension)] * length
        else:
            self[key] = by_day(
                column, series.type, length, frame.timeline.needs.lag.get(key, math.inf)
            )
        return self[key]

    def _column(self, key: str) -> Column | None:
        if key in self.columns or key in self.frame.plan.cells:
            return self.columns.get(key)
        return self.frame.given(key)

    def blank(self, dimension: str) -> Any:
        return [EMPTY] * len(self.frame.elements[dimension]) if dimension else EMPTY

    def nearest(self, key: str, forward: bool = False) -> list[Any]:
        """For each day, the nearest on which a condition holds. A run fills it in as it goes."""
        if (key, forward) not in self._nearest:
            facts = self.frame.timeline.facts
            if key in facts.tables:
                days = facts.nearest(key, forward)
            elif (column := self._column(key)) is not None:
                days = nearest_days(column.between(0, len(facts.dates) - 1) == 1)
            else:
                days = np.full(len(facts.dates), np.nan)
            self._nearest[key, forward] = list(by_day(Column(0, days), Type.DAY, len(days)))
        return self._nearest[key, forward]
