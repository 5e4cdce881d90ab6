import threading

import pandas as pd
import pytest
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from sbdash import read_prices
from sbdash.market import catalogue
from tests.market.files.layouts.funds import FUNDS
from tests.market.files.layouts.statements import STATEMENTS
from tests.support.axe import violations
from tests.support.browser import Dashboard
from tests.support.fake_yahoo import fake_yahoo
from tests.support.price_files import CLEAN, random_prices, sheet_rows, workbook


def upload(page, zone, path, text):
    path.write_text(text, encoding="utf-8")
    box = page.find(f"#{zone} input[type=file]")
    page.evaluate("arguments[0].value = ''", box)  # The driver adds to an earlier choice.
    box.send_keys(str(path))


def wait_for_text(page, selector, text):
    page.wait_until(
        "document.querySelector(arguments[0])?.innerText.includes(arguments[1])", selector, text
    )


def open_data(dash_duo):
    page = Dashboard(dash_duo).open("data", wait=False)
    wait_for_text(page, "#data-title", "20 US stocks")
    return page


def saved():
    return [catalogue.load(entry.key) for entry in catalogue.entries() if entry.saved]


def held(page):
    page.wait_until("sbdash.page === 'allocate'")
    page.wait_fresh(dataset=saved()[0].key)
    return {row["ticker"] for row in page.rows("allocate-holdings")}


def test_from_an_ambiguous_file_to_a_portfolio(dash_duo, tmp_path):
    prices = random_prices(["AAA", "NA", "0700", "<b>x"])
    prices.iloc[200:, 0] /= 100
    text = prices.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y") + "04.01.2022;1;2;3;4\n"
    page = open_data(dash_duo)

    upload(page, "data-prices-files", tmp_path / "login.csv", "<html>Sign in</html>")
    assert "login.csv is a web page" in page.text("#data-read-alert")
    upload(page, "data-prices-files", tmp_path / "desk.csv", text)
    assert "AAA has two different prices on 2022-01-04" in page.text("#data-duplicates-question")
    page.choose("data-duplicates", "Keep the first")
    wait_for_text(page, "#data-title", "Not saved yet")

    summary = page.text("#data-summary")
    assert "2022-01-03 to 2023-02-24" in summary and "Daily" in summary and "flatters" in summary
    assert page.rows("data-figures")[0]["c2"] == prices["0700"].iloc[-1]
    assert page.figure("data-coverage")[0]["base"] == ["2022-01-03"] * 4
    (warning,) = page.rows("data-warnings")
    assert (warning["ticker"], warning["date"]) == ("AAA", f"{prices.index[200]:%Y-%m-%d}")
    assert saved() == []
    assert page.evaluate("document.querySelector('#data-page .alert:not(:empty)')") is None

    upload(page, "data-sectors-file", tmp_path / "s.csv", "Ticker,Sector\nAAA,Energy\n0700,Tech")
    wait_for_text(page, "#data-summary", "2 sectors")
    page.click("#data-assets [row-id=NA] [col-id=sector]")
    page.find("#data-assets .ag-cell-inline-editing input").send_keys("Banks", Keys.ENTER)
    wait_for_text(page, "#data-summary", "3 sectors")
    page.type("data-name", "My desk")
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
    page.click("#data-rename")
    wait_for_text(page, "#data-list", "Renamed")
    assert read_prices(page.export("csv")).equals(prices)
    page.click("#data-ask-delete")
    page.click("#data-delete")
    wait_for_text(page, "#data-title", "20 US stocks")
    assert saved() == []


def test_from_typed_symbols_to_a_portfolio_with_a_cancel_on_the_way(dash_duo, tmp_path):
    symbols = ["AAA", "BBB", "CCC", "DDD", "EEE", "FFF"]
    release = threading.Event()
    with fake_yahoo(tmp_path) as yahoo:
        closes = {symbol: yahoo.add(symbol) for symbol in symbols}
        yahoo.before_history = lambda symbol: symbol != "FFF" or release.wait(60)
        page = open_data(dash_duo)
        page.click("#data-tab-yahoo")
        page.type("data-symbols", "aaa, bbb ccc;ddd eee fff BRK.B")
        page.click("#data-download")
        page.click("#data-yahoo-cancel")
        wait_for_text(page, "#data-download", "Resume")
        release.set()
        page.click("#data-download")
        wait_for_text(page, "#data-summary", "Try BRK-B for BRK.B")
        page.click("#data-save")
        wait_for_text(page, "#data-list", "Yahoo: AAA")

        yahoo.add("AAA", closes["AAA"], adjusted=closes["AAA"] / 2)
        page.click("#data-refresh")
        wait_for_text(page, "#data-summary", "Refreshed")
        prices = saved()[0].prices["AAA"]
        assert prices.tolist() == pytest.approx((closes["AAA"] / 2)[prices.index].tolist())
        page.click(".data-actions [data-change]")
        assert held(page) == set(symbols)


def test_from_uploaded_moments_to_a_portfolio(dash_duo, tmp_path):
    page = open_data(dash_duo)
    page.click("#data-tab-moments")
    text = "ticker,mu,AAA,BBB\nAAA,8%,0.04,0.01\nBBB,12%,0.01,0.09"
    upload(page, "data-moments-files", tmp_path / "house view.csv", text)
    wait_for_text(page, "#data-title", "house view")
    assert [row["volatility"] for row in page.rows("data-assets")] == pytest.approx([0.2, 0.3])
    page.click("#data-save-and-allocate")
    assert held(page) == {"AAA", "BBB"}


