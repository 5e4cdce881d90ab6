"""Taxable accounts that follow an index: large ones beside cvxpy, and small ones beside Gurobi."""

from collections.abc import Iterator
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

import sbdash
from benchmarks.attempts import attempt, ours
from benchmarks.bench import Bench, duration, print_table
from benchmarks.draws import Case, Draw
from benchmarks.peers.exact import GUROBI_VARIABLES, gurobi
from benchmarks.peers.program import program_of
from benchmarks.peers.two_step import in_whole_shares, two_step
from sbdash.model.covariance import Covariance

_WINDOW, _YEAR = 756, 252
_SHORT_RATE, _LONG_RATE = 0.37, 0.2
_BASIS_POINTS = 1e4
_CASES_FOR_EACH = 4  # times --cases, as these are quick


def large(bench: Bench) -> None:
    accounts = [_account(draw, 434, 20, draw.one_of(4, 12, 24)) for draw in _draws(bench)]
    print_table(
        "Taxable accounts of 434 stocks",
        f"{len(accounts)} accounts in whole shares, with lots sold in order of least tax and costs "
        "of 5 bp. Times include building the model. Shortfalls are from sbdash's bound, which "
        "holds for whole shares, in basis points of the account.",
        ["Method", "Median time", "Longest", "Median shortfall", "Largest", "Within the limits"],
        _large_rows(accounts),
    )
    accounts = [large_case(draw)[0] for draw in _draws(bench)]
    print_table(
        "The same, with rules that are not convex",
        "Any mix of a fee on each order, a smallest order, lots in any order, and a cap on gains.",
        ["Method", "Median time", "Longest", "Median shortfall", "Largest", "Within the limits"],
        _large_rows(accounts, convex=False),
    )


def small(bench: Bench) -> None:
    times: dict[str, list[float]] = {"sbdash": [], "Gurobi": []}
    proven, agreed = dict.fromkeys(times, 0), 0
    for draw in _draws(bench):
        case = small_case(draw)
        problems = [sbdash.Problem(**case[0])]
        if len((program := program_of(problems)).c) > GUROBI_VARIABLES:
            continue
        attempts = {
            "sbdash": attempt(lambda case=case: ours(case), problems),
            "Gurobi": attempt(lambda program=program: gurobi(program, bench.hard_limit), problems),
        }
        for name, each in attempts.items():
            times[name].append(each.seconds)
            proven[name] += each.answer.proven
        agreed += abs(attempts["sbdash"].utility - attempts["Gurobi"].utility) < 1e-9
    print_table(
        "Taxable accounts of 20 stocks",
        f"The {len(times['sbdash'])} that fit Gurobi's free licence, with any mix of those rules. "
        f"Gurobi gets {bench.hard_limit:g} s. The two reach the same utility in {agreed}.",
        ["Solver", "Proven", "Median time", "Longest"],
        ([name, proven[name], *_times(own)] for name, own in times.items() if own),
    )


def large_case(draw: Draw) -> Case:
    return [_with_rules(draw, _account(draw, 434, 20, 12))]


def small_case(draw: Draw) -> Case:
    return [_as_dense(_with_rules(draw, _account(draw, 20, 4, 3)))]


def _large_rows(accounts: list[dict[str, Any]], *, convex: bool = True) -> Iterator[list[str]]:
    dense = [_as_dense(account) for account in accounts]
    problems = [sbdash.Problem(**account) for account in accounts]
    sbdash.solve(problems[0])  # loads the kernels
    bounds = [sbdash.solve(problem, effort=3).bound for problem in problems]
    # A batch shares one checked and split covariance among its accounts.
    shared = [
        each | {"cov": Covariance(each["mu"].index, each["cov"].to_numpy().copy())}
        for each in dense
    ]
    for each in shared:
        sbdash.solve(sbdash.Problem(**each), polish=False, prove=False)

    def solved(cases: list[dict[str, Any]], **options: Any) -> Any:
        return lambda k: sbdash.solve(sbdash.Problem(**cases[k]), **options).units.to_numpy()

    methods = {
        "sbdash, from a dense Σ": solved(dense),
        "sbdash, from a Σ that it has met": solved(shared),
        "sbdash, from the factor model": solved(accounts),
        "SB alone": solved(shared, polish=False, prove=False),
    }
    if convex:
        methods["cvxpy in two steps, rounded"] = lambda k: in_whole_shares(
            problems[k], two_step(problems[k])
        )
    for name, method in methods.items():
        seconds, shortfalls, within = [], [], 0
        for k, (problem, bound) in enumerate(zip(problems, bounds, strict=True)):
            start = perf_counter()
            units = method(k)
            seconds.append(perf_counter() - start)
            shortfalls.append(_BASIS_POINTS * (bound - problem.utility(units)))
            within += not problem.violations(units)
        gaps = (f"{summary(shortfalls):.2g}" for summary in (median, max))
        yield [name, *_times(seconds), *gaps, f"{within} of {len(problems)}"]


