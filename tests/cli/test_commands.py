import errno
import io
import json
import re
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import typer

from sbdash import __version__, estimate, read_prices
from sbdash.cli.commands import app
from sbdash.market import catalogue
from sbdash.market.dataset import Dataset
from sbdash.settings.schema import Settings
from tests.support.fake_yahoo import fake_yahoo


def test_the_papers_model_implies_paper_sizing(sbdash):
    line = "solve --prices prices.csv --model paper --date 2021-03-01 --gamma 1 --bits 1 --json"
    result = json.loads(sbdash(line).out)
    prices = pd.read_csv("prices.csv", index_col=0, parse_dates=True)
    mu, cov = estimate(prices, "2021-03-01", model="paper")
    units = pd.Series(result["units"])
    assert (result["date"], result["proven"]) == ("2021-03-01", True)
    assert result["utility"] == pytest.approx(units @ mu - units @ cov @ units / 2)
    assert result["bound"] == pytest.approx(result["utility"])
    assert result["weights"] == pytest.approx((units / len(units)).to_dict())
    assert result["equal_weight"]["utility"] == pytest.approx(mu.sum() - cov.sum().sum() / 2)


def test_limits_and_holdings_give_a_trade_list(sbdash):
    Path("account.csv").write_text("Ticker,Shares\nko,40\nGE,10\nCash,25000\n")
    printed = sbdash(
        "solve --sizing shares --holdings account.csv --max-names 5 --max-weight 25% --cost-bps 10",
        *("--sector", "health care=:20%", "--limit", "ge=:0", "--must-hold", "pg"),
        *("--trades", "trades.csv", "--out", "run.json", "--out", "a.xlsx", "--out", "a.csv"),
    )
    result = json.loads(Path("run.json").read_text())
    table = pd.read_csv("a.csv", index_col="ticker")
    assert table["weight"].to_dict() == pytest.approx(result["weights"])
    assert table.groupby("sector")["weight"].sum()["Health Care"] <= 0.2
    assert (table["units"] > 0).sum() <= 5
    assert table.at["PG", "units"] > 0
    assert result["trades"]["cash_before"] == 25_000
    trades = pd.read_csv("trades.csv", index_col="ticker")
    assert trades.loc["GE", ["action", "shares"]].tolist() == ["Sell", 10]
    assert "Trades" in openpyxl.load_workbook("a.xlsx").sheetnames
    assert f"{result['trades']['cash_left']:,.2f}" in printed.out


def test_a_run_file_repeats_its_run_or_says_that_the_data_differ(sbdash):
    first = sbdash("solve --prices prices.csv --bits 3 --gamma 9 --out run.json --json").out
    assert sbdash("solve --prices prices.csv --settings run.json --json").out == first
    changed = json.loads(sbdash("solve --prices prices.csv --settings run.json --k 2 --json").out)
    assert (changed["settings"]["k"], changed["settings"]["gamma"]) == (2, 9)

    Path("short.csv").write_text("".join(Path("prices.csv").read_text().splitlines(True)[:-9]))
    other = sbdash("solve --prices short.csv --settings run.json --json")
    assert "The data differ" in other.err
    assert "The data differ" in json.loads(other.out)["notes"][0]
    catalogue._registered.clear()
    assert "“prices.csv”, which are not saved" in sbdash("solve --settings run.json", code=2).err


def test_replay_json(sbdash):
    span = "--start 2020-01-02 --end 2020-12-31 --every quarter --cost-bps 10"
    result = json.loads(sbdash(f"replay {span} --json --out replay.xlsx").out)
    value, last = result["value"], result["rebalances"][-1]
    assert len(value["dates"]) == len(value["portfolio"]) == len(value["equal_weight"]) == 253
    assert value["portfolio"][0] == value["equal_weight"][0] == 1
    assert {"cagr", "volatility", "sharpe", "max_drawdown", "turnover"} <= set(result["stats"])
    alone = json.loads(sbdash(f"solve --date {last['date']} --json").out)["weights"]
    assert last["weights"] == {ticker: weight for ticker, weight in alone.items() if weight}


