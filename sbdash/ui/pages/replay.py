"""The Replay page. Once a result has arrived, its date slider needs no server."""

from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import Dash, Input, html

from sbdash.reporting.replay.sheets import replay_sheets
from sbdash.studies.replay import Replay, replay_study
from sbdash.ui.browser import Widget, in_browser
from sbdash.ui.figures import replay as figures
from sbdash.ui.figures.replay_frames import frames
from sbdash.ui.parts.cards import Chart, Text, card, export_button
from sbdash.ui.parts.grid import Column, Table, grid
from sbdash.ui.parts.study import StudyPage
from sbdash.ui.parts.summary import badge, formatted, notes, stat, stats

_INTERVALS = {"day": "daily", "week": "weekly", "month": "monthly", "quarter": "quarterly"}
_FIGURES = (
    Column("cagr", "CAGR", ".2%", hint="Growth a year, compounded, after costs"),
    Column("volatility", "Volatility", ".1%", hint="A year"),
    Column("sharpe", "Sharpe", ".2f", hint="Return above cash, over volatility"),
    Column("max_drawdown", "Worst drawdown", ".1%", hint="The deepest fall from a peak", width=140),
    Column("turnover", "Turnover", ",.0%", hint="Bought plus sold in a year, of the value"),
    Column("costs", "Costs", ".2%", hint="Paid in a year, of the value"),
)
_HOLDINGS = (
    Column("ticker", "Ticker", width=80),
    Column("sector", "Sector", width=125),
    Column("weight", "Weight", ".2%", width=80),
    Column("change", "Change", "+.2%", hint="Since the previous rebalance's weights", width=85),
    Column("since", "Held since", width=115),
)


def _headline(result: Replay) -> list[Any]:
    first, last = result.value.index[[0, -1]]
    count, every = len(result.rebalances), _INTERVALS[result.settings.every]
    span = f"{first:%Y-%m-%d} to {last:%Y-%m-%d}"
    return [
        html.Span(f"{span} · {count:,} {every} rebalance{'s' * (count != 1)}"),
        badge(result.summary, "good" if result.lead > 0 else "warn" if result.lead else "plain"),
    ]


def _tiles(result: Replay) -> Any:
    tiles = []
    for column in _FIGURES:
        ours, equal = (formatted(v, column.spec) for v in result.stats.loc[column.name].iloc[:2])
        label = f"{column.title} a year" if column.name in ("turnover", "costs") else column.title
        tiles.append(stat(label, ours, f"Equal weight {equal}"))
    return stats(*tiles)


def _record(result: Replay) -> pd.DataFrame:
    return result.stats.rename(columns=result.labels).T


def _years(result: Replay) -> pd.DataFrame:
    years = result.yearly.reindex(columns=["portfolio", "equal_weight", "index"])
    labels = years.index.astype(str).tolist()
    first, last = result.value.index[[0, -1]]
    if first.day_of_year > 7 and years.index[0] == first.year:
        labels[0] += f", from {first:%b}"
    if last.day_of_year < 360:
        labels[-1] += f", to {last:%b}"
    return years.assign(year=labels, lead=years["portfolio"] - years["equal_weight"])[::-1]


def _idle_dates(result: Replay) -> pd.DataFrame | None:
    idle = result.rebalances[result.rebalances["note"] != ""]
    outcome = idle["solved"].map({True: "All cash", False: "Holdings kept"})
    return idle.assign(outcome=outcome) if len(idle) else None


def _scrubber() -> Any:
    slider = Widget("DateBar", id="replay-date", dates=[], value=None, follow=True, playMs=200)
    open_it = dmc.Button("Open on Allocate", id="replay-open", variant="light")
    moment = html.Div([html.Div(id="replay-moment", className="line"), open_it], className="moment")
    moves = html.Div(id="replay-moves", className="moves")
    return html.Div([slider, moment, moves], className="wide card scrubber")


def _holdings() -> Any:
    title = "Holdings on this date"
    return card(
        title,
        grid("replay-holdings", _HOLDINGS, rows=8, getRowId="params.data.ticker"),
        hint="After its trades. The CSV has every date.",
        tools=[export_button("csv", title, data_sheet="Weights")],
    )


def _callbacks(app: Dash) -> None:
    data, date = Input("replay-bars-data", "data"), Input("replay-date", "value")
    in_browser(app, "showReplayDate", data, date, prevent_initial_call=True)
    in_browser(app, "openReplayDate", Input("replay-open", "n_clicks"), prevent_initial_call=True)


_PARTS = (
    Text("replay-tiles", _tiles),
    _scrubber(),
    Chart("replay-growth", figures.growth, "Growth", "After costs. Click to go to a date."),
    Chart(
        "replay-bars",
        frames,
        "Weights on this date",
        "What entered and left since the previous rebalance.",
        scripted=True,
    ),
    Chart("replay-weights", figures.weights, "Weights through time", "As set at each rebalance."),
    _holdings(),
    Chart("replay-drawdown", figures.drawdown, "Drawdown", height=260),
    Chart("replay-turnover", figures.turnover, "Turnover at each rebalance", height=260),
    Table(
        "replay-record",
        _record,
        "What really happened",
        [Column("strategy", "Strategy", width=170), *_FIGURES],
        "Equal weight trades on the same dates and pays the same costs. An index pays none.",
        sheet="Statistics",
    ),
    Text("replay-notes", lambda result: notes(result.notes)),
    Chart("replay-lead", figures.yearly_lead, "Against equal weight, by year", height=340),
    Table(
        "replay-years",
        _years,
        "Returns by year",
        [
            Column("year", "Year", width=120),
            Column("portfolio", "Portfolio", ".1%", width=85),
            Column("equal_weight", "Equal weight", ".1%", width=105),
            Column("lead", "Difference", "+.1%", width=95),
            Column("index", "Index", ".1%", width=75),
        ],
        wide=False,
        rows=9,
        sheet="Returns by year",
    ),
    Table(
        "replay-idle",
        _idle_dates,
        "Dates in cash, or not solved",
        [
            Column("date", "Date"),
            Column("outcome", "Outcome", width=120),
            Column("note", "Why", width=800),
        ],
        rows=6,
        sheet="Rebalances",
    ),
    Table(
        "replay-left-out",
        lambda result: result.left_out if len(result.left_out) else None,
        "Left out at some rebalances",
        [
            Column("ticker", "Ticker"),
            Column("rebalances", "Rebalances", ",d"),
            Column("last", "Last on"),
            Column("reason", "Why, that time", width=560),
        ],
        "Neither the portfolio nor equal weight held them then.",
        rows=6,
        sheet="Notes",
    ),
)

PAGE = StudyPage(
    name="replay",
    title="Replay",
    study=replay_study,
    parts=_PARTS,
    sheets=replay_sheets,
    headline=_headline,
    pinned=True,
    callbacks=_callbacks,
).page()
