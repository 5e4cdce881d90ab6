"""Expected returns and a covariance matrix that the analyst supplies outright."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.files.by_ticker.entries import Entries
from sbdash.market.files.by_ticker.finding import Wanted, find_entries
from sbdash.market.files.by_ticker.sections import small_grids
from sbdash.market.files.by_ticker.views import expected_returns
from sbdash.market.files.by_ticker.words import RETURN_WORDS
from sbdash.market.files.cells.decimal_mark import settled_numbers
from sbdash.market.files.cells.numbers import Form
from sbdash.market.files.cells.vocabulary import ranked
from sbdash.market.files.grid import Grid
from sbdash.market.files.layout.names import as_ticker
from sbdash.market.files.options import ReadOptions
from sbdash.market.files.source import Source
from sbdash.market.files.wording import listed, quoted
from sbdash.model.moments import checked_covariance

_VOLATILITY_WORDS = ranked("""
    volatility volatilitypct vol volpct sigma σ stdev stddev std sd standarddeviation risk
""")
_CORNER_WITHIN = 30


def read_moments(
    sources: Sequence[Source], options: ReadOptions | None = None
) -> tuple[pd.Series, pd.DataFrame]:
    """μ and Σ from one table, or from two sheets or files.

    Σ has the tickers along its top and down its side, and one triangle is enough. It may be a
    correlation matrix, if the table of μ has a column of volatilities.
    """
    options = options or ReadOptions()
    grids = [grid for source in sources for grid in small_grids(source, options, [])]
    files = listed(source.name for source in sources)
    matrices = [(grid, m) for grid in grids if (m := _matrix(grid, options)) is not None]
    if not matrices:
        raise InputError(
            f"{files} has no covariance matrix: a table with the same tickers along its top and "
            "down its side.",
            field="cov",
        )
    # A workbook may show the correlations beside the covariances.
    home, cov = min(matrices, key=lambda found: _is_correlation(found[1]))
    tickers = cov.index.tolist()
    others = [grid for grid in grids if grid is not home]
    wanted = Wanted("mu", [RETURN_WORDS])
    found = find_entries([*others, home], wanted, options, tickers)[0]
    found = found or find_entries([home.transpose()], wanted, options, tickers)[0]
    if not found:
        raise InputError(
            f"{files} has no expected returns. Add a column headed “mu” beside the matrix, or a "
            "second file of tickers and returns.",
            field="mu",
        )
    entries = found[0].named([])
    mu = _for_each(entries, tickers, "expected return")
    if _is_correlation(cov):
        column = entries.section.labelled(_VOLATILITY_WORDS)
        if column is None:
            raise InputError(
                f"{home.name} holds correlations, since its diagonal is all ones. Add a column "
                "headed “volatility” beside the expected returns, or give covariances.",
                field="cov",
            )
        volatility = _for_each(entries.beside(column), tickers, "volatility")
        cov = cov * np.outer(volatility, volatility)
    checked_covariance(cov)
    return mu, cov


def _for_each(entries: Entries, tickers: list[str], what: str) -> pd.Series:
    figures = expected_returns(entries, {})
    if missing := [ticker for ticker in tickers if ticker not in figures]:
        raise InputError(
            f"{entries.section.grid.name} has no {what} for {listed(missing)}.", field="mu"
        )
    if extra := figures.keys() - set(tickers):
        raise InputError(
            f"The matrix has no row and column for {listed(sorted(extra))}.", field="cov"
        )
    return pd.Series(figures, dtype=float)[tickers]


def _is_correlation(matrix: pd.DataFrame) -> bool:
    return bool(np.allclose(np.diag(matrix), 1))


def _matrix(grid: Grid, options: ReadOptions) -> pd.DataFrame | None:
    """The largest block whose row and column labels are the same names."""
    ceilings.ROWS.check(grid.height, field="file")
    tops = [_positions(grid.line(row)) for row in range(min(grid.height, _CORNER_WITHIN))]
    turned = grid.transpose()
    best: list[tuple[str, int, int]] = []
    for side in range(min(grid.width, 5)):
        labels = turned.line(side)
        for top, columns in enumerate(tops):
            rows = _positions(labels[top + 1 :])
            shared = [
                (as_ticker(labels[top + 1 + row]), top + 1 + row, columns[name])
                for name, row in rows.items()
                if columns.get(name, -1) > side
            ]
            if len(shared) > len(best):
                best = shared
    if not best:
        return None
    ceilings.ASSETS.check(len(best), field="cov")
    tickers, row_list, column_list = map(list, zip(*best, strict=True))
    numbers = settled_numbers(grid, row_list, column_list, options.decimal)
    values = numbers.as_fractions()
    values = np.where(numbers.forms <= Form.MISSING, values.T, values)
    for row, column in np.argwhere(np.isnan(values))[:1]:
        text = grid.cell(row_list[row], column_list[column])
        where = grid.locate(row_list[row], 0)
        raise InputError(
            f"{grid.name} has {quoted(text) if text else 'nothing'} for {tickers[row]} and "
            f"{tickers[column]} ({where}). The matrix needs a number there.",
            field="cov",
        )
    return pd.DataFrame(values, tickers, tickers)


def _positions(labels: list[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for position, label in enumerate(labels):
        # A symmetric matrix repeats its figures, which are no labels.
        if label and not re.fullmatch(r"-?\d*[.,]\d+(e.*|%)?|[01]", label):
            found.setdefault(label.casefold(), position)
    return found
