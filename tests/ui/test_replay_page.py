from dataclasses import replace

from sbdash.market import samples
from sbdash.reporting.replay import replay_study
from sbdash.reporting.replay.sheets import replay_sheets
from sbdash.settings.schema import Settings
from sbdash.ui.pages.replay import _PARTS


def test_the_table_of_what_was_left_out_saves_those_tickers():
    stocks = samples.stocks()
    prices = stocks.prices.copy()
    prices.loc[:"2021-01-20", "KO"] = float("nan")
    chosen = Settings(tickers=["AAPL", "KO", "PG"], start="2021-01", end="2021-03")
    result = replay_study(replace(stocks, prices=prices), chosen)
    (table,) = (part for part in _PARTS if getattr(part, "id", None) == "replay-left-out")
    assert table.build(result).index.tolist() == ["KO"]
    assert replay_sheets(result)[table.sheet].index.tolist() == ["KO"]
