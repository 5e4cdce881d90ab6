"""The kinds of value that settings hold, and the spellings in which each may arrive."""

import datetime
from decimal import Decimal, DecimalException
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("a number is needed")
    return value


def _from_percent(value: Any) -> Any:
    if isinstance(value, str) and value.strip().endswith("%"):
        try:  # in decimal, so that 7% is exactly the float 0.07
            return float(Decimal(value.strip()[:-1]) / 100)
        except DecimalException:
            raise ValueError("a percentage is needed") from None
    return _not_boolean(value)


def _calendar_day(value: Any) -> Any:
    # Left alone, pydantic would read 20210301 as seconds since 1970.
    if isinstance(value, str):
        value = datetime.datetime.fromisoformat(value.strip())
    if not isinstance(value, datetime.date):
        raise ValueError("a date is needed")
    return datetime.date(value.year, value.month, value.day)


Number = Annotated[float, BeforeValidator(_not_boolean)]
Whole = Annotated[int, BeforeValidator(_not_boolean)]
Rate = Annotated[float, BeforeValidator(_from_percent)]  # 0.05 or "5%"
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_from_percent)]
NetShare = Annotated[float, Field(ge=-1, le=1), BeforeValidator(_from_percent)]
Day = Annotated[
    datetime.date,
    Field(ge=datetime.date(1700, 1, 1), le=datetime.date(2200, 1, 1)),
    BeforeValidator(_calendar_day),
]
Label = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
Labels = Annotated[tuple[Label, ...], AfterValidator(lambda labels: tuple(dict.fromkeys(labels)))]


class Range(NamedTuple):
    """An end that is None sets no limit of its own."""

    low: Rate | None = None
    high: Rate | None = None


def _range_ends(value: Any) -> Any:
    if isinstance(value, str):  # "2%:10%", "2%:", ":10%", or "10%" for a cap
        value = value.split(":") if ":" in value else ("", value)
    if isinstance(value, list | tuple):
        return [None if is_blank(end) else end for end in value]
    return value


def _within_the_capital(ends: Range) -> Range:
    if any(end is not None and abs(end) > 1 for end in ends):
        raise ValueError("a share is needed")
    return ends


Limits = Annotated[Range, BeforeValidator(_range_ends)]
RangeOfShares = Annotated[Limits, AfterValidator(_within_the_capital)]


def is_blank(value: object) -> bool:
    """Whether this is what a cleared control or an empty cell gives."""
    return value is None or (isinstance(value, str) and not value.strip())


def percent(share: float) -> str:
    """A share as a person would write it: 10%, 2.5%, 0.03%."""
    return f"{share * 100:.4g}%"


def money(amount: float, currency: str | None) -> str:
    return f"{amount:,.2f} {currency or ''}".rstrip()
