"""The controls that every page shares. A page hides those that it has no use for, by name."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from sbdash import ceilings
from sbdash.settings.schema import DEFAULT_CASH, SIZINGS
from sbdash.ui.browser import Widget
from sbdash.ui.controls import imports, tickers
from sbdash.ui.controls.fields import (
    attributes,
    field,
    number,
    percent,
    row,
    segments,
    select,
    setting,
    slider,
    switch,
    table,
    ticker,
    when,
)

_GAMMAS = (0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 70, 100)
_SIZING_HINTS = {
    "capped": "Each position up to a cap; the rest stays in cash.",
    "paper": "Whole units and no budget, as in the paper.",
    "best-k": "Exactly K names, equally weighted.",
    "invested": "Weights in fixed steps that add up to 100%.",
    "shares": "Whole shares for your cash, with a trade list.",
}
_ESTIMATORS = {
    "shrunk": "Shrunk",
    "ledoit-wolf": "Ledoit-Wolf",
    "sample": "Sample",
    "ewma": "Exponentially weighted",
    "paper": "Paper (one day's return)",
}
_ENGINES = {
    "ballistic": "Ballistic SB",
    "discrete": "Discrete SB",
    "adiabatic": "Adiabatic SB (the paper's)",
}


def universe() -> Component:
    dataset = setting("dataset", Widget("DatasetSelect", label="Dataset"))
    return _group("universe", dataset, tickers.layout())


def interval() -> Component:
    """For the pages that trade more than once."""
    every = segments("every", {name: name.title() for name in ("day", "week", "month", "quarter")})
    return when(_group("interval", every), page=["replay", "plan"])


def sections() -> list[Component]:
    notice = html.Div(Widget("DatasetNotice"), **attributes(data_field="universe"))
    return [_portfolio(), _limits(), _account(), _estimates(), _solver(), notice]


def _portfolio() -> Component:
    bits = Widget("BitsControl", most=ceilings.BITS.most)
    cash = number("cash", thousandSeparator=",", placeholder="Optional: gives a trade list")
    usual = html.P(f"With no cash and no holdings, it is {DEFAULT_CASH:,.0f}.", className="hint")
    return _group(
        "portfolio",
        select("sizing", SIZINGS, hint=_SIZING_HINTS),
        when(setting("bits", bits), sizing=["capped", "paper"]),
        when(number("k", allowDecimal=False), sizing=["best-k"]),
        when(percent("step", hint="Every weight is a multiple of this."), sizing=["invested"]),
        slider("gamma", _GAMMAS, hint="Higher holds less risk."),
        html.Div([cash, when(usual, sizing=["shares"])], **attributes(data_field="cash")),
    )


def _limits() -> Component:
    return _fold(
        "limits",
        "Limits",
        field("limits"),
        row(
            percent("min_weight", placeholder="None"),
            percent("max_weight", placeholder="Auto"),
            hint="For assets that are held. Auto is 10%, or 2/N if that is more.",
        ),
        row(
            number("min_names", placeholder="Any", allowDecimal=False),
            number("max_names", placeholder="Any", allowDecimal=False),
        ),
        row(percent("min_invested", placeholder="0"), percent("max_invested", placeholder="100")),
        ticker("must_hold", many=True, placeholder="Add a ticker"),
        table(
            "asset_limits",
            ["Min %", "Max %"],
            label="Limits by asset",
            hint="They replace the overall smallest and largest position.",
            scale=100,
        ),
        percent("sector_cap", placeholder="None"),
        table(
            "sector_limits",
            ["Floor %", "Cap %"],
            label="Limits by sector",
            over="sectors",
            scale=100,
        ),
    )


def _account() -> Component:
    return _fold(
        "account",
        "Holdings and costs",
        table("holdings", ["Shares"], imports.layout("holdings"), label="Current holdings"),
        switch("keep_others", hint="Otherwise they are sold."),
        row(
            number("cost_bps", rightSection="bp", placeholder="0"),
            number("quadratic_cost", placeholder="Auto"),
            hint="A fee on each trade, and a penalty on the square of its size.",
        ),
    )


def _estimates() -> Component:
    return _fold(
        "estimates",
        "Estimates",
        select("model", _ESTIMATORS, hint="How μ and Σ come from prices up to the date."),
        row(
            number("window", rightSection="rows", allowDecimal=False),
            percent("risk_free"),
            hint="756 daily rows are three years. Cash earns the risk-free rate.",
        ),
        table(
            "views",
            ["% a year"],
            imports.layout("views"),
            label="Your views",
            hint="They replace the estimated returns.",
            scale=100,
        ),
    )


def _solver() -> Component:
    return _fold(
        "solver",
        "Solver",
        select("engine", _ENGINES),
        row(
            number("seed", allowDecimal=False),
            number("effort"),
            hint="The same seed gives the same answer. More effort lets the proof search longer.",
        ),
        switch("polish", hint="A local search from SB's answer."),
        switch("prove", hint="Shows that no portfolio is better, or how much one could be."),
    )


def _group(name: str, *children: Any) -> Component:
    return html.Div(list(children), className="group stack", **attributes(data_field=name))


def _fold(name: str, label: str, *children: Any) -> Component:
    return html.Details(
        [
            html.Summary([label, html.Span(className="count")]),
            html.Div(list(children), className="stack"),
        ],
        id=f"{name}-fold",
        className="fold",
        **attributes(data_field=name),
    )
