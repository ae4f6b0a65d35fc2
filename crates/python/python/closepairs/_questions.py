"""One function for each question."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from closepairs._arguments import Options, Points, query, whole

_PAIR = np.dtype([("i", np.uint32), ("j", np.uint32), ("distance", np.float64)])


class Pair(NamedTuple):
    """Two row numbers, with `i < j` in one set, and their plain distance."""

    i: int
    j: int
    distance: float


class Pairs(NamedTuple):
    """Three arrays of one length, with a `Pair` at each position. They share one buffer."""

    i: NDArray[np.uint32]
    j: NDArray[np.uint32]
    distance: NDArray[np.float64]


class Neighbors(NamedTuple):
    """Two arrays with a row for each point and `k` columns, nearest first."""

    distance: NDArray[np.float64]
    index: NDArray[np.uint32]  # type: ignore[assignment]


def _pairs(words: NDArray[np.uint64]) -> Pairs:
    records: Any = words.view(_PAIR)
    return Pairs(records["i"], records["j"], records["distance"])


def closest(points: Points, **options: Unpack[Options]) -> Pair | None:
    """The closest pair, or None if there is no pair. For the keywords see `help(closepairs)`."""
    i, j, distance = k_closest(points, 1, **options)
    return Pair(int(i[0]), int(j[0]), float(distance[0])) if len(i) else None


def k_closest(points: Points, k: int, **options: Unpack[Options]) -> Pairs:
    """The `k` closest pairs, nearest first; all pairs if there are fewer.

    >>> k_closest([0, 10, 11, 14], 2).distance
    array([1., 3.])
    """
    return _pairs(query(points, **options).k_closest(whole("k", k)))


def within(points: Points, r: float, *, sorted: bool = False, **options: Unpack[Options]) -> Pairs:
    """Every pair at distance `r` or less: in no promised order, or nearest first if `sorted`.

    >>> i, j, distance = within([0, 10, 11, 14], 3, sorted=True)
    >>> i.tolist(), j.tolist()
    ([1, 2], [2, 3])
    """
    return _pairs(query(points, **options).within(r, bool(sorted)))


def iter_within(
    points: Points, r: float, *, batch_size: int = 1 << 20, **options: Unpack[Options]
) -> Iterator[Pairs]:
    """The pairs of `within`, `batch_size` at a time, in memory that does not follow their number.

    Only the last batch is shorter, and none is empty. Dropping the iterator ends the search.
    The points must not change until then.
    """
    return map(_pairs, query(points, **options).batches(r, whole("batch_size", batch_size, 1)))


@overload
def count_within(points: Points, r: float, **options: Unpack[Options]) -> int: ...
@overload
def count_within(
    points: Points, r: Sequence[float] | NDArray[Any], **options: Unpack[Options]
) -> NDArray[np.int64]: ...
def count_within(
    points: Points, r: float | Sequence[float] | NDArray[Any], **options: Unpack[Options]
) -> int | NDArray[np.int64]:
    """The number of pairs at distance `r` or less. For many radii, an array, found in one pass.

    >>> count_within([0, 10, 11, 14], [1, 4]).tolist()
    [1, 3]
    """
    radii = np.asarray(r, dtype=np.float64)
    counts = query(points, **options).counts_within(radii.ravel().tolist())
    return np.array(counts, dtype=np.int64).reshape(radii.shape) if radii.ndim else counts[0]


def kth_distance(points: Points, k: int, **options: Unpack[Options]) -> float | None:
    """The `k`-th smallest distance, counting from 1, or None if no pair has that rank."""
    return query(points, **options).kth_distance(whole("k", k))


def quantile(points: Points, q: float, **options: Unpack[Options]) -> float | None:
    """The distance of rank max(1, ceil(`q` × pairs)), or None if there is no pair.

    It is always a distance that occurs: 0.5 gives the lower of two middle ones.
    """
    return query(points, **options).quantile(q)


def nearest(
    points: Points, k: int = 1, *, r: float = np.inf, **options: Unpack[Options]
) -> Neighbors:
    """Each point's `k` nearest other points, or with `to`, its nearest in that set.

    Only those at distance `r` or less count. Ties go to the lower index. A row with fewer is padded
    as in SciPy: with the distance `inf`, and the number of candidates as the index.

    >>> nearest([0, 10, 11, 14], 2, r=5).index.tolist()
    [[4, 4], [2, 3], [1, 3], [2, 1]]
    """
    k = whole("k", k)
    distance, index, shape, padding = query(points, **options).nearest(k, r)
    if shape[1] == k:
        return Neighbors(distance.reshape(shape), index.reshape(shape))
    padded = Neighbors(np.full((shape[0], k), np.inf), np.full((shape[0], k), padding, np.uint32))
    padded.distance[:, : shape[1]] = distance.reshape(shape)
    padded.index[:, : shape[1]] = index.reshape(shape)
    return padded


def groups(points: Points, r: float, **options: Unpack[Options]) -> NDArray[np.uint32]:
    """Each point's group: all that pairs within `r` link it to, step by step.

    A group is named by its lowest index, so `groups == arange(n)` keeps one point of each.

    >>> groups([0, 10, 1, 2, 14], 1).tolist()
    [0, 1, 0, 0, 4]
    """
    return query(points, **options).groups(r)


def k_farthest(points: Points, k: int, **options: Unpack[Options]) -> Pairs:
    """The `k` farthest pairs, farthest first; all pairs if there are fewer.

    >>> k_farthest([0, 10, 11, 14], 2).distance
    array([14., 11.])
    """
    return _pairs(query(points, **options).k_farthest(whole("k", k)))
