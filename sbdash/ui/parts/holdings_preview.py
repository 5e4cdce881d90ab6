"""What was read from a table of holdings, to be looked over before it is used."""

from collections.abc import Collection

from dash import html
from dash.development.base_component import Component

from sbdash.market.files import Holdings
from sbdash.market.files.options import without_flags
from sbdash.market.files.wording import Doubt, figure, listed
from sbdash.ui.controls.fields import attributes
from sbdash.ui.parts.summary import callout, formatted, notes
from sbdash.wording import counted

_MOST_ROWS = 500
_LABEL = attributes(aria_label="The holdings that were read")
_HEADINGS = {"shares": "Shares", "weights": "Weight", "amounts": "Amount"}


def holdings_preview(holdings: Holdings, known: Collection[str] = ()) -> Component:
    """`known` are the dataset's tickers. The preview is narrow enough for the sidebar."""
    positions = holdings.positions
    valued = bool(holdings.values) and holdings.unit == "shares"

    def shown(number: float) -> str:
        if holdings.unit == "weights":
            return formatted(number, ".2%")
        return formatted(number, ",.2f") if holdings.unit == "amounts" else figure(number)

    def row(ticker: str) -> Component:
        name = html.Small(holdings.names.get(ticker))
        worth = [html.Td(formatted(holdings.values.get(ticker), ",.0f"))] if valued else []
        cells = [html.Th([ticker, name], scope="row"), html.Td(shown(positions[ticker])), *worth]
        return html.Tr(cells)

    headings = ["Ticker", _HEADINGS[holdings.unit], *(["Value"] if valued else [])]
    table = html.Table(
        [
            html.Thead(html.Tr([html.Th(heading, scope="col") for heading in headings])),
            html.Tbody([row(ticker) for ticker in list(positions)[:_MOST_ROWS]]),
        ]
    )
    cash = formatted(holdings.cash, ".2%" if holdings.unit == "weights" else ",.2f")
    short = sum(number < 0 for number in positions.values())
    summary = [
        counted(len(positions), "position") + (f" ({short:,} short)" if short else ""),
        "no cash in the table" if holdings.cash is None else f"cash {cash}",
        *([f"the first {_MOST_ROWS} are listed"] if len(positions) > _MOST_ROWS else []),
    ]
    doubts = [without_flags(note) for note in holdings.notes if isinstance(note, Doubt)]
    if unknown := [ticker for ticker in positions if len(known) and ticker not in known]:
        doubts.append(f"The dataset has no prices for {listed(unknown)}.")
    return html.Div(
        [
            html.P(" · ".join(summary), className="label"),
            html.Div(table, className="rows", tabIndex=0, role="group", **_LABEL),
            callout(notes(doubts), tone="warn") if doubts else None,
            notes(without_flags(note) for note in holdings.notes if not isinstance(note, Doubt)),
        ],
        className="holdings-preview",
    )
