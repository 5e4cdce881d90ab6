"""The one decision that every study makes: `rebalance(snapshot, account, mandate)`.

A replay folds it over dates, and a frontier maps it over mandates.
"""

from sbdash.studies.rebalance.account import Account, has_account
from sbdash.studies.rebalance.decision import Decision, rebalance
from sbdash.studies.rebalance.forecast import ExAnteStatistics, statistics_table
from sbdash.studies.rebalance.inputs import inputs_of, is_hindsight
from sbdash.studies.rebalance.limits import Need, Period
from sbdash.studies.rebalance.mandate import Mandate
from sbdash.studies.rebalance.names import NO_SECTOR
from sbdash.studies.rebalance.optimality import Optimality
from sbdash.studies.rebalance.quotes import Quotes
from sbdash.studies.rebalance.result import OneDateResult
from sbdash.studies.rebalance.snapshot import MarketData, Snapshot
from sbdash.studies.rebalance.trades import TradeList

__all__ = [
    "NO_SECTOR",
    "Account",
    "Decision",
    "ExAnteStatistics",
    "Mandate",
    "MarketData",
    "Need",
    "OneDateResult",
    "Optimality",
    "Period",
    "Quotes",
    "Snapshot",
    "TradeList",
    "has_account",
    "inputs_of",
    "is_hindsight",
    "rebalance",
    "statistics_table",
]
