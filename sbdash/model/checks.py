"""Turn what a caller passes into checked arrays, aligned by ticker."""

import reprlib
from collections.abc import Hashable, Iterable, Iterator, Mapping
from math import inf, isfinite, isnan
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.model.covariance import Covariance, RiskModel
from sbdash.model.definiteness import first_indefinite, is_semi_definite, rounding_deficit
from sbdash.model.terms import LIMIT_TOLERANCE

_ASYMMETRY = 1e-8
_TILE = 256


def some(labels: Iterable[Hashable], most: int = 6) -> str:
    """The first few labels, and how many more there are."""
    names = [str(label) for label in labels]
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def number(value: Any, field: str, *, positive: bool = False) -> float:
    """One finite number that is not negative."""
    try:
        result = float(value)
    except (TypeError, ValueError, OverflowError):
        result = np.nan
    if not isfinite(result) or result < 0 or (positive and result == 0):
        least = "above 0" if positive else "from 0 up"
        raise InputError(f"{field} must be a finite number {least}, not {value!r}.", field=field)
    return result


def interval(pair: Any, field: str, what: str, lowest: float = -inf) -> tuple[float, float]:
    """A (low, high) pair; None leaves either end, or both, open."""
    try:
        low, high = (None, None) if pair is None else pair
        high = inf if high is None else float(high)
        low = min(lowest, high) if low is None else float(low)
    except (TypeError, ValueError, OverflowError):
        low = high = np.nan
    if isnan(low) or isnan(high) or low == inf or high == -inf:
        raise InputError(f"{what} must be two numbers, (low, high), not {pair!r}.", field=field)
    if low > high:
        raise InputError(
            f"{what} runs from {low:g} down to {high:g}. Put the low end first.", field=field
        )
    return low, high


def floats(values: Any, field: str) -> np.ndarray:
    try:
        if isinstance(values, pd.Series | pd.DataFrame):
            return values.to_numpy(dtype=float)
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{field} must hold only numbers: {error}.", field=field) from error


def per_asset(values: Any, tickers: pd.Index, field: str, absent: float | None) -> np.ndarray:
    """One finite number per ticker, from a number, a sequence, or values by label.

    Tickers that labelled values leave out get `absent`; if that is None, all are required.
    """
    if values is None and absent is not None:
        return np.full(len(tickers), float(absent))
    if isinstance(values, Mapping):
        values = pd.Series(dict(values), dtype=object)
    array = floats(values, field)
    if isinstance(values, pd.Series) and not values.index.equals(tickers):
        order = _positions(tickers, values.index, field, complete=absent is None)
        array = np.append(array, absent or 0.0)[order]
    if array.shape not in ((), (len(tickers),)):
        raise InputError(
            f"{field} has shape {array.shape}. Give one number, or one for each of the "
            f"{len(tickers)} assets.",
            field=field,
        )
    array = np.full(len(tickers), array)
    refuse(~np.isfinite(array), array, tickers, field, "a finite number, not NaN or infinite")
    return array


def rates(values: Any, tickers: pd.Index, field: str) -> np.ndarray | float:
    """A cost: one number, or one per asset. None is negative."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        return number(values, field)
    array = per_asset(values, tickers, field, 0)
    refuse(array < 0, array, tickers, field, "from 0 up")
    return array


def counts(values: Any, tickers: pd.Index, field: str, absent: int) -> np.ndarray:
    """A whole number of units for each asset."""
    if values is None or (type(values) is int and values == absent):
        return np.full(len(tickers), float(absent))
    given = per_asset(values, tickers, field, absent)
    whole = given.round()
    bad = (given < 0) | (np.abs(given - whole) > LIMIT_TOLERANCE)
    refuse(bad, given, tickers, field, "a whole number of units, from 0 up")
    return whole


def labelled_limits(limits: Any, field: str, first: str) -> Iterator[tuple[Any, Any, Any]]:
    """From {label: (first, low, high)}: each label, its first part, and its ends."""
    form = f"{field} must be {{label: ({first}, low, high)}}"
    if not isinstance(limits, Mapping):
        raise InputError(f"{form}, not a {type(limits).__name__}.", field=field)
    ceilings.GROUPS.check(len(limits), field=field)
    for label, limit in limits.items():
        if not (isinstance(limit, Iterable) and len(parts := tuple(limit)) == 3):
            raise InputError(f"{form}, and {label} is {reprlib.repr(limit)}.", field=field)
        yield label, parts[0], parts[1:]


def refuse(bad: np.ndarray, values: np.ndarray, tickers: pd.Index, field: str, must: str) -> None:
    if bad.any():
        shown = some(f"{t} ({v:g})" for t, v in zip(tickers[bad], values[bad], strict=True))
        raise InputError(f"{field} must be {must}. Mend it for {shown}.", field=field)


def moments(mu: Any, cov: Any) -> tuple[np.ndarray, Any]:
    """μ and its risk model, both in μ's order. A table or an array gives a `Covariance`."""
    if isinstance(mu, Mapping):
        mu = pd.Series(dict(mu), dtype=object)
    shape = floats(mu, "mu").shape
    if len(shape) != 1 or shape[0] == 0:
        raise InputError(
            f"mu has shape {shape}. Give one expected return for each asset, and at least one.",
            field="mu",
        )
    ceilings.ASSETS.check(shape[0], field="mu")
    tickers = mu.index if isinstance(mu, pd.Series) else pd.RangeIndex(shape[0])
    _require_unique(tickers, "mu")
    if isinstance(cov, pd.DataFrame):
        cov = checked_covariance(cov)
    elif not isinstance(cov, RiskModel):
        cov = _checked_matrix(floats(cov, "cov").copy(), tickers)
    if isinstance(mu, pd.Series) and not cov.tickers.equals(tickers):
        order = _positions(tickers, cov.tickers, "cov", complete=True)
        cov = cov.take(order)
    return per_asset(mu, cov.tickers, "mu", None), cov


