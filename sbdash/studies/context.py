"""What is known on the chosen date, and one solve of it. Allocate, Plan and Frontier start here."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sbdash.errors import InfeasibleError
from sbdash.estimates import DEFAULT_WINDOW, Estimates, estimate_dataset
from sbdash.market.dataset import Dataset
from sbdash.market.frequency import STALE_DAYS
from sbdash.model.checks import some
from sbdash.settings.schema import Settings
from sbdash.solver.api import solve_with_report
from sbdash.solver.options import Checkpoint
from sbdash.solver.results import Report
from sbdash.studies.forecast import Outlook, check_names, outlook
from sbdash.studies.infeasibility import as_set
from sbdash.studies.results import Figures, TradeList
from sbdash.studies.sizing import NO_SECTOR, Sized, size
from sbdash.studies.trades import (
    Account,
    Attempt,
    fund_fractional_shares,
    fund_whole_shares,
    has_account,
    open_account,
)


@dataclass(frozen=True, eq=False)
class Answer:
    sized: Sized
    report: Report


@dataclass(frozen=True, eq=False)
class Situation:
    dataset: Dataset
    outlook: Outlook
    account: Account | None
    notes: tuple[str, ...]

    def size(self, settings: Settings, budget: float = 1.0, scale: float = 1.0) -> Sized:
        """The problem of these settings, with the expected returns multiplied by `scale`."""
        account = self.account
        priced = account is not None and self.dataset.prices is not None
        return size(
            settings,
            self.outlook.excess * scale,
            self.outlook.cov,
            self.dataset.sectors,
            share_weights=account.share_weights if account and priced else None,
            held=account.held if account else None,
            budget=budget,
        )

    def solve(
        self,
        settings: Settings,
        checkpoint: Checkpoint,
        *,
        trace: bool = False,
        parallel: bool = True,
    ) -> tuple[Answer, TradeList | None]:
        def within(budget: float) -> Answer:
            sized = self.size(settings, budget)
            options = settings.solver_options(trace=trace, parallel=parallel)
            return Answer(sized, solve_with_report(sized.problem, options, checkpoint))

        answer, trades = self.funded(settings, within)
        return answer, trades[0] if trades else None

    def funded(
        self, settings: Settings, within: Callable[[float], Answer]
    ) -> tuple[Answer, list[TradeList]]:
        """An answer whose fees the account can pay, and its trades by period."""
        try:
            return self._funded(settings, within)
        except InfeasibleError as error:
            raise as_set(error, settings, self.size(settings)) from None

    def _funded(
        self, settings: Settings, within: Callable[[float], Answer]
    ) -> tuple[Answer, list[TradeList]]:
        account = self.account
        if account is None:
            return within(1.0), []
        if settings.sizing != "shares":
            answer = within(1.0)
            return answer, fund_fractional_shares(account, _weights_by_period(answer))

        def attempt(budget: float) -> Attempt[Answer]:
            answer = within(budget)
            shares = (_weights_by_period(answer) / account.share_weights).round()
            return Attempt(answer, shares, answer.report.solution.utility)

        return fund_whole_shares(account, attempt)

    def figures(self, sized: Sized, units: np.ndarray) -> Figures:
        weights = sized.weights(units)
        excess = float(weights @ sized.problem.mu)
        volatility = float(np.sqrt(max(weights @ self.outlook.risk_parts(weights), 0.0)))
        return Figures(
            expected_return=self.outlook.risk_free + excess,
            volatility=volatility,
            sharpe=excess / volatility if volatility > 0 else None,
            utility=sized.problem.utility(units),
        )

    def assets(self) -> pd.DataFrame:
        """Each candidate's sector, expected return and volatility."""
        tickers = self.outlook.excess.index
        columns = {
            "sector": [self.dataset.sectors.get(ticker, NO_SECTOR) for ticker in tickers.tolist()],
            "expected_return": self.outlook.excess.to_numpy() + self.outlook.risk_free,
            "volatility": np.sqrt(self.outlook.cov.matrix.diagonal().clip(0)),
        }
        return pd.DataFrame(columns, tickers.rename("ticker"))


