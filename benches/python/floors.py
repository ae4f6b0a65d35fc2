"""Floors: the time of a plain operation that a job can hardly avoid, on every core."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from products import CORES, POOL
from timing import Runner, timed


@dataclass
class Floor:
    name: str
    # Makes the data, and gives the operation on it.
    prepare: Callable[[], Runner]
    # The floor is so many such operations.
    factor: float = 1.0


def seconds(floor: Floor) -> float:
    return floor.factor * timed(floor.prepare()).best


def memory(read: int, written: int = 0) -> Floor:
    """Reads the bytes of the input, and writes those of the answer to new memory."""

    def prepare() -> Runner:
        parts = np.ones((CORES, read // 8 // CORES), np.uint64)
        size = written // 8 // CORES
        return lambda: sum(POOL.map(lambda part: int(part.max()) + len(np.ones(size)), parts))

    return Floor("one pass", prepare)


def sort(n: int) -> Floor:
    """Each core sorts its share of so many 64-bit keys."""

    def prepare() -> Runner:
        parts = np.random.default_rng(1).integers(0, 2**63, (CORES, n // CORES))
        return lambda: sum(map(len, POOL.map(np.sort, parts)))

    return Floor("one sort", prepare)


def product(terms: int) -> Floor:
    """So many multiplications, at the rate of a large product in `float32`."""

    def prepare() -> Runner:
        first, second, out = np.ones((3, 2048, 2048), np.float32)
        return lambda: len(np.matmul(first, second, out=out))

    return Floor("the product", prepare, terms / 2048**3)