def checked_covariance(frame: pd.DataFrame) -> Covariance:
    _require_unique(frame.index, "cov")
    matrix = floats(frame, "cov")
    if not frame.columns.equals(frame.index):
        _require_unique(frame.columns, "cov")
        if odd := set(frame.columns) ^ set(frame.index):
            raise InputError(
                f"The rows and columns of cov have different labels: {some(sorted(map(str, odd)))}."
                " Give each ticker both a row and a column.",
                field="cov",
            )
        matrix = matrix[:, frame.columns.get_indexer(frame.index)]
    return _checked_matrix(matrix, frame.index, frame.copy(deep=False))


def _require_unique(labels: pd.Index, field: str) -> None:
    if not labels.is_unique:
        repeated = some(labels[labels.duplicated()].unique())
        raise InputError(f"{field} lists {repeated} more than once. Keep one.", field=field)


def _positions(tickers: pd.Index, labels: pd.Index, field: str, *, complete: bool) -> np.ndarray:
    """Where each ticker stands among `labels`; −1 if it does not."""
    _require_unique(labels, field)
    order = labels.get_indexer(tickers)
    faults = []
    if (order >= 0).sum() < len(labels):
        faults.append(f"it has {some(labels[~labels.isin(tickers)])}, which mu lacks")
    if complete and (order < 0).any():
        faults.append(f"it lacks {some(tickers[order < 0])}")
    if faults:
        raise InputError(
            f"The labels of {field} do not match those of mu: {'; '.join(faults)}. "
            "Use the same tickers in both.",
            field=field,
        )
    return order


def _checked_matrix(
    given: np.ndarray, tickers: pd.Index, owner: pd.DataFrame | None = None
) -> Covariance:
    size = len(tickers)
    if given.shape != (size, size):
        raise InputError(
            f"cov has shape {given.shape}, and {size} assets need ({size}, {size}).", field="cov"
        )
    # pandas stores by column, and a symmetric matrix may be read either way.
    matrix = np.ascontiguousarray(given.T if given.flags.f_contiguous else given)
    if not _is_symmetric(matrix):
        _require_finite(matrix, tickers)
        matrix = _symmetrised(matrix, tickers)
    if is_semi_definite(matrix):
        return Covariance(tickers, matrix, owner)
    _require_finite(matrix, tickers)
    if (deficit := rounding_deficit(matrix)) is None:
        _explain_indefinite(matrix, tickers)
    return Covariance(tickers, matrix, owner, deficit)


def _is_symmetric(matrix: np.ndarray) -> bool:
    """Compared in tiles, so that the transposed reads stay in the cache."""
    tiles = [slice(start, start + _TILE) for start in range(0, len(matrix), _TILE)]
    return all(
        (matrix[rows, columns] == matrix[columns, rows].T).all()
        for index, rows in enumerate(tiles)
        for columns in tiles[index:]
    )


def _require_finite(matrix: np.ndarray, tickers: pd.Index) -> None:
    if (bad := ~np.isfinite(matrix)).any():
        row, column = np.unravel_index(bad.argmax(), bad.shape)
        raise InputError(
            f"cov is NaN or infinite for {tickers[row]} and {tickers[column]}. Every entry must be "
            "a finite number: leave out assets that have no history.",
            field="cov",
        )


def _symmetrised(matrix: np.ndarray, tickers: pd.Index) -> np.ndarray:
    difference = np.abs(matrix - matrix.T)
    row, column = np.unravel_index(difference.argmax(), difference.shape)
    if difference[row, column] > _ASYMMETRY * np.abs(matrix.diagonal()).max():
        raise InputError(
            f"cov is not symmetric: {tickers[row]} and {tickers[column]} have both "
            f"{matrix[row, column]:.9g} and {matrix[column, row]:.9g}. Make the two equal.",
            field="cov",
        )
    return np.ascontiguousarray((matrix + matrix.T) / 2)


def _explain_indefinite(matrix: np.ndarray, tickers: pd.Index) -> NoReturn:
    if (negative := matrix.diagonal() < 0).any():
        cause = f"the variance of {some(tickers[negative])} is negative"
    else:
        last = tickers[first_indefinite(matrix)]
        cause = f"a mix of {last} and the assets before it would have a negative variance"
    raise InputError(
        f"cov is not positive semi-definite: {cause}. Estimate every entry from the same dates, "
        "keep more digits, or shrink it towards its diagonal.",
        field="cov",
    )
