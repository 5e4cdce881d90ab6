"""One symbol's history. This is the only module that imports yfinance."""

import logging
import re

import numpy as np
import pandas as pd

from sbdash.market.yahoo.failures import Failure

# The symbol becomes part of a URL.
_SYMBOL = re.compile(r"\^?[A-Z0-9][A-Z0-9.=&_-]{0,29}")
_log = logging.getLogger(__name__)


def fetch(symbol: str, start: str) -> pd.DataFrame | Failure:
    """`adjusted` and `traded` closes from `start` to yesterday, with `attrs["currency"]`.

    It always asks up to today, because undoing a split takes every split since.
    """
    if not _SYMBOL.fullmatch(symbol):
        return Failure.UNKNOWN
    import yfinance
    from yfinance.data import YfData

    # yfinance.download only logs why a symbol failed; Ticker.history can raise it.
    yfinance.config.debug.hide_exceptions = False
    try:
        ticker = yfinance.Ticker(symbol)
        bars = ticker.history(start=start, auto_adjust=False, actions=True)
        if bars.empty:
            return Failure.EMPTY
        closes = _closes(bars)
        closes.attrs = {"currency": ticker.history_metadata.get("currency")}
    except Exception as error:  # an odd reply can fail anywhere inside yfinance
        _log.debug("Yahoo failed for %s", symbol, exc_info=True)
        YfData.cache_get.cache_clear()  # or a second try would be given the same bad reply
        return _failure(error)
    return closes if closes.attrs["currency"] else Failure.NO_CURRENCY


def _closes(bars: pd.DataFrame) -> pd.DataFrame:
    # Yahoo's "Close" is already divided by later splits, so it is not what a share cost that day.
    splits = bars["Stock Splits"].where(bars["Stock Splits"] > 0, 1.0)
    later_splits = splits[::-1].cumprod()[::-1] / splits
    closes = pd.DataFrame({"adjusted": bars["Adj Close"], "traded": bars["Close"] * later_splits})
    closes = closes[bars.index < pd.Timestamp.now(bars.index.tz).normalize()].astype(float)
    # The exchange's own calendar day, so that two time zones share a row.
    closes.index = closes.index.tz_localize(None).normalize().as_unit("us")
    closes = closes[~closes.index.duplicated(keep="last")]
    return closes.where(np.isfinite(closes) & (closes > 0)).dropna(subset="adjusted")


def _failure(error: Exception) -> Failure:
    from yfinance import exceptions

    status = getattr(getattr(error, "response", None), "status_code", None)
    if isinstance(error, exceptions.YFRateLimitError) or status == 429:
        return Failure.RATE_LIMITED
    if isinstance(error, exceptions.YFPricesMissingError):
        reason = (error.yahoo_reason or "").lower()
        if "delisted" in reason:
            return Failure.UNKNOWN
        return Failure.EMPTY if not reason or "exist" in reason else Failure.BAD_REPLY
    if isinstance(error, exceptions.YFTickerMissingError) or status == 404:
        return Failure.UNKNOWN
    if "Invalid ISIN" in str(error):
        return Failure.UNKNOWN
    # HTTP and JSON errors are OSErrors too, yet they show that Yahoo answered.
    if isinstance(error, OSError) and not status and not isinstance(error, ValueError):
        return Failure.OFFLINE
    return Failure.BAD_REPLY
