"""`within`, `count_within`, `k_closest` and `groups` for points that fit no single machine.

The points are a Dask array with one row a point, or a Dask DataFrame or Series. Every function
takes these keywords:

metric, p, unit, pbc, skip_invalid
    As in `closepairs`: any Lp metric, "haversine" or "hamming".
to
    A second set, which is read with the same `columns` and `id`. It may also be a NumPy array or a
    pandas DataFrame. Only pairs between the sets count, and `j` is of this one.
box
    A rectangular periodic box: a length for each axis, with 0 for an open one.
columns
    The coordinate columns of a DataFrame. The default is all but `id`.
id
    A column of a DataFrame whose values name the points in the result. The default is row numbers,
    counted from 0 through all the partitions.
npartitions
    Into how many parts space is cut. The default is the input's number, and hashes get r + 1
    times as many. One part, with its halo and its pairs, must fit in a worker a few times over.

The input is read more than once. Calling a function reads it at once, to cut space from a sample;
the pairs are then found lazily. For row numbers it must give its rows in the same order each time,
which is checked. After `merge`, `shuffle` or `set_index` it does not: use `id`, or `.persist()`.
"""

from collections.abc import Sequence
from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from closepairs._arguments import Radii, Radius, whole

try:
    import dask
    import dask.array as da
    import dask.dataframe as dd
except ImportError as error:
    raise ImportError("closepairs.dask needs Dask: pip install 'closepairs[dask]'") from error

from closepairs.dask import _cells, _groups
from closepairs.dask._source import Options, Source

__all__ = ["count_within", "groups", "k_closest", "within"]

# How many partial results one task merges.
_FAN_IN = 8


def within(points: Any, r: Radius, **options: Unpack[Options]) -> dd.DataFrame:
    """Every pair at distance `r` or less, as a lazy DataFrame of `i`, `j` and `distance`.

    Each pair appears once, in one set with the earlier row as `i`, in no promised order.
    """
    source = Source(points, **options)
    radius = source.radii(r).item()
    cells = source.shuffled(radius)
    meta = _meta(_cells.within(source.empty, radius, source.search))
    return cells.map_partitions(
        _cells.within, radius, source.search, meta=meta, clear_divisions=True
    )


@overload
def count_within(points: Any, r: float | str, **options: Unpack[Options]) -> int: ...
@overload
def count_within(points: Any, r: Radii, **options: Unpack[Options]) -> NDArray[np.int64]: ...
def count_within(points: Any, r: Any, **options: Unpack[Options]) -> int | NDArray[np.int64]:
    """The number of pairs at distance `r` or less, or an array for many radii. It is not lazy."""
    source = Source(points, numbers_rows=False, **options)
    radii = source.radii(r)
    cells = source.shuffled(float(radii.max(initial=0))).to_delayed()
    search, count = dask.delayed(source.search, traverse=False), dask.delayed(_cells.count)
    counts = dask.compute(*(count(cell, radii.ravel(), search) for cell in cells))
    total: NDArray[np.int64] = np.sum(counts, axis=0).reshape(radii.shape)
    return total if radii.ndim else int(total)


def k_closest(points: Any, k: int, **options: Unpack[Options]) -> dd.DataFrame:
    """The `k` closest pairs, nearest first, as a lazy DataFrame with one partition.

    Ties go to the earlier rows, as on one machine. A worker must be able to hold 16 `k` points.
    """
    source, k = Source(points, **options), whole("k", k)
    search = dask.delayed(source.search, traverse=False)
    bound = dask.delayed(_cells.kth_distance)(_merge(source.blocks(), k, search), k, search)
    best = _merge([[cell] for cell in source.shuffled(bound.compute()).to_delayed()], k, search)
    meta = _meta(_cells.k_closest(source.empty, k, source.search))
    return dd.from_delayed([dask.delayed(_cells.k_closest)(best, k, search)], meta)


def groups(points: Any, r: Radius, **options: Unpack[Options]) -> da.Array:
    """Each point's group, named by its lowest row, as a lazy array with the input's partitions.

    One worker must be able to hold the linked points that lie within `r` of another cell. For
    hashes that is every point that has a partner.
    """
    if options.get("to") is not None:
        raise ValueError("a group is named by one row, so groups takes one set and no `to`")
    source = Source(points, numbers_rows=True, **options)
    return _groups.groups(source, source.radii(r).item())


def _meta(empty: Any) -> Any:
    """Where each partition has categories of its own, Dask must not take them for known."""
    unknown = [
        name
        for name in "ij"
        if empty[name].dtype == "category" and not len(empty[name].cat.categories)
    ]
    return dd.utils.clear_known_categories(empty, unknown)


def _merge(parts: Sequence[list[Any]], k: int, search: Any) -> Any:
    """The points of the `k` closest pairs that lie within a part, or among such points."""
    keep = dask.delayed(_cells.points_of_closest)
    kept = [keep(cells, k, search) for cells in parts]
    while len(kept) > 1:
        kept = [keep(kept[at : at + _FAN_IN], k, search) for at in range(0, len(kept), _FAN_IN)]
    return kept[0]
