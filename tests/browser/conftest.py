"""Every browser test also checks that the page logged no error and asked no other host."""

import pytest

from tests.support import chromium
from tests.support.programs import require

_FOREIGN_REQUESTS = """
return performance.getEntriesByType("resource").map(entry => new URL(entry.name))
    .filter(url => /^(http|ws)/.test(url.protocol) && url.host !== location.host).map(String)
"""


@pytest.fixture(scope="session", autouse=True)
def _chromium_is_installed():
    require(
        chromium.BROWSER and chromium.DRIVER,
        "The browser tests",
        "Put Chromium and chromedriver on PATH (Debian: apt-get install chromium chromium-driver).",
    )


def _watched(browser):
    # The browser keeps only the first 250 requests unless it is told otherwise.
    browser.driver.execute_cdp_cmd(
        "Page.addScriptToEvaluateOnNewDocument",
        {"source": "performance.setResourceTimingBufferSize(100000)"},
    )
    yield browser
    assert browser.driver.execute_script(_FOREIGN_REQUESTS) == []
    assert [entry["message"] for entry in browser.get_logs()] == []


@pytest.fixture
def dash_duo(dash_duo):
    """A browser with a server. To expect a console error, read it with `get_logs()`."""
    yield from _watched(dash_duo)


@pytest.fixture
def dash_br(dash_br):
    """A browser alone, for a server in another process."""
    yield from _watched(dash_br)
