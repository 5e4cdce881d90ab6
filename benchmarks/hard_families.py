"""Five kinds of problem in which whole-number choices are hard, drawn from a market's prices."""

import numpy as np
import pandas as pd

from benchmarks.draws import Case, Draw


def rebalance(draw: Draw) -> Case:
    """An account in whole shares, with a fee on each order that comes out of its cash."""
    draw.keep(45)
    draw.window = 756
    moments, capital = draw.yearly(), draw.one_of(20_000, 50_000, 200_000)
    unit = draw.prices.iloc[draw.row] / capital
    weights = draw.holdings(16, 1) * draw.rng.uniform(0.5, 1.5, len(unit))
    rules = {
        "current": np.floor(0.98 * weights / weights.sum() / unit),
        "max_units": np.floor(0.12 / unit).clip(upper=2**16 - 1),
        "min_trade": np.ceil(300 / capital / unit),
        "fixed_cost": 20 / capital,
        "linear_cost": 0.05 * np.sqrt(np.diag(moments["cov"])),
        **draw.one_of({"turnover": 0.3}, {"max_trades": 6}, {}),
    }
    budget = {"bits": 16, "unit": unit, "invested": (0.97, 1), "self_financing": True}
    return [dict(moments, gamma=draw.one_of(3, 10, 30), **budget, **rules)]


def long_short(draw: Draw) -> Case:
    """Market-neutral or 130/30, with limits on names, beta and each sector."""
    draw.keep(50)
    draw.window = 756
    moments, net = draw.yearly(), draw.one_of(0, 1)
    beta = moments["cov"].mean() / moments["cov"].mean().mean()
    sector = (-0.06, 0.3) if net else (-0.06, 0.06)
    limits = {
        "invested": (net, net),
        "gross": 1.6 if net else 2.0,
        "names": (0, draw.one_of(14, 20)),
        "exposures": {"beta": (beta, net - 0.05, net + 0.05)},
        "groups": draw.sector_limits(*sector),
    }
    sizing = {"bits": 3, "unit": 0.02, "max_short": 7, "borrow_cost": 0.01}
    return [dict(moments, gamma=draw.one_of(3, 10, 30), **sizing, **limits)]


def track(draw: Draw) -> Case:
    """Follow an index of 90 to 434 stocks."""
    draw.keep(90 if draw.small else draw.one_of(90, 225, 434, 434))
    return track_with(draw, 10 if draw.prices.shape[1] < 100 else draw.one_of(10, 20, 30, 50, 75))


def track_with(draw: Draw, names: int) -> Case:
    """The index's weights fall off as market values do."""
    draw.window = 756
    cov = draw.yearly()["cov"]
    size = pd.Series(1 / (10.0 + np.arange(len(cov))), cov.index)
    return tracking(cov, size / size.sum(), names)


def tracking(cov: pd.DataFrame, benchmark: pd.Series, names: int, barred: str = "") -> Case:
    """The least tracking variance, in weights of 0.01%. `barred` is an index, if it is an asset."""
    sizing = {"bits": 14, "unit": 1e-4, "max_units": 10_000 * (cov.index != barred)}
    limits = {"invested": (1, 1), "names": (0, names)}
    return [dict(mu=0 * benchmark, cov=cov, gamma=2, benchmark=benchmark, **sizing, **limits)]


def buy_in(draw: Draw) -> Case:
    """Made up as Frangioni and Gentile's are: a dominant diagonal, and about a dozen names."""
    rng, assets = draw.rng, 90 if draw.small else draw.one_of(200, 300, 400)
    cov = np.triu(rng.uniform(1, 10, (assets, assets)), 1)
    cov = cov + cov.T + np.diag(rng.uniform(10, 20, assets) * assets)
    mu, floor = rng.uniform(0.002, 0.01, assets), rng.uniform(0.003, 0.009)
    smallest, largest = rng.uniform(0.075, 0.125, assets), rng.uniform(0.375, 0.425, assets)
    return least_variance(cov, mu, floor, smallest, largest)


def least_variance(
    cov: np.ndarray, mu: np.ndarray, floor: float, smallest: np.ndarray, largest: np.ndarray
) -> Case:
    """With a floor on the return, and a range for each weight that is held."""
    unit = 1e-5
    sizes = {"min_held": np.ceil(smallest / unit - 1e-6), "max_units": (largest + 1e-11) // unit}
    limits = {"invested": (1, 1), "exposures": {"return": (mu, floor, None)}}
    return [dict(mu=0 * mu, cov=cov, gamma=2, bits=16, unit=unit, **sizes, **limits)]


def hedged_plan(draw: Draw) -> Case:
    """Like QOBLIB's problems: long and short day by day, knowing each day's return."""
    draw.keep(22 if draw.small else 50)
    days = 3 if draw.small else draw.one_of(9, 14)
    prices = draw.prices.iloc[draw.row - 30 : draw.row + days + 1]
    returns, values = prices.pct_change(), 1e5 * prices.iloc[30:] / prices.iloc[30]
    covariances = [returns.iloc[day + 1 : day + 31].cov().to_numpy() for day in range(days)]
    return day_by_day(values.to_numpy(), covariances, draw.one_of(1e-5, 1e-4, 5e-4, 1e-3))


def day_by_day(values: np.ndarray, covariances: list[np.ndarray], risk: float) -> Case:
    """In money. `values` are those of one unit, by day and asset; cash earns 10 a unit."""
    limits = {"bits": 2, "max_short": 3, "invested": (-5, 10), "gross": 20}
    return [
        dict(
            mu=tomorrow - today - 10,
            cov=cov * np.outer(today, today),
            gamma=2 * risk,
            linear_cost=1e-3 * today,
            borrow_cost=2.5e-5 * today,
            **limits,
        )
        for today, tomorrow, cov in zip(values, values[1:], covariances, strict=False)
    ]
