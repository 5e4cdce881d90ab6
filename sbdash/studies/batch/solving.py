"""Rebalance one account after another, on estimates that they share."""

import traceback
from collections import OrderedDict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from sbdash.errors import InputError
from sbdash.market.dataset import Dataset
from sbdash.settings.declarations import ACCOUNT, GOAL, LIMITS, SETTINGS, SOLVER, TAXES
from sbdash.settings.schema import Settings
from sbdash.solver.options import Checkpoint
from sbdash.studies.allocate.study import messages_of
from sbdash.studies.batch.answer import Answer
from sbdash.studies.rebalance import Mandate, MarketData, Need, Snapshot, rebalance
from sbdash.studies.rebalance.account import held_tickers, stated_account
from sbdash.studies.rebalance.dated_inputs import dated_tables
from sbdash.studies.rebalance.names import check_names

# A snapshot knows nothing of what is held or of the limits, beyond what the mandate says it needs.
OF_SNAPSHOTS = [
    name
    for name, setting in SETTINGS.items()
    if setting.section not in (GOAL, ACCOUNT, TAXES, LIMITS, SOLVER)
    or name in ("goal", "target", "exposures", "universe", "cvar_level")
]
_SNAPSHOTS_KEPT = 4  # accounts come in order of their estimates, and each snapshot holds a matrix


class Task(NamedTuple):
    """One account that waits to be rebalanced."""

    name: str
    own: dict[str, Any]  # the account's holdings, and its changes to the shared settings


class AccountSolver:
    """`shared` are the settings chosen for all accounts."""

    def __init__(self, dataset: Dataset, shared: Mapping[str, Any]) -> None:
        self.dataset, self.shared = dataset, shared
        self._known: OrderedDict[str, tuple[MarketData, Snapshot]] = OrderedDict()

    def solve(self, task: Task, checkpoint: Checkpoint, *, parallel: bool) -> Answer:
        """Return the account's answer, or the cause of its having none."""
        raised: list[BaseException] = []

        def watched(state: Any) -> None:
            try:
                checkpoint(state)
            except BaseException as stop:
                raised.append(stop)
                raise

        try:
            return self._decide(Settings(**{**self.shared, **task.own}), watched, parallel)
        except Exception as error:
            if raised:  # The caller is cancelling, which is no fault of this account's.
                raise
            if isinstance(error, InputError):
                return Answer(str(error), error.field)
            fault = f"sbdash met a fault of its own ({type(error).__name__}). The log has more."
            return Answer(fault, traceback=traceback.format_exc())

    def _decide(self, settings: Settings, checkpoint: Checkpoint, parallel: bool) -> Answer:
        mandate = Mandate.of(settings)
        check_names(self.dataset, settings, dated_tables(self.dataset, settings))
        snapshot = self._snapshot(settings, mandate)
        decision = rebalance(
            snapshot,
            stated_account(settings, snapshot.quotes.prices),
            mandate,
            options=settings.solver_options(parallel=parallel),
            checkpoint=checkpoint,
        )
        return Answer.of(decision, messages_of(decision, self.dataset))

    def _snapshot(self, settings: Settings, mandate: Mandate) -> Snapshot:
        needs_benchmark = mandate.needs(Need.BENCHMARK)
        key = repr([needs_benchmark, *(getattr(settings, name) for name in OF_SNAPSHOTS)])
        if key not in self._known:
            data = MarketData(self.dataset, settings, needs_benchmark=needs_benchmark)
            self._known[key] = data, data.at(settings.date)
            if len(self._known) > _SNAPSHOTS_KEPT:
                self._known.popitem(last=False)
        self._known.move_to_end(key)
        data, shared = self._known[key]
        held = pd.Index([] if settings.keep_others else held_tickers(settings), dtype=str)
        if not (held.isin(self.dataset.tickers) & ~held.isin(shared.candidates)).any():
            return shared
        # Estimated beside other accounts' holdings, these would differ in their last bits, and SB
        # might then end on another answer than the account gets alone.
        own = data.at(settings.date, held.tolist(), quotes=shared.quotes, inspect=False)
        return replace(own, messages=shared.messages)
