"""The numbers of orders and of the lots sold, as a broker would take them: 9 at 212.78."""

from collections.abc import Callable
from functools import partial
from math import floor, isfinite, log10
from typing import Any

import numpy as np
import pandas as pd

# The least decimals, and the least significant digits. Vendors keep prices in single precision,
# which is good for seven. A coin is divided into 10⁸ parts.
_SHARES, _PRICE, _MONEY = (8, 0), (2, 7), (2, 0)
_PRECISION = {
    **dict.fromkeys(("shares", "shares_before", "shares_after"), _SHARES),
    **dict.fromkeys(("price", "cost"), _PRICE),
    **dict.fromkeys(("fee", "gain", "short_term_gain", "long_term_gain"), _MONEY),
    "amount": (2, 2),  # so that no order is worth 0
}


def is_order_list(table: pd.DataFrame) -> bool:
    """Whether its rows are orders, or the lots that they sell."""
    columns = set(table.columns)
    return {"action", "shares"} <= columns or {"acquired", "shares", "gain"} <= columns


def clean_numbers(table: pd.DataFrame) -> pd.DataFrame:
    """Round away the noise, and keep fractions of shares and a penny stock's digits."""
    columns = {
        name: mapped(table[name], partial(_rounded, *precision)).astype(float)
        for name, precision in _PRECISION.items()
        if name in table
    }
    return table.assign(**columns)


def cents(amount: float) -> float:
    """Round money as the order files do. A tiny loss becomes 0, and never −0."""
    return _rounded(*_MONEY, amount)


def mapped(column: pd.Series, function: Callable[[Any], Any]) -> np.ndarray:
    """Call it once for each distinct value: in a book's orders, most are repeated."""
    codes, values = pd.factorize(column, use_na_sentinel=False)
    return np.array([function(value) for value in values.tolist()], dtype=object)[codes]


def _rounded(decimals: int, digits: int, value: float) -> float:
    if digits and value and isfinite(value):
        decimals = max(decimals, digits - 1 - floor(log10(abs(value))))
    return round(value, decimals) + 0.0
