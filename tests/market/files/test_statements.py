"""Brokers' statements and funds' holdings files, in their layouts and with made-up figures."""

import pytest

from sbdash import InputError
from sbdash.market.files import (
    Holdings,
    ReadOptions,
    Source,
    read_companies,
    read_holdings,
    read_table,
)
from sbdash.market.tickers import Spelling
from tests.market.files.layouts.funds import CASH_OF_FUNDS, FUNDS
from tests.market.files.layouts.statements import STATEMENTS
from tests.market.files.readers import read_views, warnings_of
from tests.support.price_files import workbook

pasted = Source.from_text


@pytest.mark.parametrize("layout", STATEMENTS)
@pytest.mark.parametrize("known", [[], ["KO", "PG"]])
def test_each_position_counts_once(layout, known):
    read = read_holdings(pasted(STATEMENTS[layout]), known=known)
    assert [*map(Spelling(["KO", "PG"]).of, read.positions)] == ["KO", "PG"]
    assert ([*read.positions.values()], read.cash, read.unit) == ([100, 30], 500, "shares")
    several = ["several-accounts"] * ("accounts" in layout and "side" not in layout)
    assert [note.kind for note in read.notes if note.is_warning] == several


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("KO 100\nPG -30\nCash -500", Holdings({"KO": 100, "PG": -30}, -500)),
        ("Symbol,Side,Qty\nKO,Long,9\nPG,Short,3", Holdings({"KO": 9, "PG": -3}, None)),
        ("KO 60%\nPG -10%\nCash 50%", Holdings({"KO": 0.6, "PG": -0.1}, 0.5, "weights")),
        (
            "Ticker,Weight\nKO,60\nPG,40\nTotal,100",
            Holdings({"KO": 0.6, "PG": 0.4}, None, "weights"),
        ),
        ("Ticker,Weight\nKO,0.6\nCash,0.4", Holdings({"KO": 0.6}, 0.4, "weights")),
        ("KO $6,000\nCash $500", Holdings({"KO": 6000}, 500, "amounts")),
        ("Ticker,Market value,Weight\nKO,6000,100%", Holdings({"KO": 6000}, None, "amounts")),
        ("Symbol,Qty,Value\nKO,9,540\nPG,3,(420)", Holdings({"KO": 9, "PG": -3}, None)),
        (
            "Symbol,Qty\nKO,9\n\nShort Positions\nSymbol,Qty\nPG,3",
            Holdings({"KO": 9, "PG": -3}, None),
        ),
        (
            "Ticker,Amount,Allocation\nKO,600,60%\nPG,400,40%",
            Holdings({"KO": 600, "PG": 400}, None, "amounts"),
        ),
        ("Symbol,Shares,Asset Class\nKO,9,Equity\nBIL,3,Cash", Holdings({"KO": 9, "BIL": 3}, None)),
        ("Ticker,Amount\nKO,12", Holdings({"KO": 12}, None)),
        ("Symbol,Shares,Price\nCASH,4,55\nUSD,2,70", Holdings({"CASH": 4, "USD": 2}, None)),
        ("Name,Shares\nKO,3\nTotal SE,7", Holdings({"KO": 3, "Total SE": 7}, None)),
        ("Ticker,Shares\nSUM,3\nMAX,3", Holdings({"SUM": 3, "MAX": 3}, None)),
    ],
)
def test_shorts_weights_and_amounts(text, expected):
    assert read_holdings(pasted(text)) == expected


def test_the_caller_may_say_what_the_figures_are():
    assert read_holdings(pasted("KO 6000"), unit="amounts") == Holdings(
        {"KO": 6000}, None, "amounts"
    )
    assert read_holdings(pasted(STATEMENTS["Merrill"]), unit="amounts").positions["PG"] == 4200


