"""Numbers in any common spelling, read a block at a time."""

import re
import unicodedata
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sbdash.market.files.cells.vocabulary import CURRENCY_CODES, CURRENCY_SIGNS
from sbdash.market.files.grid import Grid, Positions, clean


class Form(IntEnum):
    """How a cell is written. Those from PLAIN on are numbers."""

    BLANK = 0
    MISSING = 1  # n/a, null, #N/A and the like
    WORD = 2  # other text with no digit
    BROKEN = 3  # text with digits that is not a number, or an infinity
    PLAIN = 4  # no mark, or stored as a number
    POINT = 5  # 12.5 and 1,234,567 show that the decimal mark is a point
    COMMA = 6
    UNSURE_POINT = 7  # 1.234 may be a little over one, or over a thousand
    UNSURE_COMMA = 8


@dataclass(frozen=True)
class Numbers:
    """The numbers in a block of cells, and how each was written."""

    values: np.ndarray
    """NaN where there is no number. An unsure mark is read as the decimal one."""
    forms: np.ndarray
    percent: np.ndarray
    """Where a percent sign follows. The value is as written."""

    def as_fractions(self) -> np.ndarray:
        """The values, with 3% as 0.03."""
        return np.where(self.percent, self.values / 100, self.values)


_CELLS_AT_A_TIME = 1 << 18
_MISSING = re.compile(
    r"(?i)[\W_]*|#.*|\$\$er:.*|n\W?[adv]\W?|n\.?a\.?n\.?|nat|null|none|nil|<na>|\\n|missing|k\.a\."
)
_COMMONLY_MISSING = pa.array(["", "NA", "NaN", "nan", "null", "N/A", "#N/A", "#N/A N/A", "-"])
_ONE_MARK = r"^[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?$"
_GROUPED = r"^[+-]?[1-9]\d{{0,2}}({group}\d{{2,3}})*{group}\d{{3}}({decimal}\d*)?$"
_UNIT = "|".join(
    [
        rf"[A-Z]{{0,3}}[{CURRENCY_SIGNS}]",
        *sorted(CURRENCY_CODES),
        r"s?fr\.?|kr\.?|rs\.?|zł|kč|ft|tl|руб\.?|円|元|원",
    ]
)
_FORMATTED = re.compile(
    rf"(?i)(?P<before>[-+( ]*)(?:{_UNIT}|R)?(?P<inner>[-+( ]*)"
    r"(?P<digits>\d{1,3}(?:[ '’_]\d{3})+(?:[.,]\d*)?|[\d.,]+(?:e[+-]?\d+)?)"
    rf"(?:(?<=[.,])-+)? ?(?:{_UNIT}|p|%)?(?P<after>[-) %]*)\**"
)


