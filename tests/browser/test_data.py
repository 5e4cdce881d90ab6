import threading

import pandas as pd
import pytest
from dash.testing.wait import until
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from sbdash import read_prices
from sbdash.market import catalogue
from sbdash.market.dataset import Dataset
from sbdash.ui.pages.data import reading
from tests.market.files.layouts.funds import FUNDS
from tests.market.files.layouts.statements import STATEMENTS
from tests.support import axe
from tests.support.browser import PATIENCE
from tests.support.fake_yahoo import fake_yahoo
from tests.support.price_files import CLEAN, random_prices, sheet_rows, workbook


def upload(page, zone, path, text):
    path.write_text(text, encoding="utf-8")
    box = page.find(f"#{zone} input[type=file]")
    page.evaluate("arguments[0].value = ''", box)  # The driver adds to an earlier choice.
    box.send_keys(str(path))


def open_data(page):
    page.open("data", wait=False)
    page.wait_for_text("#data-title", "20 US stocks")


def name(page, text):
    """Without Enter, which would save."""
    box = page.reveal("#data-name")
    page.evaluate("arguments[0].select()", box)
    box.send_keys(text)


def set_sector(page, ticker, sector):
    page.click(f"#data-assets [row-id={ticker}] [col-id=sector]")
    page.find("#data-assets .ag-cell-inline-editing input").send_keys(sector, Keys.ENTER)


def tick(page, label):
    box = (
        "[...document.querySelectorAll('#data-uses label')]"
        ".find(label => label.innerText.includes(arguments[0]))"
    )
    page.wait_until(box, label)
    page.click(f"[id='{page.evaluate(box, label).get_attribute('for')}']")


def saved():
    return [catalogue.load(entry.key) for entry in catalogue.entries() if entry.saved]


def held(page):
    page.wait_until("sbdash.page === 'allocate'")
    page.wait_fresh(dataset=saved()[0].key)
    return {row["ticker"] for row in page.rows("allocate-holdings")}


def test_from_an_ambiguous_file_to_a_portfolio(page, tmp_path):
    prices = random_prices(["AAA", "NA", "0700", "<b>x"])
    prices.iloc[200:, 0] /= 100
    text = prices.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y") + "04.01.2022;1;2;3;4\n"
    open_data(page)

    upload(page, "data-prices-files", tmp_path / "login.csv", "<html>Sign in</html>")
    assert "login.csv is a web page" in page.text("#data-problem")
    page.click("[aria-label='Remove login.csv']")
    upload(page, "data-prices-files", tmp_path / "desk.csv", text)
    assert "AAA has two different prices on 2022-01-04" in page.text("#data-duplicates-question")
    page.choose("data-duplicates", "Keep the first")
    page.wait_for_text("#data-title", "Not saved yet")

    summary = page.text("#data-summary")
    assert "2022-01-03 to 2023-02-24" in summary and "Daily" in summary and "flatters" in summary
    assert page.rows("data-figures")[0]["c2"] == prices["0700"].iloc[-1]
    assert page.figure("data-coverage")[0]["base"] == ["2022-01-03"] * 4
    (warning,) = page.rows("data-warnings")
    assert (warning["ticker"], warning["date"]) == ("AAA", f"{prices.index[200]:%Y-%m-%d}")
    assert saved() == []
    assert page.evaluate("document.querySelector('#data-page .alert:not(:empty)')") is None

    upload(page, "data-sectors-file", tmp_path / "s.csv", "Ticker,Sector\nAAA,Energy\n0700,Tech")
    page.wait_for_text("#data-summary", "2 sectors")
    set_sector(page, "NA", "Banks")
    page.wait_for_text("#data-summary", "3 sectors")
    name(page, "My desk")
    page.click("#data-save-and-allocate")

    assert held(page) == set(prices.columns)
    (dataset,) = saved()
    pd.testing.assert_frame_equal(dataset.prices, prices, check_freq=False)
    assert (dataset.name, dataset.sectors) == (
        "My desk",
        {"AAA": "Energy", "NA": "Banks", "0700": "Tech"},
    )

    page.click("#nav-data")
    page.type("data-name", "Renamed")
    page.wait_for_text("#data-list", "Renamed")
    assert read_prices(page.export("csv")).equals(prices)
    page.click("#data-ask-delete")
    page.click("#data-delete")
    page.wait_for_text("#data-title", "20 US stocks")
    assert saved() == []


