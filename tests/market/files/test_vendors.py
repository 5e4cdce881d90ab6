"""Made-up figures in real vendors' and brokers' layouts. `expected.json` has the right readings."""

import json
from pathlib import Path

import pytest

from sbdash import InputError
from sbdash.market.files import ReadOptions, Source, read_files, read_holdings, read_sectors
from sbdash.market.files.wording import Loss
from tests.support.price_files import days_of

FOLDER = Path(__file__).parent / "vendors"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


def prices(source, options):
    table = read_files([source], options).prices
    days = days_of(table)
    growth = sorted(
        column.dropna().iloc[-1] / column.dropna().iloc[0] for _, column in table.items()
    )
    return {
        "rows": len(days),
        "first": days[0],
        "last": days[-1],
        "last_over_first": pytest.approx(growth, abs=2e-6),
        "tickers": sorted(table),
    }


def holdings(source, options):
    read = read_holdings(source, options)
    assert read.unit == "shares"
    assert not [note for note in read.notes if isinstance(note, Loss)]
    return {"shares": read.positions, "cash": read.cash}


@pytest.mark.parametrize("name", EXPECTED)
def test_the_right_reading(name):
    case = EXPECTED[name]
    reader = {"prices": prices, "holdings": holdings, "sectors": read_sectors}[case["kind"]]
    source, options = Source.from_path(FOLDER / name), ReadOptions(**case.get("options", {}))
    if "refuse" in case["right"]:
        with pytest.raises(InputError, match=case["right"]["refuse"]):
            reader(source, options)
    else:
        read = reader(source, options)
        if case["kind"] == "prices" and "tickers" not in case["right"]:
            del read["tickers"]
        assert read == case["right"]