def test_a_sheet_is_chosen_and_a_discarded_preview_leaves_nothing(dash_duo, tmp_path, data_dir):
    book = tmp_path / "book.xlsx"
    book.write_bytes(workbook(Euro=sheet_rows(CLEAN * 2), Dollar=sheet_rows(CLEAN)))
    page = open_data(dash_duo)
    page.find("#data-prices-files input").send_keys(str(book))
    assert "several sheets" in page.text("#data-sheet-question")
    page.choose("data-sheet", "Dollar")
    wait_for_text(page, "#data-title", "book")
    page.click("#data-list button")
    wait_for_text(page, "#data-title", "20 US stocks")
    page.click("#data-to-preview")
    wait_for_text(page, "#data-title", "book")
    assert read_prices(page.export("parquet")).equals(CLEAN)
    page.click("#data-discard")
    wait_for_text(page, "#data-title", "20 US stocks")
    assert [path for path in data_dir.rglob("*") if path.is_file()] == []

    upload(page, "data-sectors-file", tmp_path / "s.csv", "AAPL,Fruit")
    wait_for_text(page, "#data-title", "20 US stocks (copy)")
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


def test_files_of_several_kinds_are_dropped_together(dash_duo, tmp_path):
    page = open_data(dash_duo)
    drop(
        page,
        tmp_path,
        closes=random_prices(["KO", "PG", "BRK-B", "XOM"]).to_csv(),
        sectors="Ticker,Sector\nXOM,Energy",
        fund="Ticker,Name,Sector,Weight\nKO,Cola,Staples,50\nPG,Soap,Staples,25\nBRK.B,Beta,Banks,25",
        account=STATEMENTS["Fidelity"],
    )
    wait_for_text(page, "#data-summary", "3 sectors")
    wait_for_text(page, "#data-others-previews", "2 positions · cash 500.00")
    page.click("#data-uses > :nth-child(2) input")
    page.click("#data-show-rows + *")
    wait_for_text(page, "#data-raw-rows", "BRK-B")
    for theme in ("dark", "light"):
        page.evaluate("document.documentElement.dataset.mantineColorScheme = arguments[0]", theme)
        assert violations(page.driver) == []
    page.click("#data-save")
    wait_for_text(page, "#data-list", "closes")
    (dataset,) = saved()
    assert (dataset.sectors["XOM"], dataset.names["BRK-B"]) == ("Energy", "Beta")
    settings = page.evaluate("sbdash.settings")
    assert (settings["holdings"], settings["cash"]) == ({"KO": 100, "PG": 30}, 500)
    assert settings["benchmark"] == {"KO": 0.5, "PG": 0.25, "BRK-B": 0.25}
    assert settings["tickers"] == ["KO", "PG", "BRK-B"]


def test_files_that_cannot_be_made_out_are_pointed_to(dash_duo, tmp_path):
    page = open_data(dash_duo)
    drop(page, tmp_path, hesap="Hesap,001,,\nAd,Kod,Fiyat,Adet\n<b>Cola,KO,60,100\nSoap,PG,140,30")
    wait_for_text(page, "#data-raw-rows", "<b>Cola")
    page.choose("data-raw-kind", "Holdings")
    point(page, 4, "Shares")
    point(page, 2, "Tickers")
    page.click("#data-raw-rows [data-row='2'] button")
    wait_for_text(page, "#data-others-previews", "Adet")
    assert page.evaluate("sbdash.settings.holdings") == {}
    page.click("#data-use")
    page.wait_until("sbdash.same(sbdash.settings.holdings, {KO: 100, PG: 30})")

    rows = "7,45303,AAA,9,10.5\n7,45303,BBB,8,20.5\n9,45306,AAA,7,11.5\n9,45306,BBB,6,21.5"
    drop(page, tmp_path, odd=f"Rapor\nSıra,Gün,Kod,Lot,Son\n{rows}")
    wait_for_text(page, "#data-raw-rows", "Rapor")
    for column, role in ((2, "Dates"), (3, "Tickers"), (5, "Prices")):
        point(page, column, role)
    wait_for_text(page, "#data-summary", "Read the column “Son”")
    assert page.rows("data-figures")[0] == {"label": "2024-01-15", "c0": 11.5, "c1": 21.5}


def test_a_fund_alone_gives_symbols_and_then_their_sectors_and_weights(dash_duo, tmp_path):
    with fake_yahoo(tmp_path) as yahoo:
        for symbol in ("AAA", "BRK-B"):
            yahoo.add(symbol)
        page = open_data(dash_duo)
        drop(page, tmp_path, fund=FUNDS["Schwab"])
        wait_for_text(page, "#data-others-previews", "The dataset lacks 2 tickers")
        page.click("#data-fetch")
        page.wait_until("document.getElementById('data-symbols').value === 'AAA, BRK-B'")
        page.click("#data-download")
        wait_for_text(page, "#data-uses", "The sectors and names in fund.csv")
        page.click("#data-save")
        wait_for_text(page, "#data-list", "Yahoo: AAA")
    assert saved()[0].sectors == {"AAA": "Energy", "BRK-B": "Financials"}
    assert page.evaluate("sbdash.settings.benchmark") == pytest.approx({"AAA": 0.75, "BRK-B": 0.25})
