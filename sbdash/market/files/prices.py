"""Read price files into one table of dates by ticker."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.files.formats.archives import unpacked
from sbdash.market.files.layout.names import as_ticker
from sbdash.market.files.merge import Merger
from sbdash.market.files.options import ReadOptions
from sbdash.market.files.quotes import Quotes
from sbdash.market.files.reading import Reading
from sbdash.market.files.returns import compounded
from sbdash.market.files.sheets import quotes_in
from sbdash.market.files.source import Source, sources_at
from sbdash.market.files.wording import Loss, listed


def read_prices(*paths: str | os.PathLike[str], **options: Any) -> pd.DataFrame:
    """Closing prices as floats: one row per calendar day, rising, and one column per ticker.

    A path is a CSV, TSV, Excel or Parquet file, an archive of them, or a folder. The adjusted
    close is read where there is one. What a file leaves ambiguous raises `InputError`, whose
    `field` names the keyword that settles it:

    - `dates`: "day-first", "month-first", "year-first" or "year-month"
    - `decimal`: "point" or "comma"
    - `duplicates`: keep the "first" or the "last" of two prices for one date
    - `values`: "prices", "returns", "percent-returns", "log-returns" or "gross-returns"
    - `bad_cells`: "skip" takes unreadable and non-positive prices as missing
    - `sheet`, `column`, `encoding`: a name

    Text in place of a price, other than a marker such as NA, is missing, and gives a warning.
    """
    known = [field.name for field in fields(ReadOptions)]
    for name in options.keys() - known:
        raise InputError(f"There is no option {name!r}. Choose from {listed(known)}.", field=name)
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise InputError(
                f"read_prices takes paths, not a {type(path).__name__}. Give each file as its own "
                "argument, as in read_prices(*paths).",
                field="file",
            )
    reading = read_files(sources_at(*paths), ReadOptions(**options))
    for note in reading.notes:
        if isinstance(note, Loss):
            warnings.warn(note, stacklevel=2)
    return reading.prices


def read_files(sources: Sequence[Source], options: ReadOptions | None = None) -> Reading:
    """The prices in these files, with all else that was understood."""
    if not sources:
        raise InputError("Name at least one price file.", field="file")
    options = options or ReadOptions()
    notes: list[str] = []
    tables, sheets = _all_quotes(sources, options, notes)
    merger = Merger(tables, notes)
    prices, closes = merger.merged(options.duplicates)

    filled = prices.notna()
    if not filled.any(axis=None):
        raise InputError(f"{listed(s.name for s in sources)} has no prices.", field="file")
    dates, tickers = filled.any(axis=1).to_numpy(), filled.any(axis=0).to_numpy()
    if not tickers.all():
        notes.append(Loss(f"Left out for having no prices: {listed(prices.columns[~tickers])}."))
    prices = prices.loc[dates, tickers]
    closes = None if closes is None else closes.loc[dates, tickers]
    if options.values not in (None, "prices"):
        prices, closes = compounded(prices, notes), None

    sectors = {
        merger.spelling[as_ticker(ticker).casefold()]: sector
        for quotes in tables
        for ticker, sector in quotes.selection.sectors.items()
        if ticker
    }
    columns = dict.fromkeys(name for quotes in tables for name in quotes.selection.offered)
    return Reading(
        prices,
        closes,
        {ticker: sectors[ticker] for ticker in prices.columns if ticker in sectors},
        tuple(dict.fromkeys(notes)),
        tuple(dict.fromkeys(sheets)),
        tuple(columns) if len(columns) > 1 else (),
    )


def _all_quotes(
    sources: Sequence[Source], options: ReadOptions, notes: list[str]
) -> tuple[list[Quotes], list[str]]:
    tables: list[Quotes] = []
    sheets: list[str] = []
    size = cells = 0
    for source in sources:
        ceilings.FILE_BYTES.check(len(source.data), field="file")
        for file in unpacked(source):
            size += len(file.data)
            ceilings.UNPACKED_BYTES.check(size, field="file")
            with np.errstate(over="ignore"):
                quotes, names = quotes_in(file, options, notes)
            tables += quotes
            sheets += names
            cells += sum(one.numbers.values.size for one in quotes)
            ceilings.FILES.check(len(tables), field="file")
            ceilings.CELLS.check(cells, field="file")
    return tables, sheets
