"""The same prices, laid out as different vendors and programs do."""

import numpy as np
import pandas as pd
import pytest

from sbdash import InputError
from tests.support.price_files import (
    CLEAN,
    CLEAN_CSV,
    assert_clean,
    days_of,
    random_prices,
    read,
    reading,
    sheet_rows,
    workbook,
)

BODY = CLEAN_CSV.split("\n", 1)[1]


def rows(template):
    """One line for each day, from a template with {d}, {a}, {b} and the row's number {n}."""
    return "".join(
        template.format(d=day.date(), a=a, b=b, n=n) + "\n"
        for n, (day, a, b) in enumerate(CLEAN.itertuples())
    )


BOTH = {
    "no name over the dates": ",AAA,BBB\n" + BODY,
    "small letters": "date,aaa,bbb\n" + BODY,
    "newest first": CLEAN[::-1].to_csv(),
    "any order": CLEAN.iloc[[1, 2, 0]].to_csv(),
    "dates last": "AAA,BBB,Date\n" + rows("{a},{b},{d}"),
    "saved index": ",Date,AAA,BBB\n" + rows("{n},{d},{a},{b}"),
    "index saved twice": ",Unnamed: 0,Date,AAA,BBB\n" + rows("{n},{n},{d},{a},{b}"),
    "R row names": '"AAA","BBB"\n' + rows('"{d}",{a},{b}'),
    "R with spaces": '"Index" "AAA" "BBB"\n' + rows("{d} {a} {b}"),
    "titles and notes": "Prices, in dollars\n2024-02-01\nAs of,2024-02-01\n\n"
    + CLEAN_CSV
    + '\nSource: "a vendor, 2024\nTotal,3021.5,62.25\n',
    "off the corner": ",,,\n,Date,AAA,BBB\n" + rows(",{d},{a},{b}"),
    "empty and repeated rows": CLEAN_CSV + ",,\n\n" + CLEAN_CSV,
    "units row": "Date,AAA,BBB\n,USD,USD\n" + BODY,
    "group row": "Details,Values,\n" + CLEAN_CSV,
    "title over the columns": ",Prices,\n" + CLEAN_CSV,
    "names and tickers": "Name,Alpha Inc,Beta plc\nCode,AAA,BBB\nCURRENCY,U$,U$\n" + BODY,
    "tickers then names": "Date,AAA,BBB\n,Alpha Inc,Beta plc\n" + BODY,
    "remarks": "Date,Day,AAA,BBB,Remarks\n" + rows('{d},Mon,{a},{b},"fine,\nchecked"'),
    "fields over tickers": "Price,Adj Close,Adj Close,Close,Close\nTicker,AAA,BBB,AAA,BBB\n"
    "Date,,,,\n" + rows("{d},{a},{b},5,6"),
    "tickers over fields": "Ticker,AAA,AAA,BBB,BBB\nPrice,Open,Close,Close,Open\nDate,,,,\n"
    + rows("{d},5,{a},{b},6"),
    "merged tickers": ",AAA,,BBB,\nDate,Open,Close,Open,Close\n" + rows("{d},5,{a},6,{b}"),
    "merged fields": "Price,Close,,Open,\nTicker,AAA,BBB,AAA,BBB\n" + rows("{d},{a},{b},5,6"),
    "one merged field": "Price,Close,\nTicker,AAA,BBB\n" + rows("{d},{a},{b}"),
    "terminal header": "Start Date,2024-01-12\nEnd Date,\n\n,AAA,BBB\n,Last Price,Last Price\n"
    "Dates,PX_LAST,PX_LAST\n" + BODY,
    "side by side": "AAA,,,BBB,\nDate,PX_LAST,,Date,PX_LAST\n" + rows("{d},{a},,{d},{b}"),
    "pairs": "Date,AAA,Date,BBB\n" + rows("{d},{a},{d},{b}"),
    "suffixes": "Index,AAA.Close,AAA.Adjusted,BBB.Close,BBB.Adjusted\n" + rows("{d},5,{a},6,{b}"),
    "prefixes": "Date,Adj Close_AAA,Adj Close_BBB,Volume_AAA,Volume_BBB\n"
    + rows("{d},{a},{b},7,8"),
    "tuples": "Date,\"('Close', 'AAA')\",\"('Close', 'BBB')\"\n" + BODY,
    "long": "date,symbol,open,close\n" + rows("{d},AAA,5,{a}\n{d},BBB,6,{b}"),
    "long in mixed case": "date,ticker,px\n" + rows("{d},AAA,{a}") + rows("{d},Bbb,{b}").upper(),
    "long with no known names": "when,what,howmuch\n" + rows("{d},AAA,{a}\n{d},BBB,{b}"),
    "long with no header": rows("AAA,{d},{a}\nBBB,{d},{b}"),
    "long with ids": "id,permno,date,TICKER,PRC,VOL\n"
    + rows("1{n},10,{d},AAA,{a},9\n2{n},11,{d},BBB,{b},9"),
    "long with a field column": "date,ticker,field,value\n"
    + rows("{d},AAA,open,5\n{d},AAA,close,{a}\n{d},BBB,open,6\n{d},BBB,close,{b}"),
    "long with merged dates": "Date,Ticker,Close\n" + rows("{d},AAA,{a}\n,BBB,{b}"),
    "long with merged tickers": "Ticker,Date,Close\nAAA"
    + rows(",{d},{a}")
    + "BBB"
    + rows(",{d},{b}"),
    "long with a second date": "ex_date,date,ticker,close,div\n"
    + rows("2023-11-20,{d},AAA,{a},1\n2023-11-20,{d},BBB,{b},1"),
    "angle brackets": "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<CLOSE>\n"
    + rows("AAA,D,{d},000000,5,{a}\nBBB,D,{d},000000,6,{b}").replace("-", ""),
    "stacked": "AAA\nDate,Close\n" + rows("{d},{a}") + "\nBBB\nDate,Close\n" + rows("{d},{b}"),
    "columns that change": "Date,AAA,BBB\n2024-01-12,1010.5,20.5\nDate,BBB,AAA\n"
    "2024-01-15,20.75,1012.25\n2024-01-16,21,998.75\n",
    "across": CLEAN.T.to_csv(),
    "across with a title": "My prices\n\n" + CLEAN.T.to_csv(index_label="Ticker") + "\nA note\n",
    "across in serials": "Ticker,45303,45306,45307\n" + CLEAN.T.to_csv(header=False),
    "date in parts": "Year,Month,Day,AAA,BBB\n" + BODY.replace("-", ","),
    "markdown": "| Date | AAA | BBB |\n|---|---|---|\n" + rows("| {d} | {a} | {b} |"),
    "aligned": "Date         AAA      BBB\n" + rows("{d}  {a:8}  {b:6}"),
    "separator line": "sep=;\n" + CLEAN_CSV.replace(",", ";"),
    "R row numbers": '"date" "ticker" "close"\n' + rows('"1{n}" {d} AAA {a}\n"2{n}" {d} BBB {b}'),
    "R row names and text": "AAA,BBB,source\n" + rows("{d},{a},{b},vendor"),
    "unnamed remarks": "When,AAA,BBB\n" + rows("{d},{a},{b},fine"),
    "printed by pandas": "                AAA    BBB\nDate\n" + rows("{d} 16:00:00  {a}  {b}"),
    "long with a full second date": "date,ticker,open,settles,close\n"
    + rows("{d},AAA,5,2024-02-1{n},{a}\n{d},BBB,6,2024-02-2{n},{b}"),
    "a sparse second date": "Date,AAA,Earnings,BBB\n2024-01-12,1010.5,2024-01-25,20.5\n"
    "2024-01-15,1012.25,,20.75\n2024-01-16,998.75,2024-04-25,21\n",
    "a field for each asset": "Date,AAA - TOT RETURN IND,BBB - PRICE INDEX\n" + BODY,
    "a date over the dates": "2024-02-01,AAA,BBB\n" + BODY,
    "saved as one column": "".join(f'"{line}"\n' for line in CLEAN_CSV.splitlines()),
}


