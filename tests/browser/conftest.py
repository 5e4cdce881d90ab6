"""One Chromium and one server for all the browser tests, since starting them takes seconds.

Each test begins on a page without scripts, and with nothing stored. It also checks that the page
logged no error and asked no other host.
"""

import threading
import time
from functools import partial
from pathlib import Path

import pytest
import waitress
from dash.testing.application_runners import ThreadedRunner
from dash.testing.composite import DashComposite

from sbdash.studies.allocate import result as allocation
from sbdash.ui.app import create_app
from sbdash.ui.parts.recent import Recent
from tests.support import chromium
from tests.support.browser import PATIENCE, Dashboard
from tests.support.programs import require

_FOREIGN_REQUESTS = """
return performance.getEntriesByType("resource").map(entry => new URL(entry.name))
    .filter(url => /^(http|ws)/.test(url.protocol) && url.host !== location.host).map(String)
"""
# A test's page lives for seconds, which is too short to repay the optimising of its scripts. With
# no GPU, each frame of an animation is drawn by the cores.
_THRIFT = (
    "--js-flags=--max-opt=2 --invocation-count-for-maglev=5000 --no-flush-bytecode"
    " --min-semi-space-size=32 --initial-old-space-size=400 --single-threaded-gc",
    "--force-prefers-reduced-motion",
    "--disable-smooth-scrolling",
    "--disable-features=BackForwardCache",
)


@pytest.fixture(scope="session")
def _browser(tmp_path_factory):
    require(
        chromium.LIGHTEST and chromium.DRIVER,
        "The browser tests",
        "Put Chromium and chromedriver on PATH (Debian: apt-get install chromium chromium-driver).",
    )
    options = chromium.chromium_options(chromium.LIGHTEST)
    for argument in _THRIFT:
        options.add_argument(argument)
    with DashComposite(
        server=None,
        browser="Chrome",
        headless=True,
        options=[options],
        download_path=str(tmp_path_factory.mktemp("downloads")),
        percy_run=False,
    ) as browser:
        # The browser keeps only the first 250 requests unless it is told otherwise.
        browser.driver.execute_cdp_cmd(
            "Page.addScriptToEvaluateOnNewDocument",
            {"source": "performance.setResourceTimingBufferSize(100000)"},
        )
        browser.driver.set_script_timeout(PATIENCE)
        yield browser
        chromium.close(browser.driver)


@pytest.fixture(scope="session")
def _dashboard_url(_private_environment):
    server = waitress.create_server(create_app().server, host="127.0.0.1", port=0, threads=16)
    threading.Thread(target=server.run, daemon=True).start()
    return f"http://127.0.0.1:{server.effective_port}"


@pytest.fixture
def dash_duo(_browser, _dashboard_url):
    """To expect a console error, read it with `get_logs()`. `start_server` serves another app."""
    driver = _browser.driver
    with ThreadedRunner() as _browser.server:
        _browser.dashboard_url = _dashboard_url
        yield _browser
        try:
            assert driver.execute_script(_FOREIGN_REQUESTS) == []
            assert [entry["message"] for entry in _browser.get_logs()] == []
        finally:
            _forget(_browser)


@pytest.fixture
def dash_br(dash_duo):
    """For a server in another process."""
    return dash_duo


@pytest.fixture
def page(dash_duo):
    return Dashboard(dash_duo)


@pytest.fixture(autouse=True)
def _few_resamples(monkeypatch):
    """Every report works out Stability, whose full number of solves has tests of its own."""
    monkeypatch.setattr(allocation, "stability", partial(allocation.stability, resamples=8))


class HeldStudies:
    """While `holding` is set, a study waits at its start, as a slow one would."""

    def __init__(self):
        self.holding = False
        self.started, self.running = 0, set()

    def wait(self, progress):
        self.started += 1
        self.running.add(threading.get_ident())
        try:
            while self.holding:
                progress(0.5, "Held")
                time.sleep(0.02)
        finally:
            self.running.discard(threading.get_ident())


@pytest.fixture
def studies(monkeypatch):
    held, run = HeldStudies(), Recent.run

    def run_when_let(recent, dataset, settings, progress):
        held.wait(progress)
        return run(recent, dataset, settings, progress)

    monkeypatch.setattr(Recent, "run", run_when_let)
    yield held
    held.holding = False


@pytest.fixture
def quick_solves(monkeypatch):
    """A solve counts as quick, on a busy machine too."""
    monkeypatch.setattr("sbdash.ui.parts.study._QUICK_SECONDS", PATIENCE)
    monkeypatch.setattr("sbdash.ui.jobs.quick.PATIENCE_SECONDS", PATIENCE)


def _forget(browser):
    driver = browser.driver
    driver.execute_script("if (location.host) sessionStorage.clear()")
    # On about:blank the browser would end the process that has the scripts compiled.
    driver.get(f"{browser.dashboard_url}/assets/icon.svg")
    for command, arguments in {
        "Storage.clearDataForOrigin": {
            "origin": browser.dashboard_url,
            "storageTypes": "local_storage,indexeddb",
        },
        "Network.clearBrowserCookies": {},
        "Page.resetNavigationHistory": {},
        "Emulation.clearDeviceMetricsOverride": {},
    }.items():
        driver.execute_cdp_cmd(command, arguments)
    driver.get_log("browser")
    for path in Path(browser.download_path).iterdir():
        path.unlink()
