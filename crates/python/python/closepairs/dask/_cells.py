"""What a worker does with one cell.

A cell is a DataFrame with the coordinates or words 0, 1, ..., the global `row`, perhaps an `id`,
and two marks. `halo` is on the copies of points that belong to later cells, or else on the second
set. `shared` is on the points that may be in other cells too. The cell's number is its index.

A cell owns the pairs of its own points with its halo, and in one set with each other. So each pair
has exactly one owner. Each search takes one thread, because Dask already runs a task on each core.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import closepairs
from closepairs.dask._bits import Blocks
from closepairs.dask._space import Rows


@dataclass(frozen=True)
class Search:
    """What every cell is searched with."""

    options: dict[str, Any]
    # No points, but their type and width.
    like: NDArray[Any]
    # The type of each set's ids, or None for row numbers.
    ids: list[Any]
    # The same, as Dask was told.
    declared: list[Any]
    blocks: Blocks | None = None

    @property
    def has_two_sets(self) -> bool:
        return len(self.ids) == 2


class Piece(NamedTuple):
    """Points of one block, on their way to one cell."""

    is_halo: bool
    first_row: int
    rows: NDArray[Any]
    shared: NDArray[np.bool_]
    points: NDArray[Any]
    ids: Any


def assemble(number: int, pieces: list[Piece], search: Search) -> pd.DataFrame:
    """The cell's own points come first."""
    pieces = sorted(pieces, key=lambda piece: (piece.is_halo, piece.first_row))
    points = np.concatenate([search.like, *(piece.points for piece in pieces)])
    cell = pd.DataFrame(points, np.full(len(points), number, np.int32), copy=False)
    rows = [piece.rows.astype(np.int64) + piece.first_row for piece in pieces]
    cell["row"] = np.concatenate([np.empty(0, np.int64), *rows])
    cell["halo"] = np.repeat(np.array([piece.is_halo for piece in pieces], bool), [*map(len, rows)])
    cell["shared"] = np.concatenate([np.empty(0, bool), *(piece.shared for piece in pieces)])
    if search.ids[0] is not None:
        # Two types of id could round each other, but objects cannot.
        dtype = search.ids[0] if search.ids[0] == search.ids[-1] else object
        ids = [pd.Series(piece.ids).astype(dtype) for piece in pieces] or [
            pd.Series([], dtype=dtype)
        ]
        cell["id"] = pd.concat(ids, ignore_index=True).set_axis(cell.index)
    return cell


def points_of(cell: pd.DataFrame, search: Search) -> NDArray[Any]:
    return np.ascontiguousarray(cell.iloc[:, : search.like.shape[1]].to_numpy())


def _own(cell: pd.DataFrame) -> int:
    return len(cell) - int(np.count_nonzero(cell["halo"]))


def _named(
    cell: pd.DataFrame, i: Rows, j: Rows, distance: NDArray[Any], search: Search
) -> pd.DataFrame:
    rows = cell["row"].to_numpy()
    if "id" not in cell:
        i, j = rows.take(i), rows.take(j)
        if not search.has_two_sets:
            i, j = np.minimum(i, j), np.maximum(i, j)
        return pd.DataFrame(
            {"i": i, "j": j, "distance": np.ascontiguousarray(distance)}, copy=False
        )
    is_ordered = (rows[i] < rows[j]) | search.has_two_sets
    table = {}
    for name, at, side in [
        ("i", np.where(is_ordered, i, j), 0),
        ("j", np.where(is_ordered, j, i), -1),
    ]:
        ids = cell["id"].take(at).reset_index(drop=True).astype(search.ids[side])
        is_categorical = isinstance(search.declared[side], pd.CategoricalDtype)
        table[name] = ids.astype("category") if is_categorical else ids
    return pd.DataFrame(table | {"distance": distance})