@pytest.mark.parametrize("layout", BOTH)
def test_layout_reads_as_the_clean_file(layout):
    assert_clean(read(BOTH[layout]))


ONE = {
    "adjusted close": "Date,Open,High,Low,Close,Adj Close,Volume\n" + rows("{d},1,2,3,4,{a},9"),
    "empty adjusted close": "Date,Close,Adj Close\n" + rows("{d},{a},"),
    "close over last": "Date,Series,Prev Close,Last,Close\n" + rows("{d},EQ,1,2,{a}"),
    "price and change": "Date,Price,Vol.,Change %\n" + rows("{d},{a},1.5M,-1.2%"),
    "last in dollars": "Date, Close/Last, Open\n" + rows("{d}, ${a}, $5"),
    "numbered": "timestamp,1. open,4. close,5. adjusted close\n" + rows("{d},1,2,{a}"),
    "terminal": "Date,PX_OPEN,PX_LAST,PE_RATIO,ROE,EBIT\n" + rows("{d},1,{a},#N/A N/A,-2,4"),
    "German": "Datum;Erster;Hoch;Tief;Schlusskurs\n" + rows("{d};1;2;3;{a}"),
    "Polish": "Data,Otwarcie,Najwyzszy,Zamkniecie\n" + rows("{d},1,2,{a}"),
    "Chinese": "日期,开盘,收盘,成交量\n" + rows("{d},1,{a},9"),
    "a fund": "Date,NAV\n" + rows("{d},{a}"),
    "single letters": "t,o,h,l,c,v\n" + rows("{d},1,2,3,{a},9"),
    "no header": rows("{d},{a}"),
    "copied with tooltips": "Date,Close Close price adjusted for splits.,Adj Close Adjusted close "
    "price adjusted for splits and dividends.\n" + rows("{d},1,{a}"),
    "a column of times": "Date,Time,Close\n" + rows("{d},4:00 PM,{a}\n{d},9:30 AM,1"),
    "units": "Date,Open (Rs.),Close Price (Rs.)\n" + rows("{d},1,{a}"),
    "an unknown unit": "Date,Open (per oz),Close (per oz),Volume\n" + rows("{d},1,{a},9"),
    "a unit for a name": "Date,USD\n" + rows("{d},{a}"),
    "a vendor's number for a name": "date,id,open,close\n" + rows("{d},1027,1,{a}"),
    "a second date": "Date,Open,Expiry,Close\n" + rows("{d},1,2024-02-1{n},{a}"),
    "dividend rows": "Date,Open,Close*\n2024-01-15,0.24 Dividend\n" + rows("{d},1,{a}"),
}


