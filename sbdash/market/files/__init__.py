"""Read the files that analysts bring: prices as vendors export them, and small tables.

A price file passes through `formats` (bytes to a grid of cells), `layout` (which cells are whose
prices), `quotes` and `checks` (dates and numbers), and `merge` (one row per day).
"""

from sbdash.market.files.by_ticker.companies import read_companies
from sbdash.market.files.by_ticker.funds import Fund, read_fund
from sbdash.market.files.by_ticker.holdings import Holdings, read_holdings
from sbdash.market.files.by_ticker.scores import Scores, read_scores
from sbdash.market.files.by_ticker.views import read_views, view_label
from sbdash.market.files.moments import read_moments
from sbdash.market.files.options import ChoiceError, ReadOptions
from sbdash.market.files.prices import read_files, read_prices
from sbdash.market.files.reading import Reading
from sbdash.market.files.side_tables import NoPricesError, SideTable
from sbdash.market.files.source import Source, sources_at
from sbdash.market.files.tickers import parse_tickers

__all__ = [
    "ChoiceError",
    "Fund",
    "Holdings",
    "NoPricesError",
    "ReadOptions",
    "Reading",
    "Scores",
    "SideTable",
    "Source",
    "parse_tickers",
    "read_companies",
    "read_files",
    "read_fund",
    "read_holdings",
    "read_moments",
    "read_prices",
    "read_scores",
    "read_views",
    "sources_at",
    "view_label",
]
