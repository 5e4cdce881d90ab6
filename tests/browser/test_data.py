import threading

import pandas as pd
import pytest
from selenium.webdriver.common.keys import Keys

from sbdash import read_prices
from sbdash.market import catalogue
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
