"""What to hold at one rebalance: the decision that Allocate makes on that date."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from sbdash.errors import InfeasibleError, InputError, NotFoundError
from sbdash.market.dataset import Dataset
from sbdash.market.tickers import is_among
from sbdash.messages import Message, note, warning
from sbdash.model.blas import steady_blas
from sbdash.settings.schema import Settings
from sbdash.solver.options import Checkpoint
from sbdash.studies.rebalance import (
    Account,
    Decision,
    Mandate,
    Need,
    Snapshot,
    rebalance,
)
from sbdash.studies.rebalance.audit import audit, failed_audit
from sbdash.studies.rebalance.costs import TradingCosts
from sbdash.studies.rebalance.formulation import Formulation
from sbdash.studies.rebalance.limits import Limit, Statement
from sbdash.studies.rebalance.limits.risk import RiskLimit
from sbdash.studies.rebalance.lots import TaxLots
from sbdash.studies.rebalance.valuation import open_book
from sbdash.studies.replay.capital import opening_capital
from sbdash.studies.replay.days import BaselineWeights, Day, Days
from sbdash.studies.replay.ledger import Ledger
from sbdash.studies.replay.lot_book import LotBook
from sbdash.studies.replay.market import Market
from sbdash.wording import some

_WHOLE = 1e-12  # relatively: a count of shares this near to a whole number is one
# A replay builds its own account, from cash.
_OWN_ACCOUNT = ("holdings", "holdings_in", "keep_others", "tax_lots", "recent_trades")
_ALL_LOCKED = note("all-locked", "All the value is in holdings that cannot be traded or estimated.")


@dataclass(frozen=True, eq=False)
class Rebalance:
    """What a replay keeps of one date's decision. Arrays run over all the replay's tickers."""

    baselines: BaselineWeights
    left_out: dict[str, str] = field(default_factory=dict)
    warnings: tuple[Message, ...] = ()
    weights: np.ndarray | None = None  # None where it could not be solved
    cause: InputError | Message | None = None  # of that, or of a portfolio that is all cash
    proven: bool = False
    sb_alone: bool = False
    breaches: tuple[Statement, ...] = ()  # limits that the holdings had passed, and still do
    volatility: float = np.nan  # this and the tracking error are predictions, for a year
    tracking_error: float = np.nan

    def dropped(self, cause: InputError) -> "Rebalance":
        """Return the record of a date on which the holdings are kept after all."""
        known = self.baselines, self.left_out, self.warnings
        return Rebalance(*known, cause=cause.with_traceback(None))


class Holdings(NamedTuple):
    ledger: Ledger
    lots: LotBook | None


class Decider:
    """Decides on any of its `days`. Several threads may share one."""

    def __init__(self, dataset: Dataset, settings: Settings) -> None:
        self._capital = opening_capital(settings)
        settings = settings.changed(**dict.fromkeys(_OWN_ACCOUNT))
        self.mandate = mandate = _mandate_of(settings)
        # Each rebalance then starts from the drifted holdings, and so waits for the one before.
        self.follows_holdings = mandate.weighs_costs or mandate.needs(Need.ACCOUNT)
        self.days = Days(dataset, settings, needs_benchmark=mandate.needs(Need.BENCHMARK))
        self._tickers = self.days.tickers
        # Hundreds of dates cannot each have a deep search.
        self._options = replace(settings.solver_options(), thorough=settings.effort > 1)

    def ignoring_tax(self) -> Self:
        """Return one that shares the data, and weighs the same costs but no tax or wash rule."""
        other = copy(self)
        other.mandate = _mandate_of(self.mandate.settings.changed(taxable=False, weigh_costs=True))
        return other

    def decide(self, day: Day, checkpoint: Checkpoint, held: Holdings | None = None) -> Rebalance:
        """Where nothing is `held`, it is the best portfolio to buy with cash."""
        snapshot, ledger = day.snapshot, held.ledger if held else None
        if isinstance(snapshot, InputError):
            return Rebalance(day.baselines, cause=snapshot)
        left_out = snapshot.estimates.left_out
        known = Rebalance(day.baselines, left_out, snapshot.messages)
        if ledger and ledger.weights[is_among(self._tickers, snapshot.frozen)].sum() > 1 - _WHOLE:
            return replace(known, cause=_ALL_LOCKED)
        try:
            if held is None:  # these dates are solved side by side, so each keeps to one core
                options = replace(self._options, parallel=False)
                decision = rebalance(
                    snapshot, None, self.mandate, options=options, checkpoint=checkpoint
                )
            else:
                decision = self._from_holdings(snapshot, checkpoint, held)
        except InputError as error:
            return known.dropped(error)
        book, chosen = decision.book, decision.formulation.weights(decision.units[0])
        places = self.days.places(book.tickers)
        own = book.is_candidate | (book.shares != 0)  # all but the benchmark's series
        weights = self.days.spread(chosen[own], places[own])
        if ledger is not None:  # what is not traded keeps its weight to the last bit
            kept = places[own & (decision.shares[0] == book.shares)]
            weights[kept] = ledger.weights[kept]
        root_years = np.sqrt(snapshot.estimates.years)
        tracking_error = book.forecast.tracking_error(chosen)
        if len(snapshot.estimates.tickers) < len(snapshot.candidates):
            root_years = np.nan  # no risk is predicted where some of it is not known
        breaches = _standing_breaches(decision)
        return replace(
            known,
            warnings=(*known.warnings, *_warnings(decision, breaches)),
            weights=weights,
            cause=None if weights.any() else decision.sensitivity.why_empty(),
            proven=decision.proven,
            sb_alone=decision.sb_alone,
            breaches=tuple(breaches),
            volatility=book.forecast.volatility(chosen) / root_years,
            tracking_error=np.nan if tracking_error is None else tracking_error / root_years,
        )

    def from_cash(self, market: Market, rows: list[int], checkpoint: Checkpoint) -> list[Rebalance]:
        """Decide on each of these rows as if nothing were held."""
        with steady_blas(len(self._tickers)):
            return [self.decide(self.days.at(market, row), checkpoint) for row in rows]

    def formulation_on(self, day: Day, capital: float) -> Formulation:
        """Return it unsolved, and from cash: for stating the limits that were in force."""
        snapshot = day.snapshot
        assert isinstance(snapshot, Snapshot)
        cash = Account(pd.Series(dtype=float), capital, TaxLots.of())
        book = open_book(snapshot, cash if self.follows_holdings else None, self.mandate)
        return Formulation.of(book, self.mandate)

    def _from_holdings(
        self, snapshot: Snapshot, checkpoint: Checkpoint, held: Holdings
    ) -> Decision:
        (ledger, lots), prices, mandate = held, snapshot.quotes.prices, self.mandate
        account = self._account(ledger, prices)
        if lots is not None and mandate.needs(Need.LOTS):
            account = lots.with_lots(account, prices.to_numpy())
        if not self.follows_holdings:  # the ledger will shrink the positions to pay the costs
            mandate = replace(mandate, costs=TradingCosts())
        if not ledger.orders.any():
            mandate = mandate.without(Need.FIRST_PURCHASE)
        try:
            return rebalance(
                snapshot, account, mandate, options=self._options, checkpoint=checkpoint
            )
        except (InfeasibleError, NotFoundError):
            if account.shares.empty:
                raise
        mandate = replace(mandate, tolerates_all=True)
        return rebalance(snapshot, account, mandate, options=self._options, checkpoint=checkpoint)

    def _account(self, ledger: Ledger, prices: pd.Series) -> Account:
        value, weights = self._capital * ledger.value, ledger.weights
        shares = weights * value / prices.to_numpy()
        is_whole = np.abs(shares - shares.round()) < _WHOLE * np.abs(shares)
        shares = np.where(is_whole, shares.round(), shares)
        held = shares.nonzero()[0]
        cash = round(1 - weights.sum(), 14) * value
        return Account(pd.Series(shares[held], self._tickers.take(held)), cash)


def _mandate_of(settings: Settings) -> Mandate:
    """Only a taxable replay keeps lots. In any other, a cap on gains is said to play no part."""
    mandate = Mandate.of(settings if settings.taxable else settings.changed(max_gains=None))
    weighs_costs = settings.weigh_costs or mandate.needs(Need.HOLDINGS)
    return replace(mandate, weighs_costs=weighs_costs, tolerates_locked=True)


def _standing_breaches(decision: Decision) -> dict[Statement, Limit]:
    """Return what an audit finds if no holding is excused, and the limit behind each finding."""
    book, mandate = decision.book, decision.formulation.mandate
    if not (mandate.tolerates_all or book.shares[book.locked].any()):
        return {}
    mandate = replace(mandate, tolerates_locked=False, tolerates_all=False)
    (limits,) = replace(decision.formulation, mandate=mandate).limits
    return {found: each for each in limits for found in audit(book, [[each]], decision.shares)}


def _warnings(decision: Decision, breaches: dict[Statement, Limit]) -> Iterator[Message]:
    book = decision.book
    if decision.breaches:
        yield failed_audit(decision.breaches)
    if risks := [str(found) for found, limit in breaches.items() if isinstance(limit, RiskLimit)]:
        yield warning(
            "risk-breach",
            f"No allowed trades reached {' or '.join(risks)}, so the risk was only kept from "
            "growing. Such dates are marked as a breach. Raise the limit, or allow more cash.",
        )
    if decision.formulation.mandate.goal == "target":
        unbought = book.locked & (book.shares == 0) & (book.benchmark_weights != 0)
        if unbought.any():
            yield warning(
                "target-unpriced",
                f"{some(book.tickers[unbought])} had no price, so that part of the target was "
                "shared among the others and cash. Change the span, or give a dated target.",
            )
