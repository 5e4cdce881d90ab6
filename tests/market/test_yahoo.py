import re
import threading

import numpy as np
import pandas as pd
import pytest

from sbdash import InputError
from sbdash.market import catalogue
from sbdash.market.yahoo import add_symbols, download, fetcher, presets, refresh
from sbdash.market.yahoo.failures import Failure, suggestion
from tests.support.fake_yahoo import fake_yahoo

DAYS = pd.bdate_range("2021-03-01", periods=20)
START = "2021-03-01"


class Cancelled(BaseException):
    pass


@pytest.fixture
def yahoo(tmp_path):
    with fake_yahoo(tmp_path / "yfinance") as fake:
        yield fake


def rising(first=100.0, days=DAYS):
    return pd.Series(first + np.arange(len(days)), days)


def add_many(yahoo, count):
    symbols = [f"S{i}" for i in range(count)]
    for symbol in symbols:
        yahoo.add(symbol, rising())
    return symbols


def test_three_dead_symbols_of_twenty_are_named_and_cause_no_waiting(yahoo):
    alive = add_many(yahoo, 17)
    messages = []
    symbols = ["DEAD", *alive, "brk.b", "GONE"]
    result = download(symbols, START, progress=lambda _, message: messages.append(message))
    assert list(result.dataset.tickers) == alive
    assert result.failures == dict.fromkeys(["DEAD", "BRK.B", "GONE"], Failure.UNKNOWN)
    assert "DEAD, BRK.B, GONE" in result.notes[0]
    assert "BRK-B for BRK.B" in result.notes[0]
    assert not any("again" in message for message in messages)


def test_two_time_zones_share_one_row_per_day(yahoo):
    yahoo.add("NY", rising())
    yahoo.add("SYD", rising(50), zone="Australia/Sydney")
    prices = download(["NY", "SYD"], START, "2021-03-12").dataset.prices
    assert list(prices.index) == list(DAYS[:10])
    assert prices.iloc[-1].tolist() == [109, 59]


def test_traded_closes_undo_splits_even_after_the_span(yahoo):
    flat = pd.Series(25.0, DAYS)
    yahoo.add("A", flat, adjusted=flat * 0.9, splits={DAYS[3]: 2, DAYS[15]: 4})
    dataset = download(["A"], START, DAYS[4]).dataset
    assert dataset.prices["A"].tolist() == [22.5] * 5
    assert dataset.traded["A"].tolist() == [200, 200, 200, 100, 100]


def test_todays_bar_is_dropped(yahoo):
    today = pd.Timestamp.now("Asia/Tokyo").tz_localize(None).normalize()
    days = pd.date_range(end=today, periods=10)
    yahoo.add("A", rising(days=days), zone="Asia/Tokyo")
    assert download(["A"]).dataset.dates[-1] == days[-2]


def test_null_and_negative_closes_are_missing(yahoo):
    closes = rising()
    closes.iloc[[2, 3]] = np.nan, -1
    yahoo.add("A", closes)
    yahoo.add("B", rising())
    prices = download(["A", "B"], START).dataset.prices
    assert list(prices.index[prices["A"].isna()]) == list(DAYS[2:4])


def test_pence_and_euros_become_dollars(yahoo):
    add_many(yahoo, 2)
    yahoo.add("VOD.L", pd.Series(200.0, DAYS), currency="GBp", zone="Europe/London")
    yahoo.add("SAP.DE", pd.Series(100.0, DAYS), currency="EUR", zone="Europe/Berlin")
    yahoo.add("GBPUSD=X", rising(1).drop(DAYS[1]), zone="Europe/London")
    yahoo.add("USDEUR=X", pd.Series(0.8, DAYS), currency="EUR", zone="Europe/London")
    result = download(["S0", "S1", "VOD.L", "SAP.DE"], START)
    dataset = result.dataset
    assert dataset.currency == "USD"
    assert dataset.prices["VOD.L"].iloc[:3].tolist() == [2, 2, 6]  # never tomorrow's rate
    assert dataset.traded["SAP.DE"].iloc[0] == pytest.approx(125)
    assert any(all(fact in note for fact in ("VOD.L", "pence", "USD")) for note in result.notes)
    assert download(["VOD.L"], START).dataset.prices.iloc[0, 0] == 2
    assert download(["VOD.L"], START, currency="eur").dataset.prices.iloc[0, 0] == 1.6


def test_a_missing_rate_leaves_the_symbol_or_its_days_out(yahoo):
    yahoo.add("A", rising())
    yahoo.add("7203.T", rising(), currency="JPY")
    yahoo.add("NESN.SW", rising(), currency="CHF")
    yahoo.add("BLANK", rising(), currency=None)
    yahoo.add("CHFUSD=X", pd.Series(2.0, DAYS[5:]))
    result = download(["A", "7203.T", "NESN.SW", "BLANK"], START, currency="USD")
    assert result.failures == {"7203.T": Failure.NO_RATE, "BLANK": Failure.NO_CURRENCY}
    assert result.dataset.prices["NESN.SW"].first_valid_index() == DAYS[5]
    assert all(fact in result.notes[-2] for fact in ("CHF to USD", "5 days", "2021-03-01"))
    assert "up to a day late" in result.notes[-1]


