"""Each study's result as titled tables, the main one first. Weights and returns are fractions."""

import pandas as pd

from sbdash.reporting.allocate import Allocation
from sbdash.reporting.display import cash_table, tax_table
from sbdash.reporting.excel import PERCENT, formatted
from sbdash.reporting.frontier import Frontier
from sbdash.reporting.number_formats import FORMATS
from sbdash.reporting.order_numbers import clean_numbers
from sbdash.reporting.plan import Plan
from sbdash.reporting.tax_frontier import TaxFrontier
from sbdash.reporting.worded import Worded

Sheets = dict[str, pd.DataFrame]


def allocation_sheets(result: Allocation) -> Sheets:
    """Return an allocation's tables, the weights first."""
    assets = result.assets.sort_values("weight", ascending=False, kind="stable")
    sheets = {"Weights": assets, "Estimates": result.figures}
    if (trades := result.trades) is not None:
        sheets["Trades"] = clean_numbers(trades.orders)
        sheets["Cash"] = cash_table([trades], result.settings.deposit)
    if trades is not None and trades.lots is not None:
        sheets |= {"Lots sold": clean_numbers(trades.lots), "Tax": tax_table(trades)}
    if len(result.wash_bars):
        sheets["Wash rule"] = result.wash_bars
    if result.drift is not None:
        sheets["Drift"] = result.drift
    sheets = _with_formats(sheets)
    if result.changes is not None:
        sheets["Changes"] = formatted(result.changes, others=PERCENT)
    if result.sectors is not None:
        sheets["Sectors"] = formatted(result.sectors, others=PERCENT)
    if result.exposures is not None:
        sheets["Exposures"] = result.exposures
    if len(result.held) > 1:
        sheets["Correlations"] = formatted(result.correlations, others="0.00")
    if result.realised is not None:
        sheets["Afterwards"] = formatted(result.realised.returns, others=PERCENT)
    facts = [
        ("Date", result.date),
        ("Cash weight", result.cash),
        ("Standard error of the expected return", result.standard_error),
        ("Verdict", result.verdict),
        ("Bound on the goal", result.optimality.bound),
        ("Search", result.credit),
        *(("Binding limit", limit) for limit in result.binding),
    ]
    return sheets | _remarks(facts, result)


def main_sheet(sheets: Sheets) -> str:
    """What a page's CSV holds: with holdings or cash, the trade list."""
    return "Trades" if "Trades" in sheets else next(iter(sheets))


def plan_sheets(result: Plan) -> Sheets:
    """Return a plan's tables, the trades first."""
    facts = [("Date", result.date), ("Verdict", result.verdict), ("Search", result.credit)]
    cash = cash_table(result.trades, result.settings.deposit)
    return {
        **_with_formats({"Trades": clean_numbers(result.orders), "Cash": cash}),
        "Weights": formatted(result.weights, others=PERCENT),
        **_with_formats({"Estimates": result.figures}),
        "Utility so far": result.utility,
        **_remarks(facts, result),
    }


def frontier_sheets(result: Frontier | TaxFrontier) -> Sheets:
    """Return a frontier's tables, the portfolios first."""
    tables, facts = {"Portfolios": result.portfolios}, [("Date", result.date)]
    if isinstance(result, Frontier):
        facts += result.unmet.items()
        tables |= {
            "Picks": result.picked,
            "Continuous": result.continuous,
            "Bits": result.bits,
            "Assets": result.assets,
        }
    return {
        **_with_formats(tables),
        "Weights": formatted(result.weights, others=PERCENT),
        **_remarks(facts, result),
    }


def _remarks(facts: list, result: Worded) -> Sheets:
    warnings = [("Warning", warning.message) for warning in result.warnings]
    return notes_sheets([*facts, *warnings], result.notes, result.left_out)


def _with_formats(sheets: Sheets) -> Sheets:
    return {title: formatted(table, **FORMATS) for title, table in sheets.items()}


def notes_sheets(facts: list, notes: tuple[str, ...], left_out: dict[str, str]) -> Sheets:
    """Return a workbook's last sheets: the tickers left out, if any, and the notes."""
    rows = [*facts, *(("Note", note) for note in notes)]
    table = pd.DataFrame(rows, columns=["about", "detail"], dtype=object)
    reasons = pd.Series(left_out, name="reason").rename_axis("ticker")
    return {
        **({"Left out": reasons.to_frame()} if left_out else {}),
        "Notes": table.dropna().set_index("about"),
    }
