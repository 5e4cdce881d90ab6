"""What to call an asset."""

import re

from sbdash.market.files.cells.vocabulary import (
    CURRENCY_CODES,
    TICKER_WORDS,
    best_labelled,
    field_of,
    is_header_word,
)
from sbdash.market.files.grid import clean

_SYMBOL = r"\^?[A-Z0-9&]{1,%d}([.\-=/:][A-Z0-9]{1,6}){0,2}"
_TERMINAL_SUFFIX = r"(?i:( \w{1,3})? (equity|index|curncy|comdty|govt|corp))"
_DOWNLOAD_NOISE = re.compile(
    r"(?i)( ?\(\d+\)| - copy|[ _-]+(stock price history|historical[ _-]?(data|prices|quotes)|"
    r"history|prices?|daily|weekly|monthly|data))+$|^(download data|historicalprices)[ _-]+"
)


def looks_like_ticker(text: str) -> bool:
    return (
        bool(re.fullmatch(_SYMBOL % 12 + f"{_TERMINAL_SUFFIX}?", text))
        and text not in CURRENCY_CODES
        and not is_header_word(text)
    )


def as_ticker(text: str) -> str:
    """A symbol typed in small letters gets its capitals. Any other name stays as written."""
    return text.upper() if text.islower() and re.fullmatch(_SYMBOL % 5, text.upper()) else text


def name_from_file(stem: str) -> str:
    """`AAPL Historical Data (2)` is AAPL."""
    stem = clean(stem)[:200]
    bare = _DOWNLOAD_NOISE.sub("", stem)
    return bare if looks_like_ticker(as_ticker(bare)) else stem or "Prices"


def name_in_titles(lines: list[list[str]]) -> str | None:
    """The security that the rows above a table name: `Ticker: AAPL`, or `AAPL` alone."""
    pairs, alone = [], []
    for line in lines:
        cells = list(dict.fromkeys(cell for cell in line if cell))
        if len(cells) == 1 and ":" in cells[0] and not looks_like_ticker(cells[0]):
            cells = [part.strip() for part in cells[0].split(":", 1)]
        if len(cells) == 2 and cells[1] and not field_of(cells[1]):
            pairs.append(cells)
        named = [cell for cell in cells if not is_header_word(cell)]
        if len(named) == 1 and looks_like_ticker(named[0]) and not any(map(field_of, cells)):
            alone += [name for name in named if len(cells) == 1 or re.search("[A-Z]{2}", name)]
    best = best_labelled([label for label, _ in pairs], TICKER_WORDS)
    return pairs[best][1] if best is not None else next(reversed(alone), None)
