import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.covariance import ledoit_wolf
from threadpoolctl import threadpool_info, threadpool_limits

import sbdash
from sbdash.estimates import MODELS, Estimator, estimate_dataset
from sbdash.market import samples
from sbdash.market.frequency import infer_frequency, one_row_a_period
from sbdash.market.simulated import simulated_market
from sbdash.model.blas import steady_blas

pytestmark = pytest.mark.filterwarnings("ignore::sbdash.estimates.DataWarning")


def market(assets=6, days=400):
    return simulated_market(assets, days, seed=1).prices.copy()


def ragged(assets, days=400):
    """With a late listing, a delisting, a suspension and another exchange's holidays."""
    prices = market(assets, days)
    prices.iloc[:60, 0] = prices.iloc[330:, 1] = prices.iloc[250:262, 2] = np.nan
    prices.iloc[::17, 3] = np.nan
    return prices


def returns_of(prices, window):
    return prices.pct_change().iloc[-window:]


@pytest.mark.parametrize("assets", [6, 120])  # the larger takes the sliding path
class TestAgainstOtherImplementations:
    def test_sample(self, assets):
        prices = market(assets)
        mu, cov = sbdash.estimate(prices, prices.index[-9], model="sample", window=300)
        returns = returns_of(prices.iloc[:-8], 300)
        assert_allclose(mu, 252 * returns.mean(), rtol=1e-10)
        assert_allclose(cov, 252 * returns.cov(), atol=1e-14)

    def test_ledoit_wolf(self, assets):
        prices = market(assets)
        estimates = Estimator(prices, model="ledoit-wolf", window=300).at()
        cov, shrinkage = ledoit_wolf(returns_of(prices, 300))
        assert estimates.shrinkage == pytest.approx(shrinkage, rel=1e-9)
        assert_allclose(estimates.cov.matrix, 252 * cov, atol=1e-13)

    def test_ewma(self, assets):
        prices = market(assets)
        mu, cov = sbdash.estimate(prices, model="ewma", window=300)
        returns = returns_of(prices, 300)
        weights = 0.5 ** (np.arange(299, -1, -1) / 75)
        assert_allclose(mu, 252 * returns.ewm(halflife=75).mean().iloc[-1], rtol=1e-9)
        assert_allclose(cov, 252 * np.cov(returns.T, aweights=weights), atol=1e-14)

    def test_paper(self, assets):
        prices = market(assets)
        mu, cov = sbdash.estimate(prices, prices.index[350], model="paper", window=10)
        returns = prices.pct_change().iloc[1:351]
        assert_allclose(mu, returns.iloc[-1], rtol=1e-10)
        assert_allclose(cov, returns.cov(), atol=1e-16)


def test_ledoit_wolfs_means_move_towards_the_average_but_cash_does_not():
    prices = market()
    prices["CASH"] = 1.0001 ** np.arange(len(prices))
    raw, _ = sbdash.estimate(prices, model="sample")
    shrunk, _ = sbdash.estimate(prices, model="ledoit-wolf")
    pull = ((shrunk - raw) / (raw.mean() - raw)).drop("CASH")
    assert pull.between(0.1, 0.99).all()
    assert shrunk["CASH"] == pytest.approx(0.0252)


@pytest.mark.parametrize("model", MODELS)
def test_sliding_gives_a_lone_estimate_to_the_last_bit(model):
    prices = ragged(120)
    sliding = Estimator(prices, model=model, window=200)
    for row in range(225, 400, 7):
        # The lone table is cut at the date, and laid out differently in memory.
        past = prices.iloc[: row + 1]
        past = pd.DataFrame(np.ascontiguousarray(past), past.index, past.columns, copy=False)
        lone, slid = Estimator(past, model=model, window=200).at(), sliding.at(past.index[-1])
        assert lone.left_out == slid.left_out
        assert_array_equal(lone.mu, slid.mu)
        assert_array_equal(lone.cov.dense(), slid.cov.dense())


