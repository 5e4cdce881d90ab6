"""Drives the dashboard in a browser, as a user would."""

from contextlib import contextmanager
from pathlib import Path

from dash.testing.wait import until
from selenium.webdriver.common.keys import Keys

PATIENCE = 120  # seconds; the very first solve compiles the kernels

# The driver sorts the keys of whatever it hands to the page.
_SORTED = """value => JSON.stringify(value, (_, each) =>
    each?.constructor === Object ? Object.fromEntries(Object.entries(each).sort()) : each)"""


# The page does the polling, so it answers at once. It gives up now and then, to let others in.
_POLLED = """(async () => {{
    for (const end = performance.now() + 500; performance.now() < end; ) {{
        const value = ({expression});
        if (value) return {answer};
        await new Promise(resume => setTimeout(resume, 15));
    }}
}})()"""
# A setting's control is drawn when its fold is first opened.
_FIND = """document.querySelector(arguments[0]) ?? document
    .querySelector(`details [data-field="${arguments[0].match(/^#setting-(\\w+)/)?.[1]}"]`)
    ?.closest("details").setAttribute("open", "")"""


class Dashboard:
    def __init__(self, browser):
        self.browser = browser
        self.driver = browser.driver
        self.url = browser.dashboard_url

    def open(self, address="", *, wait=True):
        """Open a page such as "allocate?gamma=5", and wait for its result."""
        self.driver.get(f"{self.url}/{address}")
        self.wait_until("window.sbdash?.dataset")
        return self.wait_fresh() if wait else self

    def evaluate(self, expression, *arguments):
        return self.driver.execute_script(f"return {expression}", *arguments)

    def wait_until(self, expression, *arguments):
        self._polled(expression, arguments, answer="true")

    def wait_for_text(self, selector, text):
        self.wait_until(
            "document.querySelector(arguments[0])?.innerText.includes(arguments[1])", selector, text
        )

    def _polled(self, expression, arguments, answer="value"):
        script = _POLLED.format(expression=expression, answer=answer)
        return until(lambda: self.evaluate(script, *arguments), PATIENCE, poll=0, msg=expression)

    def wait_fresh(self, **settings):
        """Wait until the page shows the result of its settings, which must include these."""
        self.wait_until(
            "Object.entries(arguments[0])"
            f".every(([k, v]) => ({_SORTED})(sbdash.settings[k]) === ({_SORTED})(v))"
            " && document.querySelector(`#${sbdash.page}-page[data-state=fresh]`)"
            " && [...document.querySelectorAll('.chart')]"
            ".every(chart => !chart.offsetWidth || chart.querySelector('svg'))",
            settings,
        )
        self.driver.execute_async_script("requestIdleCallback(arguments[0], {timeout: 2000})")
        return self

    def reload(self):
        self.driver.refresh()
        self.wait_until("window.sbdash?.dataset")
        return self

    def resize(self, width, height):
        screen = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        return self

    def change(self, **settings):
        self.evaluate("sbdash.change(arguments[0])", settings)
        return self

    def wait_gone(self, selector):
        """Wait until an alert has no message."""
        self.wait_until("!document.querySelector(arguments[0]).textContent", selector)

    @contextmanager
    def server_gone(self):
        """Every request fails meanwhile. Nothing else may be logged."""
        self.driver.execute_cdp_cmd("Network.enable", {})
        self.driver.execute_cdp_cmd("Network.setBlockedURLs", {"urls": [f"{self.url}/*"]})
        try:
            yield
        finally:
            self.driver.execute_cdp_cmd("Network.setBlockedURLs", {"urls": []})
            self.driver.execute_cdp_cmd("Network.disable", {})
        assert {entry["source"] for entry in self.browser.get_logs()} <= {"network"}

    @contextmanager
    def in_every_page(self, script):
        """Run a script before those of each page that is opened meanwhile."""
        added = self.driver.execute_cdp_cmd(
            "Page.addScriptToEvaluateOnNewDocument", {"source": script}
        )
        try:
            yield
        finally:
            self.driver.execute_cdp_cmd("Page.removeScriptToEvaluateOnNewDocument", added)

    def load_run_file(self, path):
        # The file dialog itself is out of a test's reach.
        self.driver.execute_cdp_cmd("Page.setInterceptFileChooserDialog", {"enabled": True})
        page = self.evaluate("sbdash.page")
        self.click(f"#{page}-export-menu")
        self.click(f"#{page}-export-load")
        self.find("#run-file").send_keys(str(path))

    def find(self, selector):
        return self._polled(_FIND, [selector])

    def text(self, selector):
        """The element's text, once it has any."""
        return self._polled(f"(node => node?.innerText ?? node?.textContent)({_FIND})", [selector])

    def reveal(self, selector):
        element = self.find(selector)
        self.driver.execute_script(
            "arguments[0].closest('details')?.setAttribute('open', '');"
            "const panel = arguments[0].closest('[role=tabpanel]');"
            "document.getElementById(panel?.getAttribute('aria-labelledby'))?.click();"
            "arguments[0].scrollIntoView({block: 'center'})",
            element,
        )
        until(element.is_displayed, PATIENCE, poll=0.05)
        return element

    def click(self, selector):
        self.reveal(selector).click()

    def type(self, control, value):
        box = self.reveal(f"#{control}")
        self.evaluate("arguments[0].select()", box)
        box.send_keys(Keys.DELETE, str(value), Keys.ENTER)

    def choose(self, control, label):
        self.click(f"#{control}")
        option = (
            "[...document.querySelectorAll('[role=option]')]"
            ".find(o => o.offsetParent && o.textContent === arguments[0])"
        )
        self._polled(option, [label]).click()

    def paste(self, setting, table):
        self.click(f"#setting-{setting}-import")
        self.find("#import-text").send_keys(table)
        self.click("#import-use:enabled")

    def figure(self, chart):
        """The traces that the chart has drawn."""
        plot = f"document.querySelector('#{chart} .js-plotly-plot')"
        self.wait_until(f"{plot}?.data?.length")
        return self.evaluate(f"JSON.parse(JSON.stringify({plot}.data))")

    def rows(self, grid):
        return self.driver.execute_async_script(
            "dash_ag_grid.getApiAsync(arguments[0])"
            ".then(api => arguments[1](api.getGridOption('rowData')))",
            grid,
        )

    def export(self, kind, files=1):
        """Choose an item of the export menu. Returns the saved file, or a list of several."""
        page = self.evaluate("sbdash.page")
        self.click(f"#{page}-export-menu")
        return self.download(f"#{page}-export-{kind}", files)

    def download(self, selector, files=1):
        folder = Path(self.browser.download_path)
        before = {(path, path.stat().st_mtime_ns) for path in folder.glob("sbdash-*")}

        def arrived():
            whole = (path for path in folder.glob("sbdash-*") if path.suffix != ".crdownload")
            return sorted(path for path in whole if (path, path.stat().st_mtime_ns) not in before)

        self.click(selector)
        until(lambda: len(arrived()) == files, PATIENCE, poll=0.02)
        return arrived()[0] if files == 1 else arrived()
