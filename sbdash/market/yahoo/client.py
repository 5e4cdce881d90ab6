"""One symbol's history. Only this module and `caches` import yfinance."""

import logging
import re
from typing import Any

import numpy as np
import pandas as pd

from sbdash.market.yahoo import caches, repairs
from sbdash.market.yahoo.failures import Failure

# The symbol becomes part of a URL.
_SYMBOL = re.compile(r"\^?[A-Z0-9][A-Z0-9.=&_-]{0,29}")
_log = logging.getLogger(__name__)
_now = pd.Timestamp.now  # tests set the clock here


def fetch(symbol: str, start: str) -> pd.DataFrame | Failure:
    """`adjusted` and `traded` closes from `start` to yesterday, after yfinance's repair.

    `attrs` has the "currency", the exchange's "zone", its date when they were "fetched", and the
    "repairs" of `repairs.changes`: None if the repair failed.
    It always asks up to today, because undoing a split takes every split since.
    """
    if not _SYMBOL.fullmatch(symbol):
        return Failure.UNKNOWN
    import yfinance
    from yfinance.data import YfData

    # yfinance.download only logs why a symbol failed; Ticker.history can raise it.
    yfinance.config.debug.hide_exceptions = False
    replies, resets = _Replies(YfData()), caches.resets()
    try:
        ticker = yfinance.Ticker(symbol)
        ticker._data = replies
        closes = _history(ticker, start, repair=False)
        if closes is None:
            return Failure.EMPTY
        # An exchange rate has no dividends or splits to repair.
        closes = closes if symbol.endswith("=X") else _repaired(ticker, start, closes)
    except Exception as error:  # an odd reply can fail anywhere inside yfinance
        _log.debug("Yahoo failed for %s", symbol, exc_info=True)
        if caches.is_damage(error):
            # The next try then starts with sound caches.
            caches.reset(resets)
        return _failure(error, replies.status)
    return closes if closes.attrs["currency"] else Failure.NO_CURRENCY


def today_in(zone: str) -> str:
    """Return an exchange's date in ISO form. Its midnight may not exist, as in Cairo in spring."""
    return _now(zone).date().isoformat()


class _Replies:
    """Stands between one Ticker and yfinance's HTTP client.

    yfinance drops a reply's status, and then reports a server's fault as a delisting. It also
    cannot give a history both as sent and as repaired, unless it is handed the same reply twice.
    """

    def __init__(self, client: Any) -> None:
        self._client = client
        self._history: dict[tuple[str, int], Any] = {}
        self.status: int | None = None  # of the latest reply

    def get(self, url: str, params: dict[str, Any], **options: Any) -> Any:
        is_history = params.get("interval") == "1d" and "period1" in params
        if is_history and (url, params["period1"]) in self._history:
            return self._history[url, params["period1"]]
        reply = self._client.get(url, params=params, **options)
        self.status = reply.status_code
        if _is_temporary(self.status):
            reply.raise_for_status()
        if is_history:
            self._history[url, params["period1"]] = reply
        return reply

    cache_get = get  # yfinance's own would give a second try the same bad reply

    def __getattr__(self, name: str) -> Any:
        return getattr(self._client, name)


def _is_temporary(status: int | None) -> bool:
    # 401 and 403 mean that Yahoo has dropped the session's cookie, which yfinance then renews.
    return status is not None and (status in (401, 403, 408) or status >= 500)


def _history(ticker: Any, start: str, *, repair: bool) -> pd.DataFrame | None:
    bars = ticker.history(start=start, auto_adjust=False, actions=True, repair=repair)
    if bars.empty:
        return None
    closes = _closes(bars)
    zone = str(bars.index.tz)
    currency = ticker.history_metadata.get("currency")
    closes.attrs = {"currency": currency, "zone": zone, "fetched": today_in(zone)}
    return closes


def _repaired(ticker: Any, start: str, raw: pd.DataFrame) -> pd.DataFrame:
    from yfinance.exceptions import YFRateLimitError

    try:
        _do_without_hourly_prices(ticker._lazy_load_price_history())
        closes = _history(ticker, start, repair=True)
    except YFRateLimitError:  # a repair may ask for hourly prices
        raise
    except Exception:  # its many heuristics fail on some histories, which are of use all the same
        _log.debug("The repair failed for %s", ticker.ticker, exc_info=True)
        closes = None
    if closes is None or len(raw.index.difference(closes.index)):
        raw.attrs["repairs"] = None
        return raw
    closes.attrs["repairs"] = repairs.changes(raw["adjusted"], closes["adjusted"])
    return closes


def _do_without_hourly_prices(histories: Any) -> None:
    """A repair rebuilds doubtful days from hourly prices, and many symbols have none.

    yfinance goes on without them only while it hides every error, and even then it forgets the
    daily reply's currency.
    """
    from yfinance.exceptions import YFPricesMissingError

    history = histories.history

    def forgiving(*, interval: str = "1d", **options: Any) -> pd.DataFrame:
        if interval == "1d":
            return history(**options)
        metadata = histories._history_metadata
        try:
            return history(interval=interval, **options)
        except YFPricesMissingError:
            return pd.DataFrame()
        finally:
            histories._history_metadata = metadata

    histories.history = forgiving


def _closes(bars: pd.DataFrame) -> pd.DataFrame:
    # Yahoo's "Close" is already divided by later splits, so it is not what a share cost that day.
    splits = bars["Stock Splits"].where(bars["Stock Splits"] > 0, 1.0)
    later_splits = splits[::-1].cumprod()[::-1] / splits
    closes = pd.DataFrame({"adjusted": bars["Adj Close"], "traded": bars["Close"] * later_splits})
    # The exchange's own calendar day, so that two time zones share a row.
    closes.index = closes.index.tz_localize(None).normalize().as_unit("us")
    closes = closes[closes.index < pd.Timestamp(today_in(str(bars.index.tz)))].astype(float)
    closes = closes[~closes.index.duplicated(keep="last")]
    return closes.where(np.isfinite(closes) & (closes > 0)).dropna(subset="adjusted")


def _failure(error: Exception, chart_status: int | None) -> Failure:
    from yfinance import exceptions

    status = getattr(getattr(error, "response", None), "status_code", None)
    if isinstance(error, exceptions.YFRateLimitError) or status == 429:
        return Failure.RATE_LIMITED
    if chart_status == 404:
        return Failure.UNKNOWN
    if _is_temporary(chart_status) or _is_temporary(status):
        return Failure.UNAVAILABLE
    if isinstance(error, exceptions.YFPricesMissingError):
        reason = (error.yahoo_reason or "").lower()
        if "delisted" in reason:
            return Failure.UNKNOWN
        return Failure.EMPTY if not reason or "exist" in reason else Failure.BAD_REPLY
    if isinstance(error, exceptions.YFTickerMissingError) or status == 404:
        return Failure.UNKNOWN
    if "Invalid ISIN" in str(error):
        return Failure.UNKNOWN
    # curl_cffi and requests, which yfinance falls back on, each have their own class for this.
    if "CertificateVerify" in type(error).__name__ or "CERTIFICATE_VERIFY_FAILED" in str(error):
        return Failure.UNTRUSTED
    # HTTP and JSON errors are OSErrors too, yet they show that Yahoo answered.
    if isinstance(error, OSError) and not status and not isinstance(error, ValueError):
        return Failure.OFFLINE
    return Failure.BAD_REPLY
