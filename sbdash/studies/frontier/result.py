"""What the frontier study returns."""

from dataclasses import dataclass

import pandas as pd

from sbdash.errors import InputError
from sbdash.messages import Remedy
from sbdash.settings.schema import Settings
from sbdash.studies.rebalance import Decision, OneDateResult, Optimality


@dataclass(frozen=True, eq=False)
class Pick:
    """A goal's own answer under the same limits."""

    changes: Remedy  # to the settings, with which Allocate gives this very portfolio
    outcome: Decision | InputError

    @property
    def solved(self) -> Decision | None:
        """The decision, or None if the goal could not be met."""
        return self.outcome if isinstance(self.outcome, Decision) else None


@dataclass(frozen=True, eq=False, repr=False)
class SolvedFrontier(OneDateResult):
    """Tables of portfolios run by rising γ, and have the `ExAnteStatistics` that are known."""

    portfolios: pd.DataFrame  # in whole units; also names, invested and proven
    optimality: dict[float, Optimality]
    weights: pd.DataFrame  # by γ, and every ticker that is ever held
    cash: pd.Series  # by γ: the share of the capital that is left after the fees
    continuous: pd.DataFrame  # in fractional units
    assets: pd.DataFrame  # sector, expected_return and volatility
    picks: dict[str, Pick]  # by goal
    # By α, at the chosen γ: utility, continuous_utility, gap (relative), and proven. An α at which
    # no portfolio meets the limits has no row.
    bits: pd.DataFrame
    chosen: Remedy  # the changes with which Allocate gives the swept portfolio at any γ

    @property
    def swept(self) -> Settings:
        """The settings that every swept portfolio shares, but for γ."""
        return self.formulation.mandate.settings

    @property
    def risk(self) -> str:
        """The column that γ penalises."""
        return "tracking_error" if self.swept.goal == "active" else "volatility"

    @property
    def best_sharpe(self) -> float | None:
        """The swept γ with the highest Sharpe ratio; of equals, the most invested."""
        sharpe = self.portfolios["sharpe"].dropna().round(9)
        return float(sharpe.idxmax()) if len(sharpe) else None

    def nearest(self, volatility: float) -> float:
        """The swept γ whose portfolio comes nearest to this volatility."""
        return float((self.portfolios["volatility"] - volatility).abs().idxmin())