@pytest.mark.parametrize("layout", ONE)
def test_one_asset_is_named_by_its_file(layout):
    assert_clean(read(ONE[layout], "aaa Historical Data (1).csv"), ["AAA"])


@pytest.mark.parametrize(
    "title",
    [
        "Security,AAA\nPeriod,D",
        "# Ticker: AAA",
        "AAA",
        "Daily quotes: AAA\nSource: NYSE",
        "Alpha Inc. (AAA)",
    ],
)
def test_one_asset_is_named_by_its_title(title):
    assert_clean(read(f"{title}\nDate,Open,Close\n" + rows("{d},1,{a}")), ["AAA"])


@pytest.mark.parametrize(
    "tickers",
    [
        ["NA", "TRUE"],
        ["0700", "0005"],
        ["NULL", "NAN"],
        ["LOW", "NAV"],
        ["OPEN", "LOW"],
        ["C", "V"],
        ["T", "RIC"],
        ["USD", "EUR"],
        ["Value", "Momentum"],
        ["2020", "2330"],
        ["=1+1", "<b>x"],
    ],
)
def test_odd_tickers_stay_text(tickers):
    a, b = tickers
    expected = CLEAN.set_axis(tickers, axis=1)
    assert read(expected.to_csv()).equals(expected)
    assert read(expected.T.to_csv(index_label="Ticker")).equals(expected)
    long = "Date,Ticker,Close\n" + rows(f"{{d}},{a},{{a}}\n{{d}},{b},{{b}}")
    assert read(long).equals(expected)


def test_side_by_side_blocks_keep_their_own_dates():
    prices = read(
        "Date,AAA,Date,BBB\n2024-01-12,10,2024-01-15,20\n2024-01-15,11,2024-01-16,21\n"
        "2024-01-16,12,,\n"
    )
    np.testing.assert_array_equal(prices, [[10, np.nan], [11, 20], [12, 21]])


def test_traded_closes_and_sectors_come_along():
    found = reading(
        "Date,Ticker,Sector,Close,Adj Close\n" + rows("{d},AAA,Energy,5,{a}\n{d},BBB,Banks,{b},")
    )
    assert_clean(found.prices)
    assert found.closes["AAA"].tolist() == [5, 5, 5]
    assert found.sectors == {"AAA": "Energy", "BBB": "Banks"}
    assert any("empty for BBB" in str(note) for note in found.notes)


