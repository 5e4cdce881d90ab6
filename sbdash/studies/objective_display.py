"""How a utility is shown: as itself, or as the risk that it stands for."""

from math import sqrt
from typing import NamedTuple, Self

from sbdash.settings.goals import GAMMA_GOALS
from sbdash.settings.schema import Settings

# Where risk is all that counts, γ only weighs it against trading costs. At this one a basis point
# of tracking error is worth a few of cost, so only trades that buy almost nothing are dropped.
RISK_ONLY_GAMMA = 100.0
# Being one point off a target is worth 10 basis points of cost or tax, and two points 40. So a fee
# of 0.4% of the account still buys a sleeve of 2%. Risk parity weighs its shares of risk likewise.
DRIFT_GAMMA = 20.0
CVAR_WEIGHT = 100.0  # on daily rows, about what RISK_ONLY_GAMMA makes of the same risk
_RISKS = {"min-risk": "volatility", "track": "tracking error", "min-cvar": "CVaR"}


class ObjectiveDisplay(NamedTuple):
    """The name and the scale under which a goal's utility is shown."""

    name: str = "utility"  # or the name of a risk, where the utility is only that risk
    is_rate: bool = False  # a share of the capital; in the paper's units it is a plain number
    is_near_zero: bool = False  # so that a gap says more in basis points than as a share of it

    @classmethod
    def of_utility(cls, settings: Settings) -> Self:
        """Show the utility as itself, whatever the goal."""
        is_rate = settings.sizing != "paper" or settings.goal not in GAMMA_GOALS
        is_near_zero = settings.taxable or settings.goal in ("target", "track")
        return cls(is_rate=is_rate, is_near_zero=is_rate and is_near_zero)

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """Show the goal's risk where nothing else is in the utility, and otherwise the utility."""
        costs = (settings.cost_bps, settings.quadratic_cost, settings.fee, settings.borrow_bps)
        if (
            settings.goal not in _RISKS
            or settings.model == "paper"
            or any(costs)
            or settings.taxable
        ):
            return cls.of_utility(settings)
        return cls(_RISKS[settings.goal], True)

    def value(self, utility: float) -> float:
        """Convert a utility to the figure that is shown."""
        if self.name == "CVaR":
            return -utility / CVAR_WEIGHT
        return utility if self.name == "utility" else sqrt(max(-2 * utility / RISK_ONLY_GAMMA, 0))

    def shown(self, utility: float) -> str:
        return format(self.value(utility), ".3%" if self.is_rate else ".7g")
