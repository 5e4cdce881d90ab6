from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sbdash import InputError, estimate
from sbdash.errors import InfeasibleError
from sbdash.market import samples
from sbdash.reporting.allocate import allocate_study
from sbdash.settings.schema import Settings
from tests.support.markets import independent_assets

DATE = "2021-03-01"


def on_stocks(**values):
    return allocate_study(samples.stocks(), Settings(**{"date": DATE, **values}))


def test_the_papers_seven_asset_classes():
    result = allocate_study(samples.asset_classes(), Settings(sizing="paper"))
    assert result.assets["units"].tolist() == [1, 0, 1, 1, 1, 1, 0]
    assert result.portfolio.utility == pytest.approx(0.130978, abs=5e-7)
    assert result.held["weight"].tolist() == pytest.approx([1 / 7] * 5)
    assert (result.verdict, result.date, result.realised) == ("proven optimal", None, None)


def test_with_paper_sizing_equal_weight_is_a_full_position_in_each():
    result = on_stocks(model="paper", bits=2)
    mu, cov = estimate(samples.stocks().prices, DATE, model="paper")
    assert result.equal_weight.utility == pytest.approx(3 * mu.sum() - 9 / 2 * cov.sum().sum())
    assert not result.annualised


def test_the_figures_match_a_recomputation():
    result = on_stocks(bits=3, gamma=6, risk_free="2%", views={"KO": "30%"})
    mu, cov = estimate(samples.stocks().prices, DATE)
    mu["KO"] = 0.3
    x, step = result.assets["weight"], 0.1 / 7

    def utility(weights):
        return weights @ (mu - 0.02) - 3 * weights @ cov @ weights

    assert x["KO"] == pytest.approx(0.1)
    assert result.portfolio.utility == pytest.approx(utility(x))
    assert result.portfolio.expected_return == pytest.approx(x @ mu + 0.02 * result.cash)
    assert result.portfolio.volatility == pytest.approx(np.sqrt(x @ cov @ x))
    assert result.equal_weight.utility == pytest.approx(utility(x * 0 + 0.05))
    for ticker, row in result.assets.iterrows():
        unit = step * (x.index == ticker)
        assert row["risk_share"] == pytest.approx(x[ticker] * (cov @ x)[ticker] / (x @ cov @ x))
        assert row["add_unit"] == pytest.approx(utility(x + unit) - utility(x))
        dropped = utility(x - unit) - utility(x) if row["units"] else np.nan
        assert row["drop_unit"] == pytest.approx(dropped, nan_ok=True)


def test_what_was_earned_afterwards_is_buy_and_hold():
    result = on_stocks(gamma=10)
    prices = samples.stocks().prices
    earned = prices.loc["2021-04-01"] / prices.loc[DATE] - 1
    month = result.realised.returns.loc["Next month"]
    assert month["portfolio"] == pytest.approx(earned @ result.assets["weight"])
    assert month["equal_weight"] == pytest.approx(earned.mean())
    assert on_stocks(date="2022-12-20").realised.returns.index.tolist() == ["To 2022-12-28"]
    assert on_stocks(date=None).realised is None


def test_later_prices_move_neither_the_portfolio_nor_its_trades():
    stocks = samples.stocks()
    prices = stocks.prices.copy()
    later = prices.index > DATE
    prices.loc[later] *= np.random.default_rng(0).uniform(0.2, 5, prices.loc[later].shape)
    chosen = Settings(date=DATE, sizing="shares", cash=5000, holdings={"KO": 10}, cost_bps=10)
    before, after = (allocate_study(d, chosen) for d in (stocks, replace(stocks, prices=prices)))
    pd.testing.assert_frame_equal(before.assets, after.assets)
    pd.testing.assert_frame_equal(before.trades.orders, after.trades.orders)


def test_best_k_and_fully_invested():
    assert on_stocks(sizing="best-k", k=4).held["weight"].tolist() == [0.25] * 4
    weights = on_stocks(sizing="invested", step="2.5%", max_weight="20%", gamma=20).held["weight"]
    assert weights.sum() == pytest.approx(1)
    assert weights.max() <= 0.2 + 1e-9
    assert (weights / 0.025).to_numpy() == pytest.approx((weights / 0.025).round().to_numpy())


def test_the_usual_cap_widens_for_a_few_assets():
    result = allocate_study(independent_assets(dict.fromkeys("ABCD", 0.5)), Settings())
    assert result.held["weight"].tolist() == [0.5, 0.5]


def test_an_assets_own_cap_sets_its_unit():
    market = independent_assets(dict.fromkeys("ABC", 0.5))
    result = allocate_study(market, Settings(max_weight=0.2, asset_limits={"A": ":5%", "B": "0"}))
    assert result.assets["weight"].tolist() == [0.05, 0, 0.2]


