"""Finding Chromium, and starting it so that it contacts nobody."""

import os
from contextlib import suppress

from tests.support.programs import find

_CHOSEN = os.environ.get("DASH_TEST_CHROMEPATH")
BROWSER = _CHOSEN or find("chromium", "chromium-browser", "google-chrome")
# The same engine without tabs and toolbars, which take a fifth of a test's time.
LIGHTEST = _CHOSEN or find("chromium-headless-shell") or BROWSER
DRIVER = os.environ.get("SE_CHROMEDRIVER") or find("chromedriver")


def chromium_options(program=BROWSER):
    from selenium.webdriver.chrome.options import Options

    # Without these, Selenium may download a driver and send statistics.
    os.environ.update(SE_CHROMEDRIVER=DRIVER, SE_OFFLINE="true", SE_AVOID_STATS="true")
    options = Options()
    options.binary_location = program
    for argument in (
        "--window-size=1440,1100",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
        "--no-first-run",
    ):
        options.add_argument(argument)
    return options


def close(driver):
    """Debian starts the headless shell from a script, and the driver would end only that script."""
    from selenium.common.exceptions import WebDriverException

    with suppress(WebDriverException):  # it may be gone before it answers
        driver.execute_cdp_cmd("Browser.close", {})