def situation(dataset: Dataset, settings: Settings, *, trading: bool = False) -> Situation:
    """With `trading`, there is an account even if the settings name no cash or holdings."""
    check_names(dataset, settings)
    estimates = estimate_dataset(
        dataset,
        settings.tickers,
        settings.date,
        model=settings.model,
        window=settings.window or DEFAULT_WINDOW,
    )
    return situation_from(dataset, settings, estimates, trading=trading)


def situation_from(
    dataset: Dataset, settings: Settings, estimates: Estimates, *, trading: bool = False
) -> Situation:
    """The same, for a caller that has checked the names and made the estimates."""
    account, notes = None, [*estimates.notes, *_estimate_notes(dataset, settings, estimates.mu)]
    if trading or has_account(settings):
        prices, adjusted = _prices(dataset, estimates.date)
        account = open_account(settings, estimates.tickers, prices)
        notes += _account_notes(dataset, account, adjusted)
    elif settings.cost_bps or settings.quadratic_cost:
        notes.append("Trading costs count once you enter holdings or cash; here they are left out.")
    return Situation(dataset, outlook(estimates, settings), account, tuple(notes))


def _weights_by_period(answer: Answer) -> np.ndarray:
    return answer.sized.weights(np.atleast_2d(answer.report.solution.units.to_numpy()))


def _prices(dataset: Dataset, date: pd.Timestamp | None) -> tuple[pd.Series, pd.Index]:
    """Each ticker's latest fresh price, and the tickers for which that is only an adjusted one."""
    if dataset.prices is None or date is None:
        return pd.Series(1.0, dataset.tickers), pd.Index([])

    def latest(table: pd.DataFrame | None) -> pd.Series:
        recent = None if table is None else table.loc[date - pd.Timedelta(days=STALE_DAYS) : date]
        if recent is None or recent.empty:
            return pd.Series(np.nan, dataset.tickers)
        return recent.ffill().iloc[-1].reindex(dataset.tickers)

    traded = latest(dataset.traded)
    return traded.fillna(latest(dataset.prices)), traded.index[traded.isna()]


def _estimate_notes(dataset: Dataset, settings: Settings, mu: pd.Series) -> list[str]:
    notes = []
    if dataset.simulated:
        notes.append("The data are simulated: no figure here is about real markets.")
    if dataset.prices is None and settings.date is not None:
        notes.append("This dataset gives μ and Σ outright, so the date does not apply.")
    if dataset.prices is not None and settings.model == "paper":
        notes.append("The paper's μ is one row's return, so the estimates are not yearly figures.")
    if viewed := [ticker for ticker in settings.views if ticker in mu.index]:
        notes.append(f"Your views replace the expected returns of {some(viewed)}.")
    if settings.sector_cap is not None and (
        unplaced := [ticker for ticker in mu.index.tolist() if ticker not in dataset.sectors]
    ):
        notes.append(f"{some(unplaced)}: no sector is known, so the cap on “{NO_SECTOR}” applies.")
    return notes


def _account_notes(dataset: Dataset, account: Account, adjusted: pd.Index) -> list[str]:
    notes = []
    if dataset.prices is None:
        notes.append("This dataset has no prices, so holdings and trades are amounts of money.")
    if len(unquoted := adjusted.intersection(account.tickers)):
        whose = "" if len(unquoted) == len(account.tickers) else f" for {some(unquoted)}"
        notes.append(
            f"Only adjusted prices exist{whose}, so the share counts use them. Check them against "
            "traded prices before you order."
        )
    if account.sold_off:
        notes.append(f"Sold in full, as not among the candidates: {some(account.sold_off)}.")
    if account.kept:
        notes.append(f"Kept as they are, and not counted in the capital: {some(account.kept)}.")
    return notes
