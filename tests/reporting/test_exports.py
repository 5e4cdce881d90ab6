"""The report and the workbook say what the result is, and nothing else."""

import datetime
import io
import json
import re
from dataclasses import replace
from html import unescape
from pathlib import Path

import openpyxl
import pytest

from sbdash.market import samples
from sbdash.reporting.allocate import allocate_study
from sbdash.reporting.csv import csv_text
from sbdash.reporting.exports.allocate import allocation_summary
from sbdash.reporting.exports.frontier import frontier_summary
from sbdash.reporting.exports.inputs import settings_in_brief, settings_table
from sbdash.reporting.exports.origin import Origin
from sbdash.reporting.exports.plan import plan_summary
from sbdash.reporting.exports.replay import replay_summary
from sbdash.reporting.exports.report import Picture, report_html
from sbdash.reporting.exports.workbook import workbook_bytes
from sbdash.reporting.frontier import frontier_study
from sbdash.reporting.plan import plan_study
from sbdash.reporting.replay import replay_study
from sbdash.reporting.replay.sheets import replay_sheets
from sbdash.reporting.sheets import allocation_sheets, frontier_sheets, main_sheet, plan_sheets
from sbdash.settings.schema import Settings
from tests.support.markets import steady_market

AWKWARD = ["=1+1", "+A1", "@SUM(A1)", "-2", "<b>x", "0700", "{=A1}", "http://example.test", "fee"]
STUDIES = {
    "allocate": (allocate_study, allocation_summary, allocation_sheets),
    "plan": (plan_study, plan_summary, plan_sheets),
    "frontier": (frontier_study, frontier_summary, frontier_sheets),
    "replay": (replay_study, replay_summary, replay_sheets),
}


class Exported:
    def __init__(self, page="allocate", dataset=None, **settings):
        study, summary, sheets = STUDIES[page]
        self.dataset = dataset or samples.stocks()
        self.result = study(self.dataset, Settings(**settings))
        self.summary, self.sheets = summary(self.result), sheets(self.result)
        self.origin = Origin.of(self.dataset, self.result)
        self.html = report_html(self.summary, self.origin, [])
        self.text = unescape(re.sub("<[^>]*>", " ", self.html.partition("<body>")[2]))

    def book(self):
        content = workbook_bytes(self.summary, self.origin, self.sheets)
        return openpyxl.load_workbook(io.BytesIO(content))

    def table(self, title):
        """A printed table: by its first column, and then by heading."""
        section = re.search(f"<h2>{title}.*?</table>", self.html, re.DOTALL)[0]
        head, *rows = (
            [unescape(cell) for cell in re.findall("<t[hd][^>]*>(.*?)</t[hd]>", row)]
            for row in re.findall("<tr>(.*?)</tr>", section)
        )
        return {row[0]: dict(zip(head, row, strict=True)) for row in rows}

    def method(self):
        return dict(settings_in_brief(self.summary, self.dataset))


def percent(share):
    return f"{share:.2%}".replace("-", "−")


def test_the_report_has_the_holdings_the_limits_and_the_source():
    report = Exported(date="2021-03-06", bits=3, max_names=6, sector_cap=0.3, title="For A & B")
    held, result = report.table("Holdings"), report.result
    weights = {ticker: percent(weight) for ticker, weight in result.held["weight"].items()}
    assert {t: row["Weight"] for t, row in held.items()} == weights | {"Cash": percent(result.cash)}
    assert "<h1>For A &amp; B</h1>" in report.html
    for words in (
        f"{report.dataset.name} · 2021-03-05",
        "At most 6 holdings",
        "At most 30% in",
        "756 daily returns, 2018-03-05 to 2021-03-05",
        report.dataset.notice,
        "flatters the past",
        *result.notes,
    ):
        assert words in report.text
    earned = result.realised.returns.at["Next year", "portfolio"]
    assert report.table("What really happened")["Portfolio"]["Next year"] == percent(earned)


