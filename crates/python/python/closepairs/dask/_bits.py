"""Sends hashes to cells by blocks of their bits.

Two hashes within r agree on one of r + 1 blocks. Each block has cells of its own, and a hash goes
to one of them, by its bits in that block. The first block on which a pair agrees owns it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from closepairs.dask._space import Rows

# An odd multiplier near 2^64 over the golden ratio.
_SPREAD = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class Blocks:
    """Hashes are rows of 64-bit words."""

    # One row of words for each block.
    masks: NDArray[np.uint64]
    cells_each: int

    @property
    def cells(self) -> int:
        return len(self.masks) * self.cells_each

    def route(self, points: NDArray[Any], is_second: bool) -> list[Rows]:
        lists: list[Rows] = []
        for mask in self.masks:
            key = np.zeros(len(points), np.uint64)
            for word, bits in zip(points.T, mask, strict=True):
                key = (key ^ (word & bits)) * _SPREAD
                key ^= key >> np.uint64(32)
            share = ((key * _SPREAD) >> np.uint64(32)) * np.uint64(self.cells_each)
            # NumPy sorts small integers by their digits.
            cell = (share >> np.uint64(32)).astype(np.min_scalar_type(self.cells_each))
            ends = np.bincount(cell, minlength=self.cells_each).cumsum()
            for rows in np.split(np.argsort(cell, kind="stable"), ends[:-1]):
                lists += [rows[:0], rows] if is_second else [rows, rows[:0]]
        return lists

    def without_halo(self) -> "Blocks":
        return self

    def owns(self, cell: int, first: NDArray[Any], second: NDArray[Any]) -> NDArray[np.bool_]:
        """For each pair of hashes that a cell has found, whether it is that cell's to report."""
        *earlier, own = self.masks[: cell // self.cells_each + 1]
        differing = first ^ second
        is_owned: NDArray[np.bool_] = ~(differing & own).any(axis=1)
        for mask in earlier:
            is_owned &= (differing & mask).any(axis=1)
        return is_owned


def blocks(sample: NDArray[np.uint64], cells_each: int, r: float) -> Blocks:
    """The bits are shared out by how evenly they vary, so that constant ones spoil no block."""
    bits = np.unpackbits(np.ascontiguousarray(sample).view(np.uint8), axis=1)
    order = np.argsort(np.abs(2.0 * bits.sum(axis=0) - len(bits)), kind="stable")
    # Past the number of bits, one empty block brings all the hashes together.
    count = int(r) + 1 if r < len(order) else 1
    masks = np.zeros((count, len(order)), np.uint8)
    masks[np.arange(len(order)) % count, order] = r < len(order)
    return Blocks(np.packbits(masks, axis=1).view(np.uint64), cells_each)
