"""Model portfolios by name: in rows under a column that names them, in columns, or in sheets."""

import csv
import io
from collections.abc import Iterator

import numpy as np

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.files.by_ticker.sections import small_grids
from sbdash.market.files.cells.kinds import Kind, kinds_of
from sbdash.market.files.cells.vocabulary import DATE_WORDS, TICKER_WORDS, best_labelled, ranked
from sbdash.market.files.formats.frames import TableLike, as_source
from sbdash.market.files.grid import Grid
from sbdash.market.files.options import ReadOptions
from sbdash.market.files.source import Source
from sbdash.market.files.weights import HEADINGS

_MODEL_WORDS = ranked("model modelname modelportfolio modelid strategy portfolio portfolioname")
_HEADER_WITHIN = 60
_Rows = list[list[str]]


def split_models(table: TableLike, options: ReadOptions | None = None) -> dict[str, Source]:
    """Return each model as a table of its own, for `read_table`. A lone one has the file's name."""
    source = as_source(table)
    grids = small_grids(source, options or ReadOptions(), [])
    models: dict[str, Source] = {}
    for grid in grids:
        ceilings.STATEMENT_ROWS.check(grid.height, field="models")
        lines = grid.lines(range(grid.height))
        parts = list(_models_in(grid, lines))
        if not parts and len(grids) == 1:
            return {source.stem: source}
        for name, rows in parts or [(grid.sheet or Source(grid.name, b"").stem, lines)]:
            if name in models:
                message = f"{source.name} has two models called {name}. Rename one."
                raise InputError(message, field="models")
            text = io.StringIO()
            csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
            models[name] = Source.from_text(text.getvalue(), f"the model {name}")
    return models


def _models_in(grid: Grid, lines: _Rows) -> Iterator[tuple[str, _Rows]]:
    for top, header in enumerate(lines[:_HEADER_WITHIN]):
        tickers = best_labelled(header, TICKER_WORDS)
        if tickers is None and top == 0 and not header[0]:  # a DataFrame's index
            tickers = 0
        if tickers is None or sum(map(bool, header)) < 2 - (not header[0]):
            continue
        body = [line for line in lines[top + 1 :] if any(line)]
        if (names := best_labelled(header, _MODEL_WORDS)) is not None:
            yield from _in_rows(header, body, names, grid.name)
        elif all(best_labelled(header, w) is None for w in (*HEADINGS["target"], DATE_WORDS)):
            kinds = kinds_of(grid, np.arange(top + 1, grid.height), np.arange(grid.width))
            for column in np.flatnonzero((kinds == Kind.NUMBER).any(axis=0)).tolist():
                if column != tickers and header[column]:
                    rows = [[line[tickers], line[column]] for line in body if line[column]]
                    yield header[column], [["ticker", "weight"], *rows]
        return


def _in_rows(header: list[str], body: _Rows, names: int, file: str) -> Iterator[tuple[str, _Rows]]:
    """An empty cell goes on from the one above."""
    models: dict[str, _Rows] = {}
    name = ""
    for line in body:
        if not (name := line[names] or name):
            message = f"The first weights in {file} have no model. Name it, under {header[names]}."
            raise InputError(message, field="models")
        models.setdefault(name, [header]).append(line)
    for name, rows in models.items():
        yield name, [row[:names] + row[names + 1 :] for row in rows]
