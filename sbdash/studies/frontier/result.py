"""What the frontier study returns."""

from dataclasses import dataclass

import pandas as pd

from sbdash.errors import InputError
from sbdash.settings.schema import Settings
from sbdash.studies.notes import Remedy
from sbdash.studies.rebalance import Figures, Optimality, Rebalance, StudyResult


def in_same_units(settings: Settings, **changes: object) -> Remedy:
    """A goal has a sizing of its own by default, but all of a frontier's portfolios share one."""
    kept = filter(settings.applies, ("sizing", "bits", "step"))
    return changes | {name: getattr(settings, name) for name in kept}


@dataclass(frozen=True, eq=False)
class Pick:
    """A goal's own answer under the same limits."""

    changes: Remedy  # to the settings, with which Allocate gives this very portfolio
    outcome: Rebalance | InputError

    @property
    def solved(self) -> Rebalance | None:
        return self.outcome if isinstance(self.outcome, Rebalance) else None


@dataclass(frozen=True, eq=False, repr=False)
class SolvedFrontier(StudyResult):
    """Tables of portfolios run by rising γ, and have the columns of `Figures` that are known."""

    portfolios: pd.DataFrame  # in whole units; also names, invested and proven
    optimality: dict[float, Optimality]
    weights: pd.DataFrame  # by γ, and every ticker that is ever held
    continuous: pd.DataFrame  # in fractional units
    assets: pd.DataFrame  # sector, expected_return and volatility
    equal_weight: Figures
    current: Figures | None  # of today's holdings
    picks: dict[str, Pick]  # by goal
    # By α, at the chosen γ: utility, continuous_utility, gap (relative), and proven. An α at which
    # no portfolio meets the limits has no row.
    bits: pd.DataFrame

    @property
    def chosen(self) -> Remedy:
        """The changes with which Allocate gives the portfolio at the chosen γ."""
        return in_same_units(self.sized.settings, goal=self.sized.settings.goal)

    @property
    def risk(self) -> str:
        """The column that γ penalises."""
        return "tracking_error" if self.sized.settings.goal == "active" else "volatility"

    @property
    def best_sharpe(self) -> float | None:
        """The swept γ with the highest Sharpe ratio; of equals, the most invested."""
        sharpe = self.portfolios["sharpe"].dropna().round(9)
        return float(sharpe.idxmax()) if len(sharpe) else None

    def nearest(self, volatility: float) -> float:
        """The swept γ whose portfolio comes nearest to this volatility."""
        return float((self.portfolios["volatility"] - volatility).abs().idxmin())
