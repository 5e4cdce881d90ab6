"""The types of value that settings hold: each one's range, spellings and rule in words."""

import datetime
from collections.abc import Callable, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    TypeAdapter,
)

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.settings.typed import MULTIPLES, read_number

_Label = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]


OTHERS = "*"  # in a table by ticker, the entry for every ticker that has none of its own


class Range(NamedTuple):
    """An end that is None sets no limit of its own."""

    low: float | None = None
    high: float | None = None


class FieldType:
    """How one kind of value is read, checked and shown."""

    metavar: ClassVar[str | None]  # what a flag's help calls the value; None for a switch

    def annotation(self) -> Any:
        """What pydantic checks a value against."""
        raise NotImplementedError

    def rule(self) -> str:
        """Ends the sentence "<title> must be"."""
        raise NotImplementedError

    def shown(self, value: Any) -> str:
        """Write a value as the analyst would."""
        return str(value)

    def check(self, value: Any, field: str, subject: str) -> None:
        """Refuse a well-formed value for a cause that has a message of its own."""


@dataclass(frozen=True)
class Number(FieldType):
    """A number within a range, perhaps typed with its unit or as 25k."""

    metavar = "X"
    low: float
    high: float
    unit: str = ""
    _: KW_ONLY
    noun: str = "a number"
    above_low: bool = False
    stops: tuple[float, ...] = ()  # the usual values, for a slider

    def annotation(self) -> Any:
        bounds = Field(gt=self.low) if self.above_low else Field(ge=self.low)
        return Annotated[float, bounds, Field(le=self.high), BeforeValidator(self.read)]

    def read(self, value: Any) -> Any:
        """Turn a typed text into its number. Other values are left for pydantic to check."""
        if isinstance(value, bool):
            raise ValueError("a number is needed")
        if not isinstance(value, str):
            return value
        return read_number(value, self.suffixes(), money=isinstance(self, Money))

    def suffixes(self) -> dict[str, str]:
        """Return what may follow a typed number, each with the factor that it stands for."""
        units = (self.unit.removesuffix("s"), f"{self.unit.removesuffix('s')}s")
        return dict.fromkeys(units, "1") if self.unit else MULTIPLES

    def rule(self) -> str:
        low, high = self.shown(self.low), self.shown(self.high)
        span = f"above {low} and up to {high}" if self.above_low else f"from {low} to {high}"
        return f"{self.noun} {span}"

    def shown(self, value: Any) -> str:
        return f"{value:,.12g} {self.unit}".rstrip()


@dataclass(frozen=True)
class Money(Number):
    """An amount, which may be typed with a currency's sign."""

    metavar = "AMOUNT"
    low: float = 0
    high: float = 1e15
    _: KW_ONLY
    noun: str = "an amount"

    def rule(self) -> str:
        floor = f" from {self.shown(self.low)} up" if self.low >= 0 else ""
        return f"{self.noun}{floor}, under a thousand trillion, such as 2500.50, 25,000 or 25k"


class Score(Number):
    """A number that may be written as a percentage: "3%" is 0.03."""

    def suffixes(self) -> dict[str, str]:
        return {"%": "0.01"}


@dataclass(frozen=True)
class Percent(Score):
    """A fraction, which people read as a percentage."""

    metavar = "SHARE"
    low: float = 0
    high: float = 1
    _: KW_ONLY
    noun: str = "a share"

    def rule(self) -> str:
        return f"{super().rule()}, such as 0.1 or 10%"

    def shown(self, value: Any) -> str:
        return percent(value)


@dataclass(frozen=True)
class Count(Number):
    """A whole number."""

    metavar = "N"
    low: int = 1
    high: int = 10**9
    _: KW_ONLY
    ceiling: ceilings.Ceiling | None = None

    def annotation(self) -> Any:
        return Annotated[int, Field(ge=self.low, le=self.high), BeforeValidator(self.read)]

    def rule(self) -> str:
        high = self.ceiling.most if self.ceiling else self.high
        return f"a whole number from {self.low} {'up' if high == Count.high else f'to {high:,}'}"

    def check(self, value: Any, field: str, subject: str) -> None:
        if self.ceiling:
            self.ceiling.check(value, field=field)


class Switch(FieldType):
    """On or off."""

    metavar = None

    def annotation(self) -> Any:
        return bool

    def rule(self) -> str:
        return "true or false"

    def shown(self, value: Any) -> str:
        return "on" if value else "off"


class Option(NamedTuple):
    """How a control shows one option of a `Choice`."""

    label: str
    hint: str = ""


