"""The Frontier page: choose γ by eye, and see what more bits buy."""

from typing import Any

from dash import Dash, Input, html

from sbdash.reporting.sheets import frontier_sheets
from sbdash.studies.frontier import Frontier, frontier
from sbdash.studies.solve_status import left_out_note
from sbdash.ui.browser import in_browser
from sbdash.ui.figures.frontier import bits_figure, frontier_figure, weights_figure
from sbdash.ui.parts.cards import Chart, Text
from sbdash.ui.parts.grid import Column, Table
from sbdash.ui.parts.study import StudyPage
from sbdash.ui.parts.summary import badge, change_button, formatted, notes, stat, stats


def _headline(result: Frontier) -> list[Any]:
    count = len(result.portfolios)
    proven = int(result.portfolios["proven"].sum())
    mark = badge("All proven optimal", "good") if proven == count else badge(f"{proven} proven")
    return [f"{count} values of γ, on {len(result.assets):,} assets", mark]


def _picks(result: Frontier) -> Any:
    chosen, target = result.settings.gamma, result.settings.target_volatility
    digits = ".1%" if result.annualised else ".2%"

    def described(figures: Any) -> str:
        return (
            f"Return {formatted(figures.expected_return, digits)} · "
            f"volatility {figures.volatility:{digits}} · "
            f"Sharpe {formatted(figures.sharpe, '.2f')} · {figures.invested:.0%} invested"
        )

    def pick(label: str, gamma: float | None, absent: str, action: Any = None) -> Any:
        if gamma not in result.portfolios.index:
            return stat(label, "–", absent)
        tile = stat(label, f"γ = {gamma:g}", described(result.portfolios.loc[gamma]))
        adopt = badge("Adopted") if gamma == chosen else change_button("Adopt", gamma=gamma)
        tile.children.append(html.Div(action or adopt, className="pick"))
        return tile

    volatility = result.equal_weight.volatility if target is None else target
    whose = "equal weight's " if target is None else ""
    return stats(
        pick(
            "Chosen, as estimated",
            chosen,
            "No portfolio was found",
            change_button("Open on Allocate", page="allocate"),
        ),
        pick("Best Sharpe", result.best_sharpe, "No portfolio has any risk"),
        pick(f"Nearest to {whose}{volatility:{digits}} volatility", result.nearest(volatility), ""),
    )


def _callbacks(app: Dash) -> None:
    later = {"prevent_initial_call": True}
    for chart in ("frontier-chart", "frontier-weights"):
        in_browser(app, "frontierPointClicked", Input(chart, "clickData"), first=chart, **later)
    in_browser(app, "frontierRowClicked", Input("frontier-table", "cellClicked"), **later)


PAGE = StudyPage(
    name="frontier",
    title="Frontier",
    study=frontier,
    headline=_headline,
    sheets=frontier_sheets,
    callbacks=_callbacks,
    live=True,
    parts=[
        Text("frontier-picks", _picks),
        Chart(
            "frontier-chart",
            frontier_figure,
            "Return against risk",
            "Each blue point is the portfolio for one γ under your limits. Click one to adopt it.",
            wide=True,
            height=430,
        ),
        Chart(
            "frontier-weights",
            weights_figure,
            "Weights along the frontier",
            "Click a bar to adopt its γ.",
            height=360,
        ),
        Chart(
            "frontier-bits",
            bits_figure,
            "What more bits buy",
            "The gap to the continuous optimum at the chosen γ. Some steps fit better by chance.",
            height=360,
        ),
        Text(
            "frontier-notes", lambda result: notes([*result.notes, left_out_note(result.left_out)])
        ),
        Table(
            "frontier-table",
            lambda result: result.portfolios,
            "Portfolios",
            [
                Column("gamma", "γ", ".3g", width=70),
                Column("names", "Names", "d", width=80),
                Column("invested", "Invested", ".1%"),
                Column("expected_return", "Return", ".2%"),
                Column("volatility", "Volatility", ".2%"),
                Column("sharpe", "Sharpe", ".3f"),
                Column("utility", "Utility", ".5f"),
                Column("verdict", "Evidence", width=190),
            ],
            "As estimated. Click a row to adopt its γ.",
            sheet="Portfolios",
            row_id="gamma",
        ),
    ],
).page()
