"""What a replay returns."""

from dataclasses import dataclass

import pandas as pd

from sbdash.settings.schema import Settings
from sbdash.studies.replay.statistics import drawdown

_LEVEL = 5e-5  # yearly growth rates this close are shown as equal


@dataclass(frozen=True, eq=False)
class Replay:
    """The strategies are "portfolio", "equal_weight" and, where there is one, "index"."""

    settings: Settings
    # Date by strategy, from 1. A row's value is taken before that row's trades and their costs.
    value: pd.DataFrame
    # Rebalance by every ticker that is ever held, as shares of the value. The rest is cash.
    weights: pd.DataFrame
    # By rebalance: names, invested, turnover (bought plus sold) and cost as shares of the value,
    # equal_weight_turnover, solved, proven, sb_alone (SB's own answer was not bettered), and note
    # (why the holdings were kept, or why all is cash).
    rebalances: pd.DataFrame
    # cagr, volatility, sharpe, max_drawdown, turnover and costs (both per year), by strategy.
    stats: pd.DataFrame
    yearly: pd.DataFrame  # calendar year by strategy; the first and last may be parts of a year
    left_out: pd.DataFrame  # by ticker: at how many rebalances, the last of them, and the reason
    sectors: dict[str, str]  # of the tickers in `weights`
    index_name: str | None
    notes: tuple[str, ...]

    @property
    def drawdown(self) -> pd.DataFrame:
        return drawdown(self.value)

    @property
    def labels(self) -> dict[str, str]:
        """What each strategy is called."""
        labels = {"portfolio": "Portfolio", "equal_weight": "Equal weight"}
        return labels if self.index_name is None else {**labels, "index": self.index_name}

    @property
    def lead(self) -> float:
        """The portfolio's yearly growth less that of equal weight."""
        lead = float(self.stats.at["cagr", "portfolio"] - self.stats.at["cagr", "equal_weight"])
        return lead if abs(lead) >= _LEVEL else 0.0

    @property
    def summary(self) -> str:
        """A loss to equal weight is said as plainly as a win."""
        if not self.lead:
            return "Level with equal weight"
        outcome = "Beat" if self.lead > 0 else "Lost to"
        return f"{outcome} equal weight by {100 * abs(self.lead):.2f} points a year"
