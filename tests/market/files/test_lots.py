"""Tax lots, in brokers' layouts with made-up figures. `lots/expected.json` has the readings."""

import json
from pathlib import Path

import pandas as pd
import pytest

from sbdash import InputError
from sbdash.market.files import (
    Lot,
    NoPricesError,
    QuestionError,
    ReadOptions,
    read_holdings,
    read_lots,
    read_prices,
)
from tests.market.files.readers import warnings_of

FOLDER = Path(__file__).parent / "lots"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
LOTS = (Lot("KO", 60, 51, "2021-04-16"), Lot("KO", 40, 54.5, "2022-09-12"))


@pytest.mark.parametrize("name", EXPECTED)
def test_a_brokers_lots(name):
    lots, options = EXPECTED[name]["lots"], ReadOptions()
    if lots[0][0] is None:
        for read in (read_holdings, read_lots):
            with pytest.raises(QuestionError, match=r"(?s)--ticker SYMBOL.*row \d: ") as raised:
                read(FOLDER / name, known=["DO", "SP"])
            assert raised.value.field == "ticker"
        options = ReadOptions(ticker="qlm")
    held = read_lots(FOLDER / name, options)
    assert held.lots == tuple(Lot(ticker or "QLM", *rest) for ticker, *rest in lots)
    assert held.positions["QLM"] == 52.5
    assert held.prices.get("QLM", 81.5) == 81.5
    assert read_holdings(FOLDER / name, options).lots == held.lots


def test_rows_are_said_to_be_added_up_only_where_they_are_not_kept_as_lots():
    assert "Added up" not in str(read_lots(LAYOUTS["ours"]).notes)
    (note,) = read_holdings("ticker,shares\nKO,60\nKO,40\nPG,5").notes
    assert "Added up" in note.message and "KO" in note.message


