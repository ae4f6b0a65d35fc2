"""The questions that finish a job: counts, clean sets, clusters, trees and partners."""

from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from closepairs._arguments import Options, Points, Prepared, Radius, query, whole
from closepairs._intake import columns_of, is_missing
from closepairs._results import Pairs, indices


def count_neighbors(
    points: Points,
    r: Radius | None = None,
    *,
    similarity: float | None = None,
    **options: Unpack[Options],
) -> NDArray[np.int64]:
    """How many other points are within `r` of each, or with `to`, how many of that set.

    >>> count_neighbors([0, 1, 2, 9], 1).tolist()
    [1, 2, 1, 0]
    """
    search = query(points, **options)
    return search.numbering.each(search.native.count_neighbors(search.radius(r, similarity)), 0)


def thin(
    points: Points,
    r: Radius | None = None,
    priority: ArrayLike | None = None,
    *,
    similarity: float | None = None,
    **options: Unpack[Options],
) -> NDArray[np.uint32]:
    """Keeps no two points within `r`: this removes near-duplicates, or thins a scan.

    The points are visited by falling `priority`, which may be numbers or times, and then by index.
    Each is kept unless a kept point is within `r`. The result names, for each point, itself if it
    is kept, and otherwise the first visited kept point within `r`. So `thin(...) == arange(n)` is
    the mask of the points to keep. A row that `skip_invalid` leaves out names itself.

    >>> thin([0, 1, 2, 3], 1).tolist()
    [0, 0, 2, 2]
    >>> thin([0, 1, 2, 3], 1, priority=[0, 5, 0, 0]).tolist()
    [1, 1, 1, 3]
    """
    search = query(points, **options)
    own = None if priority is None else _priorities(search, priority)
    return search.numbering.groups(search.native.thin(search.radius(r, similarity), own))


def _priorities(search: Prepared, priority: Any) -> NDArray[np.float64]:
    """Floats in the same order. Times and large integers would round, so they become ranks."""
    column, *others = columns_of(priority)
    values, size = column.values, sum(search.numbering.sizes)
    if others or values.shape != (size,):
        raise ValueError(f"priority must be one column with a value for each of the {size} points")
    if values.dtype.kind not in "biufmMO":
        raise ValueError(f"priority must be numbers or times, not {values.dtype}")
    is_valid = search.numbering.all_valid()
    rows = np.arange(size) if is_valid is None else np.flatnonzero(is_valid)
    gaps, values = column.all_gaps()[rows], values if is_valid is None else values[rows]
    if values.dtype == object:
        gaps = gaps | np.fromiter(map(is_missing, values), np.bool_, len(values))
    for at in rows[gaps if values.dtype == object else gaps | (values != values)][:1]:
        raise ValueError(f"point {at} has no priority; fill it in, with -inf to visit it last")
    if values.dtype.kind in "bf" or (values.dtype.kind in "iu" and (np.abs(values) < 2**53).all()):
        return np.ascontiguousarray(values, np.float64)
    if any(isinstance(value, str | bytes) for value in values[:1]):
        raise ValueError("priority must be numbers or times, not texts")
    return np.unique(values, return_inverse=True)[1].astype(np.float64)


def dbscan(
    points: Points,
    r: Radius | None = None,
    min_samples: int = 5,
    *,
    similarity: float | None = None,
    **options: Unpack[Options],
) -> NDArray[np.int64]:
    """The density cluster of each point, or -1 for noise, as scikit-learn's DBSCAN defines them.

    A core point has `min_samples` points within `r`, itself included. Core points within `r` of
    each other share a cluster, and the clusters are numbered in the order of their lowest core
    points. Any other point joins its nearest core point within `r`, with ties to the lower index;
    scikit-learn gives it to whichever cluster reaches it first.

    >>> dbscan([0, 1, 2, 9], 1, min_samples=3).tolist()
    [0, 0, 0, -1]
    """
    search, least = query(points, **options), whole("min_samples", min_samples, 1)
    return search.numbering.each(search.native.dbscan(search.radius(r, similarity), least), -1)


def spanning_tree(points: Points, min_samples: int = 1, **options: Unpack[Options]) -> Pairs:
    """The minimum spanning tree, shortest edge first. With `by` it is one tree for each key.

    `Pairs.to_linkage` makes it the hierarchy of single linkage. With `min_samples` above 1 it is
    that of HDBSCAN: an edge weighs at least the radius that holds `min_samples` points around
    either end, that end included, or all the points if there are fewer.

    >>> spanning_tree([0, 10, 1]).distance
    array([1., 9.])
    """
    search = query(points, **options)
    return search.numbering.pairs(search.native.spanning_tree(whole("min_samples", min_samples, 1)))


def match(
    points: Points,
    r: Radius | None = None,
    *,
    similarity: float | None = None,
    **options: Unpack[Options],
) -> Pairs:
    """At most one partner each: takes the closest pair within `r`, removes both, and repeats.

    Give the second set as `to`. Without one, the points pair off among themselves.

    >>> i, j, distance = match([0, 3], 9, to=[2, 9])
    >>> i.tolist(), j.tolist()
    ([1, 0], [0, 1])
    """
    search = query(points, **options)
    return search.numbering.pairs(search.native.matching(search.radius(r, similarity)))


def distances(points: Points, pairs: Any, **options: Unpack[Options]) -> NDArray[np.float64]:
    """The distance of each given pair, such as those that a search found under another metric.

    The pairs are a `Pairs`, a tuple `(i, j)` of two arrays, or an array with a row for each. With
    `to`, `j` is an index into that set. A pair with a row that `skip_invalid` leaves out gets NaN.

    >>> near = closepairs.within([0, 1, 9], 1)
    >>> distances(["Köln", "Koln", "Bonn"], near, metric="levenshtein")
    array([1.])
    """
    if options.get("by") is not None or options.get("skip_duplicates"):
        raise ValueError("by and skip_duplicates choose pairs, and here they are given")
    search = query(points, **options)
    sizes, rows = search.numbering
    if (own := getattr(pairs, "_sizes", None)) not in (None, sizes):
        raise ValueError(f"the pairs were found among {_sets(own)}, and these are {_sets(sizes)}")
    ends = _ends(pairs)
    is_valid = np.ones(len(ends[0]), np.bool_)
    for side in (0, -1):
        for at in np.flatnonzero(ends[side] >= sizes[side])[:1]:
            raise ValueError(
                f"pair {at} names point {ends[side][at]}, but its set has {sizes[side]} points"
            )
        if (valid := rows[side]) is not None:
            is_valid &= np.isin(ends[side], valid)
            ends[side] = np.searchsorted(valid, ends[side]).astype(np.uint32)
    found = np.full(len(is_valid), np.nan)
    found[is_valid] = search.native.distances(ends[0][is_valid], ends[1][is_valid])
    return found


def _sets(sizes: list[int]) -> str:
    return " and ".join(map(str, sizes)) + " points"


def _ends(pairs: Any) -> list[NDArray[np.uint32]]:
    if hasattr(pairs, "i") and hasattr(pairs, "j"):
        pairs = np.atleast_1d(pairs.i), np.atleast_1d(pairs.j)
    elif not isinstance(pairs, tuple):
        rows = np.asarray(pairs)
        pairs = tuple(rows.T) if rows.ndim == 2 else ((), ()) if rows.shape == (0,) else ()
    if len(pairs) != 2:
        raise ValueError("pairs must be a Pairs, a tuple (i, j), or an array with two columns")
    return indices(*pairs)
