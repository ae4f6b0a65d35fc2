"""Cuts space into cells with equal shares of a sample, and sends points to them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Rows: TypeAlias = NDArray[np.intp]


@dataclass(frozen=True)
class Cut:
    """Points with a coordinate below `at` go `low`. A leaf is the number of a cell."""

    axis: int
    at: float
    low: "Cut | int"
    high: "Cut | int"


def cut(
    sample: NDArray[Any], weights: NDArray[Any], cells: int, first: int = 0
) -> tuple[Cut | int, int]:
    """At most so many cells, numbered from `first` in order, and the next free number."""
    if cells == 1 or len(sample) == 0 or (sample == sample[0]).all():
        return first, first + 1
    # The widest axis has the thinnest halo. Quartiles keep an outlier from deciding that.
    ordered, quarter = np.sort(sample, axis=0) / 2, len(sample) // 4
    varies = (sample != sample[0]).any(axis=0)
    axis = int(np.argmax(np.where(varies, ordered[-1 - quarter] - ordered[quarter], -1)))
    values, which = np.unique(sample[:, axis], return_inverse=True)
    below = np.bincount(which, weights).cumsum()[:-1] / weights.sum()
    best = int(np.argmin(np.abs(below - cells // 2 / cells)))
    at, share = float(values[best + 1]), int(np.clip(round(below[best] * cells), 1, cells - 1))
    is_low = sample[:, axis] < at
    low, middle = cut(sample[is_low], weights[is_low], share, first)
    high, end = cut(sample[~is_low], weights[~is_low], cells - (middle - first), middle)
    return Cut(axis, at, low, high), end


def route(
    node: Cut | int, points: NDArray[Any], reach: float, own: Rows, halo: Rows
) -> Iterator[tuple[int, Rows, Rows]]:
    """For each cell, its own rows, and the rows of later cells that are within reach of it."""
    if isinstance(node, int):
        yield node, own, halo
    elif len(own) or len(halo):
        with np.errstate(over="ignore"):
            above = points[own, node.axis].astype(np.float64, copy=False) - node.at
            halo_above = points[halo, node.axis].astype(np.float64, copy=False) - node.at
        near = np.concatenate([own[(above >= 0) & (above <= reach)], halo[halo_above <= reach]])
        yield from route(node.low, points, reach, own[above < 0], near)
        yield from route(node.high, points, reach, own[above >= 0], halo[halo_above >= -reach])
