import json
from pathlib import Path

import openpyxl
import pandas as pd

from sbdash.market import samples
from tests.support.books import DATE, HOLDINGS, write_book

BOOK = f"batch --date {DATE} --holdings holdings.csv --accounts accounts.csv --models models.csv"


def test_the_order_file_is_each_accounts_trade_list(sbdash, tmp_path):
    write_book(tmp_path)
    printed = sbdash(f"{BOOK} --fee 1 --out orders.csv --summary summary.csv --lots-sold lots.csv")
    assert "3 accounts" in printed.out
    alone = f"solve --date {DATE} --holdings holdings.csv --account 007 --taxable --fee 1"
    sbdash(f"{alone} --target KO=40%,PG=35%,AAPL=23%,Cash=2% --trades alone.csv")
    header, *orders = Path("orders.csv").read_text().splitlines()
    own = [line.removeprefix("007,") for line in orders if line.startswith("007,")]
    assert [header.removeprefix("account,"), *own] == Path("alone.csv").read_text().splitlines()
    assert pd.read_csv("summary.csv")["account"].tolist() == ["007", "'=Smith", "New"]
    assert pd.read_csv("lots.csv")["ticker"].unique().tolist() == ["AAPL"]


def test_the_numbers_are_clean_though_the_prices_are_in_single_precision(sbdash, tmp_path):
    prices = samples.stocks().prices.loc["2022":, ["KO", "PG"]].copy()
    prices.iloc[-1] = [212.78, 100]
    prices.astype("float32").to_parquet("single.parquet")
    write_book(tmp_path, holdings="account,ticker,shares\nA,Cash,2000\n")
    sbdash("batch --prices single.parquet --holdings holdings.csv --target KO=100% --out o.csv")
    assert Path("o.csv").read_text().splitlines()[1] == "A,KO,Buy,9,212.78,1915.02,0,0,9"


def test_a_workbook_and_json_list_a_failed_account(sbdash, tmp_path):
    write_book(tmp_path, holdings=f"{HOLDINGS}Bad,ZZZ,5,,\n")
    printed = sbdash(f"{BOOK} --target KO=100% --json --out book.xlsx --out book.html")
    assert "Bad failed: " in Path("book.html").read_text(encoding="utf-8")
    record = json.loads(printed.out)
    assert "No orders for Bad" in printed.err
    assert [bool(row["error"]) for row in record["accounts"]] == [False, False, False, True]
    book = openpyxl.load_workbook("book.xlsx")
    assert book["Trades"].max_row == len(record["orders"]) + 1
    names = [row[0] for row in book["Accounts"].iter_rows(min_row=2, max_row=3)]
    assert [(cell.value, cell.data_type) for cell in names] == [("007", "s"), ("=Smith", "s")]


def test_mistakes_are_refused_and_write_nothing(sbdash, tmp_path):
    write_book(tmp_path, bad="account,ticker,shares\nA,ZZZ,5\n", odd="account,colour\nNew,red\n")
    for line, cause in {
        "batch --target KO=100%": "--holdings",
        f"{BOOK} --out accounts.csv": "one of the inputs",
        f"{BOOK} --summary orders.csv": "--out and --summary",
        f"{BOOK} --lots-sold models.csv": "one of the inputs",
        f"{BOOK} --accounts odd.csv": "no setting",
        f"{BOOK} --cash 5": "No such option",
        "batch --holdings bad.csv --target KO=100%": "No account could be rebalanced",
    }.items():
        assert cause in sbdash(f"{line} --out orders.csv", code=2).err
    assert not Path("orders.csv").exists()


def test_a_run_file_of_one_account_lends_its_settings_and_not_its_holdings(sbdash, tmp_path):
    write_book(tmp_path)
    sbdash("solve --holdings GE=70 --cash 9 --target KO=100% --fee 3 --deposit 50 --out run.json")
    record = json.loads(sbdash("batch --settings run.json --holdings holdings.csv --json").out)
    assert "GE" not in {order["ticker"] for order in record["orders"]}
    assert {order["fee"] for order in record["orders"]} == {3}
    assert [each["kind"] for each in record["warnings"]] == ["shared-deposit"]


def test_the_reading_flags_reach_the_holdings(sbdash, tmp_path):
    write_book(tmp_path, holdings="account,ticker,shares,cost,acquired\nA,GE,90,50,03/04/2020\n")
    line = "batch --prices prices.csv --holdings holdings.csv --target JPM=100% --dates day-first"
    assert json.loads(sbdash(f"{line} --json").out)["lots"][0]["acquired"].startswith("2020-04-03")