@pytest.mark.parametrize("model", ["sample", "ewma"])
def test_sliding_leaves_no_trace_of_a_wild_price_or_of_assets_that_came_and_went(model):
    prices = ragged(120, 520)
    prices.iloc[130, 7] *= 1e9
    sliding = Estimator(prices, model=model, window=230)
    weights = 0.5 ** (np.arange(229, -1, -1) / (230 / 4)) if model == "ewma" else None
    for row in range(240, 520):
        cov = sliding.at(prices.index[row]).cov.frame()
        returns = returns_of(prices.iloc[row - 230 : row + 1], 230).dropna(axis=1)
        with steady_blas(120):  # a second thread would only spin
            direct = 252 * np.cov(returns.to_numpy().T, aweights=weights)
        sizes = np.sqrt(np.outer(direct.diagonal(), direct.diagonal()))
        slid = cov.loc[returns.columns, returns.columns].to_numpy()
        assert (np.abs(slid - direct) < 1e-13 * sizes).all()


def test_the_number_of_blas_threads_changes_no_bit_and_is_put_back():
    prices, results = ragged(131), []
    for threads in (1, 2):
        with threadpool_limits(threads, "blas"):
            before = threadpool_info()
            results.append(sbdash.estimate(prices)[1])
            assert threadpool_info() == before
    assert_array_equal(*results)


@pytest.mark.parametrize("model", MODELS)
def test_gaps_leave_a_singular_covariance_symmetric_and_semi_definite(model):
    prices = ragged(260).iloc[120:]
    cov = Estimator(prices, model=model, window=200).at().cov.dense()
    assert_array_equal(cov, cov.T)
    assert np.linalg.eigvalsh(cov)[0] > -1e-12 * np.trace(cov)


@pytest.mark.parametrize("model", ["sample", "ewma"])
def test_a_pair_with_gaps_is_estimated_alike_among_many_or_alone(model):
    prices = ragged(120)
    few = prices.columns[2:6]
    _, among_many = sbdash.estimate(prices, model=model, window=200)
    _, alone = sbdash.estimate(prices[few], model=model, window=200)
    assert_allclose(among_many.loc[few, few], alone, atol=1e-14)


@pytest.mark.parametrize("model", MODELS)
def test_nothing_after_the_date_counts(model):
    prices = ragged(6).iloc[:300]
    future = pd.DataFrame(-1.0, pd.date_range("2025", periods=900, freq="MS"), prices.columns)
    future.iloc[:, 4] = np.nan
    alone = Estimator(prices, model=model).at()
    followed = Estimator(pd.concat([prices, future]), model=model).at(prices.index[-1])
    assert alone.mu.equals(followed.mu)
    assert alone.cov.frame().equals(followed.cov.frame())
    assert alone.warnings == followed.warnings


def test_who_is_left_out_and_why():
    prices = market(7)
    days = prices.index.strftime("%Y-%m-%d")
    prices.columns = ["WHOLE", "HALFWAY", "DELISTED", "SUSPENDED", "WEEKLY", "NEVER", "HOLIDAY"]
    prices.iloc[:200, 1] = prices.iloc[-20:, 2] = prices.iloc[100:200, 3] = np.nan
    prices.iloc[np.arange(400) % 5 > 0, 4] = prices.iloc[:, 5] = prices.iloc[-2:, 6] = np.nan
    mu, _ = sbdash.estimate(prices)
    assert list(mu.index) == ["WHOLE", "HOLIDAY"]
    why = mu.attrs["left_out"]
    assert f"start on {days[200]}" in why["HALFWAY"]
    assert why["DELISTED"] == f"no price since {days[-21]}"
    assert "300 of the window's 400" in why["SUSPENDED"]
    assert "gaps" in why["WEEKLY"]
    assert "no prices" in why["NEVER"]


def test_a_slightly_late_listing_is_estimated_from_its_own_days():
    prices = market()
    prices.iloc[:35, 0] = np.nan
    mu, cov = sbdash.estimate(prices, model="sample")
    own = prices.iloc[35:, 0].pct_change()
    assert mu.iloc[0] == pytest.approx(252 * own.mean())
    assert cov.iloc[0, 0] == pytest.approx(252 * own.var())


