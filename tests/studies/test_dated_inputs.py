"""Inputs that change with the date, a signal's alphas, and the user's own risk model."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sbdash
from sbdash.errors import InputError
from sbdash.market import samples
from sbdash.model.covariance import FactorRisk
from sbdash.reporting.allocate import allocate_study
from sbdash.reporting.keywords import read_keywords
from sbdash.settings.schema import Settings
from sbdash.studies.setting_warnings import of_settings

TICKERS = ["AAPL", "JPM", "KO", "LLY", "PG", "XOM"]
EARLY, LATE = "2021-01-04", "2021-07-01"
BETWEEN = "2021-06-30"
SIZING = {"sizing": "invested", "step": 0.05, "max_weight": 0.5}
# For each setting: its rows on two dates, other rows for the second, and what makes it count.
DATED = {
    "alphas": ({"KO": 0.2, "PG": 0.1}, {"XOM": 0.3}, {"JPM": 0.4}, SIZING),
    "universe": (["KO", "PG", "XOM"], ["AAPL", "JPM"], ["LLY", "KO"], SIZING),
    "benchmark": ({"KO": 0.5, "PG": 0.5}, {"XOM": 1}, {"LLY": 1}, {"goal": "track", "step": 0.05}),
    "target": ({"KO": 0.5, "Cash": 0.5}, {"XOM": 1}, {"LLY": 1}, {"cash": 50_000}),
    "views": ({"KO": 0.9}, {"XOM": 0.9}, {"JPM": 0.9}, SIZING),
    "exposures": (
        {"esg": {"KO": 1, "PG": 0}},
        {"esg": {"XOM": 1, "PG": 0}},
        {"esg": {"JPM": 1, "PG": 0}},
        SIZING | {"exposure_limits": {"esg": (0.4, None)}},
    ),
}


@pytest.fixture(scope="module")
def prices():
    return samples.stocks().prices.loc["2018":"2021", TICKERS]


def held(result):
    return result.weights[result.weights != 0].to_dict()


def kinds(result):
    return {warning.kind for warning in result.warnings}


@pytest.mark.filterwarnings("ignore:.*No ticker comes on two dates")
@pytest.mark.parametrize("name", DATED)
def test_a_date_sees_the_latest_rows_that_are_not_after_it(prices, name):
    first, second, _, chosen = DATED[name]

    def on(date, table):
        return held(sbdash.allocate(prices, date=date, **chosen, **{name: table}))

    dated = {EARLY: first, LATE: second}
    assert on(BETWEEN, dated) == on(BETWEEN, first) != on(BETWEEN, second)
    assert on(LATE, dated) == on(LATE, second) != on(LATE, first)
    with pytest.raises(InputError, match=f"starts on {EARLY}") as refusal:
        on("2020-12-31", dated)
    assert refusal.value.field == name


def test_the_fingerprint_covers_the_tables_and_a_missing_one_is_named(prices):
    one, two = (read_keywords(prices, None, {"alphas": {EARLY: {"KO": a}}})[0] for a in (0.1, 0.2))
    assert one.fingerprint != two.fingerprint
    with pytest.raises(InputError, match=r"no dated table called “signal”\. Choose alphas"):
        allocate_study(one, Settings(alphas="signal"))


def test_members_without_prices_draw_a_warning(prices):
    with pytest.warns(UserWarning, match="ENRN"):
        sbdash.allocate(prices, universe=["ko", "PG", "ENRN"], **SIZING)
    with pytest.raises(InputError, match="No member"):
        sbdash.allocate(prices, universe=["ENRN"])


def test_alphas_are_returns_above_cash_and_0_where_absent(prices):
    result = sbdash.allocate(
        prices, alphas={"KO": 0.03}, views={"PG": 0.1}, risk_free=0.02, **SIZING
    )
    expected = dict.fromkeys(TICKERS, 0.02) | {"KO": 0.05, "PG": 0.1}
    assert result.assets["expected_return"].to_dict() == pytest.approx(expected)
    with pytest.raises(InputError, match="None of the candidates"):
        sbdash.allocate(prices, alphas={"ZZZ": 0.03})


@pytest.mark.filterwarnings("ignore::sbdash.messages.DataWarning")
def test_views_on_72_of_80_stocks_draw_a_warning_that_offers_alphas():
    rng = np.random.default_rng(0)
    growth = np.exp(rng.normal(0.0008, 0.01, (800, 80)).cumsum(axis=0))
    prices = pd.DataFrame(growth, pd.bdate_range("2019", periods=800)).add_prefix("S")
    chosen = {"goal": "active", "benchmark": "equal", "step": 0.01, "prove": False}
    chosen["views"] = dict(zip(prices.columns[:72], rng.normal(0, 0.02, 72), strict=True))
    misled = sbdash.allocate(prices, **chosen)
    (offer,) = next(each for each in misled.warnings if each.kind == "missing-views").offers
    mended = sbdash.allocate(prices, **chosen | offer.changes)
    assert misled.weights.iloc[72:].sum() > 0.5 > 0.1 > mended.weights.iloc[72:].sum()
    assert "missing-views" not in kinds(mended)
    assert "missing-views" not in kinds(sbdash.allocate(prices, **chosen | {"views": {"S1": 0.1}}))


def factor_model(tickers=TICKERS, scale=1.0):
    rng = np.random.default_rng(1)
    loadings = pd.DataFrame(rng.normal(0.1, 0.1, (len(TICKERS), 2)), TICKERS) * scale
    return sbdash.FactorModel(loadings.loc[tickers], pd.Series(0.03, tickers))


@pytest.fixture
def never_dense(monkeypatch):
    def refuse(*_):
        pytest.fail("A dense covariance was estimated.")

    monkeypatch.setattr("sbdash.estimates.scatter.SlidingScatter.of", refuse)


@pytest.mark.usefixtures("never_dense")
def test_a_factor_model_is_the_risk_of_an_allocation(prices):
    model = factor_model(TICKERS[::-1])
    benchmark = pd.Series({"KO": 0.3, "AAPL": 0.3, "XOM": 0.4})
    result = sbdash.allocate(
        prices, risk_model=model, tickers=["JPM", "KO", "PG"], benchmark=benchmark, **SIZING
    )
    assert isinstance(result.decision.book.forecast.risk, FactorRisk)
    weights = result.weights.reindex(model.tickers, fill_value=0)
    active = weights.sub(benchmark, fill_value=0)[model.tickers]
    assert (result.portfolio.volatility, result.portfolio.tracking_error) == pytest.approx(
        [np.sqrt(each @ model.frame() @ each) for each in (weights, active)]
    )


def test_what_a_factor_model_lacks_is_left_out_or_refused(prices):
    partial = factor_model(TICKERS[1:])
    with pytest.warns(UserWarning, match="does not cover AAPL"):
        assert "AAPL" in sbdash.allocate(prices, risk_model=partial, **SIZING).left_out
    with pytest.raises(InputError, match="risk model does not cover it"):
        sbdash.allocate(prices, risk_model=partial, goal="track", benchmark="AAPL")
    with pytest.raises(InputError, match="row for each ticker"):
        sbdash.allocate(prices, risk_model=sbdash.FactorModel(np.ones((6, 1)), 0.1))


@pytest.mark.filterwarnings("ignore::sbdash.messages.DataWarning")
def test_a_benchmark_file_with_a_date_column_is_followed_by_date(prices, tmp_path):
    (path := tmp_path / "index.csv").write_text(
        f"date,ticker,weight\n{EARLY},KO,50\n{EARLY},PG,50\n{LATE},LLY,60\n{LATE},PG,40\n"
    )
    replay = sbdash.replay(prices, goal="track", benchmark=path, every="quarter", max_weight=1)
    before = (prices.loc["2021-04-01"] / prices.loc[EARLY])[["KO", "PG"]].mean()
    after = (prices.loc["2021-10-01"] / prices.loc[LATE])[["LLY", "PG"]] @ [0.6, 0.4]
    for strategy in ("portfolio", "benchmark"):
        value = replay.value[strategy]
        assert (value["2021-04-01"], value["2021-10-01"] / value[LATE]) == pytest.approx(
            (before, after)
        )


@pytest.mark.filterwarnings("ignore::sbdash.messages.DataWarning")
@pytest.mark.usefixtures("never_dense")
def test_a_replay_takes_each_date_s_factor_model(prices):
    models = {EARLY: factor_model(), LATE: factor_model(scale=3)}
    replay = sbdash.replay(prices, risk_model=models, goal="min-risk", every="quarter")
    for date, known in (("2021-04-01", EARLY), (LATE, LATE)):
        weights = replay.weights.loc[date].reindex(TICKERS, fill_value=0)
        predicted = replay.rebalances.at[pd.Timestamp(date), "predicted_volatility"]
        assert predicted == pytest.approx(np.sqrt(weights @ models[known].frame() @ weights))


@pytest.mark.filterwarnings("ignore::sbdash.messages.DataWarning")
def test_a_holding_that_the_factor_model_drops_is_sold(prices):
    models = {EARLY: factor_model(), LATE: factor_model(TICKERS[1:])}
    chosen = {"risk_model": models, "alphas": {"AAPL": 0.5, "KO": 0.5}, "cost_bps": 10}
    replay = sbdash.replay(prices, **chosen, every="quarter", weigh_costs=True)
    assert replay.weights.at[pd.Timestamp("2021-04-01"), "AAPL"] > 0
    assert not replay.weights.loc[LATE:, "AAPL"].any()

    sold = sbdash.allocate(prices, **chosen, holdings={"AAPL": 100})
    kept = sbdash.allocate(prices, **chosen, holdings={"AAPL": 1}, cash=9000, no_sell=["AAPL"])
    assert sold.weights.get("AAPL", 0) == 0 < kept.weights["AAPL"]
    assert {"sold-off", "risk-model-partial"} <= {message.kind for message in sold.messages}


def test_a_price_index_draws_a_warning_only_where_it_is_compared_with():
    stocks = samples.stocks()
    dataset = replace(stocks, index=stocks.index.rename("^GSPC"))

    def warns(study, **chosen):
        found = of_settings(Settings(**chosen), study, dataset)
        return any(each.kind == "price-index" for each in found)

    assert (
        warns("allocate", goal="track") and warns("allocate", benchmark="index") and warns("replay")
    )
    assert not (warns("allocate") or warns("allocate", goal="track", benchmark="equal"))
    assert not warns("replay", index="KO")


def test_a_signal_that_has_stopped_draws_a_warning(prices):
    alphas = {f"2021-0{month}-01": {"KO": 0.1} for month in (1, 2, 3)}
    assert not sbdash.allocate(prices, date="2021-04-15", alphas=alphas, **SIZING).warnings
    with pytest.warns(UserWarning, match="alphas are those of 2021-03-01"):
        sbdash.allocate(prices, date="2021-09-01", alphas=alphas, **SIZING)


@pytest.mark.filterwarnings("ignore::sbdash.messages.DataWarning")
def test_a_benchmark_s_members_outside_the_tickers_have_their_alphas(prices):
    benchmark, alphas = (
        {"KO": 0.5, "AAPL": 0.2, "XOM": 0.3},
        {"KO": 0.02, "AAPL": 0.1, "XOM": -0.05},
    )
    result = sbdash.allocate(prices, tickers=["KO", "PG"], benchmark=benchmark, alphas=alphas)
    assert result.benchmark.expected_return == pytest.approx(0.01 + 0.02 - 0.015)