@dataclass(frozen=True)
class Choice(FieldType):
    """One of a few named options."""

    metavar = "NAME"
    options: Mapping[str, Option]

    def annotation(self) -> Any:
        return Literal[tuple(self.options)]

    def rule(self) -> str:
        return f"one of {', '.join(self.options)}"

    def shown(self, value: Any) -> str:
        return self.options[value].label


@dataclass(frozen=True)
class Day(FieldType):
    """A date, which may be typed as a year or a month alone."""

    metavar = "DATE"
    last: bool  # a year or a month alone means its last day, not its first

    def annotation(self) -> Any:
        span = Field(ge=datetime.date(1700, 1, 1), le=datetime.date(2200, 1, 1))
        return Annotated[datetime.date, span, BeforeValidator(self._read)]

    def _read(self, value: Any) -> datetime.date:
        # Left alone, pydantic would read 20210301 as seconds since 1970.
        if isinstance(value, str) and len(value) == len("2021-03-01"):
            with suppress(ValueError):
                return datetime.date.fromisoformat(value)
        if isinstance(value, str) or (isinstance(value, int) and len(str(value)) == 4):
            from sbdash.market.dates import read_day  # so that `--help` does not wait for pandas

            return read_day(str(value), last=self.last)
        if not isinstance(value, datetime.date):
            raise ValueError("a date is needed")
        return datetime.date(value.year, value.month, value.day)

    def rule(self) -> str:
        return "a date written as year-month-day, such as 2021-03-01, or as 2021-03 or 2021"


class Text(FieldType):
    """A short text."""

    metavar = "TEXT"

    def annotation(self) -> Any:
        return _Label

    def rule(self) -> str:
        return "a text of 1 to 200 characters"


class Ticker(Text):
    """One ticker."""

    metavar = "TICKER"


class Tickers(FieldType):
    """A list of tickers, in which repeats are dropped."""

    metavar = "A,B"

    def annotation(self) -> Any:
        distinct = AfterValidator(lambda labels: tuple(dict.fromkeys(labels)))
        return Annotated[tuple[_Label, ...], distinct, BeforeValidator(self._read)]

    def _read(self, value: Any) -> Any:
        # Left alone, pydantic would take a frame's headings, whatever its cells say.
        if hasattr(value, "columns") or isinstance(value, Mapping):
            raise InputError("For members that change with the date, give that as `universe`.")
        return value

    def rule(self) -> str:
        return "a list of tickers, each of 1 to 200 characters"

    def shown(self, value: Any) -> str:
        return ", ".join(value)

    def check(self, value: Any, field: str, subject: str) -> None:
        ceilings.ASSETS.check(len(value), field=field)


@dataclass(frozen=True)
class Interval(FieldType):
    """A floor and a cap: "2%:10%", "2%:", ":10%", or "10%" for a cap."""

    metavar = "LOW:HIGH"
    floor: Number
    cap: Number

    def annotation(self) -> Any:
        ends = tuple[self.floor.annotation() | None, self.cap.annotation() | None]  # type: ignore[misc,valid-type]
        return Annotated[ends, BeforeValidator(self._read), AfterValidator(Range._make)]

    def _read(self, value: Any) -> Any:
        if isinstance(value, str):
            value = value.split(":") if ":" in value else ("", value)
        if isinstance(value, dict) and value.keys() <= set(Range._fields):
            value = Range(**value)
        if isinstance(value, list | tuple) and len(value) <= 2:
            return Range(*(None if is_blank(end) else end for end in value))
        return value

    def rule(self) -> str:
        return f"a floor and a cap, written LOW:HIGH, the cap being {self.cap.rule()}"

    def shown(self, value: Any) -> str:
        low, high = (None if end is None else self.cap.shown(end) for end in value)
        if low and high:
            return f"{low} to {high}"
        return f"at least {low}" if low else f"at most {high}" if high else "any"

    def check(self, value: Any, field: str, subject: str) -> None:
        if None not in value and value.low > value.high:
            low, high = map(self.cap.shown, value)
            raise InputError(
                f"The floor of {subject} ({low}) is above its cap ({high}). Change one of them.",
                field=field,
            )


