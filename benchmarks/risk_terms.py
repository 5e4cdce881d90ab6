"""The least CVaR beside HiGHS, and the time that a cap on risk takes."""

from collections.abc import Iterator
from time import perf_counter
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import sbdash
from benchmarks.bench import Bench, duration, print_table
from benchmarks.draws import Case, Draw
from sbdash.model.problem import with_terms
from sbdash.model.risk_measures import TailLoss
from sbdash.model.risk_terms import CVaRCap, CVaRPenalty, TrackingErrorCap, VolatilityCap
from sbdash.solver.results import Solution

_ROWS, _TAIL, _UNITS, _LARGEST = 756, 0.05, 100, 25
_SIZES = (20, 6), (87, 10), (434, 10)  # assets and names
_PEER_SECONDS = 30.0


def cvar(bench: Bench) -> None:
    seconds = bench.limit if bench.quick else _PEER_SECONDS
    print_table(
        "The least CVaR",
        f"At 95%, in percent a day, over {_ROWS} days. Fully invested in steps of 1%, with at most "
        f"25% in a name. HiGHS gets the textbook MILP and {seconds:g} s.",
        ["Assets, names", "SB alone", "sbdash", "Its bound", "Time", "HiGHS", "Its bound", "Time"],
        _cvar_rows(bench, seconds),
    )


def caps(bench: Bench) -> None:
    print_table(
        "Caps on risk",
        "The most expected return, fully invested in steps of 0.1%. Tracking error is to equal "
        f"weight; the other caps are 80% of equal weight's own risk. Over {bench.cases} dates.",
        ["Cap", "Assets", "Names", "Median time", "Longest", "Median gap to the bound", "Proven"],
        _cap_rows(bench),
    )


def cvar_case(draw: Draw) -> Case:
    returns = _drawn_returns(draw, draw.one_of(87, 434))
    return [_invested(returns, 10, _UNITS, 0) | {"terms": [CVaRPenalty(returns, _TAIL)]}]


def _returns(bench: Bench, assets: int, number: int) -> np.ndarray:
    draw = Draw(bench.dataset, np.random.default_rng([bench.seed, number]), False)
    return _drawn_returns(draw, assets)


def _drawn_returns(draw: Draw, assets: int) -> np.ndarray:
    draw.keep(assets)
    return draw.prices.iloc[draw.row - _ROWS : draw.row + 1].pct_change().to_numpy()[1:]


def _invested(returns: np.ndarray, names: int | None, units: int, reward: float) -> dict[str, Any]:
    """The arguments of a `Problem`."""
    mu, cov = reward * 252 * returns.mean(axis=0), 252 * np.cov(returns.T)
    sizes = {"bits": 10, "unit": 1 / units, "max_units": units * _LARGEST // 100}
    return dict(mu=mu, cov=cov, gamma=0, invested=(1, 1), names=(0, names), **sizes)


def _timed(problem: sbdash.Problem, seed: int) -> tuple[Solution, float]:
    began = perf_counter()
    return sbdash.solve(problem, seed=seed), perf_counter() - began


def _cvar_rows(bench: Bench, seconds: float) -> Iterator[list]:
    for assets, names in _SIZES[: 1 if bench.quick else None]:
        for number in range(min(bench.cases, 3)):
            returns = _returns(bench, assets, number)
            problem = sbdash.Problem(**_invested(returns, names, _UNITS, 0))
            problem = with_terms(problem, CVaRPenalty(returns, _TAIL))
            sbdash.solve(problem, polish=False, effort=0.01)  # loads the kernels
            ours, took = _timed(problem, bench.seed)
            began = perf_counter()
            theirs = _highs(returns, names, seconds)
            yield [
                f"{returns.shape[1]}, {names}",
                *(f"{-100 * value:.4f}" for value in (ours.sb_utility, ours.utility, ours.bound)),
                duration(took),
                *(f"{100 * value:.4f}" for value in theirs),
                duration(perf_counter() - began),
            ]


def _highs(returns: np.ndarray, names: int, seconds: float) -> tuple[float, float]:
    """Its CVaR and its bound. The columns are units, names, the threshold and each row's excess."""
    rows, assets = returns.shape
    eye, each = sparse.eye_array(assets), np.ones((1, assets))
    matrix = sparse.block_array(
        [
            [returns, None, np.ones((rows, 1)), sparse.eye_array(rows)],
            [-eye, _LARGEST * eye, None, None],
            [each, None, None, None],
            [None, each, None, None],
        ]
    )
    low = np.r_[np.zeros(rows + assets), _UNITS, 0]
    high = np.r_[np.full(rows + assets, np.inf), _UNITS, names]
    counts = [assets, assets, 1, rows]
    result = milp(
        np.repeat([0, 0, 1, 1 / (_TAIL * rows)], counts),
        integrality=np.repeat([1, 1, 0, 0], counts),
        bounds=Bounds(
            np.repeat([0, 0, -np.inf, 0], counts), np.repeat([_LARGEST, 1, np.inf, np.inf], counts)
        ),
        constraints=LinearConstraint(matrix, low, high),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    if result.x is None:
        return np.nan, np.nan
    found = TailLoss(returns, _TAIL).of(np.rint(result.x[:assets]) / _UNITS)
    return found, result.mip_dual_bound / _UNITS


def _cap_rows(bench: Bench) -> Iterator[list]:
    for kind, names in (
        ("Tracking error of 3%", None),
        ("Tracking error of 3%", 50),
        ("Volatility", None),
        ("CVaR", None),
    ):
        results = []
        for number in range(bench.cases):
            returns = _returns(bench, 60 if bench.quick else 434, number)
            problem = sbdash.Problem(**_invested(returns, names, 1_000, 1))
            equal = np.full(returns.shape[1], 1 / returns.shape[1])
            cap = {
                "Volatility": VolatilityCap(
                    problem.risk, high=0.8 * problem.risk.variance(equal) ** 0.5
                ),
                "CVaR": CVaRCap(returns, _TAIL, high=0.8 * TailLoss(returns, _TAIL).of(equal)),
            }.get(kind, TrackingErrorCap(problem.risk, equal, high=0.03))
            if not number:
                sbdash.solve(with_terms(problem, cap), effort=0.01)  # loads the kernels
            results.append(_timed(with_terms(problem, cap), bench.seed))
        times = [took for _, took in results]
        gap = np.median([(one.bound - one.utility) / abs(one.utility) for one, _ in results])
        proven = sum(one.proven for one, _ in results)
        shown = duration(float(np.median(times))), duration(max(times)), f"{gap:.3%}", proven
        yield [kind, len(equal), names or "Any", *shown]