def test_a_warning_leads_the_report_and_the_workbook():
    thin = Exported(window=2)
    warning = thin.result.warnings[0].message
    assert thin.text.index(warning) < thin.text.index("Estimates, a year")
    assert warning in [cell.value for cell in thin.book().active["A"][:6]]


def test_shorts_and_the_benchmark_are_exported():
    neutral = Exported(bits=3, max_short=0.1, min_invested=0, max_invested=0, benchmark="index")
    result, held = neutral.result, neutral.table("Holdings")
    shorts = result.weights[result.weights < 0]
    assert len(shorts) > 0
    assert f"{len(shorts)} of them short; 0.0% invested net" in neutral.text
    assert all(held[ticker]["Weight"] == percent(weight) for ticker, weight in shorts.items())
    figures = neutral.table("Estimates")
    assert figures["Portfolio"]["Tracking error"] == percent(result.portfolio.tracking_error)
    assert figures[result.labels["benchmark"]]["Beta"] == "1.00"
    rows = {row[0]: row for row in neutral.book()["Weights"].values}
    assert rows[shorts.idxmin()][rows["Ticker"].index("Weight")] == pytest.approx(shorts.min())


def test_with_holdings_the_report_lists_every_order_and_the_csv_is_the_trade_list():
    chosen = {"tickers": ["AAPL", "LLY", "PG", "UNH"], "sizing": "shares", "cash": 9000}
    rebalance = Exported(holdings={"GE": 100, "PG": 5}, cost_bps=10, **chosen)
    rows, orders = rebalance.table("Holdings and orders"), rebalance.result.trades.orders
    assert (rows["GE"]["Action"], rows["GE"]["Shares"], rows["GE"]["Proposed"]) == (
        ("Sell", "100", "0.00%")
    )
    assert {t: row["Amount"] for t, row in rows.items() if row["Action"]} == {
        ticker: f"{amount:,.2f}" for ticker, amount in orders["amount"].items()
    }
    assert main_sheet(rebalance.sheets) == "Trades"
    assert main_sheet(Exported(**chosen).sheets) == "Trades"  # with only cash, too


def test_no_setting_that_played_no_part_is_stated():
    idle = {"k": 4, "cost_bps": 5, "periods": 9, "view_confidence": 0.2, "borrow_bps": 40}
    least_risk = Exported(goal="min-risk", gamma=7, **idle)
    stated = {"Goal", "Sizing", "Weight step", "Estimator", "Risk-free rate", "Expected returns"}
    stated |= {"Returns to use", "Engine", "Seed", "Search effort", "Polish", "Proof"}
    assert set(least_risk.method()) == stated
    in_full = settings_table(least_risk.summary, least_risk.dataset).index
    stated.add("CVaR level")  # of the CVaR among the estimates
    assert {name for name in in_full if not name.startswith(("Data", "sbdash"))} == stated

    used = Exported(gamma=7, cash=1000, max_short=0.1, **idle).method()
    assert (used["Risk aversion γ"], used["Trading cost"], used["Borrowing cost"]) == (
        ("7", "5 bp", "40 bp")
    )
    assert "Estimator" not in Exported(dataset=samples.asset_classes()).method()


def test_an_empty_portfolio_is_all_cash_and_says_why():
    empty = Exported(gamma=1e5)
    assert list(empty.table("Holdings")) == ["Cash"]
    assert empty.result.why_empty in empty.text


def test_only_an_svg_is_taken_for_a_picture():
    report = Exported()
    pictures = [Picture("A", 'data:image/svg+xml,"><script>'), Picture("B", "https://example.test")]
    page = report_html(report.summary, report.origin, pictures)
    assert (page.count("<img"), "<script" in page, "example.test" in page) == (1, False, False)