def test_a_crash_during_a_gap_still_counts():
    prices = market()
    prices.iloc[200:203, 0] = np.nan
    calm = sbdash.estimate(prices, model="sample")[1].iloc[0, 0]
    prices.iloc[203:, 0] /= 2
    assert sbdash.estimate(prices, model="sample")[1].iloc[0, 0] > calm + 0.1


def test_weekend_rows_of_another_asset_do_not_change_a_stocks_risk():
    stocks = market(2, 700)
    mixed = stocks.asfreq("D").assign(COIN=1.0)
    alone, beside = (sbdash.estimate(p, model="sample", window=2000)[1] for p in (stocks, mixed))
    assert_allclose(beside.iloc[:2, :2], alone, rtol=0.05)
    assert Estimator(mixed, list(stocks)).at().cov.frame().equals(sbdash.estimate(stocks)[1])


@pytest.mark.parametrize(
    ("spacing", "per_year"),
    [("B", 252), ("D", 365), ("W-FRI", 52), ("BME", 12), ("MS", 12), ("QE", 4), ("YE", 1)],
)
@pytest.mark.parametrize("rows", [15, 60])
def test_annualising(spacing, per_year, rows):
    dates = pd.date_range("1950-01-01", periods=rows, freq=spacing)
    mu, _ = sbdash.estimate(pd.DataFrame({"A": 1.01 ** np.arange(rows)}, dates))
    assert mu["A"] == pytest.approx(0.01 * per_year)


def test_irregular_rows_are_counted():
    frequency = infer_frequency(pd.date_range("2020", periods=200, freq="3D"))
    assert frequency.per_year == pytest.approx(365.25 / 3)


def test_a_day_without_a_close_uses_the_one_before_and_says_so():
    estimates = estimate_dataset(samples.stocks(), ["KO", "AAPL"], "2021-02-28")
    assert estimates.date == pd.Timestamp("2021-02-26")
    assert list(estimates.tickers) == ["AAPL", "KO"]
    assert "2021-02-26" in estimates.notes[0]


def test_row_order_time_zones_and_text_dates_change_nothing():
    prices = market()
    expected, _ = sbdash.estimate(prices, "2024-12-02")
    closing = prices.shift(16, freq="h").tz_localize("Asia/Tokyo")
    for variant in (prices[::-1], closing, prices.set_axis(prices.index.astype(str))):
        assert sbdash.estimate(variant, "2024-12-02")[0].equals(expected)


@pytest.mark.parametrize(
    ("spoil", "options", "message"),
    [
        (lambda p: p.to_numpy(), {}, "must be a DataFrame"),
        (lambda p: p.reset_index(drop=True), {}, "labelled with its date"),
        (lambda p: p.iloc[:, [0, 0]], {}, "repeats SIM1"),
        (lambda p: p.iloc[:4].set_axis(p.index[[0, 1, 1, 2]]), {}, "one row for each date"),
        (lambda p: p.assign(X="n/a"), {}, "numbers only"),
        (lambda p: p.assign(X=-1), {}, "X has a price of -1 on 2023-06-21"),
        (lambda p: p.iloc[:2], {}, "at least 3 dates"),
        (lambda p: p, {"date": "1999-01-01"}, "Choose 2023-06-23 or later"),
        (lambda p: p, {"date": "soon"}, "not a date"),
        (lambda p: p, {"model": "magic"}, "no model 'magic'"),
        (lambda p: p, {"window": 1}, "window must be"),
    ],
)
def test_bad_input(spoil, options, message):
    with pytest.raises(sbdash.InputError, match=message):
        sbdash.estimate(spoil(market()), **options)


@pytest.mark.parametrize(
    "respell",
    [
        lambda p: p.set_axis(p.index.tz_localize("Asia/Tokyo").astype(str)),
        lambda p: p.tz_localize("Asia/Tokyo").tz_convert("UTC"),
        lambda p: pd.concat([p, p.iloc[100:110]]),
        lambda p: pd.concat([p.iloc[:, :3], p.iloc[:, 3:].shift(5, freq="h")]),
    ],
)
def test_zones_and_harmless_repeats_change_nothing(respell):
    prices = market()
    day = prices.index[300]
    assert_array_equal(sbdash.estimate(respell(prices), day)[0], sbdash.estimate(prices, day)[0])


