"""Tables as CSV, in which no text can run as a spreadsheet's formula."""

from math import isnan
from typing import Any

import numpy as np
import pandas as pd

from sbdash.reporting.order_numbers import clean_numbers, is_order_list, mapped

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_text(table: pd.DataFrame) -> str:
    """The index is the first column. Numbers keep every digit, except in a list of orders."""
    is_orders = is_order_list(table)
    safe = clean_numbers(table) if is_orders else table
    safe = safe.rename(index=_as_text, columns=_as_text).rename_axis(_as_text(table.index.name))
    for position, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, safe.iloc[:, position].map(_as_text))
        elif is_orders and pd.api.types.is_float_dtype(dtype):
            safe.isetitem(position, mapped(safe.iloc[:, position], _plain))
    return safe.to_csv(lineterminator="\n")


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Return the table as a CSV file that Excel opens in the right encoding."""
    text = csv_text(table)
    # Excel takes a file for UTF-8 only if it starts with a byte-order mark.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _plain(number: float) -> str:
    """With no exponent, and no decimals where it is whole."""
    text = "" if isnan(number) else repr(number)
    return np.format_float_positional(number, trim="-") if "e" in text else text.removesuffix(".0")


def _as_text(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
