"""One cell's date and time, in any common spelling.

General parsers fill in missing parts and pick an order cell by cell, which misreads prices
silently. This one returns every reading that a text allows, for its column to choose among.
"""

import calendar
import re
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

from sbdash.market.files.cells.vocabulary import key

DAY = 86_400
UNIX_TICKS = (1, 1e3, 1e6, 1e9)  # in a second: a Unix time may count milliseconds, or less
ORDERS = ("day-first", "month-first", "year-first")
MONTHS = "year-month"  # 200102 as February 2001, not 2 January 2020


@dataclass(frozen=True)
class Stamp:
    """A date as it was written, perhaps with a time and a zone."""

    days: dict[str, date]
    """The date under each order that gives one."""
    clock: float = 0
    """Seconds after midnight, as written."""
    offset: int | None = None
    """Seconds ahead of UTC, if a zone is written."""
    ordered: bool = False
    """Whether the spelling depends on an order, as 01/02/2024 does."""


_MONTH_NAMES = """\
january januar jänner janvier enero gennaio janeiro januari styczeń stycznia января январь ocak
february februar février febrero febbraio fevereiro februari luty lutego февраля февраль şubat
march märz mrz maerz mars marzo março maart mrt marts marzec marca марта mart
april avril abril aprile kwiecień kwietnia апреля апрель nisan
may mai mayo maggio maio mei maj maja мая май mayıs
june juni juin junio giugno junho czerwiec czerwca июня июнь haziran
july juli juillet julio luglio julho lipiec lipca июля июль temmuz
august août agosto augustus augusti sierpień sierpnia августа ağustos
september septembre septiembre settembre setembro wrzesień września сентября сентябрь eylül
october oktober octobre octubre ottobre outubro październik października октября октябрь ekim
november novembre noviembre novembro listopad listopada ноября ноябрь kasım
december dezember décembre diciembre dicembre dezembro grudzień grudnia декабря декабрь aralık"""
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES.splitlines(), 1)
    for name in map(key, names.split())
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_FILLER = re.compile(
    r"st|nd|rd|th|er|de|of|m|г|[年月日년월일]|[月火水木金土日월화수목금토일]|(星期|周).|"
    r"(mon|tue|wed|thu|fri|sat|sun|lun|mer|jeu|ven|sam|dim|die|mit|don|fre|son)[a-z]*|"
    r"mardi|martes|miercoles|jueves|viernes|mo|di|mi|do|fr|sa|so"
)
_TIME = re.compile(
    r"(?i)(?:(?<![^\W\d])T|_|(?<=[a-z]\d{4}):|,? (?:at )?)"  # not the T of 31OCT2011
    r"(?P<hour>\d\d?)(?::|(?<=T\d\d))(?P<minute>\d\d)"
    r"(?::?(?P<second>\d\d(?:[.,]\d+)?))? ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>[a-z]{1,5}\b)? ?"
    r"(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?(?: ?[\[(]?[a-z]+[/ ][\w/ ]+[\])]?)?"
)
DATE_IN_TEXT = re.compile(
    r"(?<!\S)((?:\d{1,4}|[A-Za-z]{3})([-/.])\w{1,9}\2\d{1,4}|[A-Za-z]{3,9}\.? \d\d?,? \d{4}"
    r"|\d\d? [A-Za-z]{3,9},? \d{4})[,.]?(?!\S)"
)
"""What may be a date among other words, as its first group."""
_EXCEL_ZERO, _UNIX_ZERO = date(1899, 12, 30), date(1970, 1, 1)
_YEARS = range(1700, 2200)
_SERIALS = (3_000, 80_000)


def month_of(name: str) -> int | None:
    """Return the number of the month that has this name, if any does."""
    return _MONTHS.get(key(name)) if name.rstrip(".").isalpha() else None


def parse_stamp(text: str) -> Stamp | None:
    """Return every date that a text could mean, or None if it is no date."""
    text = text.strip("'\"* ")
    return _parsed(text) if 4 <= len(text) <= 80 else None


@lru_cache(maxsize=1 << 15)  # Files of one ticker each repeat the same dates.
def _parsed(text: str) -> Stamp | None:
    if not re.search(r"\d", text):
        return None
    if re.fullmatch(r"\d+([.,]\d+)?([eE]\+?\d\d?)?|\d{1,3}(,\d{3})+", text):
        if re.fullmatch(r"\d\d?\.(19|20)\d\d|(19|20)\d\d\.\d\d", text):
            return _from_words(text)
        if re.fullmatch(r"\d{6}", text):  # As a number, 050103 would lose its zero.
            return _from_digits(text)
        plain = text.replace(",", "" if re.fullmatch(r"\d{1,3}(,\d{3})+", text) else ".")
        return _from_number(float(plain))
    time = _TIME.search(text)
    if not time:
        return _from_words(text)
    stamp = _from_words(f"{text[: time.start()]} {text[time.end() :]}".strip())
    hour, minute = int(time["hour"]), int(time["minute"])
    if stamp is None or hour > 24 or minute > 59:
        return None
    if time["half"]:
        hour = hour % 12 + 12 * (time["half"].lower() == "p")
    offset = 0 if (time["zone"] or "").upper() in ("Z", "UTC", "GMT") else None
    if time["sign"]:
        offset = (
            int(time["sign"] + "1") * (int(time["hours"]) * 60 + int(time["minutes"] or 0)) * 60
        )
    clock = hour * 3600 + minute * 60 + float((time["second"] or "0").replace(",", "."))
    return Stamp(stamp.days, clock, offset, stamp.ordered)