def test_from_typed_symbols_to_a_portfolio_with_a_cancel_on_the_way(page, tmp_path):
    symbols = ["AAA", "BBB", "CCC", "DDD", "EEE", "FFF"]
    release = threading.Event()
    with fake_yahoo(tmp_path) as yahoo:
        closes = {symbol: yahoo.add(symbol) for symbol in symbols}
        yahoo.before_history = lambda symbol: symbol != "FFF" or release.wait(60)
        open_data(page)
        page.click("#data-tab-yahoo")
        page.type("data-symbols", "aaa, bbb ccc;ddd eee fff BRK.B")
        page.type("data-start", "31/01/2025")
        page.click("#data-download")
        assert "year first" in page.text("#data-yahoo-alert")
        page.type("data-start", "2020")
        page.wait_until("!document.getElementById('data-yahoo-alert').innerText")
        page.click("#data-download")
        page.click("#data-yahoo-cancel")
        page.wait_for_text("#data-download", "Resume")
        release.set()
        page.click("#data-download")
        page.wait_for_text("#data-summary", "Try BRK-B for BRK.B")
        page.driver.refresh()
        page.wait_for_text("#data-summary", "Try BRK-B for BRK.B")
        page.click("#data-save")
        page.wait_for_text("#data-list", "Yahoo: AAA")

        yahoo.add("AAA", closes["AAA"], adjusted=closes["AAA"] / 2)
        release.clear()
        page.click("#data-refresh")
        page.find("#data-refresh-job.working")
        set_sector(page, "AAA", "Gold")
        page.wait_for_text("#data-summary", "1 sector")
        page.click("#data-list button")
        page.wait_for_text("#data-title", "20 US stocks")
        release.set()
        page.find("#data-refresh:enabled")
        assert page.evaluate("sbdash.settings.dataset") == "stocks"
        page.click("#data-list button:last-child")
        page.wait_for_text("#data-summary", "partly refreshed")
        assert (saved()[0].sectors, saved()[0].request.start) == ({"AAA": "Gold"}, "2020-01-01")
        prices = saved()[0].prices["AAA"]
        assert prices.tolist() == pytest.approx((closes["AAA"] / 2)[prices.index].tolist())
        page.click(".data-actions [data-change]")
        assert held(page) == set(symbols)


def test_from_uploaded_moments_to_a_portfolio(page, tmp_path):
    open_data(page)
    page.click("#data-tab-moments")
    text = "ticker,mu,AAA,BBB\nAAA,8%,0.04,0.01\nBBB,12%,0.01,0.09"
    upload(page, "data-moments-files", tmp_path / "house view.csv", text)
    page.wait_for_text("#data-title", "house view")
    assert [row["volatility"] for row in page.rows("data-assets")] == pytest.approx([0.2, 0.3])
    page.click("#data-save-and-allocate")
    assert held(page) == {"AAA", "BBB"}


