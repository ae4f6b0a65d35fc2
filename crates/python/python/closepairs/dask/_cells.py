"""What a worker does with one cell, for the questions about pairs."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import closepairs
from closepairs.dask._cell import Cell, Search, pairs_frame
from closepairs.dask._space import Rows

# Two lists of positions, and their distances.
Pairs = tuple[Rows, Rows, NDArray[np.float64]]


def _named(cell: Cell, i: Rows, j: Rows, distance: NDArray[Any]) -> pd.DataFrame:
    if not cell.search.has_two_sets:
        is_ordered = cell.rows.take(i) < cell.rows.take(j)
        i, j = np.where(is_ordered, i, j), np.where(is_ordered, j, i)
    return pairs_frame(cell.names(i), cell.names(j), distance, cell.search)


def _pairs(cell: Cell, question: Any, first: slice, second: slice | None, size: float) -> Pairs:
    i, j, distance = cell.ask(question, first, second, size)
    return cell.positions(first, i), cell.positions(second or first, j), distance


def _candidates(cell: Cell, r: float) -> Iterator[Pairs]:
    if not cell.is_cross:
        # A thin halo costs less with the cell's own points than in a search of its own.
        if len(cell.points) - cell.size < cell.size // 4:
            i, j, distance = _pairs(cell, closepairs.within, slice(0, None), None, r)
            is_own = i < cell.size
            yield i[is_own], j[is_own], distance[is_own]
            return
        yield _pairs(cell, closepairs.within, cell.own, None, r)
    yield _pairs(cell, closepairs.within, cell.own, cell.halo, r)


def _owned(cell: Cell, r: float) -> Pairs:
    parts = list(_candidates(cell, r))
    i, j, distance = parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))
    if cell.search.blocks is None:
        return i, j, distance
    is_owned = cell.search.blocks.owns(cell.number, cell.points[i], cell.points[j])
    return i[is_owned], j[is_owned], distance[is_owned]


def within(frame: pd.DataFrame, r: float, search: Search) -> pd.DataFrame:
    cell = Cell(frame, search)
    return _named(cell, *_owned(cell, r))


class _Copies:
    """Hashes in cells by their blocks. Only a listed pair shows its owner, so copies are merged
    first, and the pairs among them are not listed."""

    def __init__(self, cell: Cell, r: float) -> None:
        names = [
            cell.positions(part, cell.ask(closepairs.groups, part, None, 0))
            for part in (cell.own, cell.halo)
        ]
        firsts, self.names = np.unique(np.concatenate(names), return_inverse=True)
        # The pairs of distinct hashes, by those names.
        self.i, self.j, self.distance = _owned(Cell(cell.frame.iloc[firsts], cell.search), r)
        blocks = cell.search.blocks
        self.owns_equal = (
            not cell.is_cross and blocks is not None and cell.number < blocks.cells_each
        )


def count(frame: pd.DataFrame, radii: NDArray[Any], search: Search) -> NDArray[Any]:
    """The radii are one list. If the points have weights, these are the sums of their products."""
    cell = Cell(frame, search)
    weights = frame["weight"].to_numpy(np.float64) if "weight" in frame else None
    if search.blocks is not None:
        return _count_hashes(_Copies(cell, radii.max(initial=0)), radii, weights)
    counts: NDArray[Any] = cell.ask(
        closepairs.count_within, cell.own, cell.halo, radii, weights=weights
    )
    if not cell.is_cross:
        own = None if weights is None else weights[cell.own]
        counts += cell.ask(closepairs.count_within, cell.own, None, radii, weights=own)
    return counts


def _count_hashes(copies: _Copies, radii: NDArray[Any], weights: Any) -> NDArray[Any]:
    each = np.ones(len(copies.names), np.int64) if weights is None else weights
    sums = pd.Series(each).groupby(copies.names)
    totals = sums.sum().to_numpy()
    pairs = totals[copies.i] * totals[copies.j]
    counts = np.array([pairs[copies.distance <= r].sum() for r in radii], each.dtype)
    if copies.owns_equal:
        # Each copy pairs with those before it.
        before = sums.shift(fill_value=0).groupby(copies.names).cumsum().to_numpy()
        counts += (each * before).sum()
    return counts


def count_each(frame: pd.DataFrame, r: float, search: Search) -> pd.DataFrame:
    """The `row` of each point that has pairs here, and their `count`. A second set has none."""
    cell, counts = Cell(frame, search), np.zeros(len(frame), np.int64)
    if search.blocks is not None:
        copies = _Copies(cell, r)
        sizes = np.bincount(copies.names)
        totals = (sizes - 1) * copies.owns_equal
        np.add.at(totals, copies.i, sizes[copies.j])
        np.add.at(totals, copies.j, sizes[copies.i])
        counts = totals[copies.names]
    else:
        for first, second in [*cell.ways_across, *([] if cell.is_cross else [(cell.own, None)])]:
            counts[first] += cell.ask(closepairs.count_neighbors, first, second, r)
    at = np.flatnonzero(counts[cell.own] if search.has_two_sets else counts)
    return pd.DataFrame({"row": cell.rows[at], "count": counts[at]})


def summed(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Several of those, with each row once."""
    return pd.concat(parts).groupby("row", as_index=False, sort=False).sum()


def spread(parts: Sequence[pd.DataFrame], start: int, end: int) -> NDArray[np.int64]:
    """The count of each of these rows, from tables that have each at most once."""
    counts = np.zeros(end - start, np.int64)
    for rows, own in (part[part["row"].between(start, end - 1)].to_numpy().T for part in parts):
        counts[rows - start] = own
    return counts


def _closest(cell: Cell, k: int) -> Pairs:
    if cell.is_cross:
        return _pairs(cell, closepairs.k_closest, cell.own, cell.halo, k)
    return _pairs(cell, closepairs.k_closest, slice(0, None), None, k)


def closest_in(frame: pd.DataFrame, k: int, search: Search) -> pd.DataFrame:
    """The points of a cell's `k` closest pairs, in no cell."""
    cell = Cell(frame, search)
    if not cell.is_cross or search.has_two_sets:
        return points_of_closest([frame], k, search)
    return frame.iloc[np.union1d(*_closest(cell, k)[:2])].rename(index=lambda _: 0)


def points_of_closest(cells: Sequence[pd.DataFrame], k: int, search: Search) -> pd.DataFrame:
    """Keeping points and not pairs lets the search itself merge results, with its own ties."""
    frame = pd.concat(cells, ignore_index=True)
    is_second = frame["halo"].to_numpy() & search.has_two_sets
    places = frame["row"].to_numpy() + (is_second.astype(np.int64) << 62)
    frame = frame.iloc[np.unique(places, return_index=True)[1]]
    frame.index = np.zeros(len(frame), np.int32)
    i, j, _ = _closest(Cell(frame, search), k)
    if len(i) == k or "by 0" in frame:
        return frame.iloc[np.union1d(i, j)]
    # A set with no partners here may be large, and k of its points make k pairs with any that come.
    return frame.groupby("halo").head(k) if search.has_two_sets else frame


def radius_for_closest(frame: pd.DataFrame, k: int, search: Search) -> float:
    """One that holds the `k` closest. With keys, too few pairs here say nothing of the rest."""
    distance = _closest(Cell(frame, search), k)[2]
    return np.inf if len(distance) < k and "by 0" in frame else float(distance.max(initial=0))


def k_closest(frame: pd.DataFrame, k: int, search: Search) -> pd.DataFrame:
    cell = Cell(frame, search)
    return _named(cell, *_closest(cell, k))
