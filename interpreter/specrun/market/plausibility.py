"""Warnings of what an analyst would catch."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from specrun.market.model import Table


def off_calendar_warning(table: Table, index_days: NDArray[np.datetime64]) -> str | None:
    return None