LAYOUTS = {
    "ours": "ticker,shares,cost,acquired\nKO,60,51,2021-04-16\nKO,40,54.5,2022-09-12",
    "typed": "KO 60 51 2021-04-16\nko 40 54.50 2022-09-12\nCash 500",
    "typed in words": "KO 60 shares @ $51 on Apr 16, 2021\nKO 40 at 54.50 bought 12 Sep 2022",
    "typed, with the date first": "4/16/2021 KO 60 51\n9/12/2022 KO 40 54.5",
    "pasted with no header": "KO\t60\t51\t16.04.2021\nKO\t40\t54,5\t12.09.2022",
    "commas with no header": "KO, 60, 51, 2021-04-16\nKO, 40, 54.5, 2022-09-12",
    "a captioned ticker": "Account:,001\nSymbol:,KO\n\nPurchased,Units,Total cost\n"
    "2021-04-16,60,3060\n2022-09-12,40,2180",
    "a ticker in brackets": "Open lots for Cola Maker (KO)\nDate Acquired,Term,Shares,Basis\n"
    "04/16/21,LT,60,3060\n09/12/22,ST,40,2180\nTotal,,100,5240",
    "a ticker in the row above": "Acquired,Quantity,Unit cost\nKO - Cola Maker\n"
    "2021-04-16,60,51\n2022-09-12,40,54.5",
    "under a heading": "Symbol,Acquired,Shares,Cost basis\nKO,,,\n,2021-04-16,60,3060\n"
    ",2022-09-12,40,2180",
    "the ticker beside the first": "Symbol,Lot Open Date,# of Shares,Unit cost\n"
    "KO,2021-04-16,60,51\n,2022-09-12,40,54.5",
    "under a name": "Security,Acquired,Quantity,Basis\nCola Maker (KO),,,\n,2021-04-16,60,3060\n"
    ",2022-09-12,40,2180",
    "the ticker among the dates": "Acquired,Quantity,Basis\nKO,100,5240\n2021-04-16,60,3060\n"
    "2022-09-12,40,2180",
    "above their total": "Symbol,Open Date,Qty,Price Paid\nKO,2021-04-16,60,51\n"
    "KO,2022-09-12,40,54.5\nKO,Various,100,52.4",
    "in a table of their own": "Symbol,Quantity,Value\nKO,100,6000\n\nLots\n"
    "Symbol,Acquired,Quantity,Cost Basis\nKO,2021-04-16,60,3060\nKO,2022-09-12,40,2180",
    "with a closed one": "Symbol,Bought,Sold,Shares,Buy Price\nKO,2021-04-16,,60,51\n"
    "KO,2022-09-12,,40,54.5\nKO,2020-01-02,2020-06-01,10,40",
    "a cost that its gain shows to be total": "Symbol,Qty,Purchase Date,Cost,Value,Gain\n"
    "KO,60,2021-04-16,3060,3600,540\nKO,40,2022-09-12,2180,2400,220",
    "a gain and no cost": "Symbol,Qty,Acquired,Market Value,Unrealized Gain\n"
    "KO,60,2021-04-16,3600,540\nKO,40,2022-09-12,2400,220",
    "a basis with the fee": "Symbol,Qty,Acquired,Purchase Price,Cost Basis\n"
    "KO,60,2021-04-16,50.90,3060\nKO,40,2022-09-12,54.35,2180",
    "an adjusted basis": "Symbol,Qty,Acquired,Original Cost,Adjusted Cost\n"
    "KO,60,2021-04-16,3060,3060\nKO,40,2022-09-12,2000,2180",
    "long and short as terms": "Symbol,Acquired,Qty,Unit Cost,Long/Short\n"
    "KO,2021-04-16,60,51,Long\nKO,2022-09-12,40,54.5,Short",
    "a flex query": "Symbol,Quantity,CostBasisPrice,LevelOfDetail,OpenDateTime\n"
    "KO,100,52.4,SUMMARY,\nKO,60,51,LOT,20210416;100102\nKO,40,54.5,LOT,20220912;153000",
    "German": "Kürzel;Kaufdatum;Stück;Einstandskurs\nKO;16.04.2021;60;51,00\n"
    "KO;12.09.2022;40;54,50",
    "Japanese": "ティッカー,取得日,保有数量,取得単価\nKO,2021/04/16,60,51\nKO,2022/09/12,40,54.5",
    "bought, with today's price": "Symbol,Current Price,Trade Date,Purchase Price,Quantity,"
    "Transaction Type\nKO,60,20210416,51,60,BUY\nKO,60,20220912,54.5,40,BUY",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_other_layouts(layout):
    held = read_lots(LAYOUTS[layout])
    assert (held.lots, held.positions) == (LOTS, {"KO": 100})
    assert bool(warnings_of(held)) == ("closed" in layout)


def test_a_frame_reads_as_its_file_does():
    frame = pd.DataFrame(LOTS).astype({"acquired": "datetime64[s]"})
    for table in (frame, frame.set_index("ticker"), list(LOTS), [tuple(lot) for lot in LOTS]):
        assert read_lots(table).lots == LOTS


HEAD = "ticker,shares,cost,acquired\nPG,30,131,2022-01-19\n"


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("KO,60,,2021-04-16", "KO has no cost in row 3"),
        ("KO,60,Unknown,2021-04-16", "KO has no cost in row 3"),
        ("KO,60,51,Various", "KO has no date in row 3"),
        ("KO,60,51,2021", "KO has no date in row 3"),
        ("KO,60,,\n,,,\n2021-04-16,50,51,2021-04-16", "KO has 60 shares, but lots of 50"),
        ("KO,70,51,2021-04-16\nKO,-10,55,2021-05-16", "both purchases and sales"),
    ],
)
def test_incomplete_lots_are_never_guessed(rows, fault):
    with pytest.raises(QuestionError, match=f"{fault}.*--bad-cells skip"):
        read_lots(HEAD + rows)
    for held in (read_holdings(HEAD + rows), read_lots(HEAD + rows, ReadOptions(bad_cells="skip"))):
        assert held.positions == {"PG": 30, "KO": 60}
        assert held.lots == (Lot("PG", 30, 131, "2022-01-19"),)
        assert fault in warnings_of(held)


