"""The prices that funds and index providers publish, in second layouts of each kind."""

import struct
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from sbdash import InputError, ceilings
from sbdash.market.files import Source, read_table
from tests.support.price_files import DAYS, assert_clean, read, reading

XML = """<?xml version="1.0" encoding="UTF-8"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="P&amp;L">
<Table><Row><Cell ss:MergeAcross="2"><Data ss:Type="String">S&P <b>prices</b></Data></Cell></Row>
<Row ss:Index="3"><Cell ss:MergeAcross="1"><Data ss:Type="String">Date</Data></Cell>
<Cell><Data ss:Type="String">AAA</Data><Comment><Data>ours</Data></Comment></Cell></Row>{}
</Table></Worksheet></Workbook>"""
ROW = """<Row><Cell><Data ss:Type="DateTime">{}T00:00:00.000</Data></Cell>
<Cell ss:Index="3"><Data ss:Type="Number">{}</Data></Cell></Row>"""
VENDORS = Path(__file__).parent / "vendors"


def test_an_xml_workbook():
    text = XML.format("".join(map(ROW.format, DAYS, [1010.5, 1012.25, 998.75])))
    assert_clean(read(text.encode("utf-16"), "a.xls"), ["AAA"])
    with pytest.raises(InputError, match="cut short"):
        read(text[:-40])
    with pytest.raises(InputError, match="limit is"):
        read(text.replace('Row ss:Index="3"', 'Row ss:Index="999999999"'))
    weights = read_table("benchmark", Source.from_path(VENDORS / "ishares-xml-a.xls")).value
    assert list(weights) == ["QLM", "VRTQ", "HLXA"]


def test_an_xls_directory_with_a_loop():
    data = bytearray((VENDORS / "msci-stream-order-a.xls").read_bytes())
    root = (struct.unpack_from("<I", data, 48)[0] + 1) * 512
    struct.pack_into("<ii", data, root + 128 + 68, 1, 1)
    assert len(read(bytes(data), "a.xls")) == 9


@pytest.mark.parametrize(
    "heading",
    [
        "NAV with distributions reinvested",
        "Reinvested NAV",
        "Total Return NAV",
        "分配金再投資基準価額",
    ],
)
def test_a_nav_with_distributions_reinvested_is_preferred(heading):
    found = reading(f"Date,NAV,Reinvestment price,{heading}\n{DAYS[0]},10,,10\n{DAYS[1]},9,9,10.5")
    assert (found.prices.iloc[-1, 0], found.closes.iloc[-1, 0]) == (10.5, 9)


def test_an_index_is_named_by_its_heading_or_its_file():
    rows = f"{DAYS[0]},10\n{DAYS[1]},11"
    assert list(read(f"Variant,Close\n\nDate,Example World\n{rows}")) == ["Example World"]
    assert list(read(f"Date,Close\n{rows}", "OMXS 30 Historical Data.csv")) == ["OMXS 30"]


def test_exactly_the_most_dates_are_read(monkeypatch):
    most = 2_000
    monkeypatch.setattr(ceilings, "ROWS", replace(ceilings.ROWS, most=most))
    days = pd.date_range("1750-01-01", periods=most + 1, unit="s").strftime("%F,1.5")
    assert len(read("\n".join(["Our prices", "Date,AAA", *days[:most], ""]))) == most
    with pytest.raises(InputError, match="2,001"):
        read("\n".join(["Date,AAA", *days]))
