"""The Plan page: from today's holdings, the trades of the next few periods."""

from typing import Any

from sbdash.reporting.sheets import cash_table, plan_sheets
from sbdash.settings.field_types import money
from sbdash.studies.plan import AT_ONCE, NO_TRADES, PLAN, Plan, plan_trades
from sbdash.studies.solve_status import left_out_note
from sbdash.ui.figures.plan import holdings_figure, trades_figure, utility_figure
from sbdash.ui.parts.cards import Chart, Text
from sbdash.ui.parts.grid import Column, Table
from sbdash.ui.parts.study import StudyPage
from sbdash.ui.parts.summary import callout, change_button, evidence, formatted, notes, stat, stats

_SUGGESTED_BITS = 5
_PERIOD = Column("period", "Period", "d", width=76)


def _headline(result: Plan) -> list[Any]:
    periods, orders = result.settings.periods, len(result.orders)
    span = f"{periods} {result.settings.every}{'s' * (periods != 1)}"
    marks = evidence(result.verdict, result.report.solution, result.settings.effort)
    return [f"{orders:,} order{'s' * (orders != 1)} over {span}", *marks]


def _summary(result: Plan) -> list[Any]:
    last, fees = result.trades[-1], sum(trades.fees for trades in result.trades)

    def gain(label: str, rival: str) -> Any:
        theirs = formatted(result.utility[rival].iloc[-1], ".5f")
        return stat(
            label, formatted(round(result.gain_over(rival), 9) + 0, "+.5f"), f"{rival}: {theirs}"
        )

    tiles = stats(
        stat(
            "Estimated utility",
            formatted(result.utility[PLAN].iloc[-1], ".5f"),
            "Over all periods, after costs",
        ),
        gain("Gain over trading all at once", AT_ONCE),
        gain("Gain over not trading", NO_TRADES),
        stat(
            "Trading costs",
            money(fees, result.currency),
            f"{fees / last.capital:.2%} of {money(last.capital, result.currency)}",
        ),
    )
    if not result.is_one_bit:
        return [tiles]
    advice = callout(
        "With one bit a position is all or nothing, so the plan cannot build it in steps. ",
        change_button(f"Use {_SUGGESTED_BITS} bits", bits=_SUGGESTED_BITS),
    )
    return [advice, tiles]


def _notes(result: Plan) -> Any:
    method = (
        "“All at once” is the best plan that trades only in the first period. Prices are taken to "
        "stay as they are on the date, so plan again before each period's trades."
    )
    return notes([result.credit, method, *result.notes, left_out_note(result.left_out)])


PAGE = StudyPage(
    name="plan",
    title="Plan",
    study=plan_trades,
    headline=_headline,
    sheets=plan_sheets,
    live=True,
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
                Column("price", "Price", ",.2f"),
                Column("amount", "Amount", ",.2f"),
                Column("fee", "Cost", ",.2f"),
                Column("shares_after", "Shares after", ",.2f"),
            ],
            "Within a period, sales come first, because they pay for the purchases.",
            sheet="Trades",
        ),
        Table(
            "plan-cash",
            lambda result: cash_table(result.trades),
            "Cash",
            [
                _PERIOD,
                Column("cash_before", "Cash before", ",.2f"),
                Column("sold", "Sold", ",.2f"),
                Column("bought", "Bought", ",.2f"),
                Column("fees", "Costs", ",.2f"),
                Column("cash_left", "Cash left", ",.2f"),
            ],
            sheet="Cash",
        ),
    ],
).page()
