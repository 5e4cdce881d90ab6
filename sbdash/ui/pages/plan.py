"""The Plan page: from today's holdings, the trades of the next few periods."""

from typing import Any

import pandas as pd

from sbdash.reporting.display import cash_table, left_out_note
from sbdash.reporting.exports.plan import plan_summary
from sbdash.reporting.plan import Plan, plan_study
from sbdash.reporting.sheets import plan_sheets
from sbdash.settings.field_types import money
from sbdash.settings.goals import RELATIVE_GOALS
from sbdash.settings.periods import LAST
from sbdash.studies.objective_display import ObjectiveDisplay
from sbdash.studies.plan import AT_ONCE, NO_TRADES, PLAN
from sbdash.ui.figures.plan import holdings_figure, trades_figure, utility_figure
from sbdash.ui.parts.cards import Chart, Text
from sbdash.ui.parts.grid import Column, Table
from sbdash.ui.parts.study import StudyPage
from sbdash.ui.parts.summary import evidence, formatted, notes, stat, stats, warning_callouts
from sbdash.wording import counted

_PERIOD = Column("period", "Period", "d", width=76)


def _headline(result: Plan) -> list[Any]:
    periods, orders = result.settings.periods, len(result.orders)
    span = counted(periods, result.settings.every)
    marks = evidence(result.verdict, result.optimality, result.settings.effort)
    return [f"{counted(orders, 'order')} over {span}", *marks]


def _risk(result: Plan) -> Any:
    label, column = "Est. risk", "volatility"
    if result.settings.goal in RELATIVE_GOALS:
        label, column = "Est. tracking error", "tracking_error"
    now, *_, end = result.figures[column]
    return stat(f"{label} at the end", f"{end:.2%}", f"Now {now:.2%}")


def _summary(result: Plan) -> list[Any]:
    capital, fees = result.trades[0].capital, result.fees
    display = ObjectiveDisplay.of_utility(result.settings)
    style = ".2%" if display.is_rate else ".5f"

    def gain(label: str, rival: str) -> Any:
        more = round(result.gain_over(rival), 9) + 0
        shown = (
            f"{formatted(1e4 * more, '+,.1f')} bp" if display.is_rate else formatted(more, "+.5f")
        )
        return stat(label, shown, f"{rival}: {formatted(result.utility[rival].iloc[-1], style)}")

    tiles = stats(
        stat(
            "Estimated utility",
            formatted(result.utility[PLAN].iloc[-1], style),
            "Over all periods, after costs",
        ),
        gain("Gain over trading all at once", AT_ONCE),
        gain("Gain over not trading", NO_TRADES),
        _risk(result),
        stat(
            "Trading costs",
            money(fees, result.currency),
            f"{fees / capital:.2%} of {money(capital, result.currency)}",
        ),
    )
    return [*warning_callouts(result.warnings), tiles]


def _figures(result: Plan) -> pd.DataFrame:
    turnover = [None, *(trades.turnover for trades in result.trades)]
    return result.figures.assign(turnover=turnover).rename({0: "Now"}).rename(str)


def _notes(result: Plan) -> Any:
    method = (
        "“All at once” is the best plan that trades only in the first period. Prices are taken to "
        "stay as they are on the date, so plan again before each period's trades."
    )
    return notes([result.credit, method, *result.notes, left_out_note(result.left_out)])


PAGE = StudyPage(
    name="plan",
    title="Plan",
    study=plan_study,
    headline=_headline,
    sheets=plan_sheets,
    summary=plan_summary,
    live=True,
    own_settings={"every": "month", "limits_by": LAST},
    parts=[
        Text("plan-summary", _summary),
        Chart("plan-holdings", holdings_figure, "Holdings by period", wide=True, height=340),
        Chart("plan-trades", trades_figure, "Trades by period", "Point at a bar for its orders."),
        Chart(
            "plan-utility",
            utility_figure,
            "Against the alternatives",
            "Expected return, less the penalty for risk and the costs.",
        ),
        Text("plan-notes", _notes),
        Table(
            "plan-orders",
            lambda result: result.orders,
            "Orders",
            [
                _PERIOD,
                Column("ticker", "Ticker"),
                Column("action", "Action", width=90),
                Column("shares", "Shares", ",.2f"),
                Column("price", "Price", ",.2f", is_price=True),
                Column("amount", "Amount", ",.2f"),
                Column("fee", "Cost", ",.2f"),
                Column("shares_after", "Shares after", ",.2f"),
            ],
            "Within a period, sales come first, because they pay for the purchases.",
            sheet="Trades",
        ),
        Table(
            "plan-figures",
            _figures,
            "Estimates by period",
            [
                Column("period", "Period", width=76),
                Column("invested", "Invested", ".1%"),
                Column("cash", "Cash", ".1%", hint="What is left after every cost so far"),
                Column("gross", "Gross", ".1%", hint="Longs plus shorts"),
                Column("turnover", "Turnover", ".1%", hint="Bought plus sold"),
                Column("expected_return", "Est. return", ".2%"),
                Column("volatility", "Est. risk", ".2%"),
                Column("sharpe", "Est. Sharpe", ".2f"),
                Column("tracking_error", "Tracking error", ".2%", optional=True),
                Column("beta", "Beta", ".2f", optional=True),
            ],
            "What is held after each period's trades.",
            sheet="Estimates",
        ),
        Table(
            "plan-cash",
            lambda result: cash_table(result.trades, result.settings.deposit),
            "Cash",
            [
                _PERIOD,
                Column("cash_before", "Cash before", ",.2f", optional=True),
                Column("opening_cash", "Cash before", ",.2f", optional=True),
                Column("deposit", "Deposit", ",.2f", hint="Less any withdrawal", optional=True),
                Column("sold", "Sold", ",.2f"),
                Column("bought", "Bought", ",.2f"),
                Column("fees", "Costs", ",.2f"),
                Column("cash_left", "Cash left", ",.2f"),
            ],
            sheet="Cash",
        ),
    ],
).page()
