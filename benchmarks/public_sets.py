"""Cases from public benchmark sets, which you fetch into a folder. None is bundled.

| Family      | Files            | Layout                                                         |
|-------------|------------------|----------------------------------------------------------------|
| ten-names   | port*.txt        | The OR-Library's portfolio files, as they are                  |
| track       | indtrack*.csv*   | Its index-tracking prices: a row a week, the column `Index`    |
| buy-in      | pard*.npz        | Frangioni and Gentile's: cov, mu, floor, low, high             |
| hedged-plan | qoblib*.npz      | QOBLIB's: value (day by asset), cov (day by asset by asset)    |
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.draws import Case
from benchmarks.families import exactly_ten
from benchmarks.hard_families import day_by_day, least_variance, tracking


def _or_library(path: Path) -> Iterator[Case]:
    count, *rest = map(float, path.read_text().split())
    mu, deviation = np.reshape(rest[: 2 * int(count)], (-1, 2)).T
    first, second, value = np.reshape(rest[2 * int(count) :], (-1, 3)).T
    half = np.zeros((len(mu), len(mu)))
    half[first.astype(int) - 1, second.astype(int) - 1] = value
    cov = (half + half.T - np.diag(half.diagonal())) * np.outer(deviation, deviation)
    return (exactly_ten(mu, cov, gamma) for gamma in (10, 100))


def _index_tracking(path: Path) -> Iterator[Case]:
    returns = pd.read_csv(path, index_col=0).iloc[:146].pct_change()  # the in-sample half
    index = pd.Series({"Index": 1.0}).reindex(returns.columns, fill_value=0.0)
    yield tracking(52 * returns.cov(), index, 10 if len(index) < 300 else 40, barred="Index")


def _frangioni_gentile(path: Path) -> Iterator[Case]:
    with np.load(path) as given:
        cov, floor = given["cov"].astype(float), float(given["floor"])
        yield least_variance(cov, given["mu"], floor, given["low"], given["high"])


def _qoblib(path: Path) -> Iterator[Case]:
    with np.load(path) as given:
        for risk in (1e-4, 1e-3, 1e-2):
            yield day_by_day(given["value"], list(given["cov"]), risk)


_READERS = {
    "ten-names": ("port*.txt", _or_library),
    "track": ("indtrack*.csv*", _index_tracking),
    "buy-in": ("pard*.npz", _frangioni_gentile),
    "hedged-plan": ("qoblib*.npz", _qoblib),
}


def public_cases(folder: Path, family: str) -> list[Case]:
    """Empty if the folder has none of this family."""
    if family not in _READERS:
        return []
    pattern, read = _READERS[family]
    return [case for path in sorted(folder.rglob(pattern)) for case in read(path)]
