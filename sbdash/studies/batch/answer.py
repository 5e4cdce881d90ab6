"""What a batch keeps of one account's decision: little enough to hold thousands."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Self

import pandas as pd

from sbdash.messages import Message, Offer, Severity
from sbdash.solver.results import Status
from sbdash.studies.objective_display import ObjectiveDisplay
from sbdash.studies.rebalance import Decision, Optimality
from sbdash.studies.rebalance.lots import TaxBill

RISKS = ("drift", "tracking_error", "volatility")
FIGURES = (
    "value",
    *(f"{risk}_{when}" for risk in RISKS for when in ("before", "after")),
    *("orders", "sold", "bought", "fees", "cash_before", "cash_left"),
    *TaxBill._fields,
)


@dataclass(frozen=True, eq=False)
class Answer:
    """Either an `error`, or the decision's orders and figures."""

    error: str | None = None
    at_fault: str | None = None  # the setting that the error names
    traceback: str | None = None  # where the fault is our own
    figures: dict[str, float | None] = field(default_factory=dict)
    orders: pd.DataFrame | None = None  # a trade list's, by ticker
    lots: pd.DataFrame | None = None  # those that the orders sell, by ticker
    optimality: Optimality | None = None
    display: ObjectiveDisplay | None = None
    messages: tuple[Message, ...] = ()
    date: str | None = None  # of the close that was used

    @classmethod
    def of(cls, decision: Decision, messages: Iterable[Message]) -> Self:
        """Keep the orders and figures of a decision."""
        (trades,), date = decision.trades, decision.book.snapshot.date
        return cls(
            figures=_figures(decision),
            orders=trades.orders,
            lots=trades.lots,
            optimality=decision.optimality,
            display=ObjectiveDisplay.of(decision.formulation.mandate.settings),
            messages=tuple(messages),
            date=None if date is None else f"{date:%Y-%m-%d}",
        )

    def as_json(self) -> dict[str, Any]:
        """Return what one worker sends to another. No figure loses a digit."""
        if self.optimality is None:
            return {"error": self.error, "at_fault": self.at_fault}
        return vars(self) | {
            "orders": _columns(self.orders),
            "lots": _columns(self.lots),
            "optimality": [self.optimality.status.value, *self.optimality[1:]],
            "messages": [vars(message) for message in self.messages],
        }

    @classmethod
    def from_json(cls, sent: dict[str, Any]) -> Self:
        """Read what `as_json` gave."""
        if sent["error"]:
            return cls(**sent)
        status, value, bound = sent["optimality"]
        read: dict[str, Any] = {
            "orders": _table(sent["orders"]),
            "lots": _table(sent["lots"]),
            "optimality": Optimality(Status(status), value, bound),
            "display": ObjectiveDisplay(*sent["display"]),
            "messages": tuple(_message(**each) for each in sent["messages"]),
        }
        return cls(**sent | read)


def _figures(decision: Decision) -> dict[str, float | None]:
    (trades,), after = decision.trades, decision.statistics
    before = decision.formulation.statistics(decision.book.weights)
    amounts, is_sale = trades.orders["amount"].to_numpy(), trades.orders["action"] == "Sell"
    return {
        "value": trades.capital,
        **{f"{risk}_before": getattr(before, risk) for risk in RISKS},
        **{f"{risk}_after": getattr(after, risk) for risk in RISKS},
        "orders": len(amounts),
        "sold": float(amounts[is_sale].sum()),
        "bought": float(amounts[~is_sale].sum()),
        "fees": trades.fees,
        "cash_before": trades.cash_before,
        "cash_left": trades.cash_left,
        **(trades.tax._asdict() if trades.tax else {}),
    }


def _columns(table: pd.DataFrame | None) -> list[tuple[str, str, list[Any]]] | None:
    if table is None:
        return None
    return [
        (name, str(cells.dtype), (cells.astype(str) if name == "acquired" else cells).tolist())
        for name, cells in table.reset_index().items()
    ]


def _table(columns: list[tuple[str, str, list[Any]]] | None) -> pd.DataFrame | None:
    if columns is None:
        return None
    table = pd.DataFrame({name: pd.Series(cells, dtype=kind) for name, kind, cells in columns})
    return table.set_index("ticker")


def _message(kind: str, message: str, offers: list[Any], severity: str) -> Message:
    return Message(kind, message, tuple(Offer(*offer) for offer in offers), Severity(severity))
