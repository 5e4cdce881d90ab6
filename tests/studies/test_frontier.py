import pytest

from sbdash.market import samples
from sbdash.settings.schema import Settings
from sbdash.studies.allocate import allocate
from sbdash.studies.frontier import frontier
from tests.support.markets import independent_assets

CHOSEN = Settings(date="2021-03-01", bits=3, sector_cap=0.3, points=8)


@pytest.fixture(scope="module")
def swept():
    return frontier(samples.stocks(), CHOSEN)


def test_each_point_is_the_portfolio_that_allocate_gives(swept):
    assert CHOSEN.gamma in swept.portfolios.index
    for gamma in swept.portfolios.index[::3]:
        alone = allocate(samples.stocks(), CHOSEN.changed(gamma=f"{gamma:g}"))
        weights = swept.weights.loc[gamma]
        assert weights[weights > 0].to_dict() == alone.held["weight"].to_dict()


def test_risk_falls_with_gamma_and_whole_units_never_beat_fractions(swept):
    volatility = swept.portfolios["volatility"]
    assert volatility.is_monotonic_decreasing
    assert volatility.iloc[0] > 5 * volatility.iloc[-1]
    assert (swept.portfolios["utility"] <= swept.continuous["utility"] + 1e-9).all()


def test_the_picks(swept):
    portfolios = swept.portfolios
    assert portfolios.at[swept.best_sharpe, "sharpe"] == pytest.approx(portfolios["sharpe"].max())
    assert swept.nearest(portfolios["volatility"].iloc[-3] + 1e-6) == portfolios.index[-3]


def test_the_gap_at_each_alpha_is_that_of_rounding():
    chosen = Settings(max_weight=1, gamma_low=1, gamma_high=4, points=3)
    result = frontier(independent_assets({"A": 0.0444}), chosen)
    assert result.portfolios.index.tolist() == [1, 2, 3, 4]
    best = 0.0444 / (3 * 0.04)
    for bits, gap in result.bits["gap"].items():
        top = 2**bits - 1
        assert gap == pytest.approx((round(best * top) / top / best - 1) ** 2, abs=1e-7)
    assert len(result.bits) == 8


def test_progress_rises_and_can_cancel():
    fractions = []

    def progress(fraction, message):
        fractions.append(fraction)
        if fraction > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        frontier(samples.stocks(), CHOSEN, progress)
    assert fractions == sorted(fractions)
    assert fractions[-1] < 0.7
