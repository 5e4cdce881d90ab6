"""Find the dates in a grid: down one column, down several, or across a row."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sbdash import ceilings
from sbdash.market.files.cells.kinds import Kind, kinds_of, sample
from sbdash.market.files.cells.numbers import read_numbers
from sbdash.market.files.cells.stamps import DAY, UNIX_TICKS, parse_stamp
from sbdash.market.files.cells.vocabulary import (
    DATE_WORDS,
    best_labelled,
    field_of,
    is_date_word,
    key,
    ranked,
)
from sbdash.market.files.grid import Grid
from sbdash.market.files.layout.fields import names_fields
from sbdash.market.files.options import ReadOptions
from sbdash.market.files.pointing import header_with, pointed_column

_ROWS_ABOVE_DATES_ACROSS = 100
_DATE_PARTS = (ranked("year jahr année"), ranked("month monat mois"), ranked("day tag jour"))


@dataclass(frozen=True)
class Block:
    """A column of dates, and the columns that it dates."""

    grid: Grid
    date_column: int
    columns: np.ndarray


class _Sample:
    """A sample of a grid's rows, in which to look for columns of dates."""

    def __init__(self, grid: Grid, width: int) -> None:
        self.grid = grid
        self.rows = sample(np.arange(grid.height))
        self.kinds = kinds_of(grid, self.rows, np.arange(min(width, grid.width)))
        self.numbers = self.kinds == Kind.NUMBER

    def texts(self, column: int, kind: Kind) -> list[str]:
        return self.grid.text(self.rows[self.kinds[:, column] == kind], [column]).to_pylist()

    def spelled(self, least: int) -> list[int]:
        """The columns with at least so many dates written as dates, and not as bare numbers."""
        priced = self.kinds[self.numbers.any(axis=1)]
        dates, filled = (priced == Kind.DATE).sum(axis=0), (priced > Kind.MISSING).sum(axis=0)
        mostly = np.flatnonzero((dates >= least) & (2 * dates >= filled)).tolist()
        # A short history may be outnumbered by the statistics above it.
        return mostly or [c for c in np.flatnonzero(dates > 1).tolist() if self._heads_dates(c)]

    def _heads_dates(self, column: int) -> bool:
        kinds = self.kinds[:, column]
        tops = (kinds[:-2] == Kind.TEXT) & (kinds[1:-1] == Kind.DATE) & (kinds[2:] == Kind.DATE)
        return any(is_date_word(self.grid.cell(row, column)) for row in self.rows[:-2][tops])

    def headed(self) -> list[int]:
        """Numbers under a header such as Date. T and DS are tickers too, so they do not count."""
        candidates = np.flatnonzero(
            self.numbers.any(axis=0) & (self.kinds == Kind.TEXT).any(axis=0)
        )
        return [
            column
            for column in candidates.tolist()
            if any(len(text) > 2 and is_date_word(text) for text in self.texts(column, Kind.TEXT))
        ]

    def labelled(self) -> list[int]:
        """Of the `headed` columns, those whose numbers can be dates."""
        return [c for c in self.headed() if len(self._days(c)) >= 0.8 * self.numbers[:, c].sum()]

    def years(self) -> list[int]:
        """The first column of numbers, if they are years that follow one another."""
        for column in np.flatnonzero(self.numbers.sum(axis=0) > 2)[:1].tolist():
            texts = self.texts(column, Kind.NUMBER)[:50]
            if all(re.fullmatch(r"(18|19|20)\d\d", text) for text in texts):
                steps = set(np.diff([int(text) for text in texts]))
                return [column] if steps in ({1}, {-1}) else []
        return []

    def unlabelled(self) -> list[int]:
        """Whole numbers at the table's edge, or under a T, that step as dates do."""
        filled = np.flatnonzero(self.numbers.sum(axis=0) > 1).tolist()
        timed = [c for c in filled[:20] if any(map(is_date_word, self.texts(c, Kind.TEXT)))]
        for column in dict.fromkeys(filled[:2] + filled[-1:] + timed):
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


def find_blocks(grid: Grid, options: ReadOptions) -> list[Block]:
    """The grid's dated blocks, turned so that the dates run down. Empty if it has none."""
    down = _Sample(grid, grid.width)
    if options.date_column:
        column = pointed_column(
            grid, header_with(grid, options.date_column), "date_column", options
        )
        grid = _with_unix_times(down, [column]) or grid
        return [Block(grid, column, np.delete(np.arange(grid.width), column))]
    if spelled := down.spelled(2):
        return _blocks(down, spelled)
    if joined := _with_date_parts_joined(down) or _with_unix_times(down, down.headed()):
        grid, down = joined, _Sample(joined, joined.width)
    if columns := down.spelled(2) or down.labelled():
        return _blocks(down, columns)
    samples = [down]
    if grid.height <= ceilings.COLUMNS.most:
        samples.append(_Sample(grid.transpose(), _ROWS_ABOVE_DATES_ACROSS))
    finders = (
        lambda sampled: sampled.spelled(2),
        _Sample.years,
        _Sample.unlabelled,
        lambda sampled: sampled.spelled(1),
    )
    for find in finders:
        for sampled in samples:
            if columns := find(sampled):
                return _blocks(sampled, columns)
    return []


