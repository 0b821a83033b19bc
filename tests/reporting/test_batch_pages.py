import numpy as np
import pytest

from specrun.engine.figures import Figures
from specrun.views.pages.batch import paths_page, sweep_page
from tests.reporting.small import HOSTILE, LABEL

TITLES = ["Final level", "Annual return", "Realised volatility", "Sharpe ratio", "Maximum drawdown"]


def figures_of(values):
    return dict.fromkeys(Figures._fields, np.array(values, dtype=float))


def saved(folder, text):
    (folder / "page.html").write_text(text, encoding="utf-8")
    return folder / "page.html"


def row(page, heading):
    return page.locator(f"tr:has(th:text-is('{heading}')) td").all_text_contents()


def test_one_parameter_gives_curves(visit, tmp_path):
    parameters = {"mode": [LABEL, "b", "c"], "fee": [0.01] * 3}
    text = sweep_page(HOSTILE, True, parameters, figures_of([0.1, np.nan, 0.3]), [HOSTILE])
    with visit(saved(tmp_path, text), width=375) as page:
        assert page.locator(".chart h3").all_text_contents() == TITLES
        assert page.locator("h1").text_content() == HOSTILE
        assert LABEL in page.locator("svg:visible text").all_text_contents()
        assert page.locator("script, img").count() == 0
        assert "1 failed" in page.locator(".lead").text_content()
        assert "fee is 0.01 in every variant" in page.locator(".lead").text_content()
        assert "Synthetic data" in page.locator(".alert").text_content()
        assert row(page, "2") == ["b", *["n/a"] * 5]
        assert row(page, "Median") == ["0.20", "20.00%", "20.00%", "0.20", "20.00%"]


def test_a_large_grid_gives_small_heat_maps(visit, tmp_path):
    a, b = (axis.ravel() for axis in np.meshgrid(np.arange(400.0), np.arange(250.0)))
    text = sweep_page("Grid", False, {"a": list(a), "b": list(b)}, figures_of(a + b), [])
    assert len(text) < 1e6
    with visit(saved(tmp_path, text)) as page:
        assert all(drawing.locator("image").count() for drawing in page.locator(".wide").all())
        assert row(page, "100,000")[:3] == ["399", "249", "648.00"]
        assert page.locator(".alert").count() == 0


@pytest.mark.parametrize(
    ("parameters", "values", "titles"),
    [
        (
            {"a": [1, 2, 3], "b": ["x", "y", "x"]},
            [1, 2, np.nan],
            ["Sharpe ratio by a", "Sharpe ratio by b"],
        ),
        ({"a": [1, 2]}, [np.nan, np.nan], []),
        ({"a": [1]}, [1], []),
    ],
)
def test_other_tables_of_variants(parameters, values, titles):
    text = sweep_page("Table", False, parameters, figures_of(values), [])
    assert text.count("<figure") == len(titles) + bool(titles)
    assert all(f"<h3>{title}</h3>" in text for title in titles)


def test_a_fan_continues_the_history(visit, tmp_path):
    dates = np.arange("2024-01-01", "2024-12-31", dtype="datetime64[D]")
    shares = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
    quantiles = {share: 100 + (share - 0.5) * np.arange(265.0) for share in shares}
    history = dates[:100], np.linspace(90, 100, 100)
    text = paths_page("Paths", False, history, dates[100:], quantiles, figures_of(range(101)), [])
    with visit(saved(tmp_path, text)) as page:
        lead = "The index from 2024-04-09 to 2024-12-30, over 101 paths."
        assert page.locator(".lead").text_content() == lead
        line, band = (
            page.locator(f".wide [style*='{paint}']").first.bounding_box()
            for paint in ("stroke: #1c2430", "fill: #dfe9f5")
        )
        assert line["x"] + line["width"] == pytest.approx(band["x"], abs=4)
        assert [row(page, share)[0] for share in ("5%", "Median")] == ["5.00", "50.00"]
