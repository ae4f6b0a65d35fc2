"""`within`, `count_within` and `k_closest` for points that fit no single machine.

The points are a Dask array with one row a point, or a Dask DataFrame. Every function takes these
keywords:

metric
    "euclidean", "manhattan", "chebyshev" or "minkowski:P".
columns
    The coordinate columns of a DataFrame. The default is all but `id`.
id
    A column of a DataFrame whose values name the points in the result. The default is row numbers,
    counted from 0 through all the partitions.
npartitions
    Into how many parts space is cut. The default is the input's number. One part, with its halo
    and its pairs, must fit in a worker's memory a few times over.

The input is read more than once, and must give the same rows in the same order each time. Calling a
function reads it at once, to cut space from a sample; the pairs are then found lazily.
"""

from collections.abc import Sequence
from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from closepairs._arguments import whole

try:
    import dask
    import dask.dataframe as dd
except ImportError as error:
    raise ImportError("closepairs.dask needs Dask: pip install 'closepairs[dask]'") from error

from closepairs.dask import _cells
from closepairs.dask._source import Options, Source

__all__ = ["count_within", "k_closest", "within"]

# How many partial results one task merges.
_FAN_IN = 8


def within(points: Any, r: float, **options: Unpack[Options]) -> dd.DataFrame:
    """Every pair at distance `r` or less, as a lazy DataFrame of `i`, `j` and `distance`.

    Each pair appears once, with the earlier row as `i`, in no promised order.
    """
    source = Source(points, **options)
    meta = _cells.within(source.empty, float(r), source.metric)
    cells = source.shuffled(float(r))
    return cells.map_partitions(
        _cells.within, float(r), source.metric, meta=meta, clear_divisions=True
    )


@overload
def count_within(points: Any, r: float, **options: Unpack[Options]) -> int: ...
@overload
def count_within(
    points: Any, r: Sequence[float] | NDArray[Any], **options: Unpack[Options]
) -> NDArray[np.int64]: ...
def count_within(
    points: Any, r: float | Sequence[float] | NDArray[Any], **options: Unpack[Options]
) -> int | NDArray[np.int64]:
    """The number of pairs at distance `r` or less, or an array for many radii. It is not lazy."""
    source, radii = Source(points, **options), np.asarray(r, dtype=np.float64)
    _cells.count(source.empty, radii, source.metric)  # Bad radii fail here, not on a worker.
    cells = source.shuffled(float(radii.max(initial=0))).to_delayed()
    counts = dask.compute(
        *(dask.delayed(_cells.count)(cell, radii, source.metric) for cell in cells)
    )
    total: NDArray[np.int64] = np.sum(counts, axis=0)
    return total if radii.ndim else int(total)


def k_closest(points: Any, k: int, **options: Unpack[Options]) -> dd.DataFrame:
    """The `k` closest pairs, nearest first, as a lazy DataFrame with one partition.

    Ties go to the earlier rows, as on one machine. A worker must be able to hold 16 `k` points.
    """
    source, k = Source(points, **options), whole("k", k)
    bound = dask.delayed(_cells.kth_distance)(
        _merge(source.blocks(), k, source.metric), k, source.metric
    )
    best = _merge(source.shuffled(bound.compute()).to_delayed(), k, source.metric)
    meta = _cells.k_closest(source.empty, k, source.metric)
    return dd.from_delayed([dask.delayed(_cells.k_closest)(best, k, source.metric)], meta=meta)


def _merge(parts: Sequence[Any], k: int, metric: str) -> Any:
    """The points of the `k` closest pairs that lie within a part, or among such points."""
    keep = dask.delayed(_cells.points_of_closest)
    parts = [keep([part], k, metric) for part in parts]
    while len(parts) > 1:
        parts = [keep(parts[at : at + _FAN_IN], k, metric) for at in range(0, len(parts), _FAN_IN)]
    return parts[0]
