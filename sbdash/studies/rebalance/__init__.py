"""One rebalance: settings, estimates and holdings in, a solved portfolio and its trades out.

Allocate, Frontier, Plan and every date of a replay start here.
"""

from sbdash.studies.rebalance.account import Position, TradeList, has_account
from sbdash.studies.rebalance.benchmark import benchmark_name, benchmark_prices, benchmark_weights
from sbdash.studies.rebalance.context import (
    RebalanceContext,
    context_at_date,
    quoted_prices,
    rebalance_context,
)
from sbdash.studies.rebalance.costs import trading_costs
from sbdash.studies.rebalance.forecast import Figures, figures_table
from sbdash.studies.rebalance.holdings import current_figures
from sbdash.studies.rebalance.names import NO_SECTOR, check_names
from sbdash.studies.rebalance.optimality import Optimality
from sbdash.studies.rebalance.result import StudyResult
from sbdash.studies.rebalance.solve import Rebalance, solve_rebalance

__all__ = [
    "NO_SECTOR",
    "Figures",
    "Optimality",
    "Position",
    "Rebalance",
    "RebalanceContext",
    "StudyResult",
    "TradeList",
    "benchmark_name",
    "benchmark_prices",
    "benchmark_weights",
    "check_names",
    "context_at_date",
    "current_figures",
    "figures_table",
    "has_account",
    "quoted_prices",
    "rebalance_context",
    "solve_rebalance",
    "trading_costs",
]
