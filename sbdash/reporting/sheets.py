"""Each study's result as titled tables, the main one first. Weights and returns are fractions."""

from dataclasses import asdict

import pandas as pd

from sbdash.reporting.excel import MONEY, PERCENT, formatted
from sbdash.studies.frontier import Frontier
from sbdash.studies.plan import Plan
from sbdash.studies.results import Allocation, TradeList

Sheets = dict[str, pd.DataFrame]

_FORMATS = {
    **dict.fromkeys(("weight", "expected_return", "volatility", "risk_share"), PERCENT),
    **dict.fromkeys(("invested", "gap", "cagr", "max_drawdown", "cost", "costs"), PERCENT),
    **dict.fromkeys(("turnover", "equal_weight_turnover"), PERCENT),
    **dict.fromkeys(("amount", "fee", "cash_before", "sold", "bought", "fees", "cash_left"), MONEY),
    "sharpe": "0.00",
}


def allocation_sheets(result: Allocation) -> Sheets:
    assets = result.assets.sort_values("weight", ascending=False, kind="stable")
    figures = {"portfolio": asdict(result.portfolio), "equal_weight": asdict(result.equal_weight)}
    sheets = {"Weights": assets, "Estimates": _rows(figures, "portfolio")}
    if result.trades is not None:
        sheets |= {"Trades": result.trades.orders, "Cash": cash_table([result.trades])}
    sheets = with_formats(sheets)
    if result.afterwards is not None:
        sheets["Afterwards"] = formatted(result.afterwards.returns, others=PERCENT)
    solution = result.report.solution
    facts = [
        ("Date", result.date),
        ("Cash weight", result.cash),
        ("Verdict", result.verdict),
        ("Bound on the utility", solution.bound),
        ("Search", result.credit),
        ("Why it is empty", result.why_empty),
        *(("Binding limit", limit) for limit in result.binding),
    ]
    return sheets | notes_sheets(facts, result.notes, result.left_out)


def plan_sheets(result: Plan) -> Sheets:
    facts = [("Date", result.date), ("Verdict", result.verdict), ("Search", result.credit)]
    return {
        **with_formats({"Trades": result.orders, "Cash": cash_table(result.trades)}),
        "Weights": formatted(result.weights, others=PERCENT),
        "Utility so far": result.utility,
        **notes_sheets(facts, result.notes, result.left_out),
    }


def frontier_sheets(result: Frontier) -> Sheets:
    tables = {
        "Portfolios": result.portfolios,
        "Continuous": result.continuous,
        "Bits": result.bits,
        "Assets": result.assets,
    }
    facts = [("Date", result.date), ("γ of the best Sharpe ratio", result.best_sharpe)]
    return {
        **with_formats(tables),
        "Weights": formatted(result.weights, others=PERCENT),
        **notes_sheets(facts, result.notes, result.left_out),
    }


def cash_table(trade_lists: list[TradeList]) -> pd.DataFrame:
    """Where the cash went in each period."""
    rows = {}
    for period, trades in enumerate(trade_lists, start=1):
        amounts = trades.orders.groupby("action")["amount"].sum()
        rows[period] = {
            "cash_before": trades.cash_before,
            "sold": amounts.get("Sell", 0.0),
            "bought": amounts.get("Buy", 0.0),
            "fees": trades.fees,
            "cash_left": trades.cash_left,
        }
    return _rows(rows, "period")


def _rows(rows: dict, index: str) -> pd.DataFrame:
    return pd.DataFrame(rows.values(), pd.Index(rows, name=index))


def with_formats(sheets: Sheets) -> Sheets:
    return {title: formatted(table, **_FORMATS) for title, table in sheets.items()}


def notes_sheets(facts: list, notes: tuple[str, ...], left_out: dict[str, str]) -> Sheets:
    rows = [*facts, *(("Note", note) for note in notes)]
    table = pd.DataFrame(rows, columns=["about", "detail"], dtype=object)
    reasons = pd.Series(left_out, name="reason").rename_axis("ticker")
    return {
        **({"Left out": reasons.to_frame()} if left_out else {}),
        "Notes": table.dropna().set_index("about"),
    }
