"""A plan that starts outside its limits, and the costs in its figures."""

import numpy as np
import pytest

from sbdash import InputError
from sbdash.errors import InfeasibleError
from sbdash.market import samples
from sbdash.reporting.plan import plan_study
from sbdash.settings.links import from_query
from sbdash.settings.schema import Settings
from sbdash.studies.plan import PLAN
from sbdash.ui.figures.plan import holdings_figure

LOPSIDED = from_query(
    "v=2&date=2021-12-28&bits=5&gamma=7&holdings=AAPL:5000,KO:500&cash=10000&cost_bps=10"
).changed(tickers=["AAPL", "JNJ", "KO", "LLY", "MSFT", "PG", "WMT", "XOM"], periods=4)
UNTICKED = {"tickers": LOPSIDED.tickers[1:]}
each_way_out = pytest.mark.parametrize(
    "way_out", [UNTICKED, {"asset_limits": {"AAPL": (None, 0)}}], ids=["unticked", "limited"]
)


def plan(**changes):
    return plan_study(samples.stocks(), LOPSIDED.changed(**changes))


def kinds(result):
    return [each.kind for each in result.warnings]


def test_an_automatic_cap_waits_for_the_last_period():
    result = plan()
    path = result.weights["AAPL"]
    assert path[1] > 0.5 and path[4] <= 0.25 + 1e-9
    assert path.is_monotonic_decreasing and not kinds(result)


@each_way_out
def test_a_dear_forced_sale_draws_a_warning_whose_remedy_sells_in_slices(way_out):
    at_once = plan(**way_out)
    assert at_once.weights.at[1, "AAPL"] == 0
    ((_, changes),) = at_once.warnings[kinds(at_once).index("dear-forced-sale")].offers
    sliced = plan(**way_out, **changes)
    assert (np.diff(sliced.weights["AAPL"]) < -0.1).all() and sliced.weights.at[4, "AAPL"] == 0
    assert sliced.fees < at_once.fees / 2 and not kinds(sliced)


@each_way_out
def test_it_is_out_by_the_period_that_is_named(way_out):
    path = plan(**way_out, limits_by=2).weights["AAPL"]
    assert path[1] > 0 == path[2] == path[4]


def test_limits_cannot_wait_for_a_period_that_is_not_planned():
    with pytest.raises(InputError, match="period 5 in a plan of 4"):
        plan(limits_by=5)


def test_a_sale_that_the_cap_on_turnover_forbids_at_once_is_offered_in_slices():
    chosen = UNTICKED | {"max_turnover": 0.5}
    with pytest.raises(InfeasibleError) as caught:
        plan(**chosen)
    assert {"limits_by": "last"} in caught.value.remedies
    assert max(each.turnover for each in plan(**chosen, limits_by="last").trades) <= 0.5 + 1e-9


def test_every_cost_is_in_the_utility_and_cash_is_what_is_left():
    result = plan(**UNTICKED, max_weight=1)
    capital, later = result.trades[0].capital, result.figures.loc[1:]
    earned = (later["expected_return"] - 3.5 * later["volatility"] ** 2).sum() / 12
    assert result.fees / capital > 0.17
    assert result.utility[PLAN].iloc[-1] == pytest.approx(earned - result.fees / capital)
    left = [each.cash_left / capital for each in result.trades]
    drawn = {trace["name"]: trace["y"] for trace in holdings_figure(result)["data"]}
    assert later["cash"].tolist() == pytest.approx(left)
    assert drawn["Cash"][1:] == pytest.approx(left, abs=1e-6)
    assert drawn["Costs paid"][-1] == pytest.approx(result.fees / capital, abs=1e-6)


def test_a_fully_invested_plan_holds_all_that_its_fees_leave():
    held = {"holdings": {"XOM": 900}, "cash": 1000, "max_weight": 1, "effort": 0.05}
    chosen = Settings(
        goal="min-risk", tickers=["AAPL", "KO", "LLY", "PG", "XOM"], periods=4, **held
    )
    result = plan_study(samples.stocks(), chosen)
    cash = result.figures["cash"].loc[1:]
    assert (cash >= 0).all() and cash.max() < 0.01 and cash.iloc[-1] < 0.001
    assert result.figures["invested"].iloc[-1] > 0.85


def test_a_plan_refuses_to_weigh_tax_and_says_how_to_go_on():
    chosen = Settings(tax_lots=[("KO", 100, 30, "2015-01-02")], taxable=True, periods=2, bits=3)
    with pytest.raises(InputError, match="one period") as caught:
        plan_study(samples.stocks(), chosen)
    result = plan_study(samples.stocks(), chosen.changed(**caught.value.remedies[0]))
    assert sum(each.tax.long_term_gain for each in result.trades) > 0


def test_limits_that_wait_let_a_holding_reach_them_in_slices():
    chosen = {"asset_limits": {"KO": (0.1, None)}, "must_hold": ["KO", "PG"], "max_turnover": 0.03}
    with pytest.raises(InfeasibleError):
        plan(**chosen, max_weight=1, bits=8)
    path = plan(**chosen, max_weight=1, bits=8, periods=6, limits_by=6).weights
    assert 0 < path.at[1, "KO"] < 0.1 <= path.at[6, "KO"] and path.at[6, "PG"] > 0
