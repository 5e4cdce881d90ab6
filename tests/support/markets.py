"""Small datasets whose right answers can be worked out by hand."""

import numpy as np
import pandas as pd

from sbdash.market.dataset import Dataset, Moments
from sbdash.model.covariance import Covariance


def steady_market(last_prices, daily_growth=0.002, days=60, **details):
    """Prices that grow steadily, with a little noise, to end exactly at `last_prices`."""
    returns = daily_growth + np.random.default_rng(0).normal(0, 0.002, (days, len(last_prices)))
    growth = np.cumprod(1 + returns, axis=0)
    prices = pd.DataFrame(
        growth / growth[-1] * list(last_prices.values()),
        pd.bdate_range(end="2021-03-01", periods=days),
        list(last_prices),
    )
    return Dataset(name="Steady", prices=prices, **details)


def independent_assets(returns, variance=0.04, **details):
    """Uncorrelated assets: alone, each is best held at μ/(γσ²)."""
    mu = pd.Series(returns, dtype=float)
    cov = Covariance(mu.index, np.eye(len(mu)) * variance)
    return Dataset(name="Independent", moments=Moments(mu, cov), **details)