def _from_number(number: float) -> Stamp | None:
    if _SERIALS[0] <= number < _SERIALS[1]:
        days, clock = divmod(round(number * DAY), DAY)
        return _certain(_EXCEL_ZERO + timedelta(days), clock)
    if number.is_integer() and number < 1e8:
        return _from_digits(str(int(number)))
    if 1.9e13 < number < 2.1e13 and (stamp := _from_digits(str(int(number))[:8])):
        hours, rest = divmod(int(number) % 1_000_000, 10_000)
        return Stamp(stamp.days, hours * 3600 + rest // 100 * 60 + rest % 100)
    for per_second in UNIX_TICKS:
        if 1e8 <= number / per_second < 5e9:
            days, clock = divmod(round(number / per_second), DAY)
            return _certain(_UNIX_ZERO + timedelta(days), clock, 0)
    return None


def _from_digits(digits: str) -> Stamp | None:
    if len(digits) == 4:
        return _certain(_month_end(int(digits), 12))
    if len(digits) == 6:
        return _from_six(digits)
    if len(digits) == 8 and (day := _date(int(digits[:4]), int(digits[4:6]), int(digits[6:]))):
        return _certain(day)
    # A spreadsheet drops the leading zero of 02012024.
    return _from_three(digits[:-6], digits[-6:-4], digits[-4:]) if len(digits) in (7, 8) else None


def _from_six(digits: str) -> Stamp | None:
    """A year and a month, or three pairs in any order."""
    month = _month_end(int(digits[:4]), int(digits[4:]))
    pairs = _from_three(digits[:2], digits[2:4], digits[4:])
    days = ({MONTHS: month} if month else {}) | (pairs.days if pairs else {})
    return Stamp(days, ordered=True) if days else None


def _from_words(text: str) -> Stamp | None:
    # R puts an X before a column name that starts with a digit.
    text = re.sub(r"^X(?=\d)", "", text)
    figures = re.findall(r"\d+", text)
    words = [key(word) for word in re.findall(r"[^\W\d_]+", text)]
    if re.search(r"[^\w\s./,'’()\-–]", text):
        return None
    if words == ["q"] and sorted(map(len, figures)) == [1, 4]:
        quarter, year = sorted(map(int, figures))
        return _certain(_month_end(year, 3 * quarter))
    months = [_MONTHS[word] for word in words if word in _MONTHS]
    if not all(word in _MONTHS or _FILLER.fullmatch(word) for word in words):
        return None
    if months:
        return _with_month_name(months[-1], figures)
    if re.fullmatch(r"1[0-2]\d/\d\d/\d\d", text):  # Taiwan counts its years from 1912.
        return _certain(_date(1911 + int(figures[0]), int(figures[1]), int(figures[2])))
    if len(figures) == 3:
        return _from_three(*figures)
    if len(figures) == 2 and max(map(len, figures)) == 4:
        month, year = sorted(map(int, figures))
        return _certain(_month_end(year, month))
    return _from_digits(figures[0]) if [len(figure) for figure in figures] == [8] else None


def _with_month_name(month: int, figures: list[str]) -> Stamp | None:
    if len(figures) == 1:
        return _certain(_month_end(_year(figures[0]), month))
    if len(figures) != 2:
        return None
    year, day = figures if len(figures[0]) == 4 else figures[::-1]
    stamp = _certain(_date(_year(year), month, int(day)))
    if stamp and len(day) == 2 and (swapped := _date(_year(day), month, int(year))):
        return Stamp(stamp.days | {"year-first": swapped})  # 24-Jan-02, though that is rare
    return stamp


def _from_three(first: str, second: str, third: str) -> Stamp | None:
    year_first = _date(_year(first), int(second), int(third))
    if len(first) == 4:
        return _certain(year_first)
    day_first = _date(_year(third), int(second), int(first))
    month_first = _date(_year(third), int(first), int(second))
    readings = zip(ORDERS, (day_first, month_first, year_first), strict=True)
    days = {order: day for order, day in readings if day}
    return Stamp(days, ordered=True) if days else None


def _year(digits: str) -> int:
    if len(digits) != 2:
        return int(digits)
    year = 2000 + int(digits)
    return year if year <= date.today().year + 1 else year - 100


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day) if year in _YEARS else None
    except (ValueError, OverflowError):
        return None


def _month_end(year: int, month: int) -> date | None:
    """A month's figure is known only at its end, so dating it earlier would leak the future."""
    start = _date(year, month, 1)
    return start and start.replace(day=calendar.monthrange(year, month)[1])


def _certain(day: date | None, clock: float = 0, offset: int | None = None) -> Stamp | None:
    return Stamp(dict.fromkeys((*ORDERS, MONTHS), day), clock, offset) if day else None
