"""A replay's account: its capital, its costs, and whether its rebalances depend on it."""

from functools import lru_cache

import numpy as np

from sbdash.model.objective import BorrowCost
from sbdash.model.terms import Step
from sbdash.settings.declarations import DEFAULT_CASH
from sbdash.settings.schema import Settings
from sbdash.studies.rebalance import trading_costs
from sbdash.studies.replay.ledger import Costs


def opening_capital(settings: Settings) -> float:
    return settings.cash if settings.cash and settings.cash > 0 else DEFAULT_CASH


def has_trading_limits(settings: Settings) -> bool:
    capped = settings.max_turnover is not None or settings.max_trades is not None
    lots = settings.sizing == "shares" and settings.lot > 1
    return capped or lots or settings.min_order > 0 or settings.buy_only


def follows_holdings(settings: Settings) -> bool:
    """Whether each rebalance starts from the drifted holdings, and so waits for the one before."""
    return settings.weigh_costs or has_trading_limits(settings)


def ledger_costs(settings: Settings) -> Costs:
    capital, borrow = opening_capital(settings), BorrowCost(settings.borrow_bps / 1e4)
    at_value = lru_cache(1)(lambda value: trading_costs(settings, capital * value))
    return Costs(
        trading=lambda trades, value: float(at_value(value)(trades).sum()),
        borrowing=lambda weights: -borrow.utility(Step(weights, np.zeros_like(weights))),
    )
