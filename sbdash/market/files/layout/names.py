"""What to call an asset."""

import re
from functools import lru_cache

from sbdash.market.files.cells.vocabulary import (
    CURRENCY_CODES,
    TICKER_WORDS,
    best_labelled,
    field_of,
    is_header_word,
)
from sbdash.market.files.grid import clean
from sbdash.market.tickers import Spelling

_SYMBOL = r"\^?[A-Z0-9&]{1,%d}([.\-=/:][A-Z0-9]{1,6}){0,2}"
_TERMINAL_SUFFIX = r"(?i:( \w{1,3})? (equity|index|curncy|comdty|govt|corp))"
_ANY_CODE = re.compile(
    r"(?![A-Z][a-z]{4,}$|[a-z]{6,}$)[!-~]+( (?!CO|AG|AB|SA|SE|NV)[A-Za-z]{1,2})?"
    + f"{_TERMINAL_SUFFIX}?"
)
_COPY = re.compile(r"(?i)( ?\(\d+\)| - copy)+$")
# What vendors put in a file's name around the symbol. Some of these words are symbols too.
_NOISE = re.compile(
    r"(?i)stocks?|shares?|prices?|history|historical(data|prices|quotes)?|quotes?|data|download|"
    r"export|daily|weekly|monthly|adjusted|adj|eod|ohlcv?|time|series|chart|graph|all|max|index|"
    r"fund|equity|us|nasdaq|nyse|amex|bats|nse|x(nys|nas|ase|lon|etr)|arcx|yahoo|coinmarketcap|"
    r"macrotrends|candlestick|bid|eq|to|\d?[dwmy]|\d|-"
)
_FILE_DATE = re.compile(
    r"(?<![^-_ ,])((19|20)\d\d(-[01]\d(-[0-3]\d)?|[01]\d[0-3]\d(\d{4}|\d{6})?)|"
    r"\d\d[-.]\d\d[-.]\d{4}|(?<=\d[DWM]_)[\da-f]{5})(?![^-_ ,])"
)
# A hyphen may be part of a symbol, as in BRK-B and BTC-USD.
_BETWEEN_WORDS = re.compile(
    r"-*[ _,][- _,]*|-(?=[A-Za-z]{5}|(?i:\d[dwm]|max|eq)\b)|(?<=[A-Za-z]{5})-"
)
_DEFAULT_SHEET = re.compile(
    r"(?i)((work)?sheet|tabelle|feuil(le)?|hoja|foglio|planilha|folha|blad|ark(usz)?|list|table|"
    r"taul|munka|sayfa|лист|工作表|シート|시트) ?\d*"
)
_TITLE_OF_PRICES = re.compile(r"(?i).*\b(history|prices?|quotes?|chart|data)\b.*")


@lru_cache(maxsize=1 << 14)
def looks_like_ticker(text: str) -> bool:
    """Whether the text is shaped like a symbol, and is neither a currency nor a heading."""
    return (
        bool(re.fullmatch(_SYMBOL % 12 + f"{_TERMINAL_SUFFIX}?", text))
        and text not in CURRENCY_CODES
        and not is_header_word(text)
    )


def as_ticker(text: str) -> str:
    """A symbol typed in small letters gets its capitals. Any other name stays as written."""
    return text.upper() if text.islower() and re.fullmatch(_SYMBOL % 5, text.upper()) else text


def name_from_file(stem: str) -> str:
    """`AAPL Historical Data (2)` and `daily_adjusted_AAPL` are AAPL."""
    stem = clean(stem)[:200]
    words = _BETWEEN_WORDS.split(_FILE_DATE.sub(" ", _COPY.sub("", stem)).strip(" _,-"))
    if not all(map(_NOISE.fullmatch, words)):
        while _NOISE.fullmatch(words[0]):
            del words[0]
        while _NOISE.fullmatch(words[-1]):
            del words[-1]
    elif len(capitals := [word for word in words if word.isupper() and word.isalpha()]) == 1:
        words = capitals
    name = " ".join(words)
    is_stamp = name.isdigit() and len(name) > 6
    is_index = name in stem and re.fullmatch(r"[A-Z][A-Z&]+( [A-Z]+)? \d{2,4}", name)  # FTSE 100
    is_symbol = looks_like_ticker(as_ticker(name)) and not is_stamp
    return name if is_symbol or is_index else stem or "Prices"


def names_nothing(sheet: str) -> bool:
    """Whether a sheet's name is the one that it was born with, or says only what it holds."""
    return bool(_DEFAULT_SHEET.fullmatch(sheet.strip())) or (
        len(sheet) > 3 and is_header_word(sheet) and not sheet.isupper()
    )


def name_in_titles(lines: list[list[str]]) -> str | None:
    """The security that the rows above a table name: `Ticker: AAPL`, or `AAPL` alone."""
    pairs, alone = [], list[str]()
    for line in lines:
        cells = list(dict.fromkeys(cell for cell in line if cell))
        if len(cells) == 1 and ":" in cells[0] and not looks_like_ticker(cells[0]):
            cells = [part.strip() for part in cells[0].split(":", 1)]
        if len(cells) == 2 and cells[1] and not field_of(cells[1]):
            pairs.append(cells)
            if _TITLE_OF_PRICES.fullmatch(cells[0]) and "source" not in cells[0].lower():
                alone += filter(looks_like_ticker, cells[1:])
        if len(cells) == 1 and (bracketed := re.search(r"[\w.] \((\S+)\)", cells[0])):
            alone += filter(looks_like_ticker, [bracketed[1]])
        named = [cell for cell in cells if not is_header_word(cell)]
        if len(named) == 1 and looks_like_ticker(named[0]) and not any(map(field_of, cells)):
            alone += [name for name in named if len(cells) == 1 or re.search("[A-Z]{2}", name)]
    best = best_labelled([label for label, _ in pairs], TICKER_WORDS)
    return pairs[best][1] if best is not None else next(reversed(alone), None)


def is_company_name(label: str, known: Spelling) -> bool:
    """Whether a label that should be a ticker reads as a name: Quillmark, or QUILLMARK INC."""
    return bool(label) and not (known.find(label) or _ANY_CODE.fullmatch(label))
