"""Turn settings and estimates into a `Problem`: the five sizings, and the limits in their units."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sbdash import ceilings
from sbdash.errors import InfeasibleError, InputError
from sbdash.model.checks import some
from sbdash.model.covariance import Covariance
from sbdash.model.problem import LIMIT_TOLERANCE, Problem
from sbdash.settings.field_types import percent
from sbdash.settings.schema import Settings

NO_SECTOR = "Other"
_USUAL_LARGEST_WEIGHT = 0.1
_MOST_UNITS = 2**ceilings.BITS.most - 1


@dataclass(frozen=True, eq=False)
class Sized:
    problem: Problem
    capital: float  # in the problem's units: 1, or N·(2^α − 1) with Paper sizing

    def weights(self, units: Any) -> Any:
        """Units, in the problem's order, as shares of the capital."""
        return units * (self.problem.unit / self.capital)

    @property
    def equal_units(self) -> np.ndarray:
        """1/N of the capital in each asset, which with Paper sizing is a full position."""
        return self.capital / len(self.problem.unit) / self.problem.unit


def size(
    settings: Settings,
    excess: pd.Series,
    cov: Covariance,
    sectors: Mapping[str, str],
    *,
    share_weights: np.ndarray | None = None,
    held: np.ndarray | None = None,
    budget: float = 1.0,
) -> Sized:
    """The problem that these settings describe. Arrays are in the order of `excess`.

    Args:
        excess: expected returns, less the risk-free rate.
        share_weights: each price over the capital. Only Whole shares needs them.
        held: the shares of the capital held now. Costs count only if this is given.
        budget: the most that Whole shares may invest, where some cash must pay the fees.
    """
    tickers = excess.index
    smallest, largest = position_limits(settings, tickers)
    unit, top, capital = _grid(settings, largest, share_weights)
    unit_weight = unit / capital
    max_units = np.minimum(_units_within(largest, unit_weight), top)
    min_held = np.maximum(np.ceil(smallest / unit_weight - LIMIT_TOLERANCE), 1)
    max_units[min_held > max_units] = 0
    min_held[max_units == 0] = 1
    required = _required(settings, tickers, max_units, unit_weight)
    trading = held is not None
    problem = Problem(
        excess,
        cov,
        gamma=settings.gamma,
        bits=max(int(max_units.max()).bit_length(), 1) if top == _MOST_UNITS else top.bit_length(),
        unit=unit,
        max_units=max_units,
        min_units=min_held * required if required.any() else None,
        min_held=min_held * (min_held > 1) if min_held.max() > 1 else None,
        invested=_invested(settings, capital, budget),
        names=_names(settings, len(tickers)),
        groups=_groups(settings, tickers, sectors, capital),
        current=None if held is None else held / unit_weight,
        linear_cost=settings.cost_bps / 1e4 if trading else 0.0,
        quadratic_cost=(settings.quadratic_cost or 0.0) / capital if trading else 0.0,
    )
    return Sized(problem, capital)


def largest_weight(settings: Settings, assets: int) -> float:
    """The cap on positions that have none of their own."""
    if settings.max_weight is not None:
        return settings.max_weight
    if settings.sizing in ("paper", "best-k"):
        return 1.0  # their units are caps already
    return min(max(_USUAL_LARGEST_WEIGHT, 2 / assets), 1.0)


def position_limits(settings: Settings, tickers: pd.Index) -> tuple[np.ndarray, np.ndarray]:
    """Each asset's smallest and largest position. Its own limits replace the overall ones."""
    smallest = np.full(len(tickers), settings.min_weight or 0.0)
    largest = np.full(len(tickers), largest_weight(settings, len(tickers)))
    for ticker, (low, high) in settings.asset_limits.items():
        if ticker in tickers:
            at = tickers.get_loc(ticker)
            smallest[at] = smallest[at] if low is None else low
            largest[at] = largest[at] if high is None else high
    return smallest, largest


