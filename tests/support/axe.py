"""Accessibility, as axe-core judges it."""

from tests.support.processes import ROOT
from tests.support.programs import require

_SOURCE = ROOT / "node_modules" / "axe-core" / "axe.min.js"
_RUN = """
const done = arguments[0];
// The pages that are not on show have nothing to judge, but would take most of the time.
const hidden = `[data-pages]:not([data-pages~="${sbdash.page}"])`;
axe.run({ exclude: [hidden] }, { resultTypes: ["violations"] }).then(
    ({ violations }) => done(violations),
    (error) => done([{ id: "axe failed", impact: "critical", nodes: [{ html: String(error) }] }]),
);
"""


def violations(driver):
    """A line for each critical or serious finding in the page as it stands."""
    source = require(
        _SOURCE if _SOURCE.exists() else None, "The accessibility checks", "Run `make test`."
    )
    if not driver.execute_script("return 'axe' in window"):
        driver.execute_script(source.read_text(encoding="utf-8"))
    driver.set_script_timeout(120)
    return [
        f"{rule['id']}: {node['html'][:200]} {node.get('failureSummary', '')}"
        for rule in driver.execute_async_script(_RUN)
        if rule["impact"] in ("critical", "serious")
        for node in rule["nodes"]
    ]
