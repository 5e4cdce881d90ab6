"""Each study's result for a person at a terminal."""

from collections.abc import Iterator
from dataclasses import asdict

import pandas as pd

from sbdash.reporting.sheets import cash_table
from sbdash.studies.frontier import Frontier
from sbdash.studies.plan import AT_ONCE, NO_TRADES, Plan
from sbdash.studies.results import Allocation
from sbdash.studies.solve_status import left_out_note

_PERCENT, _MONEY = "{:.2%}", "{:,.2f}"
_STYLES = {
    **dict.fromkeys(
        ("weight", "expected_return", "volatility", "risk_share", "invested"), _PERCENT
    ),
    **dict.fromkeys(("price", "amount", "fee", "fees", "sold", "bought"), _MONEY),
    **dict.fromkeys(("cash_before", "cash_left"), _MONEY),
    **dict.fromkeys(("cagr", "max_drawdown", "turnover", "costs"), _PERCENT),
    "sharpe": "{:.2f}",
    "utility": "{:.6f}",
    "gap": "{:.4%}",
}


def allocation_text(result: Allocation) -> Iterator[str]:
    held = result.held
    yield _headline(
        result.date,
        f"{len(held):,} of {len(result.assets):,} held",
        f"{1 - result.cash:.1%} invested",
        result.verdict,
    )
    shown = ["units", "weight", "expected_return", "volatility", "risk_share"]
    yield result.why_empty or text_table(held[shown])
    figures = {"Portfolio": asdict(result.portfolio), "Equal weight": asdict(result.equal_weight)}
    per = "a year" if result.annualised else "per row of prices"
    yield text_table(pd.DataFrame(figures).T, f"Estimates, {per}")
    if result.afterwards is not None:
        yield text_table(result.afterwards.returns, "What really happened", _PERCENT)
    if result.trades is not None:
        orders = result.trades.orders
        yield text_table(orders, "Trades") if len(orders) else "No trade is needed."
        yield text_table(cash_table([result.trades]), index=False)
    binding = [f"Binding: {limit}" for limit in result.binding]
    yield remarks([result.credit, *binding, *result.notes], result.left_out)


def plan_text(result: Plan) -> Iterator[str]:
    settings = result.settings
    yield _headline(result.date, f"{settings.periods} × one {settings.every}", result.verdict)
    if result.weights.size:
        weights = result.weights.T.rename_axis(index="ticker", columns=None)
        yield text_table(weights.rename(columns={0: "now"}), "Weights by period", _PERCENT)
    yield text_table(cash_table(result.trades), "Cash")
    gains = (
        f"Utility {result.report.solution.utility:.6f}: {result.gain_over(AT_ONCE):+.6f} over "
        f"trading all at once, and {result.gain_over(NO_TRADES):+.6f} over not trading."
    )
    yield remarks([gains, result.credit, *result.notes], result.left_out)


def frontier_text(result: Frontier) -> Iterator[str]:
    yield _headline(result.date, f"{len(result.portfolios)} values of γ")
    yield text_table(result.portfolios.drop(columns="proven"))
    if len(result.bits):
        yield text_table(result.bits, f"What more bits buy, at γ = {result.settings.gamma:g}")
    picks = []
    if result.best_sharpe is not None:
        picks.append(f"Best Sharpe ratio: --gamma {result.best_sharpe:g}")
    if (target := result.settings.target_volatility) is not None:
        picks.append(f"Nearest to {target:.1%} volatility: --gamma {result.nearest(target):g}")
    yield remarks([*picks, *result.notes], result.left_out)


def _headline(date: pd.Timestamp | None, *facts: str) -> str:
    return " · ".join(facts if date is None else (f"{date:%Y-%m-%d}", *facts))


def text_table(table: pd.DataFrame, title: str = "", style: str = "", *, index: bool = True) -> str:
    def cells(name: object, values: pd.Series) -> list[str]:
        number = (style or _STYLES.get(str(name), "{:,.8g}")).format
        return [
            "–" if pd.isna(cell) else str(cell) if isinstance(cell, str | bool) else number(cell)
            for cell in values.tolist()
        ]

    columns = [
        [str(name).replace("_", " "), *cells(name, values)] for name, values in table.items()
    ]
    columns = [_padded(column, ">") for column in columns]
    if index:
        columns.insert(0, _padded([table.index.name or "", *map(str, table.index)], "<"))
    lines = ["  ".join(row) for row in zip(*columns, strict=True)]
    return "\n".join([title, *lines] if title else lines)


def _padded(cells: list[str], side: str) -> list[str]:
    width = max(map(len, cells))
    return [f"{cell:{side}{width}}" for cell in cells]


def remarks(lines: list[str], left_out: dict[str, str]) -> str:
    return "\n".join(filter(None, [*lines, left_out_note(left_out)]))
