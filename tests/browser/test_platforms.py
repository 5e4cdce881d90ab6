"""Other browsers, long links and small screens."""

from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

from sbdash.market import samples
from sbdash.settings.links import from_query, to_link
from sbdash.settings.schema import Settings

# As in the oldest browsers that the user guide names, and with Safari's limit on the history.
OLDER_SAFARI = """
delete Map.groupBy; delete Object.groupBy; delete Response.json; delete Promise.withResolvers;
delete Set.prototype.union; delete Set.prototype.difference; delete Set.prototype.intersection;
delete Element.prototype.checkVisibility;
const calls = [];
for (const name of ["pushState", "replaceState"]) {
    const plain = history[name].bind(history);
    history[name] = (...values) => {
        calls.push(performance.now());
        if (calls.filter(time => time > performance.now() - 30000).length > 100) {
            throw new DOMException("More than 100 times per 30 seconds", "SecurityError");
        }
        plain(...values);
    };
}
"""


def test_an_older_safari_has_a_sidebar_and_outlasts_a_held_key(page):
    with page.in_every_page(OLDER_SAFARI):
        page.open("?v=2&date=2021-03-01")
    page.click(".picker-list label[title=Energy]")
    assert "XOM" not in page.wait_fresh().evaluate("sbdash.settings.tickers")
    assert page.find("#setting-gamma").get_attribute("value") == "3"

    page.find("#setting-date [role=slider]").send_keys(Keys.LEFT * 120)
    date = page.evaluate("sbdash.settings.date")
    assert date < "2020-10"
    page.click("#nav-compare")
    page.wait_until(
        "location.pathname === '/compare' && location.search.includes(arguments[0])", date
    )


def test_a_long_link_sends_the_server_a_short_address(page):
    tickers = samples.simulated().tickers
    weights = {ticker: 1 / (7 + at) for at, ticker in enumerate(tickers)}
    chosen = Settings(dataset="simulated", benchmark=weights, tickers=tickers[:12].tolist())
    page.open(to_link(chosen)).wait_fresh(benchmark=weights)
    page.find(".skip").send_keys(Keys.ENTER)
    page.change(gamma=9).wait_until("location.hash.includes('gamma=9')")
    assert page.evaluate("location.search") == "?v=2-long"
    assert from_query(page.evaluate("location.search + location.hash")) == chosen.changed(gamma=9)

    page.driver.get(page.url + "/" + to_link(chosen.changed(gamma=2)))  # only its fragment differs
    page.wait_fresh(gamma=2)


def test_on_a_phone_run_shows_the_result_and_never_covers_the_focus(page):
    page.resize(400, 700)
    page.open("replay?v=2&start=2021-01-01&end=2021-03-31")
    page.click(".sidebar-toggle")
    clearance = """document.querySelector('.sidebar-footer').getBoundingClientRect().top
        - document.activeElement.getBoundingClientRect().bottom"""
    for _ in range(60):
        ActionChains(page.driver).send_keys(Keys.TAB).perform()
        if page.evaluate("document.activeElement.id") == "replay-run":
            break
        assert page.evaluate(clearance) >= 0
    assert page.evaluate("scrollY") > 0
    ActionChains(page.driver).send_keys(Keys.ENTER).perform()
    page.wait_fresh()
    top = page.evaluate("document.querySelector('#replay-headline').getBoundingClientRect().top")
    assert 0 < top < 400
