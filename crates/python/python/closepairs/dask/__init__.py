"""The questions that outgrow a machine, for any metric. The answers are those of one machine.

The points are a Dask array with one row a point, or a Dask DataFrame or Series. One column may hold
texts, sets or vectors. Every function takes these keywords:

metric, p, shingles, unit, box, pbc, skip_invalid
    As in `closepairs`. So is `similarity`, in place of a radius.
to
    A second set, which is read with the same `columns` and `id`. It may also be a NumPy array or a
    pandas DataFrame. Only pairs between the sets count, and `j` is of this one.
by
    Only points with equal keys pair. For a DataFrame it names a column, or is a list of names. For
    an array it is an array. For two sets it may be a tuple of one for each.
columns
    The columns of a DataFrame that hold the points. The default is all that have no other use.
id
    A column of a DataFrame whose values name the points in the result. The default is row numbers,
    counted from 0 through all the partitions.
npartitions
    Into how many parts the points are cut. The default is the input's number. Two parts, with their
    pairs, must fit in a worker a few times over.

The input is read more than once. Calling a function reads it at once, to check it and to plan from
a sample; the pairs are then found lazily. For row numbers it must give its rows in the same order
each time, which is checked. After `merge`, `shuffle` or `set_index` it does not: use `id`, or
`.persist()`.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NoReturn, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from closepairs._arguments import Radii, Radius, whole

try:
    import dask
    import dask.array as da
    import dask.dataframe as dd
except ImportError as error:
    raise ImportError("closepairs.dask needs Dask: pip install 'closepairs[dask]'") from error

from closepairs.dask import _cells, _groups, _nearest
from closepairs.dask._cell import assemble
from closepairs.dask._routes import Cells, in_a_tree, overlapping
from closepairs.dask._source import Options, Source

__all__ = ["count_neighbors", "count_within", "dbscan", "groups", "k_closest", "nearest", "within"]

_IN_TURN = "each of its choices waits for those before, so it cannot be shared among workers"
_ONE_BOX = "a structure or a catalogue fits one machine; map it over many with `dask.delayed`"
_BY_SAMPLE = "a sample on one machine comes close, and `count_within` then gives exact ranks"

# Why the other questions of `closepairs` are not here.
_LEFT_OUT = {
    "closest": "use `k_closest` with k = 1",
    "iter_within": "`within` is lazy already",
    "thin": _IN_TURN,
    "match": _IN_TURN,
    "spanning_tree": "each round would search the whole cluster; `groups` cuts it at one height",
    "kth_distance": _BY_SAMPLE,
    "quantile": _BY_SAMPLE,
    "k_farthest": "cells bring together only points that are close",
    "distances": "join the pairs to their points, and map `closepairs.distances` over the parts",
    "neighbor_list": _ONE_BOX,
    "rdf": _ONE_BOX,
    "count_rp_pi": _ONE_BOX,
    "count_s_mu": _ONE_BOX,
}


def __getattr__(name: str) -> NoReturn:
    reason = f": {_LEFT_OUT[name]}" if name in _LEFT_OUT else ""
    raise AttributeError(f"closepairs.dask has no `{name}`{reason}")


def within(
    points: Any,
    r: Radius | None = None,
    *,
    similarity: float | None = None,
    **options: Unpack[Options],
) -> dd.DataFrame:
    """Every pair at distance `r` or less, as a lazy DataFrame of `i`, `j` and `distance`.

    Each pair appears once, in one set with the earlier row as `i`, in no promised order.
    """
    source = Source(points, **options)
    radius = source.radii(r, similarity).item()
    cells = source.within(radius)
    return cells.frame(
        _cells.within, radius, _meta(_cells.within(cells.empty, radius, cells.search))
    )


@overload
def count_within(
    points: Any, r: float | str, *, weights: None = None, **options: Unpack[Options]
) -> int: ...
@overload
def count_within(
    points: Any, r: Radii, *, weights: None = None, **options: Unpack[Options]
) -> NDArray[np.int64]: ...
@overload
def count_within(
    points: Any,
    r: Any = None,
    *,
    similarity: Any = None,
    weights: Any = None,
    **options: Unpack[Options],
) -> Any: ...
def count_within(
    points: Any,
    r: Any = None,
    *,
    similarity: Any = None,
    weights: Any = None,
    **options: Unpack[Options],
) -> Any:
    """The number of pairs at distance `r` or less, or an array for many radii. It is not lazy.

    With `weights`, which are given as `by` is, it is the sum of `weights[i] * weights[j]` instead.
    """
    source = Source(points, weights=weights, numbers_rows=False, **options)
    radii = source.radii(r, similarity)
    cells = source.within(float(radii.max(initial=0)))
    counts = np.array(dask.compute(*cells.each(_cells.count, radii.ravel())))
    totals = counts.sum(axis=0) if weights is None else np.array([*map(math.fsum, counts.T)])
    return totals.reshape(radii.shape) if radii.ndim else totals.item()


def k_closest(points: Any, k: int, **options: Unpack[Options]) -> dd.DataFrame:
    """The `k` closest pairs, nearest first, as a lazy DataFrame with one partition.

    Ties go to the earlier rows, as on one machine. A worker must be able to hold 16 `k` points.
    """
    source, k = Source(points, **options), whole("k", k)
    merge, radius = _cells.points_of_closest, np.inf
    if source.router(0.0) is not None:
        search = dask.delayed(source.search, traverse=False)
        kept = [dask.delayed(merge)(cells, k, search) for cells in source.blocks()]
        bound = dask.delayed(_cells.radius_for_closest)(
            in_a_tree(merge, kept, k, search), k, search
        )
        radius = bound.compute()
    cells = source.within(radius)
    search = dask.delayed(cells.search, traverse=False)
    best = in_a_tree(merge, cells.each(_cells.closest_in, k), k, search)
    meta = _meta(_cells.k_closest(cells.empty, k, cells.search))
    return dd.from_delayed([dask.delayed(_cells.k_closest)(best, k, search)], meta)


def nearest(
    points: Any,
    k: int = 1,
    *,
    r: Radius | None = None,
    similarity: float | None = None,
    **options: Unpack[Options],
) -> dd.DataFrame:
    """Each point's `k` nearest, within `r`, as a lazy DataFrame of `i`, `j` and `distance`.

    A point's lines are together, nearest first, with ties to the earlier row. The points are in no
    promised order.
    """
    source, k = Source(points, **options), whole("k", k)
    radius = source.radii(np.inf if r is None and similarity is None else r, similarity).item()
    meta = _meta(_nearest.empty(source, assemble(0, [], source.search)))
    return dd.from_delayed(_nearest.nearest(source, _nearest.Wanted(k, radius)), meta)


def count_neighbors(
    points: Any,
    r: Radius | None = None,
    *,
    similarity: float | None = None,
    **options: Unpack[Options],
) -> da.Array:
    """How many others are within `r` of each point, as a lazy array with the input's partitions."""
    source = Source(points, numbers_rows=True, **options)
    radius, starts = source.radii(r, similarity).item(), source.first_rows[0]
    return _groups.as_array(_counts(source.within(radius), radius, starts), starts)


