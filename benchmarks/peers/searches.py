"""Plain local searches in NumPy: what a specialist would write in an afternoon."""

from collections.abc import Sequence
from time import perf_counter

import numpy as np

from benchmarks.attempts import Answer
from sbdash import Problem
from sbdash.model.problem import total_utility

SWAPS = 2_500


def swap_search(problem: Problem, seed: int) -> Answer:
    """Tabu search over the names of a fully invested portfolio. Each swap refits every weight."""
    start, rng = perf_counter(), np.random.default_rng(seed)
    q = problem.gamma * problem.cov
    b = problem.mu + q @ problem.benchmark
    size = int(problem.names[1])
    free_at = np.where(problem.max_units > 0, 0, np.inf)
    held = rng.choice(np.flatnonzero(problem.max_units), size, replace=False)
    bordered, border = np.ones((size + 1, size + 1)), np.ones((size + 1, len(b)))
    bordered[size, size], best, found = 0, -np.inf, []
    for move in range(SWAPS):
        border[:size] = q[held]
        bordered[:size, :size] = border[:size, held]
        inverse = np.linalg.inv(bordered)
        fit = inverse @ np.append(b[held], 1)
        x, own = fit[:size], inverse.diagonal()[:size]
        value = b[held] @ x - x @ bordered[:size, :size] @ x / 2
        if value > best + 1e-12 * abs(value) and x.min() > 0:
            best = value
            found.append((perf_counter() - start, held.copy(), x))
        response = inverse @ border
        slope = b - fit @ border + response[:size] * (x / own)[:, None]
        curvature = q.diagonal() - np.einsum("kj,kj->j", border, response)
        curvature = curvature + response[:size] ** 2 / own[:, None] + 1e-18
        gain = slope.clip(0) ** 2 / (2 * curvature) - (x * x.clip(0) / (2 * own))[:, None]
        gain[free_at[held] > move] = gain[:, free_at > move] = gain[:, held] = -np.inf
        leaving, joining = np.unravel_index(gain.argmax(), gain.shape)
        if gain[leaving, joining] == -np.inf:
            continue
        free_at[held[leaving]] = move + rng.integers(5, 21)
        free_at[joining] = move + rng.integers(1, size // 3 + 2)
        held[leaving] = joining
    history = [(at, _whole(problem, names, weights)) for at, names, weights in found]
    if not history:
        return Answer(None)
    return Answer(history[-1][1], history=[(at, problem.utility(units)) for at, units in history])


def _whole(problem: Problem, held: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Rounded by largest remainder, so that the total stays."""
    units = np.zeros(len(problem.unit))
    units[held], remainders = np.divmod(weights / problem.unit[held], 1)
    units[held[np.argsort(-remainders)[: round(remainders.sum())]]] += 1
    return units


def pair_tabu_search(problems: Sequence[Problem], seed: int, limit: float) -> Answer:
    """Sweeps a long-short plan one period at a time, with twice the moves in each sweep."""
    start, rng = perf_counter(), np.random.default_rng(seed)
    units = np.zeros((len(problems), len(problems[0].mu)))
    history = [(0.0, 0.0)]
    moves = 100
    while True:
        for period, problem in enumerate(problems):
            before = units[period - 1] if period else problem.current
            fees = [(before, problem.linear_cost)]
            if period + 1 < len(problems):
                fees.append((units[period + 1], problems[period + 1].linear_cost))
            units[period] = _tabu(problem, units[period], fees, moves, rng)
            if (utility := total_utility(problems, units)) > history[-1][1]:
                history.append((perf_counter() - start, utility))
            if perf_counter() - start > limit:
                return Answer(units, history=history)
        moves = min(2 * moves, 3_200)


def _tabu(
    problem: Problem,
    start: np.ndarray,
    fees: list[tuple[np.ndarray, np.ndarray]],
    moves: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Each step takes the best pair of moves by one unit, of which the last is no move."""
    assets, q = len(start), problem.gamma * problem.cov
    asset, step = (
        np.append(np.tile(np.arange(assets), 2), 0),
        np.repeat([1, -1, 0], [assets, assets, 1]),
    )
    coupling, net = q[np.ix_(asset, asset)] * np.outer(step, step), np.add.outer(step, step)
    own = coupling.diagonal() / 2
    coupling[(asset[:, None] == asset) & np.outer(step != 0, step != 0)] = coupling[-1, -1] = np.inf
    (gross,) = (term.high for term in problem.constraints if term.argument == "gross")

    def cost(sizes: np.ndarray) -> np.ndarray:
        trading = sum(rate[asset] * np.abs(sizes - other[asset]) for other, rate in fees)
        return trading + problem.borrow_cost[asset] * (-sizes).clip(0)

    units, best, ahead, free_at = start.copy(), start, 0.0, np.zeros(len(step))
    for move in range(moves):
        old, new = units[asset], units[asset] + step
        gain = step * (problem.mu - q @ units)[asset] - own - cost(new) + cost(old)
        gain[
            (new > problem.max_units[asset]) | (new < -problem.max_short[asset]) | (free_at > move)
        ] = -np.inf
        grows, (low, high) = np.abs(new) - np.abs(old), np.subtract(problem.invested, units.sum())
        fits = (
            (np.add.outer(grows, grows) <= gross - np.abs(units).sum())
            & (low <= net)
            & (net <= high)
        )
        total = np.where(fits, np.add.outer(gain, gain) - coupling, -np.inf)
        if total.max() == -np.inf:
            continue
        for chosen in np.unravel_index(total.argmax(), total.shape):
            if step[chosen]:
                units[asset[chosen]] += step[chosen]
                free_at[(chosen + assets) % (2 * assets)] = move + rng.integers(3, 13)
        if (ahead := ahead + total.max()) > 1e-6:
            best, ahead = units.copy(), 0.0
    return best
