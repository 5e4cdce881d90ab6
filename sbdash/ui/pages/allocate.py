"""The Allocate page: the best portfolio on one date, and the evidence for it."""

from typing import Any

import pandas as pd
from dash import Dash, Input, html

from sbdash.reporting.allocate import Allocation, allocate_study
from sbdash.reporting.exports.allocate import allocation_summary
from sbdash.reporting.sheets import allocation_sheets
from sbdash.settings.schema import Settings
from sbdash.ui.browser import Widget, in_browser
from sbdash.ui.figures.allocation import comparison, per, selection, weights
from sbdash.ui.figures.trajectories import trajectories
from sbdash.ui.parts.cards import LazyChart, LazyText
from sbdash.ui.parts.grid import Column, Table
from sbdash.ui.parts.study import StudyPage
from sbdash.ui.parts.summary import badge, evidence, formatted, notes, stat, stats, warning_callouts


def headline(result: Allocation) -> list[Any]:
    seconds = sum(result.report.seconds.values())
    took = f"{max(seconds * 1000, 1):.0f}\u00a0ms" if seconds < 1 else f"{seconds:.1f}\u00a0s"
    when = "" if result.date is None else f" on {result.date:%Y-%m-%d}"
    left_out = f" · {len(result.left_out):,} left out" if result.left_out else ""
    held = html.Strong(f"{len(result.held):,} of {len(result.assets):,} held")
    return [
        html.Span([held, f"{when} · {1 - result.cash:.1%} invested{left_out} · solved in {took}"]),
        *evidence(result.verdict, result.optimality, result.settings.effort),
    ]


def summary(result: Allocation) -> list[Any]:
    ours, equal = result.portfolio, result.equal_weight
    share = ".1%" if result.annualised else ".2%"

    def pair(label: str, first: float | None, second: float | None, spec: str) -> Any:
        return stat(label, formatted(first, spec), f"Equal weight {formatted(second, spec)}")

    tiles = [
        pair(f"Est. return {per(result)}", ours.expected_return, equal.expected_return, share),
        pair(f"Est. risk {per(result)}", ours.volatility, equal.volatility, share),
        pair("Est. Sharpe ratio", ours.sharpe, equal.sharpe, ".2f"),
        pair("Utility", ours.utility, equal.utility, ",.6f"),
    ]
    if result.realised is not None:
        earned = result.realised.returns
        for horizon, row in earned.iloc[sorted({0, len(earned) - 1})].iterrows():
            label = f"Earned: {str(horizon).lower()}"
            tiles.append(pair(label, row["portfolio"], row["equal_weight"], "+.1%"))
    binding = [html.Span("Limits that bind:"), *map(badge, result.binding)]
    return [
        *warning_callouts(result.warnings),
        stats(*tiles),
        html.Div([result.credit, " ", *(binding if result.binding else [])], className="line"),
    ]


def remarks(result: Allocation) -> Any:
    """They go below the charts, which would otherwise jump as the date moves."""
    return notes(result.notes)


def account(result: Allocation) -> Any:
    if (trades := result.trades) is None:
        return None
    amounts = trades.orders["amount"].groupby(trades.orders["action"])
    sold, bought = (
        stat(
            label, f"{amounts.sum().get(side, 0):,.2f}", f"Orders: {amounts.size().get(side, 0):,}"
        )
        for label, side in (("Sell", "Sell"), ("Buy", "Buy"))
    )
    return stats(
        stat("Cash before", f"{trades.cash_before:,.2f}", f"Capital {trades.capital:,.2f}"),
        sold,
        bought,
        stat("Fees", f"{trades.fees:,.2f}", f"At {result.settings.cost_bps:g} bp"),
        stat("Cash left", f"{trades.cash_left:,.2f}"),
    )


def _holdings(result: Allocation) -> pd.DataFrame:
    return result.assets.sort_values(["weight", "add_unit"], ascending=False)


def _left_out(result: Allocation) -> pd.DataFrame | None:
    return pd.Series(result.left_out).to_frame("reason") if result.left_out else None


_TICKER = Column("ticker", "Ticker", width=90)
PARTS = [
    LazyText("allocate-summary", summary),
    LazyChart(
        "allocate-selection",
        selection,
        "Selected assets",
        "Every candidate. Pick one to follow it across the charts.",
        height=300,
    ),
    LazyChart(
        "allocate-weights",
        lambda result: {"Asset": weights(result)},
        "Weights",
        "What is not invested stays in cash.",
        height=300,
    ),
    LazyChart(
        "allocate-trajectories",
        trajectories,
        "Spin trajectories",
        "Each line is one choice about one asset. The pump is the energy fed in: as it rises, "
        "every line must fork, up to hold or down to leave out.",
        height=272,
        footer=[Widget("RoundPlayer", id="allocate-round")],
    ),
    LazyChart(
        "allocate-comparison",
        comparison,
        "Against equal weight",
        "As estimated on the date, and as it really turned out if left alone.",
        height=304,
    ),
    LazyText("allocate-notes", remarks),
    LazyText("allocate-account", account),
    Table(
        "allocate-trades",
        lambda result: result.trades and result.trades.orders.round(4),
        "Trades",
        [
            _TICKER,
            Column("action", "Action", width=80),
            Column("shares", "Shares", ",.12g"),
            Column("price", "Price", ",.2f"),
            Column("amount", "Amount", ",.2f"),
            Column("fee", "Fee", ",.2f"),
            Column("shares_before", "Shares before", ",.12g"),
            Column("shares_after", "Shares after", ",.12g"),
        ],
        "Sales come first, and pay for the purchases.",
        sheet="Trades",
    ),
    Table(
        "allocate-holdings",
        _holdings,
        "Holdings",
        [
            _TICKER,
            Column("sector", "Sector", width=170),
            Column("units", "Units", ",.8g", width=70),
            Column("weight", "Weight", ".2%", width=80),
            Column("expected_return", "Est. return", ".2%", width=95),
            Column("volatility", "Est. risk", ".2%", width=85),
            Column("risk_share", "Share of risk", ".1%", hint="Of the portfolio's variance"),
            Column("add_unit", "Add a unit", "+.2e", hint="The change in utility", width=95),
            Column("drop_unit", "Drop a unit", "+.2e", hint="The change in utility", width=95),
            Column("reason", "Why", width=240),
        ],
        "Every candidate, with what one unit more or less would do to the utility.",
        rows=12,
        sheet="Weights",
        row_id="ticker",
    ),
    Table(
        "allocate-left-out",
        _left_out,
        "Left out",
        [_TICKER, Column("reason", "Why", width=600)],
        "Their prices up to the date are not enough for an estimate.",
        rows=6,
        sheet="Left out",
    ),
]


def _callbacks(app: Dash) -> None:
    charts = ("allocate-selection", "allocate-weights", "allocate-trajectories")
    clicks = [Input(chart, "clickData") for chart in charts]
    in_browser(app, "pickTicker", *clicks, prevent_initial_call=True)


def _is_long(settings: Settings) -> bool:
    return settings.effort > 1 or settings.engine == "adiabatic"


PAGE = StudyPage(
    name="allocate",
    title="Allocate",
    study=allocate_study,
    parts=PARTS,
    sheets=allocation_sheets,
    summary=allocation_summary,
    headline=headline,
    live=True,
    pinned=True,
    long=_is_long,
    callbacks=_callbacks,
).page()
