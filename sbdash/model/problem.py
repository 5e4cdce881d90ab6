"""One period's portfolio problem."""

import copy
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.model import checks

# A limit holds if it is met this closely, so that three units of 0.1 fit in 0.3.
LIMIT_TOLERANCE = 1e-9
_LARGEST_UTILITY = 1e100

PerAsset: TypeAlias = ArrayLike | pd.Series | Mapping[Hashable, float]
Interval = tuple[float | None, float | None]


class Group(NamedTuple):
    members: np.ndarray  # positions in `Problem.tickers`
    low: float
    high: float


class Problem:
    """Choose whole units w ≥ 0, held as x = unit × w, to maximise

        xᵀμ − (γ/2)·xᵀΣx − linear_cost·Σ|Δx| − quadratic_cost·ΣΔx²,    Δx = unit × (w − current)

    Series, mappings and DataFrames are aligned by label, and arrays by position.

    Args:
        mu, cov: expected returns μ and their covariance Σ.
        gamma: risk aversion γ, from 0 up.
        bits: α, from 1 to 16. An asset holds at most 2^α − 1 units.
        unit: the size of one unit. This and the next three take a number, or one per asset.
        max_units: hold at most this many.
        min_units: hold at least this many.
        min_held: hold none, or at least this many.
        invested: (low, high) on Σx.
        names: (low, high) on the number of assets held.
        groups: {label: (tickers, low, high)} on each group's Σx.
        current: the units held now, which may be fractional or outside the limits.
        linear_cost, quadratic_cost: the costs of trading away from `current`.
    """

    def __init__(
        self,
        mu: PerAsset,
        cov: Any,
        gamma: float = 1.0,
        bits: int = 1,
        unit: PerAsset = 1.0,
        max_units: PerAsset | None = None,
        min_units: PerAsset | None = None,
        min_held: PerAsset | None = None,
        invested: Interval | None = None,
        names: Interval | None = None,
        groups: Mapping[Any, tuple[Any, float | None, float | None]] | None = None,
        current: PerAsset | None = None,
        linear_cost: float = 0.0,
        quadratic_cost: float = 0.0,
    ) -> None:
        self.gamma = checks.number(gamma, "gamma")
        self.bits = _checked_bits(bits)
        self.linear_cost = checks.number(linear_cost, "linear_cost")
        self.quadratic_cost = checks.number(quadratic_cost, "quadratic_cost")
        self.invested = checks.interval(invested, "invested", "invested")
        self.names = checks.interval(names, "names", "names")
        self.mu, self._covariance = checks.moments(mu, cov)
        self.tickers, self.cov = self._covariance.tickers, self._covariance.matrix

        self.unit = checks.per_asset(unit, self.tickers, "unit", None)
        checks.refuse(self.unit <= 0, self.unit, self.tickers, "unit", "above 0")
        self.current = checks.per_asset(current, self.tickers, "current", 0)
        top = 2**self.bits - 1
        self.max_units = self._counts(max_units, "max_units", top)
        fits = f"at most {top} with bits={self.bits}, or else raise bits"
        checks.refuse(self.max_units > top, self.max_units, self.tickers, "max_units", fits)
        self.min_units = self._counts(min_units, "min_units", 0)
        self.min_held = self._counts(min_held, "min_held", 0)
        self.groups = {} if groups is None else self._checked_groups(groups)
        self._require_moderate_size(top)

    def utility(self, units: ArrayLike | pd.Series, before: np.ndarray | None = None) -> float:
        """The utility of these units, reached by trading from `before`, or else from `current`."""
        held = self._aligned(units)
        weights = self.unit * held
        trades = self.unit * (held - (self.current if before is None else before))
        owned = weights.nonzero()[0]
        # Not through BLAS, whose rounding depends on the number of cores.
        variance = np.einsum("ij,j->i", self.cov[owned], weights) @ weights[owned]
        costs = self.linear_cost * np.abs(trades).sum() + self.quadratic_cost * (trades @ trades)
        return float(weights @ self.mu - self.gamma / 2 * variance - costs)

    def violations(self, units: ArrayLike | pd.Series) -> list[str]:
        """The arguments whose limits these units break; a group goes by its label."""
        held = self._aligned(units)
        weights = self.unit * held

        def outside(value: float, low: float, high: float) -> bool:
            return not low - LIMIT_TOLERANCE <= value <= high + LIMIT_TOLERANCE

        broken = {
            "max_units": (held > self.max_units).any(),
            "min_units": (held < self.min_units).any(),
            "min_held": ((held > 0) & (held < self.min_held)).any(),
            "invested": outside(weights.sum(), *self.invested),
            "names": outside(int(np.count_nonzero(held)), *self.names),
        }
        return [name for name, is_broken in broken.items() if is_broken] + [
            str(label)
            for label, (members, low, high) in self.groups.items()
            if outside(weights[members].sum(), low, high)
        ]

    def _aligned(self, units: ArrayLike | pd.Series) -> np.ndarray:
        return checks.per_asset(units, self.tickers, "units", 0)

    def _counts(self, values: PerAsset | None, field: str, absent: int) -> np.ndarray:
        counts = checks.per_asset(values, self.tickers, field, absent)
        if values is None:
            return counts
        whole = counts.round()
        bad = (counts < 0) | (np.abs(counts - whole) > LIMIT_TOLERANCE)
        checks.refuse(bad, counts, self.tickers, field, "a whole number of units, from 0 up")
        return whole

    def _require_moderate_size(self, top: int) -> None:
        """The solver squares and sums these terms, and an overflow could pass for a proof."""
        weight = float(self.unit.max()) * (top + float(np.abs(self.current).max()))
        slope = float(np.abs(self.mu).max()) + self.linear_cost
        curve = self.gamma * float(self.cov.diagonal().max()) + self.quadratic_cost
        if not weight * (slope + curve * weight) < _LARGEST_UTILITY:
            raise InputError(
                f"The utility could pass {_LARGEST_UTILITY:g}. Give mu, cov, gamma, unit and the "
                "costs in smaller units, such as fractions of the capital.",
                field="gamma",
            )

    def _checked_groups(self, groups: Any) -> dict[Any, Group]:
        form = "groups must be {label: (tickers, low, high)}"
        if not isinstance(groups, Mapping):
            raise InputError(f"{form}, not a {type(groups).__name__}.", field="groups")
        ceilings.GROUPS.check(len(groups), field="groups")
        position = {ticker: index for index, ticker in enumerate(self.tickers.tolist())}
        checked = {}
        for label, group in groups.items():
            try:
                tickers, low, high = group
                members = {tickers} if isinstance(tickers, str) else set(tickers)
            except (TypeError, ValueError) as error:
                raise InputError(f"{form}, and {label} is {group!r}.", field="groups") from error
            if unknown := members - position.keys():
                raise InputError(
                    f"The group {label} lists {checks.some(sorted(map(str, unknown)))}, which mu "
                    "lacks. Take them out of the group.",
                    field="groups",
                )
            positions = np.array(sorted(position[ticker] for ticker in members), dtype=np.int64)
            limits = checks.interval((low, high), "groups", f"The limit on {label}")
            checked[label] = Group(positions, *limits)
        return checked


def reordered(problem: Problem, tickers: pd.Index) -> Problem:
    """The same problem, with its tickers in this order."""
    order = problem.tickers.get_indexer(tickers)
    result = copy.copy(problem)
    result.tickers, result.cov = tickers, problem.cov[np.ix_(order, order)]
    for name in ("mu", "unit", "current", "max_units", "min_units", "min_held"):
        setattr(result, name, getattr(problem, name)[order])
    new_position = order.argsort()
    result.groups = {
        label: group._replace(members=np.sort(new_position[group.members]))
        for label, group in problem.groups.items()
    }
    return result


def _checked_bits(bits: Any) -> int:
    if not (np.isscalar(bits) and bits in range(1, ceilings.BITS.most + 1)):
        raise InputError(
            f"bits (α) must be a whole number from 1 to {ceilings.BITS.most}, not {bits!r}.",
            field="bits",
        )
    return int(bits)  # type: ignore[arg-type]
