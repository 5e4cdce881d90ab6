"""Find the dates in a grid: down one column, down several, or across a row."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sbdash import ceilings
from sbdash.market.files.cells.kinds import Kind, kinds_of, sample
from sbdash.market.files.cells.stamps import parse_stamp
from sbdash.market.files.cells.vocabulary import (
    DATE_WORDS,
    best_labelled,
    is_date_word,
    key,
    ranked,
)
from sbdash.market.files.grid import Grid

_ROWS_ABOVE_DATES_ACROSS = 100
_DATE_PARTS = (ranked("year jahr année"), ranked("month monat mois"), ranked("day tag jour"))


@dataclass(frozen=True)
class Block:
    """A column of dates, and the columns that it dates."""

    grid: Grid
    date_column: int
    columns: np.ndarray


class _Look:
    """A sample of a grid's rows, in which to look for columns of dates."""

    def __init__(self, grid: Grid, width: int) -> None:
        self.grid = grid
        self.rows = sample(np.arange(grid.height))
        self.kinds = kinds_of(grid, self.rows, np.arange(min(width, grid.width)))
        self.numbers = self.kinds == Kind.NUMBER

    def texts(self, column: int, kind: Kind) -> list[str]:
        return self.grid.text(self.rows[self.kinds[:, column] == kind], [column]).to_pylist()

    def spelled(self, least: int) -> list[int]:
        priced = self.kinds[self.numbers.any(axis=1)]
        dates, filled = (priced == Kind.DATE).sum(axis=0), (priced > Kind.MISSING).sum(axis=0)
        return np.flatnonzero((dates >= least) & (2 * dates >= filled)).tolist()

    def labelled(self) -> list[int]:
        """Numbers under a header such as Date. T and DS are tickers too, so they do not count."""
        candidates = np.flatnonzero(
            self.numbers.any(axis=0) & (self.kinds == Kind.TEXT).any(axis=0)
        )
        return [
            column
            for column in candidates.tolist()
            if any(len(text) > 2 and is_date_word(text) for text in self.texts(column, Kind.TEXT))
            and len(self._days(column)) >= 0.8 * self.numbers[:, column].sum()
        ]

    def unlabelled(self) -> list[int]:
        """Whole numbers at the table's edge that step as dates do."""
        filled = np.flatnonzero(self.numbers.sum(axis=0) > 1).tolist()
        for column in dict.fromkeys(filled[:2] + filled[-1:]):
            texts = self.texts(column, Kind.NUMBER)
            days, digits = self._days(column), np.median([len(text) for text in texts])
            if all(map(str.isdigit, texts)) and len(days) == len(texts) and digits > 4:
                steps = np.diff(days)
                one_way = max((steps >= 0).mean(), (steps <= 0).mean())
                # Any five-digit price is also a serial date, but few are of the form 20240131.
                ordered = one_way >= 0.9 or digits > 5
                if ordered and steps.any() and np.median(np.diff(np.unique(days))) <= 92:
                    return [column]
        return []

    def _days(self, column: int) -> list[int]:
        stamps = map(parse_stamp, self.texts(column, Kind.NUMBER))
        return [next(iter(stamp.days.values())).toordinal() for stamp in stamps if stamp]


def find_blocks(grid: Grid) -> list[Block]:
    """The grid's dated blocks, turned so that the dates run down. Empty if it has none."""
    down = _Look(grid, grid.width)
    if spelled := down.spelled(2):
        return _blocks(down, spelled)
    if joined := _with_date_parts_joined(down):
        grid, down = joined, _Look(joined, joined.width)
    if columns := down.spelled(2) or down.labelled():
        return _blocks(down, columns)
    looks = [down]
    if grid.height <= ceilings.COLUMNS.most:
        looks.append(_Look(grid.transpose(), _ROWS_ABOVE_DATES_ACROSS))
    for find in (lambda look: look.spelled(2), _Look.unlabelled, lambda look: look.spelled(1)):
        for look in looks:
            if columns := find(look):
                return _blocks(look, columns)
    return []


def _blocks(look: _Look, date_columns: list[int]) -> list[Block]:
    grid = look.grid
    priced = look.numbers.any(axis=0)
    priced[date_columns] = False
    ends = [*date_columns[1:], grid.width]
    spans = [np.arange(start + 1, end) for start, end in zip(date_columns, ends, strict=True)]
    # Terminals export each security with its own dates, side by side.
    with_prices = sum(priced[span[span < len(priced)]].any() for span in spans)
    if with_prices > max(1, len(spans) / 2) and _alike(look, date_columns):
        return [Block(grid, c, span) for c, span in zip(date_columns, spans, strict=True)]
    labels = [(look.texts(column, Kind.TEXT) or [""])[-1] for column in date_columns]
    best = best_labelled(labels, DATE_WORDS)
    if best is None:
        best = int(np.argmax([len(set(look.texts(c, Kind.DATE))) for c in date_columns]))
    others = np.setdiff1d(np.arange(grid.width), date_columns)
    return [Block(grid, date_columns[best], others)]


def _alike(look: _Look, date_columns: list[int]) -> bool:
    """Whether each column lists its own days, unlike an ex-dividend date beside the quotes."""
    for column in date_columns:
        dates = look.texts(column, Kind.DATE) or look.texts(column, Kind.NUMBER)
        if len(set(dates)) < 0.8 * len(dates):
            return False
    return True


def _with_date_parts_joined(look: _Look) -> Grid | None:
    """The grid with its Year, Month and Day columns made into one, if it has them."""
    grid = look.grid
    for row in look.rows[(look.kinds == Kind.TEXT).sum(axis=1) > 2][:20]:
        labels = grid.line(row)
        year, month, day = (best_labelled(labels, words) for words in _DATE_PARTS)
        if year is None or month is None or any(key(label) == "date" for label in labels):
            continue
        parts = [year, month] if day is None else [year, month, day]
        body = np.arange(row + 1, grid.height)
        dash = pa.scalar("-", pa.large_string())
        dates = pc.binary_join_element_wise(*(grid.text(body, [part]) for part in parts), dash)
        places, typed = grid.places.copy(), None if grid.typed is None else grid.typed.copy()
        places[row:, parts[1:]] = 0
        places[body, year] = len(grid.pool) + np.arange(len(body))
        if typed is not None:
            typed[:, parts] = np.nan
        return replace(grid, pool=pa.concat_arrays([grid.pool, dates]), places=places, typed=typed)
    return None