def _grid(
    settings: Settings, largest: np.ndarray, share_weights: np.ndarray | None
) -> tuple[np.ndarray, int, float]:
    """Each asset's unit, the most units that the bits can hold, and the capital."""
    ones, top = np.ones(len(largest)), 2**settings.bits - 1
    match settings.sizing:
        case "capped":
            return np.where(largest > 0, largest, 1.0) / top, top, 1.0
        case "paper":
            return ones, top, float(len(ones) * top)
        case "best-k":
            return ones / settings.k, 1, 1.0
        case "invested":
            return ones * settings.step, _MOST_UNITS, 1.0
    if share_weights is None:
        raise InputError(
            "Whole shares needs prices, and this dataset has only expected returns and "
            "covariances. Choose another sizing.",
            field="sizing",
        )
    # A position of more shares than the bits can count is bought in lots of 10, 100 and so on.
    overflow = np.maximum(_units_within(largest, share_weights) / _MOST_UNITS, 1)
    return share_weights * 10 ** np.ceil(np.log10(overflow)), _MOST_UNITS, 1.0


def _units_within(weight: np.ndarray, unit_weight: np.ndarray) -> np.ndarray:
    return np.floor(weight / unit_weight + LIMIT_TOLERANCE)


def _required(
    settings: Settings, tickers: pd.Index, max_units: np.ndarray, unit_weight: np.ndarray
) -> np.ndarray:
    if not settings.must_hold:
        return np.zeros(len(tickers), dtype=bool)
    if absent := [ticker for ticker in settings.must_hold if ticker not in tickers]:
        raise InputError(
            f"{some(absent)} must be held, but cannot be chosen: not among the tickers, or left "
            "out at this date. Change the tickers, the date or the must-hold list.",
            field="must_hold",
        )
    required = tickers.isin(settings.must_hold)
    for at in np.flatnonzero(required & (max_units == 0)):
        raise InfeasibleError(
            f"{tickers[at]} must be held, but no whole number of its units "
            f"({percent(unit_weight[at])} each) lies between its smallest and largest position. "
            "Widen those limits, or take it off the must-hold list.",
            ("min_units", "max_units"),
        )
    return required


def _invested(settings: Settings, capital: float, budget: float) -> tuple[float, float] | None:
    low = settings.min_invested or 0.0
    high = 1.0 if settings.max_invested is None else settings.max_invested
    if settings.sizing == "invested":
        steps = high / settings.step
        if abs(high - round(steps) * settings.step) > LIMIT_TOLERANCE:
            raise InputError(
                f"Steps of {percent(settings.step)} cannot add up to {percent(high)}. "
                "Choose a step that divides it, such as 1%.",
                field="step",
            )
        return high, high
    if settings.sizing in ("paper", "best-k") and (low, high) == (0, 1):
        return None
    if low > budget:
        raise InfeasibleError(
            f"Investing at least {percent(low)} leaves no cash for the fees. Lower that limit.",
            ("invested",),
        )
    return low * capital, min(high, budget) * capital


def _names(settings: Settings, assets: int) -> tuple[int, int | None] | None:
    low, high = settings.min_names or 0, settings.max_names
    if settings.sizing != "best-k":
        return (low, high) if low or high else None
    if settings.k > assets:
        raise InputError(
            f"Best K cannot pick {settings.k} names out of {assets}. Lower K, or add tickers.",
            field="k",
        )
    if not low <= settings.k <= (high or assets):
        raise InfeasibleError(
            f"Best K holds exactly {settings.k} names, which the limit on the number of names "
            "rules out. Change K, or clear that limit.",
            ("names",),
        )
    return settings.k, settings.k


def _groups(
    settings: Settings, tickers: pd.Index, sectors: Mapping[str, str], capital: float
) -> dict[str, tuple[list[str], float, float | None]] | None:
    if settings.sector_cap is None and not settings.sector_limits:
        return None
    members: dict[str, list[str]] = {sector: [] for sector in settings.sector_limits}
    for ticker in tickers.tolist():
        members.setdefault(sectors.get(ticker, NO_SECTOR), []).append(ticker)
    groups = {}
    for sector, inside in members.items():
        own_low, own_high = settings.sector_limits.get(sector, (None, None))
        low, high = own_low or 0.0, settings.sector_cap if own_high is None else own_high
        if low and (not inside or (high is not None and low > high)):
            cause = "that is above the cap on every sector" if inside else "no ticker is in it"
            raise InfeasibleError(
                f"{sector} must hold at least {percent(low)}, but {cause}. Lower its floor.",
                (sector,),
            )
        if inside and (low or high is not None):
            groups[sector] = (inside, low * capital, None if high is None else high * capital)
    return groups