def _candidates(
    points: NDArray[Any], own: int, r: float, search: Search
) -> Iterator[tuple[Rows, Rows, NDArray[Any]]]:
    """The pairs that have one of the first `own` points, by their positions."""
    if not search.has_two_sets:
        # A thin halo costs less with the cell's own points than in a search of its own.
        end = len(points) if len(points) - own < own // 4 else own
        i, j, distance = closepairs.within(points[:end], r, **search.options)
        is_own = slice(None) if end == own else i < own
        yield i[is_own].astype(np.int64), j[is_own].astype(np.int64), distance[is_own]
        if end == len(points):
            return
    i, j, distance = closepairs.within(points[:own], r, to=points[own:], **search.options)
    yield i.astype(np.int64), j.astype(np.int64) + own, distance


def _owned(
    number: int, points: NDArray[Any], own: int, r: float, search: Search
) -> tuple[Rows, Rows, NDArray[Any]]:
    parts = list(_candidates(points, own, r, search))
    i, j, distance = parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))
    if search.blocks is None:
        return i, j, distance
    is_owned = search.blocks.owns(number, points[i], points[j])
    return i[is_owned], j[is_owned], distance[is_owned]


def number_of(cell: pd.DataFrame) -> int:
    return int(cell.index[0]) if len(cell) else 0


def within(cell: pd.DataFrame, r: float, search: Search) -> pd.DataFrame:
    return _named(
        cell, *_owned(number_of(cell), points_of(cell, search), _own(cell), r, search), search
    )


def count(cell: pd.DataFrame, radii: NDArray[Any], search: Search) -> NDArray[np.int64]:
    """The radii are one list."""
    points, own = points_of(cell, search), _own(cell)
    if search.blocks is not None:
        return _count_hashes(number_of(cell), points, own, radii, search)
    counts: NDArray[np.int64] = closepairs.count_within(
        points[:own], radii, to=points[own:], **search.options
    )
    if not search.has_two_sets:
        counts += closepairs.count_within(points[:own], radii, **search.options)
    return counts


def _count_hashes(
    number: int, points: NDArray[Any], own: int, radii: NDArray[Any], search: Search
) -> NDArray[np.int64]:
    """Only a listed pair shows its owner. Copies are merged first, so theirs are not listed."""
    sets = [
        np.bincount(closepairs.groups(part, 0, **search.options), minlength=len(part))
        for part in (points[:own], points[own:])
    ]
    copies = np.concatenate(sets)
    firsts, own = np.flatnonzero(copies), int(np.count_nonzero(sets[0]))
    i, j, distance = _owned(number, points[firsts], own, radii.max(initial=0), search)
    pairs = copies[firsts[i]] * copies[firsts[j]]
    counts = np.array([pairs[distance <= r].sum() for r in radii], np.int64)
    if search.blocks is not None and number < search.blocks.cells_each and not search.has_two_sets:
        counts += (copies * (copies - 1) // 2).sum()
    return counts


def _closest(cell: pd.DataFrame, k: int, search: Search) -> tuple[Rows, Rows, NDArray[Any]]:
    points, own = points_of(cell, search), _own(cell) if search.has_two_sets else 0
    first, second = (points[:own], points[own:]) if search.has_two_sets else (points, None)
    i, j, distance = closepairs.k_closest(first, k, to=second, **search.options)
    return i.astype(np.int64), j.astype(np.int64) + own, distance


def points_of_closest(cells: Sequence[pd.DataFrame], k: int, search: Search) -> pd.DataFrame:
    """Keeping points and not pairs lets the search itself merge results, with its own ties."""
    cell = pd.concat(cells, ignore_index=True)
    is_second = cell["halo"].to_numpy() & search.has_two_sets
    places = cell["row"].to_numpy() + (is_second.astype(np.int64) << 62)
    cell = cell.iloc[np.unique(places, return_index=True)[1]]
    i, j, _ = _closest(cell, k, search)
    if len(i) == k:
        return cell.iloc[np.union1d(i, j)]
    # A set with no partners here may be large, and k of its points make k pairs with any that come.
    return cell.groupby("halo").head(k) if search.has_two_sets else cell


def kth_distance(cell: pd.DataFrame, k: int, search: Search) -> float:
    return float(_closest(cell, k, search)[2].max(initial=0))


def k_closest(cell: pd.DataFrame, k: int, search: Search) -> pd.DataFrame:
    return _named(cell, *_closest(cell, k, search), search)
