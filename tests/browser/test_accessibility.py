"""axe-core finds nothing critical or serious, on any page in either theme."""

import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

from sbdash.ui.pages import PAGES
from tests.support.axe import findings

# Enough to bring out every part: holdings, a benchmark, limits and a warning.
FULL = (
    "date=2021-12-28&window=100&bits=3&holdings=KO:100,GE:20&cash=20000&benchmark=equal"
    "&sector_cap=0.4&start=2021-06-01&end=2021-12-31&points=4&periods=3"
)
IN_OWN_TESTS = ("accounts", "accuracy")  # which have the same result on screen already


@pytest.mark.parametrize("name", [each.name for each in PAGES if each.name not in IN_OWN_TESTS])
def test_every_page(page, name):
    page.open(f"{name}?{FULL}", wait=False).find(f"#{name}-page :is(.card, .callout)")
    if page.evaluate("Boolean(document.getElementById(arguments[0]))", f"{name}-run"):
        page.wait_fresh()
    elif name == "data":
        page.find("#data-coverage svg")
    assert findings(page) == []


def test_the_check_sees_a_fault_and_one_that_only_the_second_theme_has(page):
    page.open("compare", wait=False).find("#compare-page .card")
    faults = '<button id="mute"></button><p id="dim" style="color: #222">Dim in the dark</p>'
    page.evaluate(
        "document.getElementById('main').insertAdjacentHTML('afterbegin', arguments[0])", faults
    )
    found = [finding.split(": ")[:2] for finding in findings(page)]
    assert found == [["light", "button-name"], ["dark", "color-contrast"]]


def test_what_is_folded_away_at_first(page):
    page.open(f"?{FULL}")
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    page.find("#setting-seed")
    page.click("#allocate-tabs [role=tab]:nth-child(2)")
    page.find("#allocate-exposures .ag-row")
    page.click("#allocate-export-menu")
    page.reveal("#allocate-export-html")
    assert findings(page) == []

    ActionChains(page.driver).send_keys(Keys.ESCAPE).perform()
    page.click("#setting-holdings-import")
    page.find("#import-text").send_keys("KO 10")
    page.find("#import-use:enabled")
    assert findings(page) == []


def test_sliders_say_their_values_and_terms_explain_themselves(page):
    page.open("?date=2021-12-28&bits=5&gamma=7")
    for slider, value in {"gamma-slider": "7", "bits-slider": "5", "date": "2021-12-28"}.items():
        thumb = page.find(f"#setting-{slider} [role=slider]")
        assert thumb.get_attribute("aria-valuetext") == value

    meanings = {"utility": "variance", "gamma": "aversion", "alpha": "bits", "proven": "bound"}
    for name, word in meanings.items():
        page.evaluate("arguments[0].focus()", page.reveal(f"[data-term={name}]"))
        assert word in page.find(f"#term-{name}").text
    ActionChains(page.driver).move_to_element(page.find("[data-term=sb]")).perform()
    assert "oscillator" in page.find("#term-sb").text