def _blocks(sampled: _Sample, date_columns: list[int]) -> list[Block]:
    grid = sampled.grid
    priced = sampled.numbers.any(axis=0)
    priced[date_columns] = False
    ends = [*date_columns[1:], grid.width]
    spans = [np.arange(start + 1, end) for start, end in zip(date_columns, ends, strict=True)]
    labels = [(sampled.texts(column, Kind.TEXT) or [""])[-1] for column in date_columns]
    seen = [span[span < len(priced)] for span in spans]
    # Terminals export each security with its own dates, side by side.
    with_prices = sum(priced[span].any() for span in seen)
    if with_prices > max(1, len(spans) / 2) and _alike(sampled, date_columns, seen, labels):
        return [Block(grid, c, span) for c, span in zip(date_columns, spans, strict=True)]
    counts = [
        len(set(sampled.texts(c, Kind.DATE) or sampled.texts(c, Kind.NUMBER))) for c in date_columns
    ]
    best = best_labelled(labels, DATE_WORDS)
    if best is None:
        best = int(np.argmax(counts))
    others = np.setdiff1d(np.arange(grid.width), date_columns)
    return [Block(grid, date_columns[best], others)]


def _alike(
    sampled: _Sample, date_columns: list[int], spans: list[np.ndarray], labels: list[str]
) -> bool:
    """Whether each column dates the figures beside it, unlike an ex-dividend date among quotes."""
    for column, span in zip(date_columns, spans, strict=True):
        dates = sampled.texts(column, Kind.DATE) or sampled.texts(column, Kind.NUMBER)
        priced = sampled.numbers[:, span].any(axis=1)
        undated = (sampled.kinds[priced, column] <= Kind.MISSING).sum()
        if len(set(dates)) < 0.8 * len(dates) or undated > 0.3 * priced.sum():
            return False
    if len(set(map(key, labels))) == 1:
        return True
    # Tables side by side repeat their headings. One table with two columns of dates, such as Open,
    # End date and Close, does not.
    headings = [(sampled.texts(c, Kind.TEXT) or [""])[-1] for span in spans for c in span]
    fields = [key(heading) for heading in headings if field_of(heading)]
    return not names_fields(headings) or len(set(fields)) < len(fields)


def _with_unix_times(sampled: _Sample, columns: list[int]) -> Grid | None:
    """The grid with a column of Unix times written out, if it reaches back before March 1973.

    One such number may pass for a date of another kind. The column's steps show what they are.
    """
    for column in columns:
        rows = np.arange(sampled.grid.height)
        times = read_numbers(sampled.grid, rows, [column]).values.ravel()
        rows, times = rows[~np.isnan(times)], times[~np.isnan(times)]
        steps = np.diff(np.unique(times))
        for per_second in UNIX_TICKS if len(steps) else ():
            seconds = times / per_second
            daily = 0.9 * DAY < np.median(steps) / per_second < 367 * DAY
            if (
                daily
                and np.median(steps / per_second % 1800) == 0
                and -5e9 < seconds.min() < 1e8
                and seconds.max() < 5e9
            ):
                texts = np.datetime_as_string(
                    seconds.astype(np.int64).astype("datetime64[s]"), timezone="UTC"
                )
                return sampled.grid.rewritten(rows, column, pa.array(texts, pa.large_string()))
    return None


def _with_date_parts_joined(sampled: _Sample) -> Grid | None:
    """The grid with its Year, Month and Day columns made into one, if it has them."""
    grid = sampled.grid
    for row in sampled.rows[(sampled.kinds == Kind.TEXT).sum(axis=1) > 2][:20]:
        labels = grid.line(row)
        year, month, day = (best_labelled(labels, words) for words in _DATE_PARTS)
        if year is None or month is None or any(key(label) == "date" for label in labels):
            continue
        parts = [year, month] if day is None else [year, month, day]
        body = np.arange(row + 1, grid.height)
        dash = pa.scalar("-", pa.large_string())
        dates = pc.binary_join_element_wise(*(grid.text(body, [part]) for part in parts), dash)
        grid = grid.rewritten(body, year, dates)
        for part in parts[1:]:
            grid = grid.rewritten(np.r_[row, body], part, pa.repeat("", len(body) + 1))
        return grid
    return None