@pytest.mark.parametrize("page", STUDIES)
def test_a_workbook_opens_on_its_summary_and_users_text_stays_text(page):
    market = steady_market(dict.fromkeys(AWKWARD, 10), sectors={"=1+1": "=2+2"})
    exported = Exported(
        page,
        replace(market, name="=<i>data", names={"=1+1": "<b>Co"}),
        title="=<i>title",
        holdings={"=1+1": 4},
        cash=500,
        must_hold=AWKWARD,
        max_weight=0.1,
        exposures={"=<i>esg": {"=1+1": 3}},
        exposure_limits={"=<i>esg": ":9"},
        points=2,
        periods=2,
        window=60,
        every="quarter",
    )
    assert not re.search("<[ib]>", exported.html)
    assert "<b>x" in exported.text

    book = exported.book()
    assert (book.active.title, book.active["A1"].value) == ("Summary", "=<i>title")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert not [cell.value for cell in cells if re.fullmatch(r"\w+_\w+", str(cell.value))]
    assert set(AWKWARD) <= {cell for row in book["Weights"].values for cell in row}
    rows = list(book["Settings"].values)
    assert ("Holdings", "=1+1", 4) in rows
    assert ("Scores", "=<i>esg, =1+1", 3) in rows
    assert ("Score limits", "=<i>esg, cap", 9) in rows


def test_a_workbook_has_real_numbers_and_dates_under_readable_headings():
    exported = Exported(date="2021-03-01", bits=3)
    book, weights = exported.book(), exported.result.weights
    head, *rows = book["Weights"].values
    assert head[:5] == ("Ticker", "Sector", "Units", "Weight", "Expected return")
    assert {row[0]: row[3] for row in rows} == pytest.approx(weights.to_dict())
    assert book["Weights"]["D2"].number_format == "0.00%"
    in_summary = {row[0]: row for row in book["Summary"].values}
    column = in_summary["Ticker"].index("Weight")
    assert in_summary[weights.idxmax()][column] == pytest.approx(weights.max())
    settings = list(book["Settings"].values)
    assert ("Date", None, datetime.datetime(2021, 3, 1)) in settings
    assert ("Data fingerprint", None, exported.dataset.fingerprint) in settings


def test_a_long_plan_is_printed_at_a_few_periods_that_include_the_last():
    plan = Exported("plan", tickers=["KO", "PG"], periods=20, bits=3)
    weights = plan.table("Weights")["KO"]
    assert len(weights) <= 11
    assert (weights["Now"], weights["Month 20"]) == (
        "0.00%",
        percent(plan.result.weights["KO"][20]),
    )


def test_a_replays_report_has_its_span_its_record_and_its_limits():
    replay = Exported("replay", start="2021", every="quarter", benchmark="index", max_names=5)
    record, stats = replay.table("What really happened"), replay.result.stats
    assert record["Portfolio"]["CAGR"] == f"{stats.at['cagr', 'portfolio']:.1%}"
    assert record[replay.dataset.index.name]["Beta"] == "1.00"
    assert "2021-01-04 to 2022-12-28" in replay.text
    assert "At most 5 holdings" in replay.text


@pytest.mark.parametrize("page", STUDIES)
def test_each_csv_starts_with_the_columns_that_it_always_had(page):
    """Programs read them, so new ones only follow. Never rewrite the stored file."""
    stored = json.loads((Path(__file__).with_name("stored") / "csv-columns.json").read_text())[page]
    chosen = {"tickers": ["KO", "PG"], "date": "2021-03-01", "start": "2022", "points": 2}
    sheets = Exported(page, holdings={"KO": 5}, cash=1000, periods=2, **chosen).sheets
    assert next(iter(sheets)) == next(iter(stored))
    for title, columns in stored.items():
        assert re.match(f"{columns}[,\n]", csv_text(sheets[title])), title


@pytest.mark.parametrize("page", STUDIES)
def test_every_kind_of_result_names_a_price_that_is_a_hundred_times_too_small(page):
    prices = samples.stocks().prices[["KO", "PG", "XOM"]].copy()
    prices.loc["2022-03-01", "PG"] /= 100
    spoilt = replace(samples.stocks(), prices=prices)
    exported = Exported(page, spoilt, start="2022", every="quarter", points=2, periods=2)
    assert "Suspect prices: PG (change of unit, 2022-03-01)" in exported.text
