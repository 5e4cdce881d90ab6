"""Settings that are lists of rows: an account's tax lots, and its recent trades."""

import datetime
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Annotated, Any, NamedTuple

from pydantic import PlainSerializer, PlainValidator, TypeAdapter, ValidationError

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.settings.field_types import FieldType
from sbdash.wording import counted


class TaxLot(NamedTuple):
    """Shares of one asset that were bought together."""

    ticker: str
    shares: float  # negative for a short sale
    cost: float  # per share
    acquired: datetime.date


class RecentTrade(NamedTuple):
    """A trade that the rule on wash sales looks back to."""

    date: datetime.date
    ticker: str
    shares: float  # negative for a sale
    gain: float = 0.0  # in money, negative for a loss


class CheckedRows(tuple[Any, ...]):
    """Rows that passed their checks, which a copy of the settings need not repeat."""

    @cached_property
    def shares(self) -> dict[str, float]:
        """The sum of the rows' shares, by ticker."""
        totals: dict[str, float] = {}
        for row in self:
            totals[row.ticker] = totals.get(row.ticker, 0.0) + row.shares
        return {ticker: round(total, 9) for ticker, total in totals.items()}


@dataclass(frozen=True)
class Rows(FieldType):
    """A DataFrame, or a list in which each row is a dict or lists its cells in order."""

    metavar = "FILE"
    row: Any  # the NamedTuple
    cells: tuple[FieldType, ...]
    noun: str

    def annotation(self) -> Any:
        return Annotated[Any, PlainValidator(self._read), PlainSerializer(self._written)]

    def rule(self) -> str:
        return f"a table of {', '.join(self.row._fields)}"

    def shown(self, value: Any) -> str:
        return counted(len(value), self.noun)

    def _read(self, value: Any) -> CheckedRows:
        if isinstance(value, CheckedRows) and all(type(row) is self.row for row in value[:1]):
            return value
        if isinstance(value, str | Mapping) or not hasattr(value, "__len__"):
            raise ValueError("a list of rows is needed")
        ceilings.LOTS.check(len(value))
        rows = value.to_dict("records") if hasattr(value, "columns") else value
        # Tickers and dates repeat from row to row, so each is checked once.
        readers = [lru_cache(None, typed=True)(each.validate_python) for each in self._adapters]
        return CheckedRows(self._row(number, row, readers) for number, row in enumerate(rows, 1))

    @cached_property
    def _adapters(self) -> list[TypeAdapter[Any]]:
        return [TypeAdapter(cell.annotation()) for cell in self.cells]

    def _row(self, number: int, row: Any, readers: Sequence[Callable[[Any], Any]]) -> Any:
        names = self.row._fields
        try:
            given = self.row(**row) if isinstance(row, Mapping) else self.row(*row)
        except TypeError:
            raise InputError(f"Row {number:,} must have just those: {reprlib.repr(row)}.") from None
        cells = []
        for name, kind, read, cell in zip(names, self.cells, readers, given, strict=True):
            try:
                cells.append(read(cell))
            except (ValidationError, TypeError):
                raise InputError(
                    f"In row {number:,}, “{name}” must be {kind.rule()}, not {reprlib.repr(cell)}."
                ) from None
        return self.row._make(cells)

    def _written(self, rows: Iterable[Any]) -> list[dict[str, Any]]:
        return [row._asdict() for row in rows]
