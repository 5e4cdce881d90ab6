"""Holdings, sectors, views, μ and Σ, and lists of tickers."""

import numpy as np
import pytest

from sbdash import InputError
from sbdash.market.files import (
    Holdings,
    Source,
    parse_tickers,
    read_holdings,
    read_moments,
)
from tests.market.files.readers import read_sectors, read_views
from tests.support.price_files import workbook

pasted = Source.from_text


@pytest.mark.parametrize(
    "text",
    [
        "AAA,10\nNA,2.5\ncash,1500",
        "AAA 10\nNA 2.5\nCash 1,500.00",
        "aaa, 10\nNA 2.5\nCASH: $1,500",
        "Ticker;Stück\nAAA;10\nNA;2,5\nCash;1.500,00 €",
        "ticker\tshares\nAAA\t4\nNA\t2.5\nAAA\t6\nCash\t1500\nTotal\t1512.5",
        "10,AAA\n2.5,NA\n1500,Cash",
        '"Positions, as of today"\n\nSymbol,Description,Quantity,Price,Market Value\n'
        "AAA,Alpha,10,$5,$50\nNA,Beta,2.5,$4,$10\n"
        'Cash & Cash Investments,--,--,--,"$1,500.00"\nAccount Total,--,--,--,"$1,560.00"',
    ],
)
def test_holdings(text):
    assert read_holdings(pasted(text)) == Holdings({"AAA": 10, "NA": 2.5}, 1500)


def test_holdings_follow_the_datasets_spelling():
    holdings = read_holdings(pasted("mc fp equity,3\nCASH,4"), known=["MC FP Equity", "CASH"])
    assert holdings == Holdings({"MC FP Equity": 3, "CASH": 4}, None)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("AAA,10\nBBB,ten", "BBB.*row 2.*not a number"),
        ("AAA,10\nBBB,10%", "write them all so"),
        ("AAA,10%\nBBB,10", "write them all so"),
        ("Ticker,Price\nAAA,0.5", "headed “shares”"),
        ("Ticker,Shares\nAAA,1,000", "more cells in row 2"),
        ("AAA,10\nBBB,1,000", "headed “shares”"),
        ("AAA,10\nBBB", "BBB.*row 2"),
    ],
)
def test_bad_holdings(text, cause):
    with pytest.raises(InputError, match=cause):
        read_holdings(pasted(text))


@pytest.mark.parametrize(
    "source",
    [
        pasted("AAA,Health Care\n0700,Énergie"),
        pasted("AAA Health Care\n0700 Énergie"),
        Source(
            "s.csv", "Name;Symbol;GICS Sector\nA;AAA;Health Care\nB;0700;Énergie".encode("cp1252")
        ),
        Source(
            "s.xlsx",
            workbook(S=[["Ticker", "Sector"], ["AAA", "Health Care"], ["0700", "Énergie"], ["X"]]),
        ),
    ],
)
def test_sectors(source):
    assert read_sectors(source) == {"AAA": "Health Care", "0700": "Énergie"}


def test_a_ticker_cannot_have_two_sectors():
    with pytest.raises(InputError, match=r"AAA.*row 2.*earlier row"):
        read_sectors(pasted("AAA,Energy\nAAA,Banks"))


@pytest.mark.parametrize(
    "text",
    ["AAA 8%\nBBB -2.5%", "AAA,0.08\nBBB,-0.025", "Ticker;Expected return (%)\nAAA;8\nBBB;−2,5"],
)
def test_views(text):
    assert read_views(pasted(text)) == pytest.approx({"AAA": 0.08, "BBB": -0.025})


def test_a_view_of_eight_is_not_taken_for_800_percent():
    with pytest.raises(InputError, match="percentage or a fraction"):
        read_views(pasted("AAA,8"))


MATRIX = ",AAA,BBB\nAAA,0.04,0.01\nBBB,0.01,0.09"


@pytest.mark.parametrize(
    "texts",
    [
        [MATRIX, "BBB,12%\nAAA,8%"],
        ["ticker,mu\nAAA,0.08\nBBB,0.12", MATRIX],
        ["ticker,mu,BBB,AAA\nAAA,0.08,0.01,0.04\nBBB,0.12,0.09,0.01"],
        ["Annual figures\n" + MATRIX + "\nmu,0.08,0.12"],
        [";Expected return;AAA;BBB\nAAA;8%;0,04;\nBBB;12%;0,01;0,09"],
        [f"Asset,Return,Volatility,AAA,BBB\nAAA,8%,20%,1,{1 / 6}\nBBB,12%,30%,{1 / 6},1"],
    ],
)
def test_moments(texts):
    mu, cov = read_moments([pasted(text) for text in texts])
    assert mu.to_dict() == pytest.approx({"AAA": 0.08, "BBB": 0.12})
    np.testing.assert_allclose(cov.loc[mu.index, mu.index], [[0.04, 0.01], [0.01, 0.09]])


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ([MATRIX], "no expected returns"),
        (["AAA,8%\nBBB,9%"], "no covariance matrix"),
        ([MATRIX, "AAA,8%"], "no expected return for BBB"),
        ([MATRIX, "AAA,8%\nBBB,9%\nCCC,1%"], "no row and column for CCC"),
        ([MATRIX.replace("0.01", "0.5"), "AAA,8%\nBBB,9%"], "positive semi-definite"),
        ([MATRIX.replace("0.09", "x"), "AAA,8%\nBBB,9%"], "“x” for BBB and BBB"),
        ([",AAA,BBB\nAAA,1,0.2\nBBB,0.2,1", "AAA,8%\nBBB,9%"], "holds correlations"),
    ],
)
def test_bad_moments(texts, cause):
    with pytest.raises(InputError, match=cause):
        read_moments([pasted(text) for text in texts])


@pytest.mark.parametrize(
    "text",
    [
        "aapl, BRK.B;0700.hk  NA",
        "AAPL, BRK.B, 0700.HK, NA.",
        "Ticker\r\nAAPL\r\nBRK.B\n0700.HK\nNA\nAAPL",
        "['$AAPL', 'BRK.B', \"0700.HK\", NA]",
    ],
)
def test_pasted_tickers(text):
    assert parse_tickers(text) == ["AAPL", "BRK.B", "0700.HK", "NA"]


def test_known_names_may_have_spaces():
    known = ["MC FP Equity", "NoDur"]
    assert parse_tickers("mc fp equity nodur xom", known) == [*known, "XOM"]
