"""One mandate's way through history: its books, and what it decided at each rebalance."""

import numpy as np

from sbdash.errors import InputError
from sbdash.solver.options import Checkpoint
from sbdash.studies.rebalance.lots import TaxRules
from sbdash.studies.replay.capital import later_deposit, ledger_costs, opening_capital
from sbdash.studies.replay.days import Day
from sbdash.studies.replay.decisions import Decider, Holdings, Rebalance
from sbdash.studies.replay.ledger import Ledger, UnaffordableError
from sbdash.studies.replay.lot_book import LotBook
from sbdash.studies.replay.market import Market


class Run:
    def __init__(self, decider: Decider, market: Market, *, keeps_lots: bool = False) -> None:
        self.decider, self._settings = decider, decider.mandate.settings
        self.ledger = Ledger(market, ledger_costs(self._settings, market.tickers))
        opening, rules = opening_capital(self._settings), TaxRules.of(self._settings)
        self.lots = LotBook(self.ledger, opening, rules) if keeps_lots else None
        self.decisions: dict[int, Rebalance] = {}  # by row
        self.weights: list[np.ndarray] = []  # after each of them

    def reach(self, row: int) -> bool:
        """Move on to a rebalance, and take its deposit. Return whether any money is left."""
        ledger = self.ledger
        self.advance(row)
        if ledger.ruined or ledger.exhausted:
            return False
        ledger.note_halts()
        ledger.deposit(later_deposit(self._settings, row))
        return not ledger.exhausted

    def rebalance(self, day: Day, checkpoint: Checkpoint) -> None:
        """Decide from the holdings, and trade."""
        self.trade(self.decider.decide(day, checkpoint, Holdings(self.ledger, self.lots)))

    def trade(self, decision: Rebalance) -> None:
        ledger, weights = self.ledger, decision.weights
        try:
            if weights is not None and self.decider.follows_holdings:
                ledger.execute(weights)
            elif weights is not None:
                weights = ledger.rebalance(weights)
        except UnaffordableError as error:
            decision, weights = decision.dropped(error), None
        if self.lots is not None:
            self.lots.record_trades()
        self.decisions[ledger.row] = decision
        self.weights.append(ledger.weights if weights is None else weights)

    def advance(self, row: int) -> None:
        self.ledger.advance(row)
        if self.lots is not None:
            self.lots.settle()

    def require_one_solved(self) -> None:
        """Settings that fail on every date are a mistake to mend, not a history spent in cash."""
        causes = [each.cause for each in self.decisions.values()]
        errors = [cause for cause in causes if isinstance(cause, InputError)]
        if len(errors) == len(causes):
            raise errors[-1]
