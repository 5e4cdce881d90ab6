"""Read the files that analysts bring: prices as vendors export them, and small tables."""

from sbdash.market.files.options import ReadOptions
from sbdash.market.files.prices import read_files, read_prices
from sbdash.market.files.reading import Reading
from sbdash.market.files.source import Source
from sbdash.market.files.tickers import parse_tickers

__all__ = ["ReadOptions", "Reading", "Source", "parse_tickers", "read_files", "read_prices"]