def groups(
    points: Any,
    r: Radius | None = None,
    *,
    similarity: float | None = None,
    **options: Unpack[Options],
) -> da.Array:
    """Each point's group, named by its lowest row, as a lazy array with the input's partitions.

    One worker must be able to hold two numbers for each linked point that is in several cells.
    """
    source = _one_set("groups", points, options)
    radius, starts = source.radii(r, similarity).item(), source.first_rows[0]
    return _groups.as_array(_groups.names(source.within(radius), radius, starts, None), starts)


def dbscan(
    points: Any,
    r: Radius | None = None,
    min_samples: int = 5,
    *,
    similarity: float | None = None,
    **options: Unpack[Options],
) -> da.Array:
    """Each point's cluster or -1, as on one machine, in a lazy array as for `groups`."""
    source, least = _one_set("dbscan", points, options), whole("min_samples", min_samples, 1)
    radius, starts = source.radii(r, similarity).item(), source.first_rows[0]
    router = source.router(radius)
    cores = source.at_least(_counts(source.cells(router), radius, starts), least - 1)
    names = _groups.names(source.cells(router, cores), radius, starts, cores)
    return _groups.as_array(_groups.numbered(names, starts), starts)


def _one_set(name: str, points: Any, options: Options) -> Source:
    if options.get("to") is not None:
        raise ValueError(f"a group is named by one row, so {name} takes one set and no `to`")
    return Source(points, numbers_rows=True, **options)


def _counts(cells: Cells, r: float, starts: Sequence[int]) -> list[Any]:
    """For each block of the input, delayed."""
    tables = cells.by_block(_cells.count_each, r, _cells.summed)
    each = zip(overlapping(tables, cells.starts.tolist(), starts), pairwise(starts), strict=True)
    return [dask.delayed(_cells.spread)(own, *span) for own, span in each]


def _meta(empty: Any) -> Any:
    """Where each partition has categories of its own, Dask must not take them for known."""
    unknown = [
        name
        for name in "ij"
        if empty[name].dtype == "category" and not len(empty[name].cat.categories)
    ]
    return dd.utils.clear_known_categories(empty, unknown)
