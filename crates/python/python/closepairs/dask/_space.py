"""Cuts space into cells with equal shares of a sample, and sends points to them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from closepairs._native import route

Rows: TypeAlias = NDArray[np.int64]

# Covers the rounding of a distance, which is otherwise never below the gap on one axis.
_SLACK = 1 + 1e-9


class Router(Protocol):
    @property
    def cells(self) -> int: ...

    def route(self, points: NDArray[Any], is_second: bool) -> list[Rows]:
        """For each cell in turn, its own rows and then those of its halo."""

    def without_halo(self) -> "Router": ...


@dataclass(frozen=True)
class Chart:
    """Where points lie for the purpose of cutting: as unit vectors, or wrapped into their box."""

    # The period of each axis, or 0. None on the globe.
    sides: list[float] | None

    def place(self, points: NDArray[Any]) -> NDArray[np.float64]:
        places = points.astype(np.float64, copy=False)
        if self.sides is None:
            north, east = np.radians(places[:, 0]), np.radians(places[:, 1] % 360)
            ring = np.cos(north)
            return np.column_stack([ring * np.cos(east), ring * np.sin(east), np.sin(north)])
        if not any(self.sides):
            return places
        return np.mod(places, self.sides, out=places.copy(), where=np.greater(self.sides, 0))

    def reach(self, r: Any) -> Any:
        """No pair within `r`, which on the globe is in radians, has a wider gap on any axis."""
        return r * _SLACK + 1e-14 * max(self.sides or [1.0])


class Cut(NamedTuple):
    """A region is `low` to `high` on the axis. Its points below `at` go to the first of its parts.

    A part is the number of a cut, or `~cell`.
    """

    axis: int
    low: float
    at: float
    high: float
    parts: list[int]


@dataclass(frozen=True)
class Regions:
    """Each point goes to its own cell, and to the halo of every earlier cell within reach."""

    chart: Chart
    cuts: list[Cut]
    reach: float

    @property
    def cells(self) -> int:
        return len(self.cuts) + 1

    def route(self, points: NDArray[Any], is_second: bool) -> list[Rows]:
        places = np.ascontiguousarray(self.chart.place(points))
        return route(places, self.cuts, self.chart.sides or [0.0] * 3, self.reach, is_second)

    def without_halo(self) -> "Regions":
        return Regions(self.chart, self.cuts, -np.inf)

    def near(self, points: NDArray[Any], radii: NDArray[Any]) -> Iterator[tuple[int, Rows]]:
        """Each cell that some points are near, and those points. Each has a radius of its own."""
        places, reach = self.chart.place(points), self.chart.reach(radii)
        waiting = [(0 if self.cuts else ~0, np.arange(len(points)))]
        while waiting:
            part, rows = waiting.pop()
            if part < 0:
                yield ~part, rows
                continue
            axis, low, at, high, parts = self.cuts[part]
            side, x, own = (self.chart.sides or [0.0] * 3)[axis], places[rows, axis], reach[rows]
            for part, (start, end) in zip(parts, [(low, at), (at, high)], strict=True):
                images = [x, x - side, x + side] if side else [x]
                with np.errstate(over="ignore"):
                    is_near = np.any([(start - x <= own) & (x - end <= own) for x in images], 0)
                waiting += [(part, rows[is_near])] if is_near.any() else []


def regions(
    chart: Chart, sample: NDArray[Any], weights: NDArray[Any], cells: int, r: float
) -> Regions:
    """At most so many cells, numbered in order."""
    cuts: list[Cut] = []
    leaves = 0

    def part(
        sample: NDArray[Any],
        weights: NDArray[Any],
        cells: int,
        bounds: dict[int, tuple[float, float]],
    ) -> int:
        nonlocal leaves
        if cells == 1 or len(sample) == 0 or (sample == sample[0]).all():
            leaves += 1
            return ~(leaves - 1)
        axis, at, share = _halves(sample, weights, cells)
        low, high = bounds.get(axis, (0.0, sides[axis]) if sides[axis] else (-np.inf, np.inf))
        number, before, is_low = len(cuts), leaves, sample[:, axis] < at
        cuts.append(cut := Cut(axis, low, at, high, []))
        cut.parts.append(part(sample[is_low], weights[is_low], share, bounds | {axis: (low, at)}))
        left = cells - (leaves - before)
        cut.parts.append(part(sample[~is_low], weights[~is_low], left, bounds | {axis: (at, high)}))
        return number

    sides = chart.sides or [0.0] * 3
    part(chart.place(sample), weights, cells, {})
    return Regions(chart, cuts, chart.reach(r))


def _halves(sample: NDArray[Any], weights: NDArray[Any], cells: int) -> tuple[int, float, int]:
    """An axis, a place on it, and how many of the cells go below that."""
    # The widest axis has the thinnest halo. Quartiles keep an outlier from deciding that.
    ordered, quarter = np.sort(sample, axis=0) / 2, len(sample) // 4
    varies = (sample != sample[0]).any(axis=0)
    axis = int(np.argmax(np.where(varies, ordered[-1 - quarter] - ordered[quarter], -1)))
    values, which = np.unique(sample[:, axis], return_inverse=True)
    below = np.bincount(which, weights).cumsum()[:-1] / weights.sum()
    best = int(np.argmin(np.abs(below - cells // 2 / cells)))
    return axis, float(values[best + 1]), int(np.clip(round(below[best] * cells), 1, cells - 1))
