"""Bringing closes into one currency at Yahoo's own exchange rates."""

import pandas as pd

from sbdash.market.yahoo.failures import Failure
from sbdash.market.yahoo.fetcher import Fetcher

# Some exchanges quote in a fraction of their currency. The letter case matters: GBp is not GBP.
_FRACTIONS = {
    "GBp": ("GBP", 100),
    "GBX": ("GBP", 100),
    "ZAc": ("ZAR", 100),
    "ZAC": ("ZAR", 100),
    "ILA": ("ILS", 100),
    "USX": ("USD", 100),
    "KWF": ("KWD", 1000),
}
RATE_LIFE = pd.Timedelta(days=5)  # a rate serves over a long weekend, and no longer


def currency_of(closes: pd.DataFrame) -> tuple[str, int]:
    """The currency, and how many of the quoted units make one of it."""
    quoted = closes.attrs["currency"]
    return _FRACTIONS.get(quoted, (quoted.upper(), 1))


def converted(closes: pd.DataFrame, base: str, fetcher: Fetcher) -> pd.DataFrame | Failure:
    """The closes in `base`, without the days that have no rate."""
    currency, fraction = currency_of(closes)
    if currency == base:
        return closes / fraction
    rate = _rate(currency, base, closes.index, fetcher)
    if rate is Failure.NO_RATE and "USD" not in (currency, base):
        rate = _rate_through_dollars(currency, base, closes.index, fetcher)
    if isinstance(rate, Failure):
        return rate
    closes = closes.mul(rate / fraction, axis=0).dropna(subset="adjusted")
    return closes if len(closes) else Failure.NO_RATE


def _rate(currency: str, base: str, dates: pd.Index, fetcher: Fetcher) -> pd.Series | Failure:
    """Units of `base` for one of `currency` on each date, never from a later day."""
    for pair, power in ((f"{currency}{base}=X", 1), (f"{base}{currency}=X", -1)):
        outcome = fetcher.fetch([pair])[pair]
        if not isinstance(outcome, Failure):
            return outcome["adjusted"].reindex(dates, method="ffill", tolerance=RATE_LIFE) ** power
        if outcome.transient:
            return outcome
    return Failure.NO_RATE


def _rate_through_dollars(
    currency: str, base: str, dates: pd.Index, fetcher: Fetcher
) -> pd.Series | Failure:
    into = _rate(currency, "USD", dates, fetcher)
    if isinstance(into, Failure):
        return into
    out_of = _rate("USD", base, dates, fetcher)
    return out_of if isinstance(out_of, Failure) else into * out_of
