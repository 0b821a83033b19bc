"""Columns into the DataFrames that pandas users get."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from specrun.market import Labels
from specrun.record.columnar import Values

if TYPE_CHECKING:
    import pandas as pd


def data_frame(columns: Iterable[tuple[str, Values]], synthetic: bool) -> pd.DataFrame:
    import pandas as pd

    frame = pd.DataFrame({name: _array(values) for name, values in columns})
    frame.attrs["synthetic"] = synthetic
    return frame


def _array(values: Values) -> Any:
    if isinstance(values, Labels):
        return np.array([*values.names, None], dtype=object)[values.codes]
    if values.dtype.kind == "M":
        return values.astype("datetime64[ns]")
    return values.astype(float, copy=False) if values.dtype.kind == "f" else values