def test_yahoo_symbols(sbdash, tmp_path):
    with fake_yahoo(tmp_path) as yahoo:
        yahoo.add("AAA")
        yahoo.add("BBB")
        printed = sbdash("solve --yahoo aaa,BBB,DEAD --window 250 --json")
    assert list(json.loads(printed.out)["units"]) == ["AAA", "BBB"]
    assert "DEAD" in printed.err


def test_moments_and_sectors_from_files(sbdash):
    Path("moments.csv").write_text("ticker,mu,A,B\nA,0.3,0.04,0\nB,0.2,0,0.04\n")
    Path("sectors.csv").write_text("ticker,sector\nA,Oil\nB,Food\n")
    line = "solve --moments moments.csv --sectors sectors.csv --sector oil=0 --gamma 1 --json"
    assert json.loads(sbdash(line).out)["weights"] == {"A": 0, "B": 1}


def test_prices_prints_clean_csv_once_the_ambiguity_is_settled(sbdash):
    Path("odd.csv").write_text("Date;NA\n02/03/2021;11,5\n01/03/2021;10,25\n")
    assert "--dates day-first" in sbdash("prices odd.csv", code=2).err
    printed = sbdash("prices odd.csv --dates day-first")
    table = pd.read_csv(io.StringIO(printed.out), index_col=0)
    assert table.to_dict() == {"NA": {"2021-03-01": 10.25, "2021-03-02": 11.5}}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve --gamma -1", "(--gamma): Risk aversion γ"),
        ("solve --gamma=", "--gamma is empty"),
        ("solve --bits 17", "16 bits"),
        ("solve --date yesterday", "year-month-day"),
        ("solve --date 1980-01-01", "The prices start on"),
        ("solve --tickers AAPL,NOPE", "no NOPE"),
        ("solve --engine warp", "one of ballistic"),
        ("solve --prices absent.csv", "absent.csv"),
        ("solve --prices prices.csv --dataset stocks", "Give only one"),
        ("solve --dataset ../prices.csv", "no dataset"),
        ("solve --settings prices.csv", "not a run file"),
        ("solve --limit AAPL", "NAME=VALUE"),
        ("solve --holdings KO=1,ko=2", "KO is given twice"),
        ("solve --holdings absent.csv", "absent.csv"),
        ("solve --trades trades.csv", "--cash or --holdings"),
        ("solve --out weights.pdf", ".csv or .xlsx or .json"),
        ("solve --out absent/weights.csv", "no folder absent"),
        ("solve --prices prices.csv --out ./prices.csv", "one of the inputs"),
        ("solve --prices prices.csv --sector-cap 30%", "no sectors"),
        ("solve --dataset asset-classes --sizing shares", "needs prices"),
        ("solve --currency EUR", "Add --yahoo"),
        ("solve --holdings KO=5 --account IRA", "--holdings FILE"),
        ("holdings prices.csv --lots --holdings-in weights", "Leave out --holdings-in"),
        ("solve --nonsense", "No such option"),
        ("replay --every decade", "day, week, month, quarter, year"),
        ("plan --periods 61", "60 periods"),
        ("prices", "at least one price file"),
        ("prices --dataset asset-classes", "no prices"),
        ("prices prices.csv --dataset stocks", "Give only one"),
        ("prices prices.csv --dates sideways", "--dates day-first"),
        ("--prices prices.csv solve", "after the command"),
        ("--port 70000", "65535"),
        ("worker", "SBDASH_REDIS_URL"),
    ],
)
def test_a_mistake_exits_2_with_its_cause(sbdash, line, words):
    printed = sbdash(line, code=2)
    assert words in printed.err
    assert not printed.out


def test_every_setting_of_these_studies_has_a_flag():
    commands = typer.main.get_command(app).commands.values()
    taken = {parameter.name for command in commands for parameter in command.params}
    assert [name for name in Settings.model_fields if name not in taken] == ["book", "runs"]


@pytest.mark.parametrize("arguments", [["--help"], ["prices", "prices.csv"]])
def test_light_commands_import_neither_numba_nor_dash(sbdash, arguments):
    command = [sys.executable, "-X", "importtime", "-m", "sbdash", *arguments]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    modules = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "typer" in modules
    assert not modules & {"numba", "dash", "plotly", "yfinance"}