def test_it_backs_off_until_the_rate_limit_lifts(yahoo):
    symbols = add_many(yahoo, 6)
    yahoo.allowance = 4

    def lift(fraction, message):
        if "limits the rate" in message:
            yahoo.allowance = None

    result = download(symbols, START, progress=lift)
    assert yahoo.allowance is None
    assert list(result.dataset.tickers) == symbols


def test_a_lasting_rate_limit_keeps_what_arrived_and_resumes(yahoo):
    symbols = add_many(yahoo, 10)
    yahoo.allowance = 4
    result = download(symbols, START)
    assert list(result.dataset.tickers) == symbols[:4]
    assert result.failures == dict.fromkeys(symbols[4:], Failure.RATE_LIMITED)
    yahoo.allowance = None
    assert list(download(symbols, START).dataset.tickers) == symbols
    assert sorted(yahoo.served) == symbols


def test_cancel_does_not_wait_for_a_hung_request_and_resumes(yahoo):
    symbols = add_many(yahoo, 5)
    hung, release = threading.Event(), threading.Event()
    yahoo.before_history = lambda symbol: symbol == "S4" and (hung.set(), release.wait(30))

    def cancel(fraction, message):
        if hung.is_set():
            raise Cancelled

    with pytest.raises(Cancelled):
        download(symbols, START, progress=cancel)
    assert sorted(yahoo.served) == symbols[:4]
    release.set()
    assert list(download(symbols, START).dataset.tickers) == symbols
    assert yahoo.served.count("S0") == 1


def test_no_network_is_said_so_without_trying_every_symbol(yahoo):
    symbols = add_many(yahoo, 40)
    yahoo.offline = True
    messages = []
    with pytest.raises(InputError, match="Could not reach Yahoo for S0, S1"):
        download(symbols, START, progress=lambda _, message: messages.append(message))
    assert not any(f"S{2 * fetcher.AT_A_TIME}" in message for message in messages)


@pytest.mark.parametrize(
    "reply",
    [
        (200, ""),
        (200, "<html>Will be right back</html>"),
        (200, {"chart": {"result": [{}], "error": None}}),
    ],
)
def test_a_garbled_reply_sinks_only_its_symbol_and_is_not_remembered(yahoo, reply):
    symbols = add_many(yahoo, 2)
    yahoo.replies["S1"] = reply
    assert download(symbols, START).failures == {"S1": Failure.BAD_REPLY}
    yahoo.replies.clear()
    assert download(symbols, START).failures == {}


def test_a_symbol_with_no_prices_in_the_span(yahoo):
    yahoo.add("A", rising())
    yahoo.add("OLD", rising(days=DAYS - pd.Timedelta(days=400)))
    yahoo.add("NEW", rising(days=DAYS + pd.Timedelta(days=400)))
    result = download(["A", "OLD", "NEW", "A/../B"], START, DAYS[-1])
    assert result.failures == {
        "OLD": Failure.EMPTY,
        "NEW": Failure.EMPTY,
        "A/../B": Failure.UNKNOWN,
    }


def test_a_refresh_replaces_whole_histories_and_never_splices(yahoo):
    for symbol in ("A", "B", "^GSPC"):
        yahoo.add(symbol, pd.Series(100.0, DAYS[:10]))
    saved = catalogue.save(download(["A", "B"], START, index="^gspc").dataset)
    yahoo.add("A", pd.Series(50.0, DAYS), splits={DAYS[12]: 2})
    del yahoo.listings["B"]
    result = refresh(catalogue.load(saved.key))
    assert result.dataset.prices["A"].tolist() == [50] * 20
    assert result.dataset.prices["B"].dropna().tolist() == [100] * 10
    assert result.dataset.index.name == "^GSPC"
    assert re.search(r"earlier prices.*\bB\b", result.notes[-1])


def test_adding_symbols_fetches_only_those(yahoo):
    yahoo.add("A", rising(days=DAYS[:10]))
    yahoo.add("B", rising())
    dataset = add_symbols(download(["A"], START).dataset, ["b", "TYPO"]).dataset
    assert yahoo.served == ["A", "B"]
    assert dataset.prices.shape == (10, 2)
    assert dataset.request.symbols == ("A", "B")


@pytest.mark.parametrize(
    ("arguments", "field"),
    [
        (([" "],), "tickers"),
        ((["A"], "soon"), "start"),
        ((["A"], "2021-01-01", "2020-01-01"), "start"),
        ((["A"], None, None, "dollars"), "currency"),
    ],
)
def test_a_bad_request_names_its_field(yahoo, arguments, field):
    with pytest.raises(InputError) as caught:
        download(*arguments)
    assert caught.value.field == field


def test_suggestions():
    written = ["BRK.B", "BF/B", "BT.A.L", "NYSE:BRK.B", "AAPL.US", "VOD.L"]
    assert [*map(suggestion, written)] == ["BRK-B", "BF-B", "BT-A.L", "BRK-B", "AAPL", None]


def test_the_papers_preset():
    paper = presets()["paper"]
    assert (len(set(paper.symbols)), paper.start, paper.end) == (441, "2003-02-03", "2021-03-01")
