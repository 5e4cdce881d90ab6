"""What the allocate study returns, and the parts that other studies' results share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from sbdash.settings.schema import Settings
from sbdash.solver.results import Report

# Told the share of the work done and what is happening. It may raise, to cancel the study.
Progress = Callable[[float, str], None]


def no_progress(fraction: float, message: str) -> None:
    """For callers with nobody to tell."""


@dataclass(frozen=True)
class Figures:
    """A portfolio as estimated. Return and volatility are on the whole capital, cash included."""

    expected_return: float
    volatility: float
    sharpe: float | None  # None without risk
    utility: float  # in the problem's own units, after costs


@dataclass(frozen=True, eq=False)
class Afterwards:
    """What really happened to portfolios bought at the date's close and then left alone."""

    growth: pd.DataFrame  # date by "portfolio" and "equal_weight", from 1, for up to a year
    returns: pd.DataFrame  # horizon ("Next month", …) by the same columns


@dataclass(frozen=True, eq=False)
class TradeList:
    """The orders that turn the current holdings into the portfolio. Amounts are money."""

    # By ticker, sales first: action ("Buy" or "Sell"), shares, price, amount and fee (none of them
    # negative), shares_before and shares_after.
    orders: pd.DataFrame
    capital: float  # the cash and the value of the holdings that may be traded
    cash_before: float
    fees: float
    cash_left: float  # never negative
    kept_aside: float  # what the budget was cut by, to pay the fees


@dataclass(frozen=True, eq=False)
class Allocation:
    settings: Settings
    date: pd.Timestamp | None  # the close that was used; None where the dataset has only μ and Σ
    annualised: bool  # False with the paper's estimator, whose figures are per row of prices
    # One row for every candidate, by ticker:
    #   sector, units, weight (a share of the capital), expected_return, volatility,
    #   risk_share (of the portfolio's variance),
    #   add_unit and drop_unit (the change in utility, whatever the limits; NaN below zero units),
    #   reason (why it is in or out, in words)
    assets: pd.DataFrame
    cash: float  # the share of the capital that is not invested
    portfolio: Figures
    equal_weight: Figures
    afterwards: Afterwards | None  # None where no price follows the date
    report: Report[pd.Series]  # the solution, SB's own answer, the timings and the trajectories
    verdict: str  # "proven optimal", "within 0.03% of optimal" or "not proven"
    credit: str  # what the polish and the proof added to SB's answer, as a sentence
    binding: tuple[str, ...]  # the limits that the portfolio sits against, in words
    left_out: dict[str, str]  # why, by ticker
    notes: tuple[str, ...]
    why_empty: str | None  # the cause and the way out, where nothing is held
    trades: TradeList | None  # with Whole shares, or once there are holdings or cash

    @cached_property
    def held(self) -> pd.DataFrame:
        """The rows of `assets` that are held, largest first."""
        held = self.assets[self.assets["units"] > 0]
        return held.sort_values("weight", ascending=False, kind="stable")
