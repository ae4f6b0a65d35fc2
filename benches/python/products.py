"""The peers for embeddings: a matrix product in blocks, at each precision, on every core.

A product in low precision only chooses candidates, which are then measured in `float32`. Its margin
is the least that misses nothing on our data. It is no proven bound, which favours the peer.
"""

import importlib.util
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numkong
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
# Multiplies some rows of the first set by some of the second.
Multiply = Callable[[slice, slice], Array]

BLOCK = 2048
CORES = os.cpu_count() or 1
POOL = ThreadPoolExecutor(CORES)


@dataclass
class Product:
    # Prepares two sets, and gives their product and what that is for a cosine of 1.
    prepare: Callable[[Array, Array], tuple[Multiply, float]]
    # By how much a cosine may be off.
    margin: float = 0.0


def in_float32(first: Array, second: Array) -> tuple[Multiply, float]:
    return lambda rows, columns: first[rows] @ second[columns].T, 1.0


def in_int8(first: Array, second: Array) -> tuple[Multiply, float]:
    scale = 127 / max(first.max(), -first.min(), second.max(), -second.min())
    codes = np.rint(first * scale).astype(np.int8)
    others = codes if second is first else np.rint(second * scale).astype(np.int8)
    packed: dict[int, Any] = {}

    def multiply(rows: slice, columns: slice) -> Array:
        if columns.start not in packed:
            packed[columns.start] = numkong.dots_pack(others[columns])
        own, theirs = codes[rows], packed[columns.start]
        block = numkong.empty((len(own), len(others[columns])), dtype="int32")
        cuts = [len(own) * core // CORES for core in range(CORES + 1)]

        def part(start: int, end: int) -> None:
            numkong.dots_packed(own, theirs, out=block, start_row=start, end_row=end)

        list(POOL.map(part, cuts, cuts[1:]))
        return np.asarray(block)

    return multiply, float(scale) ** 2


def in_bfloat16(first: Array, second: Array) -> tuple[Multiply, float]:
    import torch

    own, others = (torch.from_numpy(side).bfloat16() for side in (first, second))
    return lambda rows, columns: (own[rows] @ others[columns].T).float().numpy(), 1.0


def has_bfloat16() -> bool:
    """Without instructions for it, PyTorch's product is many times slower than NumPy's."""
    if not importlib.util.find_spec("torch"):
        return False
    return any(map(numkong.get_capabilities().get, ["genoa", "sapphireamx", "neonbfdot"]))


PRODUCTS = {"NumPy": Product(in_float32), "numkong": Product(in_int8, 0.01)}
if has_bfloat16():
    PRODUCTS["PyTorch"] = Product(in_bfloat16, 0.01)


def cosines(
    product: Product, first: Array, second: Array | None, least: Callable[[], float]
) -> Iterator[Array]:
    """Those that reach the `least`, block by block. One set has only the upper triangle."""
    others = first if second is None else second
    multiply, one = product.prepare(first, others)
    for top in range(0, len(first), BLOCK):
        for left in range(top if second is None else 0, len(others), BLOCK):
            block = multiply(slice(top, top + BLOCK), slice(left, left + BLOCK))
            places = np.flatnonzero(block >= block.dtype.type((least() - product.margin) * one))
            i, j = np.divmod(places, block.shape[1])
            once = i < j if second is None and left == top else slice(None)
            found = block.ravel()[places[once]]
            if product.margin:
                found = np.einsum("ij,ij->i", first[top + i[once]], others[left + j[once]])
            yield found[found >= least()]


def count(product: Product, first: Array, second: Array | None, cosine: float) -> float:
    return sum(map(len, cosines(product, first, second, lambda: cosine)))


def kth(product: Product, vectors: Array, k: int) -> float:
    """The k-th smallest distance. The bound starts from a corner of the first block."""
    corner = np.triu(vectors[: BLOCK // 2] @ vectors[: BLOCK // 2].T, 1).ravel()
    best = np.full(k, np.partition(corner, -k)[-k] if k < len(corner) // 2 else -1, np.float32)
    for found in cosines(product, vectors, None, lambda: best[0]):
        best[:] = np.partition(np.concatenate([best, found]), -k)[-k:]
    return 1 - float(best[0])


def nearest(product: Product, vectors: Array, k: int) -> float:
    """The sum of the distances to each vector's k-th neighbour. Each is its own nearest."""
    multiply, _ = product.prepare(vectors, vectors)
    kept = 2 * k + 1 if product.margin else k + 1

    def last(own: Array, block: Array) -> float:
        best = np.argpartition(block, -kept)[:, -kept:]
        found = np.take_along_axis(block, best, 1)
        if product.margin:
            found = np.einsum("ij,ikj->ik", own, vectors[best])
        return float((1 - np.sort(found)[:, -k - 1]).sum())

    total = 0.0
    for top in range(0, len(vectors), BLOCK // 2):
        rows = slice(top, top + BLOCK // 2)
        parts = [
            np.array_split(side, 32) for side in (vectors[rows], multiply(rows, slice(0, None)))
        ]
        total += sum(POOL.map(last, *parts))
    return total