def test_a_gap_in_the_adjusted_close_is_not_filled_from_the_close():
    prices = read("Date,Close,Adj Close\n2024-01-12,20,10\n2024-01-15,22,\n2024-01-16,24,12\n")
    assert prices.iloc[:, 0].tolist() == [10, 12]


def test_a_ticker_with_no_prices_is_named():
    found = reading("Date,AAA,DEAD,BBB\n" + rows("{d},{a},#N/A Invalid Security,{b}"))
    assert_clean(found.prices)
    assert any("no prices" in str(note) and "DEAD" in str(note) for note in found.notes)


def test_mixed_currencies_are_noted():
    found = reading("Date,AAA,BBB\n" + rows("{d},${a},€{b}"))
    assert any("several currencies ($, €)" in str(note) for note in found.notes)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("Date,Open,High,Low\n" + rows("{d},{a},2,3"), "open"),
        (rows("{d},1,2,3,{a}"), "5"),
    ],
)
def test_with_no_close_the_column_is_asked_for(text, column):
    with pytest.raises(InputError, match="--column") as refusal:
        read(text, "AAA.csv")
    assert refusal.value.field == "column"
    assert_clean(read(text, "AAA.csv", column=column), ["AAA"])


def test_bars_in_an_unknown_language_do_not_pass_for_four_assets():
    close = random_prices(["Loppu"], 40)["Loppu"]
    bars = close.to_frame().assign(Avaus=close.shift(1).bfill() * 1.001)
    bars = bars.assign(Ylin=bars.max(axis=1) * 1.004, Alin=bars.min(axis=1) * 0.996)
    with pytest.raises(InputError, match="open, high, low and close"):
        read(bars.to_csv())
    assert read(bars.to_csv(), column="Loppu").iloc[:, 0].tolist() == close.tolist()


def test_an_unquoted_separator_in_a_number_is_refused():
    with pytest.raises(InputError, match="more cells in row 3"):
        read("Date,AAA,BBB\n2024-01-12,999.5,20\n2024-01-15,1,012.25,21\n")


def test_whole_prices_are_not_taken_for_a_row_counter():
    text = "Price,Close,High\nTicker,AAA,AAA\nDate,,\n2024-01-12,1,9\n2024-01-15,2,9\n"
    assert read(text)["AAA"].tolist() == [1, 2]


def test_a_row_that_broke_off_is_noted():
    assert any("too few cells, first row 4" in str(note) for note in reading(CLEAN_CSV[:-6]).notes)


def test_calendar_and_percent_columns_are_no_assets():
    found = reading(
        "Date,Year,Month,AAA,AAA %,DAY\n"
        "2024-01-12,2024,1,185.6,1.2%,66.1\n2024-01-15,2024,1,184.2,-0.3%,66.4\n"
    )
    assert found.prices.columns.tolist() == ["AAA", "DAY"]
    assert any("Year, Month" in str(note) and "AAA %" in str(note) for note in found.notes)


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("NASDAQ_AAA, 1D", "AAA"),
        ("aaa_us_d", "AAA"),
        ("AAA_2024-01-01_2024-03-01", "AAA"),
        ("ALL_daily", "ALL"),
        ("Quote-Equity-AAA", "AAA"),
        ("BTC-USD (2)", "BTC-USD"),
        ("BTC_EUR", "BTC_EUR"),
        ("Target 2030", "Target 2030"),
        ("HistoricalData_1709251200", "HistoricalData_1709251200"),
    ],
)
def test_the_symbol_in_a_files_name(file, name):
    assert read("Date,Close\n" + rows("{d},{a}"), f"{file}.csv").columns.tolist() == [name]


def test_a_sheets_default_name_is_no_assets():
    closes = sheet_rows(CLEAN[["AAA"]].set_axis(["Close"], axis=1))
    later = [closes[0], *([day + pd.Timedelta(days=7), price] for day, price in closes[1:])]
    assert list(read(workbook(TABELLE1=closes), "AAA.xlsx")) == ["AAA"]
    assert list(read(workbook(Sheet1=closes, Sheet2=later), "AAA.xlsx")) == ["AAA"]
    assert list(read(workbook(Sheet1=closes, Sheet2=closes), "two.xlsx")) == ["TWO 1", "TWO 2"]


