"""The risk that each model's portfolios went on to have, and the memory of a large factor model."""

import json
import subprocess
import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

import sbdash
from benchmarks.bench import Bench, peak_megabytes, print_table
from sbdash.estimates import Estimator
from sbdash.market.simulated import simulated_market

_MODELS = ("sample", "ledoit-wolf", "shrunk", "factor")
_WINDOW, _QUARTER, _YEAR = 756, 63, 252
_NAMES = 30
_STOCKS_AMONG_BONDS = 20
# Each fund's yearly volatility, and its correlations with interest rates and with the stocks.
_FUNDS = {
    "BILLS": (0.0025, 0.5, 0.0),
    "SHORT BONDS": (0.015, 0.85, -0.2),
    "BONDS": (0.06, 0.92, -0.3),
    "LONG BONDS": (0.14, 0.88, -0.35),
    "CORPORATE BONDS": (0.07, 0.8, 0.2),
    "HIGH YIELD": (0.1, 0.15, 0.7),
}


def run(bench: Bench) -> None:
    stocks = _complete(bench.dataset.prices)
    stocks = stocks.iloc[:, :60] if bench.quick else stocks
    few = stocks.iloc[:, :: max(stocks.shape[1] // _STOCKS_AMONG_BONDS, 1)]
    funds = _bond_funds(stocks, bench.seed)
    universes = {
        f"{stocks.shape[1]} stocks": stocks,
        f"{stocks.shape[1]} stocks, bonds and cash": stocks.join(funds),
        f"{_STOCKS_AMONG_BONDS} stocks, bonds and cash": few.iloc[:, :_STOCKS_AMONG_BONDS].join(
            funds
        ),
    }
    ends = range(_WINDOW, len(stocks) - _QUARTER, _QUARTER * (8 if bench.quick else 1))
    print_table(
        "Risk models, out of sample",
        f"Portfolios made on {len(ends)} dates from {stocks.index[ends[0]].date()}, each from "
        f"{_WINDOW} daily returns, and held at those weights for a quarter. A cell is their "
        "realised yearly risk (the root mean square), and in brackets the median of realised over "
        f"predicted. Tracking follows equal weight with {_NAMES} names, or a third of the assets "
        "if that is fewer. The six bond and cash funds are generated.",
        ["Assets", "Model", "Least risk, long-only", "Least risk, with shorts", "Tracking error"],
        (
            [name, f"`{model}`", *_scores(prices, model, ends)]
            for name, prices in universes.items()
            for model in _MODELS
        ),
    )


def memory(bench: Bench) -> None:
    assets = 1_000 if bench.quick else 10_000

    def rows() -> Iterator[list[str]]:
        for case in _CASES:
            command = [
                sys.executable,
                "-W",
                "ignore::UserWarning",
                "-m",
                __name__,
                str(assets),
                case,
            ]
            held, megabytes = json.loads(subprocess.check_output(command))
            yield [case, f"{held:,}", f"{megabytes:,.0f} MB"]

    print_table(
        f"A factor model of {assets:,} assets",
        "The peak of one process that draws three years of daily prices, estimates and solves.",
        ["Problem", "Names held", "Peak memory"],
        rows(),
    )


def _complete(prices: pd.DataFrame) -> pd.DataFrame:
    return prices.loc[:, prices.notna().all()]


def _bond_funds(stocks: pd.DataFrame, seed: int) -> pd.DataFrame:
    market = stocks.pct_change().mean(axis=1).fillna(0)
    market = ((market - market.mean()) / market.std()).to_numpy()
    shocks = np.random.default_rng(seed).standard_t(5, (len(_FUNDS) + 1, len(market))) * 0.6**0.5
    funds = {}
    for own, (name, (volatility, rates, equity)) in zip(shocks[1:], _FUNDS.items(), strict=True):
        moves = rates * shocks[0] + equity * market + np.sqrt(1 - rates**2 - equity**2) * own
        funds[name] = 100 * np.cumprod(1 + 0.03 / _YEAR + volatility / _YEAR**0.5 * moves)
    return pd.DataFrame(funds, stocks.index)


def _scores(prices: pd.DataFrame, model: str, ends: range) -> list[str]:
    estimator = Estimator(prices, model=model, window=_WINDOW)
    returns = prices.pct_change().to_numpy()
    realised, predicted = [], []
    for end in ends:
        cov = estimator.at(prices.index[end]).cov.dense()
        weights = np.array([_long_only(cov), _with_shorts(cov), _active_weights(cov)])
        later = returns[end + 1 : end + 1 + _QUARTER] @ weights.T
        realised.append(later.std(axis=0, ddof=1) * _YEAR**0.5)
        predicted.append(np.sqrt((weights @ cov * weights).sum(axis=1)))
    risks = np.sqrt(np.square(realised).mean(axis=0))
    ratios = np.median(np.divide(realised, predicted), axis=0)
    return [f"{risk:.2%} ({ratio:.2f})" for risk, ratio in zip(risks, ratios, strict=True)]


def _long_only(cov: np.ndarray) -> np.ndarray:
    """The least of ½xᵀΣx − Σx over x ≥ 0 is, once scaled, the portfolio of least variance."""
    root = cholesky(cov, lower=True)
    weights = nnls(root.T, solve_triangular(root, np.ones(len(cov)), lower=True))[0]
    return weights / weights.sum()


def _with_shorts(cov: np.ndarray) -> np.ndarray:
    weights = np.linalg.solve(cov, np.ones(len(cov)))
    return weights / weights.sum()


def _active_weights(cov: np.ndarray) -> np.ndarray:
    """Adds the best name until there are enough, then swaps while that gains, refitting each time.

    It is independent of our solver, so that a change there cannot move this comparison.
    """
    benchmark = np.full(len(cov), 1 / len(cov))
    target, variances = cov @ benchmark, cov.diagonal()
    held = [int(np.argmax(target - variances / 2))]
    while True:
        columns = np.vstack([cov[held], np.ones(len(cov))])
        inverse = np.linalg.inv(np.column_stack([columns[:, held], [*np.ones(len(held)), 0]]))
        fit, hedges = inverse @ np.append(target[held], 1), inverse @ columns
        slopes, curvatures = target - fit @ columns, variances - (columns * hedges).sum(axis=0)
        curvatures[held] = np.inf
        if len(held) < min(_NAMES, len(cov) // 3):
            held.append(int(np.argmax(slopes**2 / curvatures)))
            continue
        pivots, weights, hedges = inverse.diagonal()[:-1, None], fit[:-1, None], hedges[:-1]
        gains = (slopes + hedges * weights / pivots) ** 2 / (curvatures + hedges**2 / pivots)
        gains -= weights**2 / pivots
        if gains.max() < 1e-12:
            return np.bincount(held, fit[:-1], len(cov)) - benchmark
        leaving, joining = np.unravel_index(gains.argmax(), gains.shape)
        held[leaving] = int(joining)


def _through_problem(prices: pd.DataFrame) -> int:
    mu, cov = sbdash.estimate(prices, model="factor")
    problem = sbdash.Problem(mu, cov, gamma=3, bits=8, unit=0.1 / 255, invested=(0, 1))
    return int((sbdash.solve(problem).units != 0).sum())


def _through_allocate(prices: pd.DataFrame, **settings: object) -> int:
    return int((sbdash.allocate(prices, model="factor", bits=8, **settings).weights != 0).sum())


_CASES = {
    "`estimate`, `Problem` and `solve`": _through_problem,
    "`allocate`, exactly 50 names": lambda prices: _through_allocate(
        prices, min_names=50, max_names=50
    ),
    "`allocate`, tracking equal weight with 50 names": lambda prices: _through_allocate(
        prices, goal="track", benchmark="equal", max_names=50
    ),
}

if __name__ == "__main__":
    held = _CASES[sys.argv[2]](simulated_market(int(sys.argv[1]), days=_WINDOW + 1).prices)
    print(json.dumps([held, peak_megabytes()]))
