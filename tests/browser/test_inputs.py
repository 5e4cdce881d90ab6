"""A target, lots, figures by ticker and dated tables, entered in the sidebar."""

from selenium.webdriver.common.keys import Keys

from sbdash.market import catalogue

SHOWN = "[...document.querySelectorAll('[data-field]:not([hidden])')].map(box => box.dataset.field)"
SIDEBAR_HEIGHT = """[...document.querySelector('.sidebar-scroll').children]
    .reduce((sum, part) => sum + part.getBoundingClientRect().height, 0)"""
RELEASED_HEIGHT = 739  # pixels, in 0.2.0
LOTS = "ticker,shares,cost,acquired\nKO,30,41.5,2019-05-01\nKO,10,55,2021-08-02"


def settings(page):
    return page.evaluate("sbdash.settings")


def test_the_opening_sidebar_has_not_grown(page):
    page.resize(1440, 900)
    page.open()
    assert 0 < page.evaluate(SIDEBAR_HEIGHT) <= RELEASED_HEIGHT


def test_a_model_an_account_and_new_cash_give_the_trades(page):
    page.open()
    page.choose("setting-goal", "Rebalance to a target")
    assert "target weight" in page.text("#target-field-error")
    assert page.find("#account-fold").get_attribute("open")
    page.paste("target", "KO 50%\nPG 45%\nCash 5%")
    page.paste("holdings", "KO 400\nPG 50")
    page.type("setting-deposit", "5k")
    page.wait_fresh(goal="target", sizing="shares", deposit=5000, holdings={"KO": 400, "PG": 50})
    assert "Total 100%" in page.text("#setting-target")
    assert {"model", "views", "gamma", "tickers", "taxable"}.isdisjoint(page.evaluate(SHOWN))
    assert not page.find("#estimates-fold").is_displayed()


def test_lots_are_added_to_the_account_edited_and_removed_with_their_position(page):
    page.open("?v=2&holdings=KO:40,PG:5&cash=900&date=2021-12-28&sizing=shares")
    assert not page.find("#taxes-fold").is_displayed()
    page.paste("tax_lots", LOTS)
    page.wait_until("sbdash.settings.tax_lots.length === 2")
    assert (settings(page)["holdings"], settings(page)["cash"]) == ({"KO": 40, "PG": 5}, 900)
    page.click("#setting-taxable + *")
    page.paste("recent_trades", "2021-12-10 XOM -50 -120")
    page.wait_fresh(taxable=True)
    assert "1 trade: XOM" in page.text("#setting-recent_trades")

    page.click("#setting-tax_lots-edit")
    page.find("#import-text").send_keys(Keys.CONTROL, Keys.END, Keys.NULL, "\nJPM,7,99,2020-01-02")
    page.wait_until("document.querySelector('#import-reading').textContent.includes('JPM')")
    page.click("#import-use:enabled")
    page.wait_until("location.search.includes('JPM:7:99:2020-01-02')")
    assert settings(page)["holdings"] == {"KO": 40, "PG": 5, "JPM": 7}

    page.click("[aria-label='Remove KO']")
    page.wait_until("!location.search.includes('KO')")
    assert [lot["ticker"] for lot in settings(page)["tax_lots"]] == ["JPM"]


def test_a_cost_may_differ_by_ticker_and_be_one_number_again(page):
    page.open("?v=2&cash=50000&cost_bps=5")
    page.click("#setting-cost_bps-by-ticker")
    page.choose("setting-cost_bps-table-add", "KO")
    page.find("#setting-cost_bps-table tbody input").send_keys("20", Keys.ENTER)
    page.type("setting-cost_bps", 3)
    page.wait_until("location.search.includes('cost_bps=KO:20,%2A:3')")
    page.click("#setting-cost_bps-table [aria-label='Remove KO']")
    page.wait_fresh(cost_bps=3)


def test_a_pasted_table_with_dates_is_saved_with_a_copy_and_follows_the_date(page):
    page.open("?v=2&date=2021-06-01&goal=min-risk")
    page.paste("universe", "date,ticker\n2021-01-04,KO\n2021-01-04,PG\n2021-09-01,PG")
    page.wait_fresh(universe="Universe", goal="min-risk", date="2021-06-01")
    key = settings(page)["dataset"]
    try:
        assert "2 of 2" in page.text("#allocate-headline")
        page.change(date="2021-10-01").wait_fresh(date="2021-10-01")
        assert "1 of 1" in page.text("#allocate-headline")
        page.change(date="2020-10-01")
        assert "starts on 2021-01-04" in page.text("#universe-field-error")
    finally:
        catalogue.delete(key)
