"""Settings that cannot be met or that mislead: each names its cause, and its remedy works."""

import numpy as np
import pandas as pd
import pytest

import sbdash
from sbdash import InputError
from sbdash.errors import InfeasibleError
from sbdash.market import samples
from sbdash.reporting.allocate import allocate_study
from sbdash.reporting.plan import plan_study
from sbdash.settings.schema import Settings
from tests.support.markets import independent_assets, steady_market

FOUR = ["AAPL", "KO", "PG", "XOM"]


def on_stocks(**values):
    return allocate_study(samples.stocks(), Settings(**{"tickers": FOUR, **values}), trace=False)


def message_of(result, kind):
    (found,) = (each for each in result.messages if each.kind == kind)
    return found


@pytest.mark.parametrize(
    ("values", "field", "facts"),
    [
        ({"sector_limits": {"Financials": "10%:"}}, "limits", ["Financials", "10%", "no ticker"]),
        ({"sector_limits": {"Energy": "40%:"}, "sector_cap": 0.3}, "limits", ["Energy", "40%"]),
        ({"sizing": "best-k", "k": 3, "max_names": 2}, "limits", ["K = 3"]),
        ({"max_invested": -0.1}, "max_invested", ["-10%", "short"]),
        ({"goal": "target-risk"}, "target_volatility", ["target volatility"]),
        ({"goal": "target"}, "target", ["target weight"]),
        ({"alphas": {"KO": 0.1}, "returns": "equilibrium"}, "alphas", ["equilibrium"]),
        ({"alphas": {"KO": 0.1, "ko": 0.2}}, "alphas", ["KO", "twice"]),
        (
            {"exposures": {"ESG": {"ZZZ": 1}}, "exposure_limits": {"ESG": "1:"}},
            "exposures",
            ["ESG"],
        ),
    ],
    ids=str,
)
def test_a_refusal_names_its_setting_and_its_cause(values, field, facts):
    with pytest.raises(InputError) as refusal:
        on_stocks(**values)
    assert refusal.value.field == field
    assert [fact for fact in facts if fact not in str(refusal.value)] == []


@pytest.mark.parametrize("date", ["2020-12-31", "2019-12-31"])
def test_a_target_with_no_price_yet_is_refused(date):
    prices = samples.stocks().prices.loc["2020":, ["KO", "PG"]].copy()
    prices.loc[:"2021-06", "PG"] = np.nan
    with pytest.raises(InputError, match=r"PG.*no price"):
        sbdash.allocate(prices, date=date, target={"KO": 0.5, "PG": 0.5}, cash=1000)


def test_a_band_that_an_absent_member_breaks_offers_the_least_that_can_hold():
    chosen = {"goal": "track", "benchmark": {"KO": 0.45, "PG": 0.35, "JPM": 0.2}, "step": 0.05}
    with pytest.raises(InfeasibleError, match="20% in JPM") as refusal:
        on_stocks(**chosen, max_active_weight=0.1)
    (remedy,) = refusal.value.remedies
    assert remedy == {"max_active_weight": pytest.approx(0.2)}
    assert on_stocks(**chosen, **remedy).assets["active_weight"].abs().max() <= 0.2 + 1e-9


def test_what_a_target_leaves_over_is_cash_and_the_offer_says_so_outright():
    market, target = steady_market({"A": 10, "B": 20}), {"A": 0.5, "B": 0.3}
    result = allocate_study(market, Settings(target=target, cash=1000))
    warning = message_of(result, "target-partial")
    assert "80%" in warning.message and "20%" in warning.message
    assert result.trades.orders["shares"].to_dict() == {"A": 50, "B": 15}
    again = allocate_study(market, result.settings.changed(**warning.offers[0].changes))
    assert again.warnings == () and again.weights.equals(result.weights)


def test_a_lot_bought_after_the_date_is_taxed_as_short_term_with_a_warning():
    lots = [("KO", 100, 1.0, "2021-06-01"), ("PG", 10, 1.0, "2015-01-02")]
    result = on_stocks(date="2020-12-31", tax_lots=lots, target={"XOM": 1})
    assert "KO" in (text := message_of(result, "later-lots").message) and "PG" not in text
    assert result.trades.lots["term"].to_dict() == {"KO": "short", "PG": "long"}


def test_a_misspelt_alpha_is_named():
    warning = message_of(on_stocks(alphas={"KO": 0.1, "APPL": 0.2}), "idle-alphas")
    assert warning.is_warning and "APPL" in warning.message


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        ({"sizing": "shares", "cash": 5, "max_weight": 1}, "empty-no-unit"),
        ({"goal": "min-risk", "min_invested": 0}, "empty-least-risk"),
        (
            {"goal": "target-risk", "target_volatility": 0.01, "sizing": "capped", "bits": 1},
            "empty-target",
        ),
    ],
)
def test_an_empty_portfolio_says_why(values, kind):
    result = on_stocks(**values)
    assert result.held.empty
    assert result.why_empty == message_of(result, kind).message


def test_a_plan_that_starts_above_its_target_volatility_says_so():
    market = independent_assets({"A": 0.1, "B": 0.1})
    chosen = {"goal": "target-risk", "target_volatility": 0.05, "periods": 2, "quadratic_cost": 1}
    result = plan_study(market, Settings(**chosen, holdings={"A": 1}, holdings_in="weights"))
    assert result.figures.at[1, "volatility"] > 0.05
    assert "5%" in message_of(result, "plan-above-target").message


def test_a_date_before_the_first_risk_model_is_refused():
    loadings = pd.DataFrame({"market": 0.2}, FOUR)
    model = sbdash.FactorModel(loadings, specific=pd.Series(0.04, FOUR))
    prices = samples.stocks().prices.loc["2018":, FOUR]
    with pytest.raises(InputError, match="2021-07-01") as refusal:
        sbdash.allocate(prices, date="2021-06-30", risk_model={"2021-07-01": model})
    assert refusal.value.field == "risk_model"
