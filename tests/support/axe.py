"""Accessibility, as axe-core judges it."""

from tests.support.processes import ROOT
from tests.support.programs import require

_SOURCE = ROOT / "node_modules" / "axe-core" / "axe.min.js"
_THEME = "document.documentElement.dataset.mantineColorScheme"
_AT_REST = """!document.getAnimations().some(animation => animation.playState === 'running')
    && [...document.querySelectorAll('.grid')]
        .every(grid => !grid.offsetWidth || grid.querySelector('.ag-cell, .ag-overlay-wrapper'))"""
_RUN = """(async onlyColours => {
    // What is not run is of lesser impact, or cannot differ from the other theme.
    const isSpared = ({ impact, tags }) =>
        ["minor", "moderate"].includes(impact) || (onlyColours && !tags.includes("cat.color"));
    const spared = axe._audit.rules.filter(isSpared).map(({ id }) => [id, { enabled: false }]);
    // The pages that are not on show have nothing to judge, but would take most of the time.
    const exclude = [`[data-pages]:not([data-pages~="${sbdash.page}"])`];
    const options = { rules: Object.fromEntries(spared), resultTypes: ["violations"] };
    return (await axe.run({ exclude }, options)).violations;
})(arguments[0])"""


def findings(page):
    """A line for each critical or serious finding in the page as it stands, in either theme."""
    source = require(
        _SOURCE if _SOURCE.exists() else None, "The accessibility checks", "Run `make test`."
    )
    if not page.evaluate("'axe' in window"):
        page.driver.execute_script(source.read_text(encoding="utf-8"))
    first = _violations(page, only_colours=False)
    theme = page.evaluate(_THEME)
    page.evaluate("document.getElementById('theme-toggle').click()")  # leaves a menu open
    page.wait_until(f"{_THEME} !== arguments[0]", theme)
    return first + _violations(page, only_colours=True)


def _violations(page, only_colours):
    page.wait_until(_AT_REST)
    theme = page.evaluate(_THEME)
    return [
        f"{theme}: {rule['id']}: {node['html'][:200]} {node.get('failureSummary', '')}"
        for rule in page.evaluate(_RUN, only_colours)
        for node in rule["nodes"]
    ]
