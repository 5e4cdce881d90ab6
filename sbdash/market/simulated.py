"""A seeded market of any size, with the habits of real stocks."""

import numpy as np
import pandas as pd

from sbdash.market.dataset import Dataset

LAST_DAY = "2024-12-31"
DAYS = 4_957  # the weekdays of 2006 to 2024

# Each sector's share of the names, mean market beta, and yearly volatility of its own factor.
_SECTORS = {
    "Information Technology": (0.15, 1.20, 0.12),
    "Industrials": (0.14, 1.05, 0.07),
    "Financials": (0.13, 1.20, 0.13),
    "Health Care": (0.13, 0.80, 0.10),
    "Consumer Discretionary": (0.12, 1.10, 0.10),
    "Consumer Staples": (0.07, 0.60, 0.09),
    "Real Estate": (0.06, 1.00, 0.15),
    "Utilities": (0.06, 0.55, 0.13),
    "Materials": (0.05, 1.10, 0.11),
    "Energy": (0.05, 1.10, 0.21),
    "Communication Services": (0.04, 0.95, 0.09),
}
_YEAR = 252
_MARKET_RETURN, _MARKET_VOLATILITY = 0.09, 0.2


def simulated_market(assets: int = 500, days: int = DAYS, seed: int = 0) -> Dataset:
    """Daily returns of β·market + loading·sector + own, with fat tails and stormy spells."""
    rng = np.random.default_rng(seed)
    market, storm = _market(rng, days)
    share, sector_beta, sector_volatility = np.array(list(_SECTORS.values())).T
    sector_moves = _shocks(rng, (len(_SECTORS), days)) * sector_volatility[:, None] * storm

    sector = rng.choice(len(_SECTORS), assets, p=share)
    beta = sector_beta[sector] * rng.lognormal(0, 0.2, assets)
    loading = rng.uniform(0.6, 1.4, assets)
    own_volatility = 0.23 * np.sqrt(beta) * rng.lognormal(0, 0.3, assets)
    alpha = rng.normal(0.01, 0.03, assets) / _YEAR
    first_price = rng.lognormal(np.log(35), 0.6, assets)

    prices = np.empty((assets, days))
    index_returns = np.zeros(days)
    for i in range(assets):  # one at a time, so that a large market needs no second table
        own = own_volatility[i] * storm * _shocks(rng, days)
        returns = alpha[i] + beta[i] * market + loading[i] * sector_moves[sector[i]] + own
        returns = returns.clip(-0.4, 0.4)
        index_returns += returns / assets
        prices[i] = _quotes(first_price[i], returns)

    calendar = np.busday_offset(np.datetime64(LAST_DAY), np.arange(1 - days, 1))
    dates = pd.DatetimeIndex(calendar.astype("datetime64[us]"), name="Date")
    tickers = [f"SIM{i + 1:0{len(str(assets))}}" for i in range(assets)]
    names = list(_SECTORS)
    table = pd.DataFrame(prices.T, dates, tickers, copy=False)
    return Dataset(
        name=simulated_name(assets),
        source="sample",
        prices=table,
        traded=table,  # nothing here splits or pays a dividend
        sectors={ticker: names[s] for ticker, s in zip(tickers, sector, strict=True)},
        index=pd.Series(_quotes(1000, index_returns), dates, name="Simulated index"),
        simulated=True,
        notice="Simulated: these companies do not exist, and no result here is about real markets.",
    )


def simulated_name(assets: int) -> str:
    """Return the name of a simulated market of this size."""
    return f"Simulated market ({assets:,} assets)"


def _market(rng: np.random.Generator, days: int) -> tuple[np.ndarray, np.ndarray]:
    """The market's returns by GJR-GARCH(1,1), and how far its mood scales the other risks."""
    shocks = _shocks(rng, days, freedom=8)
    variance = np.ones(days)  # relative to its long-run level
    for day, z in enumerate(shocks[:-1] * np.sqrt(_YEAR)):
        reaction = 0.2 if z < 0 else 0.01  # falls stir the market more than rises
        variance[day + 1] = 0.015 + (0.88 + reaction * z * z) * variance[day]
    returns = _MARKET_VOLATILITY * np.sqrt(variance) * shocks
    return returns - returns.mean() + _MARKET_RETURN / _YEAR, variance**0.4


def _shocks(rng: np.random.Generator, shape: int | tuple[int, int], freedom: int = 5) -> np.ndarray:
    """Student's t, scaled to a yearly volatility of 1."""
    return rng.standard_t(freedom, shape) * np.sqrt((freedom - 2) / freedom / _YEAR)


def _quotes(first: float, returns: np.ndarray) -> np.ndarray:
    # Single precision hides the last-bit differences between machines from the fingerprint.
    return (first * np.cumprod(1 + returns)).astype(np.float32).astype(np.float64)
