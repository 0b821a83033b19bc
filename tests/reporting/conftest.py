import functools
import shutil
from contextlib import contextmanager

import pytest

from tests.conftest import need
from tests.reporting.small import small_run
from tests.support import cli

_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def visit():
    """`with visit(path) as page`, which fails on any console error or request for anything else."""
    from playwright.sync_api import sync_playwright

    chromium = need(shutil.which("chromium"), "chromium on PATH")

    @contextmanager
    def opened(path, width=1100):
        page = browser.new_page(viewport={"width": width, "height": 800})
        faults, requests = [], []
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        yield page
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        page.close()
        assert faults == []
        assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_QUIET)
        yield opened
        browser.close()


@pytest.fixture(scope="session")
def sample_report(sample_run, tmp_path_factory):
    @functools.cache
    def page_of(spec, *options):
        path = tmp_path_factory.mktemp("report") / "report.html"
        outcome = cli("report", sample_run(spec), "--out", path, *options)
        assert outcome.status == 0, outcome.err
        return path

    return page_of


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    """The run folder of the small index, with its report."""
    folder = small_run(tmp_path_factory.mktemp("small"))
    assert cli("report", folder).status == 0
    return folder