NOISY = """
import os
from sbdash.cli import data, main
read = data.dataset_from
data.dataset_from = lambda given: os.write(1, b"A stray line, as HiGHS prints one") and read(given)
main()
"""


def test_what_a_library_prints_stays_out_of_the_result(sbdash):
    command = [sys.executable, "-c", NOISY, "prices", "prices.csv"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True)
    assert printed.stdout == sbdash("prices prices.csv").out
    assert "stray line" in printed.stderr


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve --cash 1000 --out t.csv --trades t.csv", "both name"),
        ("solve --out folder.csv", "is a folder"),
        ("solve --dates day-first", "(--dates): This applies only to a file"),
        ("prices --yahoo AAPL --since 01/02/2020", "year first"),
    ],
)
def test_flags_that_would_mislead_are_refused(sbdash, line, cause):
    Path("folder.csv").mkdir()
    assert cause in sbdash(line, code=2).err


def test_a_full_disk_is_named(sbdash, monkeypatch):
    def write(text):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(sys.stdout, "write", write)
    assert "disk is full" in sbdash("prices prices.csv", code=2).err


def test_the_lots_sold_have_a_file_of_their_own(sbdash):
    Path("lots.csv").write_text("ticker,shares,cost,acquired\nGE,10,50.5,2019-02-01\n")
    line = "solve --prices prices.csv --target AAPL=100% --lots-sold sold.csv"
    assert "--tax-lots" in sbdash(line, code=2).err
    assert "both name" in sbdash(f"{line} --trades sold.csv", code=2).err
    sbdash(f"{line} --tax-lots lots.csv")
    assert Path("sold.csv").read_text().splitlines()[1].startswith("GE,10,50.5,2019-02-01,")


def test_the_version_and_the_datasets_are_listed(sbdash):
    assert sbdash("--version").out.split() == ["sbdash", __version__]
    keys = [line.split()[0] for line in sbdash("datasets").out.splitlines()]
    assert keys == ["stocks", "simulated", "asset-classes"]


def test_a_saved_dataset_is_printed_as_its_file_is(sbdash):
    key = catalogue.save(Dataset(name="Mine", prices=read_prices("prices.csv"))).key
    assert sbdash(f"prices --dataset {key}").out == sbdash("prices prices.csv").out


def test_the_flags_that_an_error_offers_mend_it(sbdash):
    line = "solve --tickers KO,PG,XOM --sizing invested --step 10% --max-volatility 1%"
    _, _, offered = sbdash(line, code=2).err.partition("Try: ")
    flag, least = offered.splitlines()[0].split()
    assert flag == "--max-volatility"
    assert json.loads(sbdash(f"{line} {flag} {least} --json").out)["volatility"] <= float(least)


def test_a_frontier_of_tax_gives_the_same_figures_in_every_output(sbdash):
    Path("lots.csv").write_text("ticker,shares,cost,acquired\nAAPL,100,10,2019-02-01\n")
    line = "frontier --prices prices.csv --tax-lots lots.csv --taxable --target GE=50%,JPM=50%"
    printed = sbdash(f"{line} --points 3 --out f.json --out f.xlsx --out f.html").out
    closest, *_, cheapest = json.loads(Path("f.json").read_text())["portfolios"]
    assert closest["tax"] > cheapest["tax"] and closest["drift"] < cheapest["drift"]
    sheet = pd.read_excel("f.xlsx", "Portfolios", engine="openpyxl")
    assert sheet["Tax"].iloc[0] == pytest.approx(closest["tax"])
    for text in (printed, Path("f.html").read_text(encoding="utf-8")):
        assert f"{closest['drift']:.2%} for {closest['tax']:,.2f}" in text


def test_a_replay_with_deposits_says_what_went_in(sbdash):
    line = "replay --prices prices.csv --start 2020-07 --every quarter --window 100"
    printed = sbdash(f"{line} --cash 50000 --deposit 1000").out
    # The first of the four deposits comes on the opening day.
    assert re.search(r"opened with 51,000\D+3,000\b", printed)