@pytest.mark.parametrize("cell", ["", "n/a", "about 60"])
def test_a_lot_with_no_quantity_is_no_heading(cell):
    with pytest.raises(InputError, match=r"KO has .*row 3"):
        read_lots(f"{HEAD}KO,{cell},51,2021-04-16\nKO,40,54.5,2022-09-12")


@pytest.mark.parametrize("name", EXPECTED)
def test_lots_are_never_taken_for_prices(name):
    with pytest.raises(NoPricesError, match="which lists holdings"):
        read_prices(FOLDER / name)


def test_rounded_lots_add_up_to_their_position():
    text = "Symbol,Qty,Price Paid\nKO,3.3333,\n2021-04-16,1.111,51\n2022-09-12,2.222,54.5"
    assert [lot.shares for lot in read_lots(text).lots] == [1.111, 2.2223]


def test_a_position_is_not_added_to_lots_that_fall_short_of_it():
    text = "Symbol,Acquired,Qty,Unit cost\nPG,,30,\nPG,2022-01-19,30,131\n"
    text += "KO,,100,\nKO,2021-04-16,60,51"
    held = read_holdings(text)
    assert held.positions == {"PG": 30, "KO": 100}
    assert "KO has 100 shares, but lots of 60" in warnings_of(held)


def test_the_order_of_day_and_month_is_asked_unless_another_date_shows_it():
    text = "ticker,shares,cost,acquired\nKO,60,51,04/06/2021"
    with pytest.raises(InputError, match="--dates day-first"):
        read_lots(text)
    assert "--dates" in warnings_of(read_holdings(text))
    assert read_lots(text, ReadOptions(dates="day-first")).lots[0].acquired == "2021-06-04"
    assert read_lots(f"As of 06/13/2025\n{text}").lots[0].acquired == "2021-04-06"


def test_a_bare_cost_is_judged_aloud():
    text = "Symbol,Qty,Cost,Date\nKO,60,3060,2021-04-16\nKO,40,2180,2022-09-12"
    held = read_lots(text)
    assert (held.lots, "--lot-cost per-share" in warnings_of(held)) == (LOTS, True)
    held = read_lots(text, ReadOptions(lot_cost="per-share"))
    assert (held.lots[0].cost, warnings_of(held)) == (3060, "")


def test_unknown_headings_are_asked_for_one_by_one():
    text, options = "Symbol,Qty,Gün,Maliyet\nKO,60,2021-04-16,51\nKO,40,2022-09-12,54.5", {}
    for option, answer in (("date_column", "Gün"), ("cost_column", "Maliyet")):
        with pytest.raises(QuestionError) as raised:
            read_lots(text, ReadOptions(**options))
        assert raised.value.field == option
        options[option] = answer
    assert read_lots(text, ReadOptions(**options)).lots == LOTS


@pytest.mark.parametrize("ticker", ["A", "COP", "LOW", "BRK/B"])
def test_a_title_may_start_with_any_ticker(ticker):
    text = f"{ticker} Lot Details\nOpen Date,Quantity,Cost/Share\n04/16/2021,60,51"
    assert read_lots(text).positions == {ticker: 60}


def test_each_table_may_have_its_own_ticker_in_its_title():
    table = "{} Lot Details\nOpen Date,Quantity,Cost/Share\n04/16/2021,{},51\n\n"
    held = read_lots(table.format("KO", 60) + table.format("BRK.B", 2), known=["BRK-B"])
    assert (held.positions, warnings_of(held)) == ({"KO": 60, "BRK-B": 2}, "")


@pytest.mark.parametrize(
    "title", ["ESPP Lots", "ROTH IRA", "Lots (USD)", "Open lots as of 4 PM ET"]
)
def test_an_abbreviation_in_a_title_is_no_ticker(title):
    with pytest.raises(QuestionError, match="names no ticker"):
        read_lots(f"{title}\nOpen Date,Quantity,Cost/Share\n04/16/2021,60,51")
