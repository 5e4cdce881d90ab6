"""Whether 1.234 and 1,234 are a little over one, or over a thousand."""

import re

import numpy as np

from sbdash.errors import InputError
from sbdash.market.files.cells.numbers import Form, Numbers, read_numbers
from sbdash.market.files.grid import Grid, Positions
from sbdash.market.files.options import DecimalMark, flags
from sbdash.market.files.wording import quoted

_FORMS = {"point": Form.POINT, "comma": Form.COMMA}
_UNSURE = {Form.POINT: Form.UNSURE_POINT, Form.COMMA: Form.UNSURE_COMMA}
_OTHER = {Form.POINT: Form.COMMA, Form.COMMA: Form.POINT}
_ROWS_OF_EVIDENCE = 200


def settled_numbers(
    grid: Grid,
    rows: Positions,
    columns: Positions,
    declared: DecimalMark | None,
    *,
    series: bool = False,
) -> Numbers:
    """The block's numbers, with every unsure mark settled.

    In a `series`, such as prices, a column's numbers are alike in size, which is evidence too.
    """
    numbers = read_numbers(grid, rows, columns)
    if declared:
        contrary = numbers.forms == _OTHER[_FORMS[declared]]
        if contrary.any():
            row, column = np.argwhere(contrary)[0]
            raise _doubt(grid, rows[row], columns[column], f"which has no decimal {declared}")
    in_table: list[Form | None] = []
    for n in np.flatnonzero((numbers.forms >= Form.UNSURE_POINT).any(axis=0)).tolist():
        values, forms = numbers.values[:, n], numbers.forms[:, n]
        mark = _FORMS[declared] if declared else _shown_by(forms)
        if mark is None and series:
            mark = _by_size(values, forms)
        if mark is None:
            if not in_table:
                beside = read_numbers(grid, rows[:_ROWS_OF_EVIDENCE], np.arange(grid.width))
                in_table.append(_shown_by(numbers.forms) or _shown_by(beside.forms))
            row = rows[int(np.argmax(forms >= Form.UNSURE_POINT))]
            mark = in_table[0] or _by_custom(grid, forms, grid.cell(row, columns[n]), series)
            if mark is None:
                raise _doubt(
                    grid, row, columns[n], "where the mark may be for decimals or thousands"
                )
        thousands = forms == _UNSURE[_OTHER[mark]]
        values[thousands] = np.round(values[thousands] * 1000)
    return numbers


def _shown_by(forms: np.ndarray) -> Form | None:
    shown = [form for form in _UNSURE if (forms == form).any()]
    return shown[0] if len(shown) == 1 else None


def _by_size(values: np.ndarray, forms: np.ndarray) -> Form | None:
    """Beside 987, 1.002 is a thousand and two. Beside 12, 12.125 is not."""
    marks = [form for form, unsure in _UNSURE.items() if (forms == unsure).any()]
    sure = np.abs(values[(forms >= Form.PLAIN) & (forms < Form.UNSURE_POINT) & (values != 0)])
    if len(marks) != 1 or not len(sure):
        return None
    unsure = np.abs(values[forms >= Form.UNSURE_POINT])
    if 0.5 < np.median(sure) / np.median(unsure) < 2:
        return marks[0]
    return _OTHER[marks[0]] if 0.5 < sure.max() / (1000 * unsure.min()) < 2 else None


def _by_custom(grid: Grid, forms: np.ndarray, example: str, series: bool) -> Form | None:
    # Semicolons are what spreadsheets use where the decimal mark is a comma.
    if (forms == Form.COMMA).any() or grid.separator == ";":
        return None
    if not (forms == Form.UNSURE_COMMA).any():
        return Form.POINT
    if "%" in example:
        return Form.COMMA
    return Form.POINT if not series or re.search("[$£¥₩₹円원]", example) else None


def _doubt(grid: Grid, row: int, column: int, why: str) -> InputError:
    return InputError(
        f"{grid.name} has {quoted(grid.cell(row, column))} in {grid.locate(row, column)}, {why}. "
        f"Say which is the decimal mark, with {flags('decimal')}.",
        field="decimal",
    )