def test_a_month_in_text_is_not_known_before_its_end():
    months = market().resample("ME").last()
    day = months.index[-2] + pd.Timedelta(days=10)
    as_text = months.set_axis(months.index.strftime("%Y-%m"))
    assert_array_equal(sbdash.estimate(as_text, day)[0], sbdash.estimate(months, day)[0])


def test_unclear_dates_and_rows_are_refused():
    prices = market()
    with pytest.raises(sbdash.InputError, match="year first"):
        sbdash.estimate(prices, "01/12/2024")
    with pytest.raises(sbdash.InputError, match="levels of rows"):
        sbdash.estimate(prices.stack().to_frame())
    with pytest.raises(sbdash.InputError, match=f"different prices for {prices.columns[0]}"):
        sbdash.estimate(pd.concat([prices, 2 * prices.iloc[-1:]]))


@pytest.mark.parametrize(
    ("spacing", "rows"), [("B", 756), ("D", 1095), ("W-FRI", 156), ("BME", 60), ("QE", 20)]
)
def test_the_default_window_suits_the_frequency(spacing, rows):
    prices = market(2, 1200).set_axis(pd.date_range("1700", periods=1200, freq=spacing))
    estimates = Estimator(prices).at()
    assert (estimates.window, estimates.rows) == (rows, rows)


def test_a_stock_with_six_years_of_months_is_not_short_of_history():
    months = market(3, 4000).resample("ME").last()
    months.iloc[:-72, 0] = np.nan
    assert sbdash.estimate(months)[0].attrs["left_out"] == {}
    assert list(sbdash.estimate(months, window=756)[0].attrs["left_out"]) == ["SIM1"]


@pytest.mark.parametrize(("one", "other"), [("BME", "ME"), ("MS", "ME"), ("W-FRI", "W-SUN")])
def test_files_that_date_a_period_differently_share_its_row(one, other):
    prices = market(2, 1500).iloc[:-2].resample(other).last()
    redated = pd.date_range(end=prices.index[-1], periods=len(prices), freq=one)
    apart = pd.concat([prices[["SIM1"]].set_axis(redated), prices[["SIM2"]]], axis=1, sort=True)
    assert len(apart) > len(prices)
    joined = Estimator(apart).at()
    assert joined.cov.frame().equals(Estimator(prices).at().cov.frame())
    assert joined.date == prices.index[-1]


def test_daily_prices_with_different_holidays_keep_their_rows():
    prices = market(2)
    prices.iloc[::2, 0] = prices.iloc[1::2, 1] = np.nan
    assert one_row_a_period(prices) is prices


@pytest.mark.parametrize("rows", [0, 200, -1, slice(None), slice(200, None)], ids=str)
@pytest.mark.parametrize("factor", [-1, np.inf])
def test_a_price_that_cannot_be_is_refused_wherever_it_lies(rows, factor):
    prices = market()
    prices.iloc[rows, 2] *= factor
    with pytest.raises(sbdash.InputError, match=prices.columns[2]):
        Estimator(prices).at()


def test_a_last_price_of_zero_is_a_total_loss_from_that_day_and_not_before():
    prices = market(3)
    whole = sbdash.estimate(prices, prices.index[-4])[0]
    prices.iloc[-3:, 0] = [0, np.nan, np.nan]
    assert sbdash.estimate(prices, prices.index[-4])[0].equals(whole)
    why = sbdash.estimate(prices)[0].attrs["left_out"]
    assert why == {"SIM1": f"its price fell to 0 on {prices.index[-3]:%Y-%m-%d}"}
    prices.iloc[-1, 0] = 5
    with pytest.raises(sbdash.InputError, match="SIM1 has a price of 0"):
        sbdash.estimate(prices)
