"""A small table of prices, and ways to save and read it."""

import io

import numpy as np
import openpyxl
import pandas as pd

from sbdash.market.files import ReadOptions, Source, read_files

DAYS = ["2024-01-12", "2024-01-15", "2024-01-16"]
CLEAN = pd.DataFrame(
    {"AAA": [1010.5, 1012.25, 998.75], "BBB": [20.5, 20.75, 21.0]},
    pd.DatetimeIndex(DAYS, name="Date").as_unit("us"),
)
CLEAN_CSV = CLEAN.to_csv(lineterminator="\n")


def reading(content, name="prices.csv", **options):
    data = content.encode() if isinstance(content, str) else content
    return read_files([Source(name, data)], ReadOptions(**options))


def read(content, name="prices.csv", **options):
    return reading(content, name, **options).prices


def assert_clean(prices, tickers=("AAA", "BBB")):
    pd.testing.assert_frame_equal(prices, CLEAN[list(tickers)])


def days_of(prices):
    return prices.index.strftime("%Y-%m-%d").tolist()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def sheet_rows(prices):
    return [["Date", *prices.columns], *([day, *row] for day, row in prices.iterrows())]


def random_prices(tickers, rows=300, seed=0):
    """Seeded random walks on business days from 2022."""
    steps = np.random.default_rng(seed).normal(0.0008, 0.01, (rows, len(tickers)))
    dates = pd.bdate_range("2022-01-03", periods=rows, name="Date").as_unit("us")
    return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), dates, list(tickers)).round(4)
