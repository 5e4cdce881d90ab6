"""The Frontier page: choose γ by eye, and see what more bits buy."""

from typing import Any

import pandas as pd
from dash import Dash, Input, html

from sbdash.reporting.display import left_out_note
from sbdash.reporting.exports.frontier import frontier_summary
from sbdash.reporting.frontier import Frontier, frontier_study
from sbdash.reporting.sheets import frontier_sheets
from sbdash.reporting.tax_frontier import TaxFrontier, by_kind
from sbdash.settings.field_types import money
from sbdash.ui.browser import in_browser
from sbdash.ui.figures import tax_frontier
from sbdash.ui.figures.frontier import bits_figure, frontier_figure, weights_figure
from sbdash.ui.parts.adoption import adoption, open_on_allocate
from sbdash.ui.parts.cards import Chart, Part, Text
from sbdash.ui.parts.grid import Column, Table
from sbdash.ui.parts.study import StudyPage
from sbdash.ui.parts.summary import (
    badge,
    formatted,
    notes,
    stat,
    stats,
    warning_callouts,
)


def _headline(result: Frontier | TaxFrontier) -> list[Any]:
    count = len(result.portfolios)
    proven = int(result.portfolios["proven"].sum())
    mark = badge("All proven optimal", "good") if proven == count else badge(f"{proven} proven")
    if isinstance(result, TaxFrontier):
        return [f"Tax against {result.measure_name}, at {count} weights of the tax", mark]
    return [f"{count} values of γ, on {len(result.assets):,} assets", mark]


def _picks(result: Frontier) -> list[Any]:
    digits = ".1%" if result.annualised else ".2%"
    risk = "risk" if result.risk == "volatility" else "tracking error"

    def tile(label: str, row: pd.Series, changes: dict[str, Any]) -> Any:
        earns = formatted(row["expected_return"], digits)
        value = f"{earns} return, {row[result.risk]:{digits}} {risk}"
        details = (
            f"Est. Sharpe {formatted(row['sharpe'], '.2f')} · {row['names']} held · "
            f"{formatted(round(row['invested'], 2) + 0, '.0%')} invested · {row['verdict']}"
        )
        shown = stat(label, value, details)
        shown.children.append(open_on_allocate(result.settings, changes))
        return shown

    swept = result.swept
    label = f"Chosen, γ = {swept.gamma:g}"
    tiles = [stat(label, "–", "No portfolio was found")]
    if swept.gamma in result.portfolios.index:
        tiles = [tile(label, result.portfolios.loc[swept.gamma], result.chosen)]
    for goal, pick in result.picks.items():
        label = result.pick_label(goal)
        # Unless the label says so, a swept point that holds cash would seem to beat this pick.
        if pick.solved and pick.solved.formulation.total.fills > result.formulation.total.fills:
            label += ", fully invested"
        if pick.solved:
            tiles.append(tile(label, result.picked.loc[goal], pick.changes))
        else:
            tiles.append(stat(label, "–", result.unmet[goal]))
    return [*warning_callouts(result.warnings), html.Div(stats(*tiles), className="picks")]


def _tax_picks(result: TaxFrontier) -> list[Any]:
    rows, weight = result.portfolios, result.settings.tax_weight
    picks = {
        "Closest": rows.index[0],
        f"Chosen, tax × {weight:g}": weight,
        "Least tax": rows.index[-1],
    }
    tiles = [stat("No trade", f"{result.now:.2%} {result.measure_name}", "No tax")]
    for label, at in picks.items():
        if at in rows.index:
            row = rows.loc[at]
            tax = money(row["tax"], result.currency).replace("-", "−")
            closeness = f"{row[result.measure]:.2%} {result.measure_name}"
            tiles.append(
                stat(label, closeness, f"Tax {tax} · {row['orders']} orders · {row['verdict']}")
            )
            changes = result.chosen | {"tax_weight": float(at)}
            tiles[-1].children.append(open_on_allocate(result.settings, changes))
    return [*warning_callouts(result.warnings), html.Div(stats(*tiles), className="picks")]


def _points(result: Frontier | TaxFrontier) -> list[dict[str, Any]]:
    """What a click on each point changes, for assets/frontier.js."""
    swept = result.portfolios.index
    return [
        {"at": at, "changes": adoption(result.settings, result.chosen | {str(swept.name): at})}
        for at in swept.tolist()
    ]


def _callbacks(app: Dash) -> None:
    for table in ("frontier-table", "frontier-tax-table"):
        in_browser(
            app, "frontierRowClicked", Input(table, "cellClicked"), prevent_initial_call=True
        )


PAGE = StudyPage(
    name="frontier",
    title="Frontier",
    study=frontier_study,
    headline=_headline,
    sheets=frontier_sheets,
    summary=frontier_summary,
    callbacks=_callbacks,
    live=True,
    parts=[
        Text("frontier-picks", by_kind(_picks, _tax_picks)),
        Part("frontier-points", _points),
        Chart(
            "frontier-chart",
            by_kind(frontier_figure, None),
            "Return against risk",
            "Each blue point is the portfolio for one γ under your limits. Click one to adopt it.",
            wide=True,
            height=430,
        ),
        Chart(
            "frontier-tax",
            by_kind(None, tax_frontier.tax_figure),
            "What it costs to get how close",
            "Each point is the best trade list for one weight of the tax. Click one to adopt it.",
            height=360,
            optional=True,
        ),
        Chart(
            "frontier-weights",
            by_kind(weights_figure, tax_frontier.weights_figure),
            "Weights along the frontier",
            "Click a bar to adopt it.",
            height=360,
        ),
        Chart(
            "frontier-bits",
            by_kind(bits_figure, None),
            "What more bits buy",
            "The gap to the continuous optimum at the chosen γ. Some steps fit better by chance.",
            height=360,
        ),
        Text(
            "frontier-notes", lambda result: notes([*result.notes, left_out_note(result.left_out)])
        ),
        Table(
            "frontier-table",
            by_kind(lambda result: result.portfolios, None),
            "Portfolios",
            [
                Column("gamma", "γ", "g", width=70),
                Column("names", "Holdings", "d", width=100),
                Column("invested", "Invested", ".1%", width=90),
                Column("expected_return", "Return", ".2%", width=90),
                Column("volatility", "Volatility", ".2%", width=90),
                Column("tracking_error", "Tracking error", ".2%", optional=True),
                Column("sharpe", "Sharpe", ".3f", width=80),
                Column("utility", "Utility", ".5f", width=90),
                Column("verdict", "Evidence", width=190),
            ],
            "As estimated. Click a row to adopt its γ.",
            sheet="Portfolios",
            row_id="gamma",
        ),
        Table(
            "frontier-tax-table",
            by_kind(None, lambda result: result.portfolios),
            "Trade lists",
            [
                Column("tax_weight", "Tax ×", "g", width=80),
                Column("drift", "Drift", ".2%", width=80, optional=True),
                Column("tracking_error", "Tracking error", ".2%", optional=True),
                Column("tax", "Tax", ",.2f"),
                Column("short_term_gain", "Short-term gain", ",.2f", width=130),
                Column("long_term_gain", "Long-term gain", ",.2f", width=130),
                Column("orders", "Orders", "d", width=80),
                Column("turnover", "Turnover", ".1%", width=90),
                Column("verdict", "Evidence", width=190),
            ],
            "Click a row to adopt its weight of the tax.",
            sheet="Portfolios",
            row_id="tax_weight",
        ),
    ],
).page()
