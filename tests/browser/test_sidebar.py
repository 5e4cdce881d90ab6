"""The sidebar, the Examples menu and the browser's history."""

from selenium.webdriver.common.keys import Keys

from sbdash.market import catalogue
from sbdash.settings.declarations import SETTINGS
from sbdash.settings.presets import EXAMPLES, opening
from sbdash.settings.schema import Settings

OPENING = Settings(**opening("stocks")).as_json()
FOLDS_IN_SIGHT = """[...document.querySelectorAll('.fold > summary')].filter(summary => {
    const {left, top, bottom} = summary.getBoundingClientRect();
    return [top + 2, bottom - 2].every(y => document.elementFromPoint(left + 20, y) === summary);
}).map(summary => summary.firstChild.data)"""
SHOWN = "[...document.querySelectorAll('[data-field]:not([hidden])')].map(box => box.dataset.field)"


def settings(page):
    return page.evaluate("sbdash.settings")


def wait_for(page, **wanted):
    same = "Object.entries(arguments[0]).every(([k, v]) => sbdash.same(sbdash.settings[k], v))"
    page.wait_until(same, wanted)


def test_the_papers_estimator_and_back_then_back_and_reset(page):
    page.open()
    assert page.find("#setting-gamma-slider [role=slider]").get_attribute("aria-valuetext") == "7"
    page.choose("setting-model", "Paper (one day's return)")
    page.wait_fresh(model="paper", sizing="paper", gamma=1)
    assert not page.find("[data-field=window]").is_displayed()
    page.choose("setting-model", "Shrunk")
    assert settings(page.wait_fresh(model="shrunk")) == OPENING
    assert page.find("#setting-window").is_displayed()

    page.type("setting-gamma", 20)
    page.type("setting-max_names", 4)
    page.wait_until("location.search.includes('max_names=4')")
    page.driver.back()
    page.wait_fresh(gamma=20, max_names=None)
    assert page.find("#setting-max_names").get_attribute("value") == ""
    page.driver.forward()
    wait_for(page, max_names=4)

    page.click("#reset")
    assert settings(page.wait_fresh(gamma=7)) == OPENING
    page.driver.back()
    page.wait_fresh(gamma=20, max_names=4)
    page.wait_until("location.search.includes('gamma=20')")


def test_every_page_shows_what_applies_and_keeps_its_folds_in_sight(page):
    page.resize(1280, 720)
    page.open("?v=2&tickers=KO,PG,XOM&start=2022-09&periods=2&points=2")
    stocks, seen = catalogue.load("stocks"), set()
    for name, changes in (
        ("allocate", {"goal": "track"}),
        ("plan", {"goal": "utility", "sizing": "best-k", "k": 2, "max_short": 0.1}),
        ("frontier", {"sizing": "shares", "holdings": {"KO": 5}, "exposures": {"E": {"KO": 1}}}),
        ("replay", {"sizing": "capped", "returns": "equilibrium", "views": {"KO": 0.1}}),
    ):
        page.evaluate("sbdash.change(arguments[0])", changes | {"page": name})
        chosen = Settings(**settings(page))
        applying = {setting for setting in SETTINGS if chosen.applies(setting, name, stocks)}
        shown = set(page.evaluate(SHOWN)) - {"limits"}
        assert shown == applying, name
        assert page.evaluate(FOLDS_IN_SIGHT) == ["My portfolio", "Limits", "Estimates", "Solver"]
        seen |= shown
    page.type("setting-end", "2021")
    page.type("setting-start", "2021")
    wait_for(page, start="2021-01-01", end="2021-12-31")
    assert page.find("#setting-end").get_attribute("value") == "2021-12-31"

    lot = {"ticker": "KO", "shares": 5, "cost": 40, "acquired": "2020-01-02"}
    statement = {"tax_lots": [lot], "account": "IRA", "statement_prices": {"KO": 60}}
    page.change(page="allocate", target={"KO": 1}, taxable=True, **statement)
    chosen, shown = Settings(**settings(page)), set(page.evaluate(SHOWN)) - {"limits"}
    assert shown == {name for name in SETTINGS if chosen.applies(name, "allocate", stocks)}
    page.evaluate("document.querySelector('#account-fold').open = false")
    page.wait_until(f"{FOLDS_IN_SIGHT}.join() === 'My portfolio,Taxes,Limits,Solver'")
    assert SETTINGS.keys() - seen - shown == {"runs", "book"}


def test_each_example_is_one_click_from_any_settings(page):
    page.open("plan?v=2&tickers=KO,PG&periods=2&buy_only=true&cash=5", wait=False)
    for number, example in enumerate(EXAMPLES, 1):
        page.click("#examples-menu")
        page.click(f".example:nth-of-type({number})")
        page.wait_fresh(**Settings(**example.changes).as_json())
        assert page.evaluate("sbdash.page") == "allocate"
        assert "proven optimal" in page.text("#allocate-headline"), example.label
        page.wait_until("!document.querySelector('.example')?.offsetParent")


def test_holdings_are_previewed_as_weights_or_amounts_before_they_are_used(page, tmp_path):
    page.open()
    page.click("#setting-holdings-import")
    assert page.find("#import-file").get_attribute("aria-label") == "Holdings: choose a file"
    page.find("#import-text").send_keys("KO 60%", Keys.ENTER, "PG 30%")
    assert "60" in page.text("#import-reading tbody")
    assert settings(page)["holdings"] == {}
    page.click("#import-use:enabled")
    page.wait_fresh(holdings={"KO": 0.6, "PG": 0.3}, holdings_in="weights")
    assert page.reveal("#setting-holdings tbody input").get_attribute("value") == "60"
    assert "Account value" in page.text("[data-field=cash]")

    (tmp_path / "held.csv").write_text("Symbol,Market value\nKO,6000\nZZZ,3000\nCash,1000\n")
    page.click("#setting-holdings-import")
    page.find("#import-file").send_keys(str(tmp_path / "held.csv"))
    assert "ZZZ" in page.text("#import-reading tbody")
    page.click("#import-use:enabled")
    wait_for(page, holdings={"KO": 6000, "ZZZ": 3000}, holdings_in="amounts", cash=1000)
    problem = page.text("#holdings-field-error")
    assert "ZZZ" in problem
    assert SETTINGS["keep_others"].title.lower() in problem.lower()
    assert "--" not in problem