def _times(seconds: list[float]) -> list[str]:
    return [duration(median(seconds)), duration(max(seconds))]


def _draws(bench: Bench) -> list[Draw]:
    numbers = range(_CASES_FOR_EACH * bench.cases)
    return [Draw(bench.dataset, np.random.default_rng([bench.seed, k]), False) for k in numbers]


def _account(draw: Draw, assets: int, factors: int, purchases: int) -> dict[str, Any]:
    """It bought the index, or a part of it, at even intervals over three years."""
    draw.keep(assets)
    history = draw.prices.iloc[draw.row - _WINDOW : draw.row + 1]
    price, tickers = history.iloc[-1], history.columns
    benchmark = pd.Series(1 / (draw.rng.permutation(len(tickers)) + 10.0), tickers)
    benchmark /= benchmark.sum()
    owned = benchmark * (np.arange(len(tickers)) % draw.one_of(1, 1, 3) == 0)
    instalments = draw.one_of(1e5, 5e5, 2e6) * len(tickers) / 434 / purchases * owned / owned.sum()
    lots: dict[str, list[tuple[float, float, float]]] = {}
    for age in np.linspace(_WINDOW, 40, purchases).astype(int):
        cost, rate = history.iloc[-1 - age], _LONG_RATE if age > _YEAR else _SHORT_RATE
        for ticker, shares in (instalments / cost).round().items():
            if shares:
                lots.setdefault(ticker, []).append((shares, 1 - cost[ticker] / price[ticker], rate))
    current = pd.Series({t: sum(lot[0] for lot in lots.get(t, ())) for t in tickers}, dtype=float)
    unit = price / (current @ price * draw.one_of(1.005, 1.02, 1.1))
    largest = np.ceil((benchmark + 0.03) / unit).clip(upper=2**16 - 1)
    return {
        "mu": 0 * benchmark,
        "cov": _factor_model(history.pct_change().iloc[1:], factors),
        "gamma": draw.one_of(10, 30, 100, 200),
        "bits": 16,
        "unit": unit,
        "max_units": np.maximum(current, largest).clip(upper=2**16 - 1),
        "benchmark": benchmark,
        "invested": (0.99, 1),
        "self_financing": True,
        "current": current,
        "linear_cost": 5e-4,
        "tax_lots": {t: sorted(own, key=lambda lot: lot[1] * lot[2]) for t, own in lots.items()},
    }


def _with_rules(draw: Draw, account: dict[str, Any]) -> dict[str, Any]:
    price = draw.prices.iloc[draw.row]
    capital = float((price / account["unit"]).iloc[0])
    rules = {
        "fixed_cost": draw.one_of(1, 5) / capital,
        "min_trade": np.ceil(100 / price),
        "max_gains": draw.one_of(0, 0.02),
        "tax_lots": {
            ticker: [own[k] for k in draw.rng.permutation(len(own))]
            for ticker, own in account["tax_lots"].items()
        },
    }
    return account | {name: rule for name, rule in rules.items() if draw.rng.random() < 0.4}


def _factor_model(returns: pd.DataFrame, factors: int) -> sbdash.FactorModel:
    """The principal components of the standardised returns."""
    volatility = np.sqrt(_YEAR) * returns.std()
    scores = (returns - returns.mean()) / returns.std() / np.sqrt(len(returns) - 1)
    _, sizes, directions = np.linalg.svd(scores, full_matrices=False)
    explained = pd.DataFrame(directions[:factors].T * sizes[:factors], returns.columns)
    specific = volatility**2 * (1 - (explained**2).sum(axis=1))
    return sbdash.FactorModel(explained.mul(volatility, axis=0), specific)


def _as_dense(account: dict[str, Any]) -> dict[str, Any]:
    return account | {"cov": account["cov"].frame()}
