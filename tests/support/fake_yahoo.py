"""Yahoo's HTTP replies, served to the real yfinance inside this process.

with fake_yahoo(tmp_path) as yahoo:
    yahoo.add("AAPL")  # a seeded walk up to today; any symbol not added is unknown
    yahoo.add("VOD.L", currency="GBp", zone="Europe/London")
"""

import json
import zlib
from contextlib import contextmanager
from dataclasses import dataclass
from unittest import mock
from urllib.parse import unquote, urlsplit

import numpy as np
import pandas as pd
import requests
from yfinance.data import YfData

from sbdash.market.yahoo import caches, fetcher

NOT_FOUND = {"code": "Not Found", "description": "No data found, symbol may be delisted"}
NO_HOURS = {"code": "Unprocessable Entity", "description": "1h data not available"}
TOO_LONG = {"code": "Unprocessable Entity", "description": "Only 100 years are allowed"}
CENTURY = 100 * 365.25 * 86_400


@dataclass
class Listing:
    closes: pd.Series  # divided by later splits, as Yahoo's are
    adjusted: pd.Series
    currency: str | None
    zone: str
    splits: dict
    dividends: dict
    gains: dict  # a fund's capital gains


def random_walk(symbol, days=900):
    dates = pd.bdate_range(end=pd.Timestamp.now().normalize(), periods=days)
    returns = np.random.default_rng(zlib.crc32(symbol.encode())).normal(0.0008, 0.012, days)
    return pd.Series(100 * np.cumprod(1 + returns), dates)


class FakeYahoo(requests.Session):
    def __init__(self):
        super().__init__()
        self.listings = {}
        self.offline = False
        self.allowance = None  # histories to serve before the rate limit strikes
        self.replies = {}  # by symbol: the (status, body) to send in place of its chart
        self.before_history = lambda symbol: None  # may block, or change the above
        self.served = []  # the symbols whose history was sent

    def add(
        self,
        symbol,
        closes=None,
        *,
        adjusted=None,
        currency="USD",
        zone="America/New_York",
        splits=None,
        dividends=None,
        gains=None,
    ):
        closes = random_walk(symbol) if closes is None else closes
        adjusted = closes if adjusted is None else adjusted
        events = (splits or {}, dividends or {}, gains or {})
        self.listings[symbol] = Listing(closes, adjusted, currency, zone, *events)
        return closes

    def request(self, method, url, params=None, **options):
        if self.offline:
            raise requests.ConnectionError("Could not resolve host")
        response = requests.Response()
        response.url, response.encoding = url, "utf-8"
        response.status_code, body = self._answer(urlsplit(url).path, params or {})
        response._content = (body if isinstance(body, str) else json.dumps(body)).encode()
        return response

    def _answer(self, path, params):
        if path.endswith("getcrumb"):
            return 200, "crumb"
        if "/finance/quote" in path:
            return 200, {"quoteResponse": {"result": [], "error": None}}
        if "/chart/" not in path:
            return 200, "<html></html>"
        symbol = unquote(path.rsplit("/", 1)[1])
        if params.get("interval") != "1d":  # a repair asks for hourly prices
            return 422, {"chart": {"result": None, "error": NO_HOURS}}
        if params.get("period2", 0) - params.get("period1", 0) > CENTURY:
            return 422, {"chart": {"result": None, "error": TOO_LONG}}
        if "period1" in params:
            self.before_history(symbol)
        if self.allowance is not None and len(self.served) >= self.allowance:
            return 429, "Too Many Requests"
        if symbol in self.replies:
            return self.replies[symbol]
        if symbol not in self.listings:
            return 404, {"chart": {"result": None, "error": NOT_FOUND}}
        if "period1" in params:
            self.served.append(symbol)
        return 200, {"chart": {"result": [_chart(self.listings[symbol], params)], "error": None}}


def _chart(listing, params):
    def stamps(dates):
        opening = pd.DatetimeIndex(dates) + pd.Timedelta(hours=9)
        return opening.tz_localize(listing.zone).as_unit("s").asi8

    meta = {
        "currency": listing.currency,
        "instrumentType": "ETF" if listing.gains else "EQUITY",
        "regularMarketPrice": float(listing.closes.dropna().iloc[-1]),
        "exchangeTimezoneName": listing.zone,
        "validRanges": ["1d", "max"],
    }
    times = stamps(listing.closes.index)
    # A day's bar exists as soon as the day does, so that tests meet it at any hour.
    inside = (times >= params.get("period1", np.inf)) & (times < params.get("period2", 0) + 32_400)
    if not inside.any():
        return {"meta": meta, "indicators": {"quote": [{}], "adjclose": [{}]}}
    times = np.minimum(times[inside], params["period2"] - 1)
    closes, adjusted = (
        [None if np.isnan(price) else price for price in series[inside]]
        for series in (listing.closes.astype(float), listing.adjusted.astype(float))
    )
    quote = dict.fromkeys(("open", "high", "low", "close"), closes)
    splits = {
        str(at): {"date": int(at), "numerator": ratio, "denominator": 1, "splitRatio": f"{ratio}:1"}
        for at, ratio in zip(stamps(list(listing.splits)), listing.splits.values(), strict=True)
    }
    events = {"splits": splits}
    for kind, paid in (("dividends", listing.dividends), ("capitalGains", listing.gains)):
        events[kind] = {
            str(at): {"date": int(at), "amount": amount}
            for at, amount in zip(stamps(list(paid)), paid.values(), strict=True)
        }
    return {
        "meta": meta,
        "timestamp": times.tolist(),
        "events": {kind: found for kind, found in events.items() if found},
        "indicators": {
            "quote": [{**quote, "volume": [1000] * len(closes)}],
            "adjclose": [{"adjclose": adjusted}],
        },
    }


@contextmanager
def fake_yahoo(folder):
    """Switch yfinance, in every thread, to a fake that keeps its caches in `folder`.

    The fake stays in place afterwards, offline, so that a stray thread cannot reach the network.
    """
    yahoo = FakeYahoo()
    caches.reopen(folder)
    YfData(session=yahoo)
    YfData.cache_get.cache_clear()
    brief = {kind: (0.01,) * len(pauses) for kind, pauses in fetcher.PAUSES.items()}
    try:
        with mock.patch.dict(fetcher.PAUSES, brief):
            yield yahoo
    finally:
        yahoo.offline = True
