"""The kinds of problem: eight that are quickly proven, and the hard ones."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from benchmarks import hard_families
from benchmarks.draws import MONTH, Case, Draw
from sbdash.market.dataset import Dataset


def subset(draw: Draw) -> Case:
    if draw.rng.random() < 0.25:
        return [draw.as_in_the_paper()]
    return [dict(draw.yearly(), gamma=draw.one_of(0.05, 0.2, 1.0))]


def multibit(draw: Draw) -> Case:
    bits = draw.one_of(2, 3, 4, 6, 8)
    if draw.rng.random() < 0.5:
        return [dict(draw.as_in_the_paper(), bits=bits)]
    gamma = draw.one_of(0.05, 0.2, 0.5, 1.0)
    return [dict(draw.yearly(), gamma=gamma, bits=bits, unit=1 / (2**bits - 1))]


def names(draw: Draw) -> Case:
    """Exactly K of 200, equally weighted."""
    draw.keep(200)
    k = draw.one_of(5, 10, 20, 30, 50)
    return [dict(draw.yearly(), gamma=draw.one_of(3, 20, 100, 1000), unit=1 / k, names=(k, k))]


def mandate(draw: Draw) -> Case:
    """Fully invested in steps of 1%, with limits on names and sectors."""
    draw.keep(100)
    limits = {
        "invested": (1, 1),
        "names": draw.one_of((0, 8), (0, 12), (15, 25)),
        "groups": draw.sector_limits(0.0, draw.one_of(0.2, 0.3)),
    }
    return [dict(draw.yearly(), gamma=draw.one_of(3, 10, 30), bits=4, unit=0.01, **limits)]


def shares(draw: Draw) -> Case:
    """Whole shares for 98% to 100% of the cash, with at most 15% in each."""
    draw.keep(150)
    unit = draw.prices.iloc[draw.row] / draw.one_of(2_000, 10_000, 50_000)
    sizing = {"bits": 10, "unit": unit, "max_units": np.floor(0.15 / unit).clip(upper=1023)}
    return [dict(draw.yearly(), gamma=draw.one_of(3, 10, 30), invested=(0.98, 1), **sizing)]


def costs(draw: Draw) -> Case:
    """A rebalance of 20 holdings, under both kinds of cost."""
    draw.keep(100)
    sizing = {"bits": 4, "unit": 0.01, "invested": (1, 1), "current": draw.holdings(20, 5)}
    fees = {"linear_cost": draw.one_of(0.005, 0.02, 0.05), "quadratic_cost": draw.one_of(0, 0.5)}
    return [dict(draw.yearly(), gamma=draw.one_of(3, 10, 30), **sizing, **fees)]


def plan(draw: Draw) -> Case:
    """Four months of 50 assets, under a quadratic cost."""
    draw.keep(50)
    draw.window = 252
    shared = {"gamma": draw.one_of(3, 10), "bits": 2, "unit": 0.05, "invested": (0, 1)}
    shared["quadratic_cost"] = draw.one_of(0.2, 1.0)
    periods = [dict(draw.yearly(month * MONTH), **shared) for month in range(4)]
    periods[0]["current"] = draw.holdings(10, 2)
    return periods


def ten_names(draw: Draw) -> Case:
    """Like the OR-Library's problems: weekly returns, exactly 10 names, any weight in 1% steps."""
    draw.keep(draw.one_of(85, 89, 98))
    weekly = draw.prices.iloc[draw.row % 5 : draw.row + 1 : 5].pct_change().iloc[1:].iloc[-290:]
    gamma = float(np.exp(draw.rng.uniform(np.log(2), np.log(300))))
    return exactly_ten(weekly.mean(), weekly.cov(), gamma)


def exactly_ten(mu: ArrayLike, cov: ArrayLike, gamma: float) -> Case:
    limits = {"max_units": 100, "invested": (1, 1), "names": (10, 10)}
    return [dict(mu=mu, cov=cov, gamma=gamma, bits=7, unit=0.01, **limits)]


def _by_name(*families: Callable[[Draw], Case]) -> dict[str, Callable[[Draw], Case]]:
    return {family.__name__.replace("_", "-"): family for family in families}


HARD = _by_name(
    hard_families.rebalance,
    hard_families.long_short,
    hard_families.track,
    hard_families.buy_in,
    hard_families.hedged_plan,
)
FAMILIES = _by_name(subset, multibit, names, mandate, shares, costs, plan, ten_names) | HARD
WITHOUT_LIMITS = ("subset", "multibit")


def draw_cases(dataset: Dataset, family: str, count: int, seed: int, small: bool) -> list[Case]:
    stream = list(FAMILIES).index(family)
    return [
        FAMILIES[family](Draw(dataset, np.random.default_rng([seed, stream, number]), small))
        for number in range(count)
    ]
