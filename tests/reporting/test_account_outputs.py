"""What an adviser reads of a target and of tax lots, in every output."""

import csv
import html
import io
import json
import re

import pandas as pd
import pytest

from sbdash.market import catalogue, samples
from sbdash.market.dataset import Dataset
from sbdash.reporting.allocate import allocate_study
from sbdash.reporting.csv import csv_text
from sbdash.reporting.exports.allocate import allocation_summary
from sbdash.reporting.exports.origin import Origin
from sbdash.reporting.exports.report import report_html
from sbdash.reporting.exports.workbook import workbook_bytes
from sbdash.reporting.number_formats import PRICE, format_number
from sbdash.reporting.records import allocation_record, json_text
from sbdash.reporting.sheets import allocation_sheets
from sbdash.settings.presets import EXAMPLES, opening
from sbdash.settings.schema import Settings

DATES = pd.bdate_range(end="2024-06-28", periods=5)
PRICES = Dataset(name="flat", prices=pd.DataFrame({"A": 100.0, "B": 50.0, "C": 20.0}, DATES))
# 10,000 in all, after the withdrawal. A must fall from 80 shares to 50, and B rise to 80.
ACCOUNT = {
    "target": {"A": 0.5, "B": 0.4, "Cash": 0.1},
    "tax_lots": [("A", 20, 110.0, "2024-01-02"), ("A", 60, 60.0, "2020-01-02")],
    "recent_trades": [("2024-06-20", "C", -5, -40.0)],
    "cash": 3000,
    "deposit": -1000,
    "fee": 1,
}


@pytest.fixture(scope="module")
def result():
    return allocate_study(PRICES, Settings(**ACCOUNT))


def test_drift_has_each_asset_and_the_cash_that_is_left_after_the_fees(result):
    drift = result.drift
    assert drift["drift_before"].to_dict() == pytest.approx({"A": 0.3, "B": -0.4, "Cash": 0.1})
    assert drift["drift_after"].to_dict() == pytest.approx({"A": 0, "B": 0, "Cash": -0.0002})
    assert result.drift_before == pytest.approx(0.4)


def test_the_terminal_leads_with_the_orders_and_shows_lots_and_the_withdrawal(result):
    text = re.sub(" +", " ", repr(result))
    for fact in ("2 orders", "drift 40.00% to 0.00%", "gain 200.00", "tax 12.00"):
        assert fact in text.splitlines()[0]
    assert text.index("Trades") < text.index("Lots sold") < text.index("Estimates")
    assert "3,000.00 -1,000.00 3,000.00 4,000.00 2.00 998.00" in text
    assert "A 20 110.00 2024-01-02 -200.00 short" in text
    assert "Equal weight" not in text and "not tax advice" in text


def test_json_has_the_tax_and_each_sales_lots(result):
    record = json.loads(json_text(allocation_record(result)))
    sale, purchase = record["trades"]["orders"]
    assert record["tax"] == {"short_term_gain": -200, "long_term_gain": 400, "tax": 12}
    assert [(lot["acquired"], lot["gain"]) for lot in sale["lots"]] == [
        ("2024-01-02", -200),
        ("2020-01-02", 400),
    ]
    assert "lots" not in purchase and record["drift_by_asset"]["Cash"]["target"] == 0.1


def test_the_csv_the_workbook_and_the_report_have_the_lots_and_the_tax(result):
    sheets, summary = allocation_sheets(result), allocation_summary(result)
    sale = next(csv.DictReader(io.StringIO(csv_text(sheets["Trades"]))))
    assert (sale["shares"], sale["short_term_gain"], sale["long_term_gain"]) == (
        "30",
        "-200",
        "400",
    )
    assert csv_text(sheets["Lots sold"]).splitlines()[2] == "A,10,60,2020-01-02,400,long"
    origin = Origin.of(PRICES, result)
    file = io.BytesIO(workbook_bytes(summary, origin, sheets))
    book = pd.read_excel(file, sheet_name=None, engine="openpyxl")
    assert book["Tax"].iloc[0].tolist() == ["Total", -200, 400, 12]
    assert book["Lots sold"]["Acquired"][0] == pd.Timestamp("2024-01-02")
    report = html.unescape(report_html(summary, origin, []))
    assert re.findall("<h2>(.*?)</h2>", report)[:3] == ["Orders", "Cash", "Lots sold"]
    assert "withdrawal of 1,000.00" in report and "about 12.00 in tax" in report


@pytest.mark.parametrize(
    ("price", "shown"), [(1234.5, "1,234.50"), (0.5, "0.50"), (0.00001234, "0.00001234")]
)
def test_a_penny_stocks_price_keeps_its_digits(price, shown):
    assert format_number(price, PRICE) == shown


SAMPLES = [opening(key) for key in ("stocks", "asset-classes", samples.SIMULATED.key)]


@pytest.mark.parametrize("changes", [*(each.changes for each in EXAMPLES), *SAMPLES])
def test_no_example_or_sample_raises_a_warning(changes):
    settings = Settings(**changes)
    result = allocate_study(catalogue.load(settings.dataset), settings, trace=False)
    assert result.warnings == () and len(result.held)
