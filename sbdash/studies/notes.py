"""What a study has to say about its result, as data. `sbdash.reporting` words it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from sbdash.errors import InfeasibleError

Remedy = dict[str, Any]  # changes to the settings


@dataclass(frozen=True, init=False)
class Note:
    kind: str
    facts: dict[str, Any]
    remedies: tuple[Remedy, ...]

    def __init__(self, kind: str, remedies: Iterable[Remedy] = (), **facts: Any) -> None:
        vars(self).update(kind=kind, facts=facts, remedies=tuple(remedies))


@dataclass(frozen=True, kw_only=True)
class Limit:
    """One end of one of the model's terms, in the analyst's units: shares of the capital."""

    argument: str  # of `Problem`
    setting: str  # the one that states it
    template: str  # the term's own phrase
    measure: str = "weight"  # or "count", "score" or "money"
    side: Literal["min", "max", "exact"] | None = None  # None for a rule on single positions
    value: float | None = None
    up_to: float | None = None  # where the value differs from asset to asset
    subject: str | None = None  # a sector or a score
    tickers: tuple[str, ...] = ()
    automatic: bool = False  # the analyst never set it
    rounded_to: Literal["shares", "units"] | None = None  # which made it tighter than `value`
    bits: int | None = None  # where they set the size of a unit
    lot: int | None = None  # where a unit is this many shares


class ClashError(InfeasibleError):
    """Limits that cannot hold together. Its message is the solver's, in the solver's units."""

    def __init__(
        self,
        cause: InfeasibleError,
        limits: tuple[Limit, ...],
        remedies: tuple[Remedy, ...],
        assets: int,
    ) -> None:
        super().__init__(str(cause), cause.clashing, cause.conflicts)
        self.limits, self.remedies, self.assets = limits, remedies, assets
