"""The values that each variable may take, as a few segments in rising order.

`domains[i, s]` is a segment's (low, high), and is empty if low > high. It holds low, low + 1 and so
on up to high. Segments are cut at zero and at the current holding, so that on each one every
formula of a feature is smooth. The curves of curves.py may cut a segment further, into pieces.
Branch and bound's boxes have the same form.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.jit import inlined, kernel

LOW, HIGH = 0, 1
MOST_SEGMENTS = 5
_FEW_UNITS = 16


class Sizes(NamedTuple):
    """By variable: what its domain is cut from."""

    low: np.ndarray
    high: np.ndarray
    least: np.ndarray  # its smallest size other than zero
    origin: np.ndarray  # it lies a whole number from this; NaN if any fraction will do
    kink: np.ndarray  # the value at which nothing is traded
    least_from_kink: np.ndarray  # how near to the kink it may lie, other than at it or at zero
    may_be_zero: np.ndarray
    may_stay: np.ndarray  # at the kink, whatever else holds
    # How far a fraction stays from zero and the kink, where a count tells them apart; else 0.
    apart: np.ndarray


def cut_domains(sizes: Sizes) -> np.ndarray:
    """The segments of the values that these rules allow."""
    domains = np.empty((len(sizes.low), MOST_SEGMENTS, 2))
    return np.ascontiguousarray(domains[:, : _cut(sizes, domains)])


def hull(domains: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each variable's lowest and highest value."""
    ends = np.empty((2, len(domains)))
    _hull(domains, ends)
    return ends[LOW], ends[HIGH]


def has_few_units(domains: np.ndarray) -> bool:
    """Whether a typical range is so short that moves of one unit get anywhere."""
    lowest, highest = hull(domains)
    return bool(np.median(highest - lowest) <= _FEW_UNITS)


def nearest_values(domains: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The allowed whole values that are nearest to these."""
    result = values.copy()
    _move_to_nearest(domains, result)
    return result


def fix(domains: np.ndarray, variables: np.ndarray, values: np.ndarray) -> None:
    """Leave each of these variables its one value."""
    domains[variables] = np.inf, -np.inf
    domains[variables, 0] = values[:, None]


@kernel
def _cut(sizes: Sizes, domains: np.ndarray) -> int:
    """Returns the most segments that a variable has."""
    most = 1
    for i in range(len(domains)):
        kink, origin, apart = sizes.kink[i], sizes.origin[i], sizes.apart[i]
        whole, first, second = not np.isnan(origin), min(kink, 0.0), max(kink, 0.0)
        count, last_region = 0, -1
        for region in range(MOST_SEGMENTS):
            if kink == 0 and 2 <= region <= 3:
                continue
            if region & 1:
                low = high = first if region == 1 else second
                regular = sizes.low[i] <= low <= sizes.high[i] and abs(low) >= sizes.least[i]
                regular &= not whole or low - origin == np.floor(low - origin)
                allowed = sizes.may_be_zero[i] if low == 0 else regular
                if not (allowed or (low == kink and sizes.may_stay[i])):
                    continue
            else:
                start = -np.inf if region == 0 else first if region == 2 else second
                end = first if region == 0 else second if region == 2 else np.inf
                low, high = max(sizes.low[i], start), min(sizes.high[i], end)
                if end <= 0:
                    high = min(high, -sizes.least[i])
                else:
                    low = max(low, sizes.least[i])
                if end <= kink:
                    high = min(high, kink - sizes.least_from_kink[i])
                else:
                    low = max(low, kink + sizes.least_from_kink[i])
                if whole:
                    low, high = origin + np.ceil(low - origin), origin + np.floor(high - origin)
                low += (1.0 if whole else apart) if low == start else 0.0
                high -= (1.0 if whole else apart) if high == end else 0.0
                if low > high:
                    continue
            # A point that no count singles out is simply the start of the range above it.
            joins = region == last_region + 1 and not region & 1 and count > 0 and apart == 0
            if joins and low - domains[i, count - 1, HIGH] == (1.0 if whole else 0.0):
                domains[i, count - 1, HIGH] = high
            else:
                domains[i, count, LOW], domains[i, count, HIGH] = low, high
                count += 1
            last_region = 3 if kink == 0 and region == 1 else region
        most = max(most, count)
        for s in range(count, MOST_SEGMENTS):
            domains[i, s, LOW], domains[i, s, HIGH] = np.inf, -np.inf
    return most


@kernel
def _hull(domains: np.ndarray, ends: np.ndarray) -> None:
    for i in range(len(domains)):
        ends[LOW, i], ends[HIGH, i] = ends_of(domains, i)


@kernel
def _move_to_nearest(domains: np.ndarray, values: np.ndarray) -> None:
    for i in range(len(values)):
        values[i] = nearest(domains, i, values[i])


@inlined
def ends_of(domains: np.ndarray, i: int) -> tuple[float, float]:
    """The lowest and highest value; +∞ and −∞ if there is none."""
    lowest, highest = np.inf, -np.inf
    for s in range(domains.shape[1]):
        if domains[i, s, LOW] <= domains[i, s, HIGH]:
            lowest, highest = min(lowest, domains[i, s, LOW]), domains[i, s, HIGH]
    return lowest, highest


@inlined
def segment_of(domains: np.ndarray, i: int, value: float) -> int:
    """The segment whose range covers this value, or −1."""
    for s in range(domains.shape[1]):
        if domains[i, s, LOW] <= value <= domains[i, s, HIGH]:
            return s
    return -1


@inlined
def neighbours(domains: np.ndarray, i: int, value: float, whole: bool) -> tuple[float, float]:
    """The allowed values next to this one, at or below it and at or above it; else infinite."""
    below = -np.inf
    for s in range(domains.shape[1]):
        low, high = domains[i, s, LOW], domains[i, s, HIGH]
        if low > high:
            continue
        if value < low:
            return below, low
        if value <= high:
            if not whole:
                return value, value
            return low + np.floor(value - low), low + np.ceil(value - low)
        below = high
    return below, np.inf


@inlined
def next_value(domains: np.ndarray, i: int, value: float, side: int) -> float:
    """The allowed value after this allowed one, towards LOW or HIGH; infinite if there is none."""
    if domains[i, segment_of(domains, i, value), side] != value:
        return value + (1.0 if side == HIGH else -1.0)
    below, above = neighbours(domains, i, np.nextafter(value, (side - 0.5) * np.inf), True)
    return above if side == HIGH else below


@inlined
def nearest(domains: np.ndarray, i: int, value: float) -> float:
    """The allowed value that is nearest to this one."""
    below, above = neighbours(domains, i, value, True)
    return below if value - below <= above - value else above


@inlined
def allows(domains: np.ndarray, i: int, value: float) -> bool:
    return neighbours(domains, i, value, True)[0] == value


@inlined
def keep_within(domains: np.ndarray, i: int, whole: bool, lowest: float, highest: float) -> None:
    """Take out the values that lie beyond these ends."""
    for s in range(domains.shape[1]):
        low, high = domains[i, s, LOW], domains[i, s, HIGH]
        if low <= high:
            if lowest > low:
                domains[i, s, LOW] = low + np.ceil(lowest - low) if whole else lowest
            if highest < high:
                domains[i, s, HIGH] = low + np.floor(highest - low) if whole else highest
