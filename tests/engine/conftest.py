import pandas as pd
import pytest

from tests.support import run, write_spec


@pytest.fixture
def audit_of(tmp_path):
    """Run a few sections of a spec on weekdays from 2024-01-01, where X is 1, 2, 4, 7, 11, ..."""

    def audit(text, until="2024-01-12", calendar="weekdays", base="2024-01-08", inputs="", **data):
        days = pd.bdate_range("2024-01-01", "2026-01-30")
        series = pd.Series([1.0 + n * (n + 1) // 2 for n in range(len(days))], days)
        head = f"calendar: {calendar}\nparameters: {{base_date: {base}}}\ninputs:\n  X: {{kind: price}}\n{inputs}\n"
        spec = write_spec(tmp_path, head + text)
        return run(spec, {"X": series, **data}, until=until).audit

    return audit
