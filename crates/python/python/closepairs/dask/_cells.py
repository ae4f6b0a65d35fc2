"""What a worker does with one cell of space.

A cell is a DataFrame with the coordinates `x0`, `x1`, ..., the global `row`, perhaps an `id`, and
`halo`, which marks the copies of points that belong to later cells. A cell owns the pairs of its
own points with each other and with its halo, so each pair has exactly one owner.
Each search takes one thread, because Dask already runs a task on each core.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import closepairs


def coordinates(cell: pd.DataFrame) -> NDArray[Any]:
    return np.column_stack([cell[name] for name in cell.columns if name.startswith("x")])


def _named(
    cell: pd.DataFrame, i: NDArray[Any], j: NDArray[Any], distance: NDArray[Any]
) -> pd.DataFrame:
    rows = cell["row"].to_numpy()
    if "id" not in cell:
        i, j = rows[i], rows[j]
        return pd.DataFrame({"i": np.minimum(i, j), "j": np.maximum(i, j), "distance": distance})
    ids, ordered = cell["id"].array, rows[i] < rows[j]
    i, j = ids.take(np.where(ordered, i, j)), ids.take(np.where(ordered, j, i))
    return pd.DataFrame({"i": i, "j": j, "distance": distance})


def within(cell: pd.DataFrame, r: float, metric: str) -> pd.DataFrame:
    points, is_halo = coordinates(cell), cell["halo"].to_numpy()
    own, halo = np.flatnonzero(~is_halo), np.flatnonzero(is_halo)
    points, others = points[own], points[halo]
    inside = closepairs.within(points, r, metric=metric, threads=1)
    across = closepairs.within(points, r, to=others, metric=metric, threads=1)
    i = np.concatenate([own[inside.i], own[across.i]])
    j = np.concatenate([own[inside.j], halo[across.j]])
    return _named(cell, i, j, np.concatenate([inside.distance, across.distance]))


def count(cell: pd.DataFrame, radii: NDArray[Any], metric: str) -> NDArray[np.int64]:
    points, is_halo = coordinates(cell), cell["halo"].to_numpy()
    own = points[~is_halo]
    inside = closepairs.count_within(own, radii, metric=metric, threads=1)
    return inside + closepairs.count_within(
        own, radii, to=points[is_halo], metric=metric, threads=1
    )


def points_of_closest(cells: Sequence[pd.DataFrame], k: int, metric: str) -> pd.DataFrame:
    """Keeping points and not pairs lets the search itself merge results, with its own ties."""
    points = pd.concat(cells, ignore_index=True)
    points = points.iloc[np.unique(points["row"], return_index=True)[1]]
    i, j, _ = closepairs.k_closest(coordinates(points), k, metric=metric, threads=1)
    return points if len(i) < k else points.iloc[np.union1d(i, j)]


def kth_distance(cell: pd.DataFrame, k: int, metric: str) -> float:
    found = closepairs.k_closest(coordinates(cell), k, metric=metric, threads=1).distance
    return float(found.max(initial=0))


def k_closest(cell: pd.DataFrame, k: int, metric: str) -> pd.DataFrame:
    return _named(cell, *closepairs.k_closest(coordinates(cell), k, metric=metric, threads=1))
