"""The choices that settle what a file leaves ambiguous."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, get_args

from sbdash.errors import InputError
from sbdash.market.files.wording import listed
from sbdash.messages import Message

DateOrder = Literal["day-first", "month-first", "year-first", "year-month"]
DecimalMark = Literal["point", "comma"]
Duplicates = Literal["first", "last"]
Values = Literal["prices", "returns", "percent-returns", "log-returns", "gross-returns"]
BadCells = Literal["skip"]
LotCost = Literal["per-share", "total"]
Totals = Literal["ignore"]

CHOICES: dict[str, tuple[str, ...]] = {
    "dates": get_args(DateOrder),
    "decimal": get_args(DecimalMark),
    "duplicates": get_args(Duplicates),
    "values": get_args(Values),
    "bad_cells": get_args(BadCells),
    "lot_cost": get_args(LotCost),
    "totals": get_args(Totals),
}
COLUMNS = ("date_column", "ticker_column", "column", "quantity_column", "cost_column")
OF_TABLES_ONLY = ("quantity_column", "cost_column", "lot_cost", "ticker", "totals")
"""The options that mean nothing to a price file."""


@dataclass(frozen=True)
class ReadOptions:
    """None means: work it out from the file, and raise rather than guess.

    Each name is also a command-line flag, and the `field` of the error that asks for it. Those
    that bear on prices are keywords of `read_prices`.
    """

    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    duplicates: Duplicates | None = None
    values: Values | None = None
    bad_cells: BadCells | None = None
    sheet: str | None = None
    column: str | None = None
    encoding: str | None = None
    header_row: int | str | None = None
    date_column: str | None = None
    ticker_column: str | None = None
    quantity_column: str | None = None
    cost_column: str | None = None
    lot_cost: LotCost | None = None
    ticker: str | None = None
    totals: Totals | None = None

    @classmethod
    def among(cls, given: Mapping[str, Any]) -> "ReadOptions":
        """Take the reading options from a mapping that may hold other things too."""
        return cls(**{option.name: given.get(option.name) for option in fields(cls)})

    @property
    def points(self) -> bool:
        """Whether it names the header's row, or any column."""
        return any(getattr(self, name) for name in ("header_row", *COLUMNS))

    @property
    def as_returns(self) -> bool:
        """Whether the figures were declared to be returns, of any kind."""
        return self.values not in (None, "prices")

    def divided(self) -> tuple["ReadOptions", "ReadOptions"]:
        """Those for the prices, and those for a table by ticker that is read beside them."""
        own = {name: getattr(self, name) for name in OF_TABLES_ONLY}
        if self.quantity_column and not (self.date_column or self.column):
            own |= {"header_row": self.header_row, "ticker_column": self.ticker_column}
        return replace(self, **dict.fromkeys(own)), ReadOptions(**own)

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            value = getattr(self, name)
            if value is not None and value not in choices:
                raise InputError(f"{value!r} is not known: use {flags(name)}.", field=name)
        for name in COLUMNS:
            if type(number := getattr(self, name)) is int:
                object.__setattr__(self, name, str(number))
        for name in ("sheet", "encoding", "ticker", *COLUMNS):
            if not isinstance(getattr(self, name), str | None):
                what = name.replace("_", " ")
                raise InputError(f"The {what} must be given by its name.", field=name)
        if self.header_row is not None and not re.fullmatch(r"\d{1,9}", str(self.header_row)):
            raise InputError("The header row must be given by its number.", field="header_row")


class ChoiceError(InputError):
    """The file offers several sheets or columns, and the option named by `field` must pick one."""

    def __init__(self, message: str, field: str, choices: Iterable[str]) -> None:
        self.choices = tuple(choices)
        flag = flags(field, ["NAME"])
        super().__init__(
            f"{message} Choose one with {flag}: {listed(self.choices, 12)}.", field=field
        )


class QuestionError(InputError):
    """A reading is not plausible. The message ends in the file's rows, to judge it by."""


def flags(option: str, choices: Iterable[str] | None = None) -> str:
    """The ways to set an option, for a message: `--decimal point or --decimal comma`."""
    flag = option.replace("_", "-")
    return " or ".join(f"--{flag} {choice}" for choice in choices or CHOICES[option])


def without_flags(message: str | Message) -> str:
    """A reader's message for a page, where a control stands in for the flag."""
    return re.sub(r"(?s),? with --[a-z-]+ .*", ".", str(message))