def test_each_name_is_absent_or_between_its_smallest_and_largest_position():
    returns = {f"S{i}": 0.12 * best for i, best in enumerate(np.linspace(0.002, 0.03, 20))}
    loose = Settings(sizing="capped", bits=4, max_weight="15%")
    assert allocate_study(independent_assets(returns), loose).held["weight"].min() == pytest.approx(
        0.01
    )
    held = allocate_study(independent_assets(returns), loose.changed(min_weight="2%")).held[
        "weight"
    ]
    assert held.min() == pytest.approx(0.02)


def test_limits_hold_and_those_that_bind_are_named():
    result = on_stocks(
        bits=4,
        max_weight="30%",
        max_names=6,
        sector_cap="35%",
        sector_limits={"Energy": "8%:"},
        asset_limits={"GE": "4%:"},
        must_hold=["GE"],
    )
    weights = result.assets["weight"]
    sectors = weights.groupby(result.assets["sector"]).sum()
    assert len(result.held) <= 6
    assert sectors.max() <= 0.35 + 1e-9
    assert sectors["Energy"] == pytest.approx(0.08)
    assert weights["GE"] == pytest.approx(0.04)
    assert {"At most 6 holdings", "At least 8% in Energy", "Must hold GE (at least 4%)"} <= set(
        result.binding
    )
    assert result.assets.at["GE", "reason"] == "Must be held"


def test_a_slack_limit_does_not_bind():
    market = independent_assets({"A": 0.012, "B": 0.5, "C": -0.1}, sectors={"A": "X", "B": "Y"})
    result = allocate_study(market, Settings(bits=2, max_weight=0.3, max_names=3, sector_cap=0.9))
    assert result.binding == ("A largest position of 30%: B",)
    assert result.assets["reason"].tolist() == [
        "At its best size",
        "At its largest position",
        "Not expected to beat cash",
    ]


def test_limits_that_clash_are_named():
    with pytest.raises(InfeasibleError) as caught:
        on_stocks(sizing="invested", max_names=5, max_weight="10%")
    assert {"names", "invested"} <= set(caught.value.clashing)

    sectors = {f"S{i}": f"Group {i}" for i in range(40)}
    market = independent_assets(dict.fromkeys(sectors, 0.05), sectors=sectors)
    with pytest.raises(InfeasibleError, match="Group") as caught:
        allocate_study(
            market, Settings(bits=4, sector_limits=dict.fromkeys(sectors.values(), "3%:"))
        )
    assert "invested" in caught.value.clashing


@pytest.mark.parametrize(
    ("values", "field", "words"),
    [
        ({"must_hold": ["NOPE"]}, "must_hold", "no NOPE"),
        ({"must_hold": ["KO"], "tickers": ["PG"]}, "must_hold", "KO must be held"),
        ({"views": {"NOPE": 0.1}}, "views", "no NOPE"),
        ({"sector_limits": {"Tech": "10%"}}, "sector_limits", "Choose from .*Energy"),
        ({"sizing": "best-k", "k": 21}, "k", "21 assets out of 20"),
        ({"sizing": "invested", "step": "3%"}, "step", "cannot add up to 100%"),
        ({"sizing": "shares", "cash": 100, "must_hold": ["UNH"]}, "limits", "UNH must be held"),
        ({"holdings": {"NOPE": 3}}, "holdings", "You hold NOPE"),
        ({"cash": 0}, "cash", "nothing to invest"),
    ],
)
def test_mistakes_point_at_their_setting(values, field, words):
    with pytest.raises(InputError, match=words) as caught:
        on_stocks(**values)
    assert caught.value.field == field


@pytest.mark.parametrize(
    ("mu", "values", "words"),
    [
        (-0.05, {}, "more than cash"),
        (0.05, {"risk_free": 0.06}, "more than cash"),
        (0.05, {"gamma": 500}, "Lower γ"),
        (0.05, {"gamma": 1, "cash": 100, "cost_bps": 1000}, "cost of trading"),
        (0.5, {"max_invested": 0.01}, "no room for one unit"),
    ],
)
def test_an_empty_portfolio_is_explained(mu, values, words):
    result = allocate_study(independent_assets({"A": mu, "B": mu}), Settings(**values))
    assert result.cash == 1
    assert words in result.why_empty


def test_a_late_listing_is_left_out_by_name():
    prices = samples.stocks().prices.copy()
    prices.loc[:"2020-06-01", "AMD"] = np.nan
    result = allocate_study(replace(samples.stocks(), prices=prices), Settings(date="2021-02-28"))
    assert list(result.left_out) == ["AMD"]
    assert "AMD" not in result.assets.index
    assert "that of 2021-02-26 is used" in result.notes[0]