def test_a_sheet_is_chosen_and_a_discarded_preview_leaves_nothing(page, tmp_path, data_dir):
    book = tmp_path / "book.xlsx"
    book.write_bytes(workbook(Euro=sheet_rows(CLEAN * 2), Dollar=sheet_rows(CLEAN)))
    open_data(page)
    page.find("#data-prices-files input").send_keys(str(book))
    assert "several sheets" in page.text("#data-sheet-question")
    page.choose("data-sheet", "Dollar")
    page.wait_for_text("#data-title", "book")
    page.click("#data-list button")
    page.wait_for_text("#data-title", "20 US stocks")
    page.click("#data-to-preview")
    page.wait_for_text("#data-title", "book")
    assert read_prices(page.export("parquet")).equals(CLEAN)
    page.click("#data-discard")
    page.wait_for_text("#data-title", "20 US stocks")
    until(lambda: not [path for path in data_dir.rglob("*") if path.is_file()], PATIENCE)

    set_sector(page, "AAPL", "Fruit")
    page.wait_for_text("#data-title", "20 US stocks (copy)")
    assert pd.read_csv(page.export("assets"), index_col=0)["sector"]["AAPL"] == "Fruit"
    page.click("#data-tab-yahoo")
    page.choose("data-preset", "US sector funds")
    page.wait_until("document.getElementById('data-symbols').value.startsWith('XLB, XLE')")


