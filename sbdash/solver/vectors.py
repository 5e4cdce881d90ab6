"""Small array routines for kernels, which cannot call NumPy's because those allocate."""

import hashlib
from collections.abc import Callable
from typing import cast

import numpy as np

from sbdash.solver.jit import inlined, routine

# A bare constant is a float64, and would widen the whole expression.
single = cast(Callable[[float], float], np.float32)


@inlined
def clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@inlined
def copy(target: np.ndarray, source: np.ndarray, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


@inlined
def add_scaled(target: np.ndarray, factor: float, source: np.ndarray, count: int) -> None:
    for i in range(count):
        target[i] += factor * source[i]


@inlined
def dot(left: np.ndarray, right: np.ndarray, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += left[i] * right[i]
    return total


@routine
def kth_largest(scratch: np.ndarray, count: int, k: int) -> float:
    """The k-th largest of the first `count` values, counting from 1. Reorders them."""
    first, last, wanted = 0, count - 1, k - 1
    while first < last:
        pivot, i, j = scratch[wanted], first, last
        while i <= j:
            while scratch[i] > pivot:
                i += 1
            while scratch[j] < pivot:
                j -= 1
            if i <= j:
                scratch[i], scratch[j] = scratch[j], scratch[i]
                i += 1
                j -= 1
        if j < wanted:
            first = i
        if wanted < i:
            last = j
    return scratch[wanted]


def new_stream(*labels: object) -> np.ndarray:
    """A random stream that depends on these labels alone."""
    digest = hashlib.blake2b(" ".join(map(str, labels)).encode(), digest_size=8).digest()
    return np.array([int.from_bytes(digest, "little")], np.uint64)


@inlined
def uniform(stream: np.ndarray) -> float:
    """The next number in [0, 1) of a linear congruential stream, held in one uint64."""
    stream[0] = stream[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(stream[0] >> np.uint64(11)) * 2.0**-53


@inlined
def bell(stream: np.ndarray) -> float:
    """Close to a standard normal number, and several times cheaper."""
    return 2.0 * (uniform(stream) + uniform(stream) + uniform(stream)) - 3.0
