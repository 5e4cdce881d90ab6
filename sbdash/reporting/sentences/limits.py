"""A limit in words. Each term brings its own phrase, so a new one needs no line here."""

from sbdash.settings.field_types import percent
from sbdash.studies.notes import Limit
from sbdash.wording import plural, some

_SIDES = {"min": "at least", "max": "at most", "exact": "exactly"}


def limit_line(limit: Limit) -> str:
    """To stand alone, in a list or a badge."""
    words = limit_with_tickers(limit)
    return words if limit.setting == "exposure_limits" else words[0].upper() + words[1:]


def limit_with_tickers(limit: Limit) -> str:
    words = limit_phrase(limit, rounding=False)
    if limit.tickers and "{tickers}" not in limit.template:
        words += f": {some(limit.tickers)}"
    return words


def limit_phrase(limit: Limit, *, rounding: bool = True) -> str:
    """Such as "at most 5 names", with what the analyst did not choose about it in brackets."""
    if limit.lot is not None:
        return "whole shares" if limit.lot == 1 else f"whole lots of {limit.lot:,} shares"
    amount, side = _amount(limit), _SIDES.get(limit.side or "")
    if limit.measure == "score" and limit.subject is not None:
        words = f"{limit.subject} of {side} {amount}"
    else:
        blanks = {"label": limit.subject, "s": plural(limit.value)}
        stated = limit.template.format(amount=amount, tickers=some(limit.tickers), **blanks)
        words = f"{side} {stated}" if side else stated
    remarks = []
    if limit.bits is not None:
        remarks.append(bits(limit.bits) + ", the default" * limit.automatic)
    elif limit.automatic:
        remarks.append("automatic")
    if rounding and limit.rounded_to:
        way = "down" if limit.argument.startswith("max_") else "up"
        remarks.append(f"rounded {way} to whole {limit.rounded_to}")
    return f"{words} ({', '.join(remarks)})" if remarks else words


def bits(count: int) -> str:
    return "one bit" if count == 1 else f"{count} bits"


def _amount(limit: Limit) -> str:
    def number(value: float) -> str:
        if limit.measure == "money":
            return f"{value:,.2f}".removesuffix(".00")
        return (percent(value) if limit.measure == "weight" else f"{value:g}").replace("-", "−")

    ends = [end for end in (limit.value, limit.up_to) if end is not None]
    return " to ".join(dict.fromkeys(map(number, ends)))