def drop(page, folder, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    box = page.find("#data-prices-files input[type=file]")
    page.evaluate("arguments[0].value = ''", box)
    box.send_keys("\n".join(str(folder / f"{name}.csv") for name in files))


def point(page, column, role):
    selector = f"#data-raw-rows select[aria-label='What column {column} holds']"
    page.wait_until(
        "document.querySelector(arguments[0])?.textContent.includes(arguments[1])", selector, role
    )
    Select(page.reveal(selector)).select_by_visible_text(role)


def test_files_of_several_kinds_are_dropped_together(page, tmp_path):
    open_data(page)
    drop(
        page,
        tmp_path,
        closes=random_prices(["KO", "PG", "BRK-B", "XOM"]).to_csv(),
        sectors="Ticker,Sector\nXOM,Energy",
        fund="Ticker,Name,Sector,Weight\nKO,Cola,Staples,50\nPG,Soap,Staples,25\nBRK.B,Beta,Banks,25",
        account=STATEMENTS["Fidelity"],
    )
    page.wait_for_text("#data-summary", "3 sectors")
    page.wait_for_text("#data-others-previews", "2 positions · cash 500.00")
    tick(page, "Only the 3 tickers")
    page.click("#data-show-rows + *")
    page.wait_for_text("#data-raw-rows", "BRK-B")
    assert axe.findings(page) == []
    page.click("#data-save")
    page.wait_for_text("#data-list", "closes")
    (dataset,) = saved()
    assert (dataset.sectors["XOM"], dataset.names["BRK-B"]) == ("Energy", "Beta")
    settings = page.evaluate("sbdash.settings")
    assert (settings["holdings"], settings["cash"]) == ({"KO": 100, "PG": 30}, 500)
    assert settings["benchmark"] == {"KO": 0.5, "PG": 0.25, "BRK-B": 0.25}
    assert settings["tickers"] == ["KO", "PG", "BRK-B"]


def test_files_that_cannot_be_made_out_are_pointed_to(page, tmp_path):
    open_data(page)
    drop(page, tmp_path, hesap="Hesap,001,,\nAd,Kod,Fiyat,Adet\n<b>Cola,KO,60,100\nSoap,PG,140,30")
    page.wait_for_text("#data-raw-rows", "<b>Cola")
    page.choose("data-raw-kind", "Holdings")
    point(page, 4, "Shares")
    point(page, 2, "Tickers")
    page.click("#data-raw-rows [data-row='2'] button")
    page.wait_for_text("#data-others-previews", "Adet")
    assert page.evaluate("sbdash.settings.holdings") == {}
    page.click("#data-use")
    page.wait_until("sbdash.same(sbdash.settings.holdings, {KO: 100, PG: 30})")

    page.click("#data-dropped-clear")
    rows = "7,45303,AAA,9,10.5\n7,45303,BBB,8,20.5\n9,45306,AAA,7,11.5\n9,45306,BBB,6,21.5"
    drop(page, tmp_path, odd=f"Rapor\nSıra,Gün,Kod,Lot,Son\n{rows}")
    page.wait_for_text("#data-raw-rows", "Rapor")
    for column, role in ((2, "Dates"), (3, "Tickers"), (5, "Prices")):
        point(page, column, role)
    page.wait_for_text("#data-summary", "Read the column “Son”")
    assert page.rows("data-figures")[0] == {"label": "2024-01-15", "c0": 11.5, "c1": 21.5}


def test_a_fund_alone_gives_symbols_and_then_their_sectors_and_weights(page, tmp_path):
    with fake_yahoo(tmp_path) as yahoo:
        for symbol in ("AAA", "BRK-B"):
            yahoo.add(symbol)
        open_data(page)
        drop(page, tmp_path, fund=FUNDS["Schwab"])
        page.wait_for_text("#data-others-previews", "The dataset lacks 2 tickers")
        page.click("#data-fetch")
        page.wait_until("document.getElementById('data-symbols').value === 'AAA, BRK-B'")
        page.click("#data-download")
        page.wait_for_text("#data-uses", "Fill in 2 sectors and 2 names from fund.csv")
        page.click("#data-save")
        page.wait_for_text("#data-list", "Yahoo: AAA")
    assert saved()[0].sectors == {"AAA": "Energy", "BRK-B": "Financials"}
    weights = {"AAA": 0.7425, "BRK-B": 0.2475, "Cash": 0.01}
    assert page.evaluate("sbdash.settings.benchmark") == pytest.approx(weights)


def test_drops_add_up_and_outlast_a_wrong_header_and_a_reload(page, tmp_path):
    prices = random_prices(["KO", "PG", "XOM"])
    open_data(page)
    drop(page, tmp_path, closes=prices[["KO", "PG"]].to_csv())
    page.wait_for_text("#data-title", "closes")
    name(page, "Desk")
    set_sector(page, "PG", "Soap")
    drop(page, tmp_path, sectors="Ticker,Sector\nKO,Drinks\nPG,Staples")
    page.wait_for_text("#data-dropped", "Sectors or names")
    drop(page, tmp_path, closes=prices[["XOM"]].to_csv())
    page.wait_for_text("#data-dropped", "closes (2).csv")
    drop(page, tmp_path, account="Ticker,Shares\nKO,10\nCash,500")
    tick(page, "account.csv as my holdings")
    drop(page, tmp_path, account="Ticker,Shares\nKO,10\nCash,500")  # the same file adds nothing

    page.click("#data-show-rows + *")
    page.click("#data-raw-rows [data-row='50'] button")
    page.choose("data-raw-file", "closes.csv")
    point(page, 2, "Dates")
    page.wait_for_text("#data-title", "from before your last change")
    page.driver.refresh()
    page.wait_for_text("#data-title", "from before your last change")
    page.click("#data-raw-rows [aria-pressed=true]")
    Select(page.reveal("#data-raw-rows .pointed select")).select_by_index(0)
    page.wait_until("!document.querySelector('#data-title .callout')")
    page.wait_for_text("#data-uses", "account.csv")
    assert "Added so far (4)" in page.text("#data-dropped")

    page.click("#data-save")
    page.wait_for_text("#data-list", "Desk")
    (dataset,) = saved()
    assert (list(dataset.tickers), dataset.sectors) == (
        list(prices),
        {"KO": "Drinks", "PG": "Soap"},
    )
    assert page.evaluate("document.activeElement.id") == "data-title"
    assert page.evaluate("sbdash.settings.holdings") == {}
    page.wait_for_text("#data-dropped", "Added so far (1)")  # the statement, which was unticked


def test_a_saved_dataset_takes_one_statement_whole_and_keeps_its_own_sectors(page, tmp_path):
    mine = Dataset(name="Mine", prices=random_prices(["KO", "PG"]), sectors={"KO": "Drinks"})
    page.open(f"data?dataset={catalogue.save(mine).key}", wait=False)
    page.wait_for_text("#data-title", "Mine")
    drop(
        page,
        tmp_path,
        first="Ticker,Shares\nKO,10\nCash,500",
        second="Ticker,Shares\nPG,20",
        fund="Ticker,Sector,Weight\nKO,Staples,50\nPG,Staples,50",
    )
    page.wait_for_text("#data-uses", "KO: Drinks → Staples")
    for statement, account in (("first", [{"KO": 10}, 500]), ("second", [{"PG": 20}, None])):
        tick(page, f"{statement}.csv as my holdings")
        assert not page.evaluate("document.getElementById('data-others-message').innerText")
        page.click("#data-use")
        page.wait_for_text("#data-others-message", "In use")
        assert page.evaluate("[sbdash.settings.holdings, sbdash.settings.cash]") == account
        page.wait_until("!document.getElementById('data-uses').innerText.includes('Fill in')")
    assert saved()[0].sectors == {"KO": "Drinks", "PG": "Staples"}


def test_with_the_server_gone_each_action_says_so_and_can_be_tried_again(page, tmp_path):
    prices = random_prices(["KO", "PG"])
    key = catalogue.save(Dataset(name="closes", prices=prices)).key
    page.open(f"data?dataset={key}", wait=False)
    page.wait_for_text("#data-assets", "PG")
    with page.server_gone():
        set_sector(page, "KO", "Drinks")
        drop(page, tmp_path, closes=prices.to_csv())
        page.wait_for_text("#data-dropped", "closes.csv did not arrive")
        page.reveal("#data-sectors-retry")
    page.click("#data-sectors-retry")
    page.wait_for_text("#data-summary", "1 sector")
    page.click("#data-dropped .chip")
    page.wait_for_text("#data-title", "Not saved yet")
    with page.server_gone():
        page.click("#data-save")
        page.wait_for_text("body", "not answering")
    page.evaluate("[arguments[0].click(), arguments[0].click()]", page.find("#data-save:enabled"))
    page.wait_for_text("#data-title", "closes (2)")
    assert [(d.name, d.sectors) for d in saved()] == [
        ("closes", {"KO": "Drinks"}),
        ("closes (2)", {}),
    ]
    page.wait_until("!/not answering|did not arrive|not reached/.test(document.body.innerText)")


def test_a_statements_questions_are_answered_beside_its_rows(page, tmp_path):
    open_data(page)
    drop(page, tmp_path, lots="Date acquired,Quantity,Cost basis/share\n2021-03-15,40,52.25")
    Select(page.find("[aria-label='What lots.csv holds']")).select_by_value("holdings")
    page.wait_for_text("#data-others-previews", "names no ticker")
    page.wait_for_text("#data-raw-rows", "52.25")
    page.find("[data-option=ticker]").send_keys("KO", Keys.ENTER)
    page.wait_for_text("#data-others-previews", "1 position")
    page.click("#data-use")
    page.wait_until("sbdash.settings.tax_lots?.length === 1")
    page.click("[aria-label='Remove lots.csv']")

    drop(page, tmp_path, book="Account,Ticker,Shares\nIRA,KO,10\nIRA,Cash,50\nJoint,PG,20")
    page.wait_for_text("#data-others-previews", "Added up 2 accounts: “IRA”, “Joint”")
    assert page.evaluate("document.querySelector('#data-uses input').checked") is False
    page.choose(page.find("[data-option=account]").get_attribute("id"), "Joint")
    page.wait_for_text("#data-uses", "book.csv, Joint, as my holdings")
    page.click("#data-use")
    page.wait_until(
        "sbdash.same([sbdash.settings.holdings, sbdash.settings.cash], [{PG: 20}, null])"
    )
    assert not page.evaluate("sbdash.settings.tax_lots")
    assert page.evaluate("sbdash.settings.account") == "Joint"


def test_a_dated_table_is_kept_with_the_dataset_chosen_by_name_and_removed(page, tmp_path):
    open_data(page)
    weights = "2022-01-03,KO,60%\n2022-01-03,PG,40%\n2022-06-01,KO,30%\n2022-06-01,PG,70%"
    prices = random_prices(["KO", "PG"])
    drop(page, tmp_path, closes=prices.to_csv(), fund=f"date,ticker,weight\n{weights}")
    page.wait_for_text("#data-uses", "Keep fund.csv with the dataset")
    page.click("#data-save")
    page.wait_for_text("#data-dated", "2 dates, 2022-01-03 to 2022-06-01")
    (dataset,) = saved()
    assert dataset.prices.equals(prices)
    assert dataset.tables["fund"].value_at("2022-05-31") == pytest.approx({"KO": 0.6, "PG": 0.4})
    page.click("#data-dated [data-change]")
    page.click("#nav-allocate")
    chosen = page.find("#setting-benchmark-dated")
    page.wait_until("arguments[0].value === 'fund (by date)'", chosen)
    page.click("#nav-data")
    page.click("#data-dated details button")
    page.wait_until("!document.querySelector('#data-dated li') && !sbdash.settings.benchmark")
    assert saved()[0].tables == {}


def test_a_damaged_dataset_is_named_and_can_be_deleted(page, data_dir):
    (data_dir / "datasets").mkdir()
    (data_dir / "datasets" / "saved-00000000000a.sbdash").write_bytes(b"PK")
    open_data(page)
    page.click("#data-list [data-change*=saved-]")
    page.wait_for_text("#data-title", "saved-00000000000a.sbdash is damaged")
    page.click("#data-ask-delete")
    page.click("#data-delete")
    page.wait_for_text("#data-title", "20 US stocks")
    assert list(data_dir.rglob("*.sbdash")) == []


def test_a_cancelled_reading_keeps_the_list_and_can_be_started_again(page, tmp_path, monkeypatch):
    release, read_files = threading.Event(), reading.read_files
    monkeypatch.setattr(
        reading, "read_files", lambda *given: release.wait(60) and read_files(*given)
    )
    open_data(page)
    drop(page, tmp_path, closes=random_prices(["KO", "PG"]).to_csv())
    page.click("#data-read-cancel")
    page.wait_for_text("#data-read-alert", "Cancelled")
    release.set()
    page.click("#data-dropped-again")
    page.wait_for_text("#data-title", "closes")
    page.wait_gone("#data-read-alert")


def test_the_table_dialog_asks_for_a_ticker_and_says_when_the_server_is_gone(page):
    page.open("?cash=5000").click("#setting-holdings-import")
    with page.server_gone():
        page.find("#import-text").send_keys("Date acquired,Quantity,Cost\n2021-03-15,40,52.25")
        page.wait_for_text("#import-reading", "not answering")
    page.click("#import-reading button")
    page.wait_for_text("#import-reading", "names no ticker")
    page.type("import-ticker", "KO")
    page.click("#import-keep-cash")
    page.click("#import-use:enabled")
    page.wait_until(
        "sbdash.same([sbdash.settings.holdings, sbdash.settings.cash], [{KO: 40}, 5000])"
    )


def test_number_boxes_read_what_the_flags_read(page):
    page.open("?sizing=shares")
    page.type("setting-cash", "25k")
    page.type("setting-max_weight", "30 %")
    page.wait_fresh(cash=25_000, max_weight=0.3)
    assert page.find("#setting-cash").get_attribute("value") == "25,000"
    page.type("setting-cash", "25,00")
    assert "25,00" in page.text("#cash-field-error")
    page.type("setting-holdings-add", "KO")
    page.find("#setting-holdings tbody input")
    page.click("#reset")
    page.wait_until("!document.querySelector('#setting-holdings tbody input')")
    page.wait_gone("#cash-field-error")
