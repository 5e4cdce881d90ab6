"""Files that could be misread: each gives the right figures and a warning, or is refused."""

import pytest

from sbdash import InputError
from sbdash.market.files import Lot, read_holdings, read_lots, read_table, read_trades
from tests.market.files.readers import warnings_of


@pytest.mark.parametrize(
    ("text", "cost", "fact"),
    [
        ("ticker,shares,cost,acquired\nKO,10,0,2021-04-16", 0, "cost of 0"),
        (
            "Symbol,Quantity,Cost per share,Total cost,Acquired\nKO,10,50,700,2021-04-16",
            70,
            "--cost-column",
        ),
        (
            "Symbol,Quantity,Cost per share,Acquired,Long/Short\nKO,10,50,2021-04-16,Short",
            50,
            "minus",
        ),
    ],
)
def test_a_doubtful_lot(text, cost, fact):
    held = read_lots(text)
    assert held.lots == (Lot("KO", 10, cost, "2021-04-16"),)
    assert fact in warnings_of(held)


def test_a_bare_date_beside_prices_is_the_purchases_only_if_the_dates_differ():
    text = "Symbol,Quantity,Price,Cost per share,Date\nKO,10,60,50,2021-04-16\nPG,5,90,80,{}"
    held = read_lots(text.format("2020-02-03"))
    assert [lot.acquired for lot in held.lots] == ["2021-04-16", "2020-02-03"]
    assert "“Date”" in warnings_of(held)
    with pytest.raises(InputError, match="--date-column"):
        read_lots(text.format("2021-04-16"))


def test_a_split_among_the_trades_is_no_purchase():
    read = read_trades("date,ticker,action,shares\n2021-12-01,KO,Buy,5\n2021-12-02,PG,Split,40")
    assert [(trade.ticker, trade.shares) for trade in read.trades] == [("KO", 5)]
    assert "row 3" in warnings_of(read)


def test_a_ticker_with_a_stray_full_stop_is_not_merged_in_silence():
    held = read_holdings("ticker,shares\nKO,10\nKO.,5", known=["KO"])
    assert held.positions == {"KO": 10, "KO.": 5}
    assert "KO." in warnings_of(held)


@pytest.mark.parametrize("cell", ["", "N/A", "#DIV/0!"])
def test_one_of_a_tickers_rows_does_not_lose_its_figure_in_silence(cell):
    held = read_holdings(f"ticker,shares\nKO,{cell}\nKO,40\nPG,12")
    assert held.positions == {"KO": 40, "PG": 12}
    assert "KO" in warnings_of(held) and "row 2" in warnings_of(held)


def test_fractions_under_a_heading_in_percent_are_fractions_if_they_add_up_to_one():
    assert read_holdings("Ticker,Weight (%)\nKO,0.6\nPG,0.4").positions == {"KO": 0.6, "PG": 0.4}


def test_a_date_with_no_figures_keeps_the_earlier_ones():
    read = read_table("alphas", "date,KO,PG\n2021-01-29,1%,2%\n2021-02-26,,\n2021-03-31,3%,4%")
    assert read.value.value_at("2021-03-01") == {"KO": 0.01, "PG": 0.02}
    assert "2021-02-26" in warnings_of(read)


def test_dated_views_may_be_relative():
    text = "date,ticker,versus,return\n2021-01-29,KO,PG,2%\n2021-01-29,XOM,,9%\n2021-02-26,KO,,1%"
    assert read_table("views", text).value.value_at("2021-02-01") == {"KO > PG": 0.02, "XOM": 0.09}


def test_a_repeated_row_of_a_dated_target_counts_once():
    rows = "2021-01-29,KO,60%\n2021-01-29,KO,60%\n2021-01-29,PG,40%\n2021-02-26,PG,100%"
    read = read_table("target", f"date,ticker,weight\n{rows}")
    assert read.value.value_at("2021-02-01") == {"KO": 0.6, "PG": 0.4}
    assert "1 row" in warnings_of(read)


def test_the_part_of_a_benchmark_that_the_dataset_lacks_is_named():
    read = read_table("benchmark", "ticker,weight\nKO,70%\nZZZ,30%", known=["KO"])
    assert any("30.0%" in str(note) and "ZZZ" in str(note) for note in read.notes)


@pytest.mark.parametrize(
    ("kind", "text", "fact"),
    [
        ("target", "ticker,weight\nKO,60%\nPG,0.4", "% sign"),
        ("benchmark", "ticker,weight\nKO,50%\nPG,-50%", "more than 0"),
        ("exposures", "ticker,ESG,ESG\nKO,1,2", "two columns"),
    ],
)
def test_an_unclear_table_is_refused(kind, text, fact):
    with pytest.raises(InputError, match=fact):
        read_table(kind, text)