HEAD = "Symbol,Description,Quantity,Price,Value,Asset Class\nKO,Cola,100,60,6000,Stock\n"


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (HEAD + "PG,Soap,3,140,4200,Stock", "PG (row 3: 3 × 140 is not 4,200)"),
        (HEAD + "Accrued Income,,,,250,", "“Accrued Income” (row 3, worth 250)"),
        (HEAD + ",Private Company,5,10,50,Stock", "“Private Company” (row 3, worth 50)"),
        (HEAD + "KO,Call 65,2,1.5,300,Option", "“KO” (row 3, worth 300)"),
        (HEAD + "2021-04-06,,70,60,4200,", "KO has 100, which was read, but lots of 70"),
        (HEAD + "KO 03/15/2024 65.00 C,Call,2,1.5,300,", "“KO 03/15/2024 65.00 C” (row 3"),
        ("Cash balance,300\n\n" + HEAD + "VMFXX,Money,500,1,500,", "300, was not added"),
        ("Symbol,Qty,Currency\nKO,100,USD\nCash,5,USD\nCash,7,EUR", "EUR, USD, added without"),
        ("Symbol,Type,Quantity\nKO,Stock,100\nKO,Call,2", "“KO” (row 3)"),
        ("Symbol,Status,Quantity\nKO,Open,100\nKO,Closed,50", "“KO” (row 3)"),
        ("Symbol,Qty\nKO,50\n\nSymbol,Qty\nKO,50", "the same positions"),
        ("Cash,100,250\n\n" + HEAD, "cash was not read"),
        ("As of,Ticker,Shares\n2024-01-31,KO,70\n2024-02-29,KO,100", "Only the last, 2024-02-29"),
    ],
)
def test_what_was_not_used_or_does_not_add_up_is_said(text, told):
    read = read_holdings(pasted(text))
    assert read.positions["KO"] == 100
    assert told in warnings_of(read)


def test_the_dates_of_prices_do_not_part_a_statement():
    text = "Symbol,As of,Quantity\nKO,2024-03-01,100\nPG,2024-02-29,30"
    assert read_holdings(pasted(text)) == Holdings({"KO": 100, "PG": 30}, None)


def test_the_value_in_the_accounts_currency_is_the_cash():
    text = "Symbol,Qty,Ccy,Value,Value in CHF\nKO,1,USD,60,54\nCash,,USD,100,90\nCash,,CHF,5,5"
    read = read_holdings(pasted(text))
    assert (read.cash, warnings_of(read)) == (95, "")


def test_a_class_in_brackets_is_no_ticker():
    text = "Name,Shares\nAlphabet (A),1\nShell (ADR),2\nBP (ADR),3"
    read = read_holdings(text, ReadOptions(ticker_column="Name"), known=["A"])
    assert list(read.positions) == ["Alphabet (A)", "Shell (ADR)", "BP (ADR)"]


def test_a_row_that_may_be_a_total_is_pointed_out():
    assert "sum of its other rows" in warnings_of(read_holdings(pasted("KO 100\nKO 60\nKO 40")))


@pytest.mark.parametrize(
    "text",
    [
        "Activity Date,Settle Date,Instrument,Trans Code,Quantity,Amount\n"
        "1/15/2024,1/17/2024,KO,Buy,10,($600.00)",
        "Action,Time,ISIN,Ticker,No. of shares\nMarket buy,2024-01-15 15:00:00,XS01,KO,10",
    ],
)
def test_a_list_of_trades_is_refused_unless_pointed_to(text):
    with pytest.raises(InputError, match=r"lists trades.*--header-row 1"):
        read_holdings(pasted(text))
    assert read_holdings(pasted(text), ReadOptions(header_row=1)).positions == {"KO": 10}


def test_sheets_with_the_same_tickers_are_asked_about():
    sheets = {name: [["Ticker", "Shares"], ["KO", n]] for name, n in (("Jan", 70), ("Feb", 100))}
    book = Source("book.xlsx", workbook(**sheets))
    with pytest.raises(InputError, match="--sheet NAME: Jan, Feb"):
        read_holdings(book)
    assert read_holdings(book, ReadOptions(sheet="Feb")).positions == {"KO": 100}


