import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

from sbdash.market import catalogue
from tests.support.fake_yahoo import fake_yahoo


def candidates(page):
    return {row["ticker"] for row in page.rows("allocate-holdings")}


def test_tickers_are_chosen_by_sector_by_search_and_by_list(page):
    page.open()
    page.click("#setting-tickers-none")
    assert "ticker" in page.text("#tickers-field-error")
    page.click(".picker-list label[title=Energy]")
    assert candidates(page.wait_fresh(tickers=["CVX", "RRC", "XOM"])) == {"CVX", "RRC", "XOM"}

    page.find("#setting-tickers").send_keys("msf")
    page.click(".picker-list label[title=MSFT]")
    assert "MSFT" in candidates(page.wait_fresh(tickers=["CVX", "MSFT", "RRC", "XOM"]))

    page.type("setting-tickers", "ko; pep, aapl")
    page.click("#setting-tickers-only")
    assert candidates(page.wait_fresh(tickers=["AAPL", "KO", "PEP"])) == {"AAPL", "KO", "PEP"}

    page.choose("setting-dataset", catalogue.load("asset-classes").name)
    assert len(candidates(page.wait_fresh(dataset="asset-classes"))) == 7
    assert not page.find("#setting-date").is_displayed()
    page.choose("setting-dataset", catalogue.load("stocks").name)
    page.wait_fresh(dataset="stocks", tickers=["AAPL", "KO", "PEP"])


def test_a_list_of_tickers_is_one_tab_stop_with_arrows_inside(page):
    page.open()
    page.find("#setting-tickers").send_keys("p")  # AAPL, JPM, PEP, PFE and PG
    keys = ActionChains(page.driver)
    keys.send_keys(Keys.TAB, Keys.ARROW_DOWN, Keys.SPACE, Keys.TAB).perform()
    assert page.evaluate("document.activeElement.id") == "setting-goal"
    assert set(page.evaluate("sbdash.dataset.tickers")) - candidates(page.wait_fresh()) == {"JPM"}


def test_an_error_before_any_result_shows_no_empty_charts(page):
    page.open("?max_names=2&min_invested=0.9", wait=False)
    assert "at most 2 holdings" in page.text("#allocate-alert")
    assert not page.find("#allocate-weights").is_displayed()
    page.type("setting-max_names", 12)
    assert page.wait_fresh(max_names=12).find("#allocate-weights").is_displayed()


def test_symbols_typed_into_the_picker_come_from_yahoo(page, tmp_path):
    with fake_yahoo(tmp_path) as yahoo:
        for symbol in ("NVDA", "TSM", "ASML"):
            yahoo.add(symbol)
        page.open()
        page.type("setting-tickers", "nvda tsm gone")
        page.click("#setting-tickers-fetch-only")
        assert "GONE" in page.text("#picker-yahoo-notes")
        page.wait_until("sbdash.dataset.key !== 'stocks'")
        assert candidates(page.wait_fresh()) == {"NVDA", "TSM"}
        assert "GONE" in page.text("#picker-yahoo-notes")
        fetched = page.evaluate("sbdash.settings.dataset")
        page.change(dataset="stocks").wait_gone("#picker-yahoo-notes")
        page.change(dataset=fetched).wait_until("sbdash.dataset.key !== 'stocks'")

        page.type("setting-tickers", "asml")
        page.click("#setting-tickers-fetch-add")
        page.wait_until("sbdash.dataset.tickers.length === 3")
        assert candidates(page.wait_fresh()) == {"NVDA", "TSM", "ASML"}


def test_a_view_replaces_an_estimate_and_a_bad_value_is_named_beside_its_control(page):
    page.open()
    page.choose("setting-views-add", "GE")
    page.find("#setting-views tbody input").send_keys("70", Keys.ENTER)
    page.wait_fresh(views={"GE": 0.7})
    top = page.rows("allocate-holdings")[0]
    assert (top["ticker"], top["expected_return"]) == ("GE", pytest.approx(0.7))

    page.type("setting-gamma", -1)
    assert "not -1" in page.text("#gamma-field-error")
    page.type("setting-gamma", "")
    page.wait_fresh(gamma=3, views={"GE": 0.7})
    assert not page.find("#gamma-field-error").is_displayed()


def test_a_bad_link_says_so_and_the_theme_and_settings_follow_across_pages(page):
    page.open("allocate?v=2&gamma=lots")
    assert "Risk aversion" in page.text("#shell-alert")

    ink = "getComputedStyle(document.querySelector('#allocate-weights .ytick text')).fill"
    light = page.evaluate(ink)
    page.click("#theme-toggle")
    page.wait_until(f"{ink} !== arguments[0]", light)

    page.click("#nav-plan")
    page.type("setting-gamma", 9)
    page.wait_until("location.pathname === '/plan' && location.search.includes('gamma=9')")
    page.click("#nav-allocate")
    page.wait_until("location.pathname === '/allocate' && location.search.includes('gamma=9')")
    assert page.wait_fresh().evaluate("sbdash.studies.allocate.shown.settings.gamma") == 9