@dataclass(frozen=True)
class Table(FieldType):
    """An entry for each of some tickers, sectors or scores. A pandas object will do for a dict."""

    metavar = "FILE"
    entry: FieldType
    columns: tuple[str, ...] = ()
    over: Literal["tickers", "views", "sectors", "scores"] = "tickers"

    def annotation(self) -> Any:
        return Annotated[dict[_Label, self.entry.annotation()], BeforeValidator(self._read)]  # type: ignore[misc]

    def _read(self, value: Any) -> Any:
        if hasattr(value, "columns") and isinstance(self.entry, Table):
            return {name: column.dropna() for name, column in value.items()}
        if hasattr(value, "to_dict"):
            if not value.index.is_unique:
                raise ValueError("a name is listed twice")
            return value.to_dict()
        return value

    def rule(self) -> str:
        return f"a table that lists {'tickers' if self.over == 'views' else self.over} once each"

    def shown(self, value: Any) -> str:
        return ", ".join(f"{label} {self.entry.shown(entry)}" for label, entry in value.items())

    def check(self, value: Any, field: str, subject: str) -> None:
        ceiling = ceilings.GROUPS if self.over in ("sectors", "scores") else ceilings.ASSETS
        ceiling.check(len(value), field=field)
        for label, entry in value.items():
            if entry == {}:
                raise InputError(f"{label} has no values. Give some, or remove it.", field=field)
            self.entry.check(entry, field, label)


@dataclass(frozen=True)
class NameOrTable(Table):
    """Either one name, such as a ticker's, or a table."""

    metavar = "NAME|FILE"
    _: KW_ONLY
    names: Mapping[str, str]  # those that are no tickers, and their labels

    def annotation(self) -> Any:
        return _name_or(super().annotation(), empty=None)

    def rule(self) -> str:
        return f"a name, or {super().rule()}"

    def shown(self, value: Any) -> str:
        return self.names.get(value, value) if isinstance(value, str) else super().shown(value)

    def check(self, value: Any, field: str, subject: str) -> None:
        if not isinstance(value, str):
            super().check(value, field, subject)


@dataclass(frozen=True)
class Dated(FieldType):
    """A table or a list that may change with the date. It is then the name of a dataset's table."""

    metavar = "FILE"
    undated: FieldType
    empty: Any = None  # what a table with no entries becomes

    def annotation(self) -> Any:
        return _name_or(self.undated.annotation(), self.empty)

    def rule(self) -> str:
        return f"{self.undated.rule()}, or the name of a dated table"

    def shown(self, value: Any) -> str:
        return f"the dated table “{value}”" if isinstance(value, str) else self.undated.shown(value)

    def check(self, value: Any, field: str, subject: str) -> None:
        if not isinstance(value, str):
            self.undated.check(value, field, subject)


@dataclass(frozen=True)
class ByTicker(Table):
    """One number for every ticker, or a table of them in which `OTHERS` stands for the rest."""

    metavar = "X|FILE"
    _: KW_ONLY
    empty: Any = None

    def annotation(self) -> Any:
        number, table = _lazily(self.entry.annotation()), _lazily(super().annotation())

        def read(value: Any) -> Any:
            if not hasattr(value, "items"):
                return number(value)
            entries = table(value)
            return entries if entries.keys() - {OTHERS} else entries.get(OTHERS, self.empty)

        return Annotated[Any, BeforeValidator(read)]

    def rule(self) -> str:
        return f"{self.entry.rule()}, or a table of those by ticker"

    def shown(self, value: Any) -> str:
        if not isinstance(value, dict):
            return self.entry.shown(value)
        own = super().shown({ticker: each for ticker, each in value.items() if ticker != OTHERS})
        return f"{own}, others {self.entry.shown(value[OTHERS])}" if OTHERS in value else own

    def check(self, value: Any, field: str, subject: str) -> None:
        if isinstance(value, dict):
            super().check(value, field, subject)


def undated(kind: FieldType) -> FieldType:
    """Return the type that a setting has on any one date."""
    return kind.undated if isinstance(kind, Dated) else kind


def _name_or(annotation: Any, empty: Any) -> Any:
    name, other = _lazily(_Label), _lazily(annotation)

    def read(value: Any) -> Any:
        return (name if isinstance(value, str) else other)(value) or copy(empty)

    return Annotated[Any, BeforeValidator(read)]


def _lazily(annotation: Any) -> Callable[[Any], Any]:
    """Return a validator that is built on first use, which most runs never reach."""
    return TypeAdapter(annotation, config=ConfigDict(defer_build=True)).validate_python


def is_blank(value: object) -> bool:
    """Whether this is what a cleared control or an empty cell gives."""
    return value is None or (isinstance(value, str) and not value.strip())


def percent(share: float) -> str:
    """A share as a person would write it: 10%, 2.5%, 0.03%."""
    return f"{share * 100:.4g}%"


def money(amount: float, currency: str | None) -> str:
    """Write an amount to the cent, with its currency if that is known."""
    return f"{amount:,.2f} {currency or ''}".rstrip()
