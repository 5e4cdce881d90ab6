"""Lists of tickers as people paste them."""

import re

from sbdash import ceilings
from sbdash.market.tickers import Spelling

_SEPARATORS = re.compile(r"[,;|\t\r\n、，；]+")
_WRAPPING = "\"'`‘’“”[](){} \ufeff\u200b\u00a0"
_HEADINGS = {"ticker", "tickers", "symbol", "symbols"}


def parse_tickers(text: str, known: list[str] | None = None) -> list[str]:
    """The tickers in `text`, in order and once each.

    Commas, semicolons, line breaks and spaces separate them, and quotes and brackets are ignored.
    A name in `known` is matched in any vendor's spelling, may contain spaces ("MC FP Equity"), and
    is returned as `known` spells it. Any other name is returned in capitals, as exchanges write it.
    A full stop after a ticker is ignored, unless `known` has it, as London's "BP." does.
    """
    exact = set(known or ())
    spelling = Spelling(exact)
    longest = max((len(name.split()) for name in exact), default=1)
    found: dict[str, None] = {}
    for item in _SEPARATORS.split(text):
        if item.strip() in exact:
            found[item.strip()] = None
            continue
        words = [word for word in (part.strip(_WRAPPING) for part in item.split()) if word]
        start = 0
        while start < len(words):
            for length in range(min(longest, len(words) - start), 0, -1):
                name = " ".join(words[start : start + length])
                bare = name.lstrip("$").rstrip(".")
                ways = (name, name.lstrip("$"), bare)
                if ticker := next(filter(None, map(spelling.find, ways)), None):
                    found[ticker] = None
                    break
            else:
                if name.casefold().rstrip(":") not in _HEADINGS:
                    found[bare.upper() or name] = None
            start += length
        ceilings.ASSETS.check(len(found), field="tickers")
    return list(found)
