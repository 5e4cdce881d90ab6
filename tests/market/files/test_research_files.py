"""Research databases and exchanges: adjustments, codes, several series, and total losses."""

import numpy as np
import pandas as pd
import pytest

from sbdash import InputError
from sbdash.market.files import Source, read_files
from tests.support.price_files import days_of, random_prices, read, reading

DAYS = ["2024-03-13", "2024-03-14", "2024-03-15", "2024-03-18"]


def table(header, *lines):
    """A file from a header and one template for each day, with {} for the date."""
    return "\n".join([header, *(line.format(day) for day, line in zip(DAYS, lines, strict=False))])


def losses(found):
    return " ".join(str(note) for note in found.notes if note.is_warning)


SPLIT_IN_TWO = {
    "CRSP's returns": table(
        "PERMNO,DlyCalDt,Ticker,DlyPrc,DlyRet",
        *("1,{},AAA,100,C", "1,{},AAA,-102,0.02", "1,{},AAA,51,0", "1,{},AAA,52.02,0.02"),
    ),
    "CRSP's factors": table("date,PRC,CFACPR", "{},100,2", "{},102,2", "{},-51,1", "{},52.02,1"),
    "a factor where a return is missing": table(
        "date,ticker,prc,ret,cfacpr",
        *("{},AAA,100,,2", "{},AAA,102,0.02,2", "{},AAA,51,-99,1", "{},AAA,52.02,0.02,1"),
    ),
    "Compustat": table(
        "gvkey,iid,datadate,tic,ajexdi,prccd,trfd",
        *(f"001,01,{{}},AAA,{x},1.1" for x in ("2,100", "2,102", "1,51", "1,52.02")),
    ),
    "Tushare": table(
        "ts_code,trade_date,close,adj_factor",
        *("AAA,{},100,3", "AAA,{},102,3", "AAA,{},51,6", "AAA,{},52.02,6"),
    ),
}


@pytest.mark.parametrize("layout", SPLIT_IN_TWO)
def test_a_split_is_no_loss(layout):
    found = reading(SPLIT_IN_TWO[layout], "AAA.csv")
    np.testing.assert_allclose(found.prices["AAA"], [50, 51, 51, 52.02])
    assert found.closes["AAA"].tolist() == [100, 102, 51, 52.02]


def test_a_dividend_counts_once_though_its_row_comes_twice():
    text = table("date,TICKER,PRC,RET,DISTCD", "{},A,100,,", "{},A,99,0.01,1232", "{},A,99,0,")
    prices = read(text + f"\n{DAYS[1]},A,99,0.01,1272")["A"]
    np.testing.assert_allclose(prices.pct_change()[1:], [0.01, 0], atol=1e-12)


def test_returns_that_do_not_fit_the_prices_are_not_used():
    found = reading(table("date,TICKER,PRC,RET", "{},A,100,", "{},A,102,2", "{},A,104.04,2"))
    assert found.prices["A"].tolist() == [100, 102, 104.04]
    assert "“RET” does not fit" in losses(found)


@pytest.mark.parametrize(("delisting", "last"), [("-0.3", 7), ("-1", 0)])
def test_a_delisting_return_is_the_last_move(delisting, last):
    text = table("date,TICKER,PRC,RET,DLRET", "{},A,10,,", "{},A,10,0,", f"{{}},A,,,{delisting}")
    np.testing.assert_allclose(read(text)["A"], [10, 10, last])


def test_crsps_zero_is_no_price():
    assert read(table("date,TICKER,PRC", "{},A,10", "{},A,11", "{},A,0"))["A"].tolist() == [10, 11]


def test_a_permno_outlasts_its_ticker_and_parts_two_classes():
    old, new = (
        f"11,{{0}},{ticker},5\n12,{{0}},BRK,900\n13,{{0}},BRK,3" for ticker in ("FB", "META")
    )
    prices = read(table("PERMNO,date,TICKER,PRC", old, old, new))
    assert prices.count().to_dict() == {"META": 3, "BRK 12": 3, "BRK 13": 3}


@pytest.mark.parametrize("dates", [("01/12/2022", "06/30/2022"), ("12/01/2022", "30/06/2022")])
def test_a_permnos_last_ticker_goes_by_the_columns_order_of_day_and_month(dates):
    lines = "11,{0},FB,5\n11,{1},META,6\n12,{0},KO,7\n12,{1},KO,8".format(*dates)
    assert read(f"PERMNO,date,TICKER,PRC\n{lines}").columns.tolist() == ["META", "KO"]


def test_a_renamed_stock_alone_in_its_file_goes_by_its_last_ticker():
    prices = read(table("PERMNO,date,TICKER,PRC", "11,{},FB,5", "11,{},FB,6", "11,{},META,7"))
    assert prices.to_dict("list") == {"META": [5, 6, 7]}


