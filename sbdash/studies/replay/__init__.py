"""Walk forward through history, choosing each portfolio from what was known at the time."""

from sbdash.studies.replay.result import Backtest, Draft
from sbdash.studies.replay.study import backtest

__all__ = ["Backtest", "Draft", "backtest"]
