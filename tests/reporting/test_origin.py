from dataclasses import replace
from types import SimpleNamespace

import pandas as pd

from sbdash.market import samples
from sbdash.reporting.exports.origin import Origin


def test_a_result_is_of_its_date_a_replay_of_its_span_and_anything_else_of_all_the_data():
    stocks = replace(samples.stocks(), name="My funds")
    on_a_date = Origin.of(stocks, SimpleNamespace(date=pd.Timestamp("2021-03-01")))
    assert on_a_date.label == "My funds · 2021-03-01"
    assert on_a_date.stem("plan") == "sbdash-plan-my-funds-2021-03-01"
    replayed = SimpleNamespace(value=stocks.prices.loc["2020"])
    assert Origin.of(stocks, replayed).when == "2020-01-02 to 2020-12-31"
    assert Origin.of(stocks).stem() == "sbdash-my-funds-1990-01-02-to-2022-12-28"
    assert Origin.of(samples.asset_classes(), SimpleNamespace(date=None)).when == ""


def test_any_name_gives_a_safe_file_name_that_keeps_the_date_and_says_simulated():
    odd = replace(samples.stocks(), name='../a\\b:"<c>' + "株" * 180, simulated=True)
    stem = Origin.of(odd).stem("replay")
    assert stem.startswith("sbdash-replay-a-b-c-株")
    assert stem.endswith("株-simulated-prices-1990-01-02-to-2022-12-28")
    assert len(stem.encode()) < 200