def test_a_numeric_code_under_an_unknown_header():
    text = table("Papier,Tag,Open,Close", *["7203,{0},1,20.5\n0700,{0},2,30.5"] * 3)
    assert read(text).iloc[0].to_dict() == {"7203": 20.5, "0700": 30.5}


def test_the_usual_series_is_read_and_the_others_are_named():
    day = "{0},AAA,Main,10\n{0},BBB,Main,20\n{0},BBB,Odd lot,21"
    found = reading(table("Date,Symbol,Board,Close", day, day))
    assert found.prices.iloc[0].to_dict() == {"AAA": 10, "BBB": 20}
    assert "left out BBB Odd lot" in losses(found)


def test_series_of_equal_standing_are_assets():
    day = "{0},SHEL,LSE,25\n{0},SHEL,AMS,29"
    prices = read(table("Date,Ticker,Exchange,Close", day, day))
    assert prices.iloc[0].to_dict() == {"SHEL LSE": 25, "SHEL AMS": 29}


def test_a_column_of_fields_beside_a_column_for_each_asset():
    day = "{0},Open,1,2\n{0},Close,10,20"
    assert read(table("Date,Field,AAA,BBB", day, day)).iloc[1].to_dict() == {"AAA": 10, "BBB": 20}


@pytest.mark.parametrize("options", [{}, {"bad_cells": "skip"}])
def test_a_last_price_of_zero_is_a_total_loss(options):
    found = reading(table("Date,A,B", "{},10,5", "{},4,5", "{},0,6", "{},0,7"), **options)
    np.testing.assert_array_equal(found.prices["A"], [10, 4, 0, np.nan])
    assert "total loss" in losses(found) and "A on 2024-03-15" in losses(found)


@pytest.mark.parametrize("after", ["", "0"])
def test_a_return_of_minus_100_percent_is_a_total_loss(after):
    text = table("Date,A,B", "{},10,1", "{},-100,2", f"{{}},{after},-1")
    np.testing.assert_allclose(read(text, values="percent-returns")["A"], [100, 110, 0, np.nan])


@pytest.mark.parametrize("rows", [("{},10,5", "{},0,5", "{},9,5"), ("{},10,5", "{},9,6", "{},0,0")])
def test_other_zeros_are_missing_prices(rows):
    with pytest.raises(InputError, match="price of 0"):
        read(table("Date,A,B", *rows))
    assert read(table("Date,A,B", *rows), bad_cells="skip")["A"].dropna().tolist() == [10, 9]


def test_a_zero_that_another_file_goes_on_from_is_no_loss():
    first = Source("a.csv", table("Date,A", "{},10", "{},0").encode())
    with pytest.raises(InputError, match="price of 0 on 2024-03-14"):
        read_files([first, Source("b.csv", b"Date,A\n2024-04-15,9")])


def test_monthly_files_on_different_month_ends_give_one_row_a_month():
    prices = random_prices(["AAA", "BBB"], 24)
    files = [
        Source(
            name,
            prices[[name]]
            .set_axis(pd.date_range("2022-01", periods=24, freq=end))
            .to_csv()
            .encode(),
        )
        for name, end in (("AAA", "BME"), ("BBB", "ME"))
    ]
    merged = read_files(files).prices
    np.testing.assert_array_equal(merged, prices)
    assert merged.index.is_month_end.all()


def test_one_ticker_in_two_spellings_is_one_asset_across_files():
    first = Source("a.csv", table("Date,BRK.B", "{},10", "{},11").encode())
    prices = read_files([first, Source("b.csv", b"Date,BRK-B\n2024-03-15,12")]).prices
    assert (prices.columns.tolist(), days_of(prices)) == (["BRK.B"], DAYS[:3])
    assert read(table("Date,BF.B,BFB", "{},10,20")).columns.tolist() == ["BF.B", "BFB"]


def test_a_close_outside_the_days_range_is_noted():
    text = table("Date,Open,High,Low,Close", "{},10,11,9,10", "{},10,11,9,14", "{},10,11,9,11")
    said = losses(reading(text, "A.csv"))
    assert all(fact in said for fact in ("low and high", "1 row", "A on 2024-03-14"))
    assert not losses(reading(text.replace(",14", ",9")))


def test_tickers_that_differ_by_a_full_stop_stay_apart_with_a_note():
    read = reading("date,ticker,close\n2024-01-12,BP.,480\n2024-01-12,BP,35\n2024-01-15,BP,36")
    assert list(read.prices) == ["BP.", "BP"]
    assert any("BP. and BP" in str(note) for note in read.notes)
