"""The cells of one sheet or text file, before any meaning is given to them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sbdash import ceilings

Positions = Sequence[int] | np.ndarray

_CAPTIONS = 100  # texts that a column of dates may have besides: its header, titles and notes
_INVISIBLE = re.compile(
    "\x1b\\[[\\d;]*m|[\x00-\x08\x0e-\x1b\x7f\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]"
)
# How spreadsheets are told to keep a cell as text: ="0700" and '0700.
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'([=+\-@\d].*)""")


@dataclass(frozen=True)
class Grid:
    """The cells of one sheet, whatever the format of its file."""

    name: str
    """The file, and the sheet if there are several, as messages name it."""
    pool: pa.Array
    """Every text. The first is empty, and stands for a cell that the file does not have."""
    places: np.ndarray
    """Each cell's position in the pool."""
    typed: np.ndarray | None = None
    """The cells that the format stores as numbers, and NaN elsewhere."""
    separator: str | None = None
    sheet: str | None = None
    first_row: int = 1
    transposed: bool = False

    @property
    def height(self) -> int:
        """The number of rows."""
        return self.places.shape[0]

    @property
    def width(self) -> int:
        """The number of columns."""
        return self.places.shape[1]

    def transpose(self) -> "Grid":
        """Return the grid with its rows as columns."""
        typed = None if self.typed is None else self.typed.T
        return replace(self, places=self.places.T, typed=typed, transposed=not self.transposed)

    def below(self, row: int) -> "Grid":
        """The grid from this row down."""
        typed = None if self.typed is None else self.typed[row:]
        return replace(self, places=self.places[row:], typed=typed, first_row=self.first_row + row)

    def top(self, rows: int) -> "Grid":
        """The grid's first rows."""
        typed = None if self.typed is None else self.typed[:rows]
        return replace(self, places=self.places[:rows], typed=typed)

    def rewritten(self, rows: np.ndarray, column: int, texts: pa.Array) -> "Grid":
        """The grid with these texts in some cells of one column."""
        places, typed = self.places.copy(), None if self.typed is None else self.typed.copy()
        places[rows, column] = len(self.pool) + np.arange(len(rows))
        if typed is not None:
            typed[rows, column] = np.nan
        pool = pa.concat_arrays([self.pool, texts.cast(self.pool.type)])
        return replace(self, pool=pool, places=places, typed=typed)

    def locate(self, row: int, column: int) -> str:
        """A cell's row, as the user's editor or spreadsheet numbers it."""
        return f"row {(column if self.transposed else row) + self.first_row}"

    def stored_text(
        self, rows: Positions, columns: Positions, only: np.ndarray | slice = slice(None)
    ) -> pa.Array:
        """A block's texts, row after row. Cells stored as numbers are empty."""
        return pc.ascii_trim_whitespace(self.pool.take(_block(self.places, rows, columns)[only]))

    def stored_numbers(self, rows: Positions, columns: Positions) -> np.ndarray | None:
        """Return this block of `typed`, or None if the format stores only text."""
        return None if self.typed is None else _block(self.typed, rows, columns)

    def text(self, rows: Positions, columns: Positions) -> pa.Array:
        """A block's texts, row after row, with stored numbers written out."""
        text = self.stored_text(rows, columns)
        numbers = self.stored_numbers(rows, columns)
        if numbers is None:
            return text
        whole = (numbers == np.round(numbers)) & (np.abs(numbers) < 2.0**63)
        integers = pa.array(np.where(whole, numbers, 0).astype(np.int64))
        written = pc.if_else(whole, integers.cast(text.type), pa.array(numbers).cast(text.type))
        return pc.if_else(np.isnan(numbers), text, written)

    def line(self, row: int) -> list[str]:
        """Return one row's cleaned texts."""
        return self.lines([row])[0]

    def lines(self, rows: Positions) -> list[list[str]]:
        """Return these rows' cleaned texts."""
        texts = [clean(text) for text in self.text(rows, np.arange(self.width)).to_pylist()]
        return [texts[start : start + self.width] for start in range(0, len(texts), self.width)]

    def cell(self, row: int, column: int) -> str:
        """Return one cell's cleaned text."""
        return clean(self.text([row], [column])[0].as_py())

    def distinct(self, rows: Positions, column: int) -> tuple[list[str], np.ndarray]:
        """A column's distinct texts, and each row's position among them."""
        encoded = self.text(rows, [column]).dictionary_encode()
        if len(encoded.dictionary) > ceilings.ROWS.most + _CAPTIONS:
            dated = pc.match_substring_regex(encoded.dictionary, r"\d").true_count
            ceilings.ROWS.check(
                dated if dated > ceilings.ROWS.most else len(encoded.dictionary), field="file"
            )
        return [clean(text) for text in encoded.dictionary.to_pylist()], encoded.indices.to_numpy()


def _block(cells: np.ndarray, rows: Positions, columns: Positions) -> np.ndarray:
    return cells[np.ix_(np.asarray(rows, int), np.asarray(columns, int))].ravel()


def check_size(height: int, width: int) -> None:
    """Refuse a table that has too many columns or cells."""
    ceilings.COLUMNS.check(width, field="file")
    ceilings.CELLS.check(height * width, field="file")


def text_pool(*texts: pa.Array) -> pa.Array:
    """Join texts into a grid's pool, which starts with the empty one."""
    return pa.concat_arrays([part.cast(pa.large_string()) for part in (pa.array([""]), *texts)])


def grid_of(name: str, rows: list[list[str]], first_row: int = 1) -> Grid:
    """A grid of these texts. The rows are of one length."""
    pool = text_pool(pa.array([text for row in rows for text in row], pa.large_string()))
    places = np.arange(1, len(pool), dtype=np.int32).reshape(len(rows), -1)
    return Grid(name, pool, places, first_row=first_row)


def clean(text: str) -> str:
    """Text as it looks: one form for each letter, single spaces, nothing invisible."""
    if text.isascii() and text.isprintable() and text[:1] not in "=' " and "  " not in text:
        return text.rstrip()
    text = " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFKC", text)).split())
    kept = _KEPT_AS_TEXT.fullmatch(text)
    return (kept[1] or kept[2] or "") if kept else text