def test_names_come_along():
    long = "Date,Ticker,Company,Close\n" + rows("{d},AAA,Alpha Inc,{a}")
    assert reading(long).names == {"AAA": "Alpha Inc"}
    assert reading(BOTH["names and tickers"]).names == {"AAA": "Alpha Inc", "BBB": "Beta plc"}


def test_years_across_the_top():
    prices = read("Year-end prices\nFund,2023,2022,2021\nAAA,12,11,10\nBBB,2001,1990,2010")
    assert days_of(prices) == ["2021-12-31", "2022-12-31", "2023-12-31"]
    assert prices["BBB"].tolist() == [2010, 1990, 2001]


@pytest.mark.parametrize("form", ["%d%b%Y", "%d%B%Y", "%d%b%y", "%d%b%Y:00:00:00"])
def test_sas_dates_in_every_month(form):
    days = pd.date_range("2011-01-31", periods=12, freq="ME")
    text = "".join(f"{day.strftime(form).upper()},{n + 10}\n" for n, day in enumerate(days))
    assert read("date,AAA\n" + text).index.tolist() == days.tolist()


@pytest.mark.parametrize("per_second", [1, 1000])
@pytest.mark.parametrize("start", ["1928-01-03", "1969-12-29", "1970-08-20", "1973-02-28"])
def test_early_unix_times(start, per_second):
    days = pd.bdate_range(start, periods=8)
    text = "".join(f"{int(day.timestamp()) * per_second},10.5\n" for day in days)
    assert read("timestamp,AAA\n" + text).index.tolist() == days.tolist()


def test_a_bad_cell_in_the_first_row_is_not_taken_for_a_header():
    with pytest.raises(InputError, match=r"“1010.5x”.*not a number"):
        read("Date,AAA\n" + rows("{d},{a}").replace("1010.5", "1010.5x"))


@pytest.mark.parametrize(
    "options",
    [
        {"header_row": 2, "date_column": "Gün", "ticker_column": "Kod", "column": "Son"},
        {"header_row": "2", "date_column": 2, "ticker_column": "3", "column": 5},
    ],
)
def test_the_header_and_the_columns_can_be_pointed_to(options):
    text = "a,b,c,d,e\nValör,Gün,Kod,İlk,Son\n-,-,-,TL,TL\n" + rows(
        "2024-02-1{n},{d},AAA,1,{a}\n2024-02-2{n},{d},BBB,2,{b}"
    )
    assert_clean(read(text, **options))


def test_the_header_row_picks_among_rows_of_names():
    text = "Name,Alpha,Beta\nCode,AAA,BBB\n" + BODY
    assert list(read(text, header_row=1)) == ["Alpha", "Beta"]


@pytest.mark.parametrize(
    "options",
    [{"header_row": 9}, {"header_row": "x"}, {"date_column": "Day"}, {"ticker_column": 7}],
)
def test_pointing_at_nothing_is_refused(options):
    with pytest.raises(InputError) as refusal:
        read(CLEAN_CSV, **options)
    assert [refusal.value.field] == list(options)


def test_a_calendar_of_months_is_one_asset():
    head = "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Average\n"
    text = head + f"2023,{','.join(map(str, range(101, 113)))},106.5\n2024,113,114,,,,,,,,,,,113.5"
    prices = read(text, "SPX.csv")
    assert prices.to_dict("list") == {"SPX": list(range(101, 115))}
    assert days_of(prices)[::13] == ["2023-01-31", "2024-02-29"]


def test_what_is_worked_out_beside_an_asset_is_no_asset():
    text = "Date,AAA,AAA Volume,BBB,BBB Return\n" + rows("{d},{a},900,{b},-0.01")
    assert_clean(read(text))


def test_bid_and_ask_are_no_assets():
    with pytest.raises(InputError, match="--column NAME: bid, ask"):
        read("date,ticker,bid,ask\n" + rows("{d},AAA,{a},2000"))


def test_assets_with_the_names_of_headings_are_no_statement():
    assert list(read("Date,Stock,Balance\n2024-01-12,1.5,2.5\n2024-01-15,1.6,2.6")) == [
        "Stock",
        "Balance",
    ]
