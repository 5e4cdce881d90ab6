"""Finding tickers in a dataset."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.wording import some

# How Bloomberg, FactSet, Stooq, Reuters, Saxo and Google mark a US listing. Others do not.
_US_LISTING = re.compile(
    r"( u[snwqap]( equity)?|[-.]us|\.(n|o|oq)|:(xnys|xnas|xase|arcx))$"
    r"|^(nyse(arca)?|nasdaq(g[sm]|cm)?|amex|arca|bats): ?"
)
_JOINTS = re.compile(r"[./_\- ]+")
_SHARE_CLASS = re.compile(r"(?<=^[a-z]{2})\.(?=[abc]$)|(?<=^[a-z]{3})\.(?=[abc]$)")


class Spelling:
    """Finds a ticker among known ones, however another vendor writes it.

    An exact match comes first, then one in another letter case, and then one that differs only as
    BRK.B, BRK-B, BRK/B, BRKB and BRK/B US Equity do. A text that could be two tickers is neither.
    """

    def __init__(self, known: Iterable[str] = ()) -> None:
        self._by_form: tuple[dict[str, str | None], ...] = ({}, {}, {})
        for ticker in known:
            self.add(ticker)

    def add(self, ticker: str) -> None:
        """Make one more ticker known."""
        for tickers, form in zip(self._by_form, _forms(ticker), strict=True):
            tickers[form] = ticker if tickers.get(form, ticker) == ticker else None

    def find(self, text: str) -> str | None:
        """Return the known ticker that a text means, or None."""
        (exact, folded, plain), forms = self._by_form, _forms(text)
        return exact.get(forms[0]) or folded.get(forms[1]) or plain.get(forms[2])

    def of(self, text: str) -> str:
        """The known spelling, or else the text itself."""
        return self.find(text) or text


@lru_cache(maxsize=1 << 14)
def _forms(text: str) -> tuple[str, str, str]:
    folded = text.casefold()
    return text, folded, _SHARE_CLASS.sub("", _JOINTS.sub(".", _US_LISTING.sub("", folded)))


def is_among(tickers: pd.Index, others: Iterable[str]) -> np.ndarray:
    """Return `tickers.isin(others)`, which pandas works out far more slowly for texts."""
    wanted = set(others.tolist() if isinstance(others, pd.Index) else others)
    return np.array([ticker in wanted for ticker in tickers.tolist()], dtype=bool)


def positions_of(tickers: Sequence[str] | None, known: pd.Index) -> np.ndarray:
    """In the order of `known`, so that the order in which they were picked changes nothing."""
    if tickers is None:
        return np.arange(len(known))
    if not len(tickers):
        raise InputError("No ticker is chosen. Choose at least one.", field="tickers")
    positions = known.get_indexer(list(tickers))
    if (positions < 0).any():
        unknown = [ticker for ticker, at in zip(tickers, positions, strict=True) if at < 0]
        raise InputError(
            f"The dataset has no {some(unknown)}. Check the spelling, or choose from "
            f"{some(known)}.",
            field="tickers",
        )
    return np.unique(positions)


def view_key(ticker: str, other: str | None = None) -> str:
    """What a view is about: one asset's return, or its lead over another's."""
    return ticker if other is None else f"{ticker} > {other}"


def view_sides(key: str) -> tuple[str, str | None]:
    """The asset of a view, and the one that it beats if the view is relative."""
    # A bare > needs no spaces, unless it may close a tag in someone's name for an asset.
    joint = " > | beats " if "<" in key else r" beats |(?<=\S) *> *(?=\S)"
    ticker, *other = re.split(joint, key, maxsplit=1)
    return ticker, other[0] if other else None
