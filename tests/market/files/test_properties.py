"""Seeded properties: any mix of dialects reads back exactly, and damage never causes a crash."""

import contextlib
import csv
import gzip
import io
import os
import random

import numpy as np
import pytest

from sbdash import InputError
from sbdash.market.files import (
    ReadOptions,
    Source,
    read_files,
    read_holdings,
    read_moments,
)
from sbdash.market.files.options import CHOICES
from tests.market.files.readers import read_sectors, read_views
from tests.market.files.test_layouts import BOTH, ONE
from tests.market.files.test_returns import LIBRARY
from tests.support.price_files import CLEAN, random_prices, read, sheet_rows, workbook

# Raise this for a longer search.
SEEDS = range(int(os.environ.get("SBDASH_FUZZ_SEEDS", "4")))
TEXTS = [
    *BOTH.values(),
    *ONE.values(),
    LIBRARY,
    "Ticker,Shares,Value\nAAA,10,5\nCash,,100\n",
    "Asset,mu,vol,AAA,BBB\nAAA,8%,20%,1,0.2\nBBB,12%,30%,0.2,1\n",
]
PACKED = [CLEAN.to_parquet(), workbook(S=sheet_rows(CLEAN)), gzip.compress(TEXTS[0].encode())]
SPLINTERS = [
    *',;\t|"\n\r\x00 .-%(²٣€',
    *("", "NA", "1e999", "1e-320", "-0", "9" * 400, "Date", "Close", "Ticker", "Total", "sep="),
    *("2024-02-30", "01/02/03", "1,234", "1.234", "45000", " 25:61", "T23:00+99:99", "Adj Close"),
]


def damaged_text(rng):
    text = rng.choice(TEXTS)
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(text) + 1)
        insert = rng.choice(SPLINTERS) if rng.random() < 0.85 else rng.choice(TEXTS)
        text = text[:start] + insert + text[start + rng.choice([0, 0, 1, 4, 12, 60]) :]
    return text.encode(rng.choice(["utf-8"] * 6 + ["utf-16", "cp1252"]), errors="replace")


def damaged_bytes(rng):
    data = bytearray(rng.choice([*PACKED, rng.choice(TEXTS).encode()]))
    for _ in range(rng.randint(1, 3)):
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.filterwarnings("error")
def test_a_damaged_file_gives_prices_or_an_input_error(seed):
    rng = random.Random(seed)
    read = 0
    for _ in range(100):
        source = Source("f.csv", (damaged_text if rng.random() < 0.8 else damaged_bytes)(rng))
        choices = {**CHOICES, "column": ("close", "AAA", "2")}
        options = ReadOptions(
            **{name: rng.choice(among) for name, among in choices.items() if rng.random() < 0.15}
        )
        with contextlib.suppress(InputError):
            reader = rng.choice([read_holdings, read_sectors, read_views, None])
            reader(source, options) if reader else read_moments([source], options)
        with contextlib.suppress(InputError):
            prices = read_files([source], options).prices
            assert prices.index.is_monotonic_increasing and prices.index.is_unique
            assert prices.columns.is_unique and all(prices.columns) and prices.notna().any().all()
            assert not ((prices <= 0) | np.isinf(prices)).any(axis=None)
            read += 1
    assert read > 10  # or the checks of what was read would seldom run


@pytest.mark.parametrize("seed", SEEDS)
def test_any_mix_of_dialects_reads_back(seed):
    rng = random.Random(seed)
    for _ in range(25):
        tickers = rng.sample(["AAA", "NA", "TRUE", "0700", "BRK.B", "Nestlé", "^GSPC"], 3)
        prices = (random_prices(tickers, 25, seed) * [0.1, 10, 300]).round(2)
        prices.iloc[: rng.randrange(20), 1] = np.nan
        group, point = rng.choice([("", "."), (",", "."), ("", ","), (".", ","), ("\u00a0", ",")])
        money, gap = rng.choice(["{}", "${}", "{} €"]), rng.choice(["", "n/a", "null"])
        marks = str.maketrans({",": group, ".": point})
        cells = prices.map(lambda p: money.format(f"{p:,.2f}".translate(marks)), "ignore")  # noqa: B023
        cells = cells.astype(object).fillna(gap).sample(frac=1, random_state=seed)
        cells.index = cells.index.strftime(rng.choice(["%F", "%d/%m/%Y", "%m/%d/%y", "%b %d, %Y"]))
        wide = sheet_rows(cells)
        long = [["Ticker", "Date", "Close"]]
        long += [[ticker, day, cell] for ticker in tickers for day, cell in cells[ticker].items()]
        stream = io.StringIO()
        csv.writer(
            stream,
            delimiter=rng.choice(",;\t|"),
            quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        ).writerows(
            [["Closing prices, 2022"], []] * rng.randrange(2)
            + rng.choice([wide, long, list(zip(*wide, strict=True))])
            + [["Source: our desk"]] * rng.randrange(2)
        )
        data = stream.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        assert read(data).equals(prices), stream.getvalue()
