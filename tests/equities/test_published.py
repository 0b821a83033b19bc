"""The three equity examples against levels that others calculated."""

import numpy as np
import pandas as pd

from specrun.warning_tags import tag_of
from tests.support import run


def published(path):
    return pd.read_csv(path, index_col="date", parse_dates=True)


def test_capped_global(shared):
    result = run("capped_global", shared / "data/families/capped_global")
    expected = published(shared / "data/families/capped_global.csv")
    assert result.levels.index.tolist() == expected.index.tolist()
    np.testing.assert_allclose(result.levels[expected.columns], expected, rtol=1e-9)
    assert result.warnings == []


def test_equal_weight_warns_only_of_three_large_real_moves(shared):
    warnings = run("equal_weight", shared / "data/equities").warnings
    moves = "LCID:2023-01-27", "SIRI:2023-07-20", "DXCM:2024-07-26"
    assert list(map(tag_of, warnings)) == [f"check:split_may_be_missing:{move}" for move in moves]


def test_djia(shared):
    result = run("djia", shared / "data/published/djia")
    misses = (
        result.levels["level"] - published(shared / "data/published/djia/index.csv")["level"]
    ).abs()
    assert ((misses == 0).sum(), len(misses)) == (580, 588)
    assert misses.round(2).max() <= 0.04
    assert result.warnings == []


def test_ndxe_from_each_previous_published_level(shared):
    result = run("ndxe", shared / "data/equities")
    level = result.levels["level"]
    expected = published(shared / "data/published/ndxe/index.csv")["level"]
    misses = (expected.shift() * level / level.shift() - expected).abs().dropna()
    assert ((misses <= 0.011).sum(), len(misses)) == (590, 741)
    assert result.warnings == []
