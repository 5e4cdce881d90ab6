"""What the plan study returns."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from sbdash.solver.results import Report
from sbdash.studies.rebalance import OneDateResult, Optimality, TradeList

PLAN, AT_ONCE, NO_TRADES = "The plan", "All at once", "No trades"


@dataclass(frozen=True, eq=False, repr=False)
class SolvedPlan(OneDateResult):
    """Periods count from 1; period 0 is now. Prices are taken to stay those of the date."""

    weights: pd.DataFrame  # shares of today's capital, by period and every ticker ever held
    trades: list[TradeList]  # by period
    # By period: the `ExAnteStatistics` that are known, but for the utility; invested, gross, and
    # the cash that is left once every cost so far is paid.
    figures: pd.DataFrame
    # The utility so far, by period and PLAN, AT_ONCE (the best that trades only in the first
    # period) and NO_TRADES.
    utility: pd.DataFrame
    report: Report[Any]  # of the search over all periods, which a baseline may have beaten
    optimality: Optimality

    def gain_over(self, baseline: str) -> float:
        """Return by how much the plan's utility exceeds that of `AT_ONCE` or `NO_TRADES`."""
        return float(self.utility[PLAN].iloc[-1] - self.utility[baseline].iloc[-1])

    @property
    def fees(self) -> float:
        """The trading costs of all the periods, in money."""
        return sum(trades.fees for trades in self.trades)

    @property
    def orders(self) -> pd.DataFrame:
        """Every period's orders, by period."""
        lists = {period: trades.orders for period, trades in enumerate(self.trades, start=1)}
        return pd.concat(lists, names=["period"]).reset_index("ticker")