def read_numbers(grid: Grid, rows: Positions, columns: Positions) -> Numbers:
    """Read the cells of these rows and columns as numbers."""
    shape = (len(rows), len(columns))
    numbers = Numbers(np.empty(shape), np.empty(shape, np.int8), np.zeros(shape, bool))
    step = max(1, _CELLS_AT_A_TIME // max(1, len(columns)))
    for start in range(0, len(rows) if len(columns) else 0, step):
        part = slice(start, start + step)
        values, forms, percent = _read_block(grid, rows[part], columns)
        infinite = np.isinf(values)
        values[infinite], forms[infinite] = np.nan, Form.BROKEN
        numbers.values[part] = values.reshape(-1, len(columns))
        numbers.forms[part] = forms.reshape(-1, len(columns))
        numbers.percent[part] = percent.reshape(-1, len(columns))
    return numbers


def _read_block(
    grid: Grid, rows: Positions, columns: Positions
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    values = grid.stored_numbers(rows, columns)
    if values is None:
        return _read(grid.stored_text(rows, columns))
    forms, percent = np.full(len(values), Form.PLAIN, np.int8), np.zeros(len(values), bool)
    if (texts := np.isnan(values)).any():
        values[texts], forms[texts], percent[texts] = _read(grid.stored_text(rows, columns, texts))
    return values, forms, percent


def _read(cells: pa.Array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    values, percent = np.full(len(cells), np.nan), np.zeros(len(cells), bool)
    forms = np.minimum(_to_numpy(pc.binary_length(cells)), Form.MISSING).astype(np.int8)
    filled = np.flatnonzero(~_to_numpy(pc.is_in(cells, _COMMONLY_MISSING)))
    values[filled], forms[filled] = _bare_numbers(cells.take(filled))
    # What is left is rare or repetitive, so each distinct text gets a closer look.
    left = np.flatnonzero(forms == Form.BROKEN)
    if len(left):
        encoded = cells.take(left).dictionary_encode()
        texts = [clean(text) for text in encoded.dictionary.to_pylist()]
        codes = encoded.indices.to_numpy()
        found, found_forms = _bare_numbers(pa.array(map(_unformatted, texts), pa.large_string()))
        for position in np.flatnonzero(found_forms == Form.BROKEN):
            found_forms[position] = _form_of_text(texts[position])
        values[left], forms[left] = found[codes], found_forms[codes]
        percent[left] = np.array(["%" in text for text in texts])[codes] & ~np.isnan(values[left])
    return values, forms, percent


def _bare_numbers(cells: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Digits and marks, perhaps beside a currency sign. Anything else is BROKEN."""
    try:
        values, forms = _with_one_mark(cells)
        forms[np.isnan(values)] = Form.MISSING
        return values, forms
    except pa.ArrowInvalid:
        values, forms = np.full(len(cells), np.nan), np.full(len(cells), Form.BROKEN, np.int8)
    cells = pc.utf8_trim(cells, CURRENCY_SIGNS + " \u00a0")
    simple = _to_numpy(pc.match_substring_regex(cells, _ONE_MARK))
    values[simple], forms[simple] = _with_one_mark(cells.filter(simple))
    left = np.flatnonzero(~simple)
    for form, group, decimal in ((Form.POINT, ",", "."), (Form.COMMA, ".", ",")):
        pattern = _GROUPED.format(group=re.escape(group), decimal=re.escape(decimal))
        grouped = left[_to_numpy(pc.match_substring_regex(cells.take(left), pattern))]
        values[grouped], _ = _with_one_mark(pc.replace_substring(cells.take(grouped), group, ""))
        forms[grouped] = form
    return values, forms


def _with_one_mark(cells: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    comma = _to_numpy(pc.find_substring(cells, ",")) >= 0
    if comma.any():
        cells = pc.replace_substring(cells, ",", ".")
    values = cells.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)
    mark = _to_numpy(pc.find_substring(cells, "."))
    size = np.abs(values)
    unsure = (_to_numpy(pc.binary_length(cells)) - mark == 4) & (size >= 1) & (size < 1000)
    forms = np.where(unsure, Form.UNSURE_POINT, Form.POINT) + comma
    return values, np.where(mark < 0, Form.PLAIN, forms).astype(np.int8)


def _unformatted(text: str) -> str:
    """`(CHF 1'234.50)` as `-1234.50`. Text that is no number becomes empty."""
    text = re.sub("[−–]", "-", text).replace("٫", ".").replace("٬", "")
    found = _FORMATTED.fullmatch(text.removeprefix("=")) if len(text) < 60 else None
    if not found:
        return ""
    digits = re.sub("[ '’_]", "", found["digits"])
    if digits != found["digits"] and re.search(r"[.,]\d{3}$", digits):
        digits += "0"
    signs = found["before"] + found["inner"] + found["after"]
    digits = "".join(str(unicodedata.decimal(c, c)) for c in digits)
    return "-" + digits if "-" in signs or "(" in signs else digits


def _form_of_text(text: str) -> Form:
    if not text:
        return Form.BLANK
    if _MISSING.fullmatch(text) and "∞" not in text:
        return Form.MISSING
    return Form.BROKEN if re.search(r"[\d∞]", text) else Form.WORD


def _to_numpy(array: pa.Array) -> np.ndarray:
    return array.to_numpy(zero_copy_only=False)
