"""A case as a mixed-integer quadratic program, for solvers that take one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from sbdash import Problem


@dataclass(frozen=True)
class Program:
    """Maximise cᵀv − ½wᵀQw + constant under low ≤ Av ≤ high and 0 ≤ v ≤ top. v starts with w."""

    c: np.ndarray
    q: np.ndarray
    constant: float
    top: np.ndarray
    whole: np.ndarray
    rows: np.ndarray
    low: np.ndarray
    high: np.ndarray


def per_unit(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """b and Q of bᵀw − ½wᵀQw."""
    unit = problem.unit
    return unit * problem.mu, problem.gamma * problem.cov * np.outer(unit, unit)


def program(problems: Sequence[Problem]) -> Program:
    """Covers the benchmark's families, whose periods share their unit and their costs."""
    first, periods = problems[0], len(problems)
    assets = len(first.tickers)
    size = assets * periods
    unit = np.tile(first.unit, periods)
    top = np.concatenate([problem.max_units for problem in problems])
    linear, quadratic = zip(*map(per_unit, problems), strict=True)

    # The trades are Dw − d.
    trade = unit[:, None] * (np.eye(size) - np.eye(size, k=-assets))
    start = np.pad(first.unit * first.current, (0, size - assets))
    c, q = np.concatenate(linear), block_diag(*quadratic)
    if first.quadratic_cost:
        c += 2 * first.quadratic_cost * trade.T @ start
        q += 2 * first.quadratic_cost * trade.T @ trade

    # After w come a switch for each name, then the size of each trade, where they are needed.
    counts_names = first.names[0] > 0 or first.names[1] < assets
    switches = size if counts_names and top.max() > 1 else 0
    sizes = size if first.linear_cost else 0
    w, y, t = np.split(np.eye(size + switches + sizes), [size, size + switches])

    limits = []
    for period, problem in enumerate(problems):
        span = slice(period * assets, (period + 1) * assets)
        weights = problem.unit[:, None] * w[span]
        limits.append((weights.sum(axis=0), *problem.invested))
        limits += [(weights[g.members].sum(axis=0), g.low, g.high) for g in problem.groups.values()]
        if counts_names:
            limits.append(((y if switches else w)[span].sum(axis=0), *problem.names))
    if switches:
        limits += [(row, 0, np.inf) for row in (*(w - y), *(top[:, None] * y - w))]
    for sign in (1, -1) if sizes else ():
        pairs = zip(t - sign * trade @ w, -sign * start, strict=True)
        limits += [(row, low, np.inf) for row, low in pairs]
    rows, low, high = map(np.array, zip(*limits, strict=True))
    return Program(
        c=np.concatenate([c, np.zeros(switches), np.full(sizes, -first.linear_cost)]),
        q=q,
        constant=-first.quadratic_cost * start @ start,
        top=np.concatenate([top, np.ones(switches), np.full(sizes, np.inf)]),
        whole=np.arange(size + switches + sizes) < size + switches,
        rows=rows,
        low=low,
        high=high,
    )