@pytest.mark.parametrize(
    "options",
    [
        {"header_row": 2, "ticker_column": "Kod", "quantity_column": "Adet"},
        {"header_row": "2", "ticker_column": "2", "quantity_column": 4},
        {"ticker_column": "Kod", "quantity_column": "Adet"},
    ],
)
def test_unknown_headers_can_be_pointed_to(options):
    source = pasted("Hesap,001,,\nAd,Kod,Fiyat,Adet\nCola,KO,60,100\nSoap,PG,140,30")
    with pytest.raises(InputError, match="--quantity-column"):
        read_holdings(source)
    assert read_holdings(source, ReadOptions(**options)).positions == {"KO": 100, "PG": 30}


@pytest.mark.parametrize("layout", FUNDS)
def test_a_fund_gives_tickers_sectors_names_and_weights(layout):
    data, known = FUNDS[layout], ["AAA", "BRK-B"]
    source = Source("fund", data if isinstance(data, bytes) else data.encode())
    fund = read_table("benchmark", source, known=known)
    weights = fund.value if isinstance(fund.value, dict) else fund.value.value_at("2024-03-01")
    cash = weights.pop("Cash", 0)
    assert cash == pytest.approx(CASH_OF_FUNDS.get(layout, 0), abs=0.0011)
    assert weights == pytest.approx({"AAA": 0.75 * (1 - cash), "BRK-B": 0.25 * (1 - cash)})
    companies = read_companies(source, known=known)
    assert list(weights) == list(companies.sectors | companies.names) == known
    assert companies.sectors == {"AAA": "Energy", "BRK-B": "Financials"}
    assert companies.names == {"AAA": "Alpha", "BRK-B": "Beta"}


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("AAA 30%\nBBB 10%", "add up to 40.0%"),
        ("Ticker,Name,Weight\nAAA,A,60\nBBB,B,20\nAAA,Other,20", "AAA (Other)"),
        ("Ticker,Weight,Value\nAAA,75,10\nBBB,25,10", "do not fit the values"),
    ],
)
def test_doubts_about_weights_are_said(text, told):
    fund = read_table("benchmark", pasted(text))
    assert fund.value == pytest.approx({"AAA": 0.75, "BBB": 0.25})
    assert told in warnings_of(fund)


def test_scores():
    text = (
        "Ratings, March\n\nSymbol,Company,Yield,ESG\nbrk.b,Beta,0%,-1.5\nKO,Cola,3%,\nAverage,,1%,0"
    )
    scores = read_table("exposures", pasted(text), known=["BRK-B"])
    assert scores.value == {"Yield": {"BRK-B": 0, "KO": 0.03}, "ESG": {"BRK-B": -1.5}}
    (note,) = map(str, scores.notes)
    assert "Left out" in note and "Company" in note
    assert read_table("exposures", pasted("KO 3\nPG 2")).value == {"Score": {"KO": 3, "PG": 2}}
    with pytest.raises(InputError, match=r"PG has “high”.*not a number"):
        read_table("exposures", pasted("Ticker,ESG\nKO,1\nXOM,2\nPG,high"))


@pytest.mark.parametrize(
    "text",
    [
        "AAPL beats KO by 3%\nPG 5%",
        "aapl > ko 3%\nPG 5%",
        "KO underperforms AAPL by 3% a year.\nPG 5%",
        "Ticker,View\nPG,5%\nAAPL beats KO by 3,0%",
        "Ticker,View\nAAPL vs KO,0.03\nPG,0.05",
        "Ticker,Versus,Expected return\nAAPL,KO,3%\nPG,,5%",
    ],
)
def test_relative_views(text):
    assert read_views(pasted(text)) == pytest.approx({"AAPL > KO": 0.03, "PG": 0.05})


def test_a_spreadsheets_fractions_under_a_percent_header_are_asked_about():
    book = Source("v.xlsx", workbook(S=[["Ticker", "Expected return (%)"], ["KO", 0.08]]))
    with pytest.raises(InputError, match="--values returns"):
        read_views(book)
    assert read_views(book, ReadOptions(values="returns")) == {"KO": 0.08}


def test_markup_is_no_relative_view():
    assert read_views(pasted("ticker,view\n<b>KO</b>,5%")) == {"<b>KO</b>": 0.05}
