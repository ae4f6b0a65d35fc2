"""One function for each question."""

from collections.abc import Iterator, Sequence
from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from closepairs._arguments import Options, Points, Radii, Radius, query, single, whole
from closepairs._results import Neighbors, Numbering, Pair, Pairs

# A row of up to so many neighbours is allocated without asking whether it fits.
_FEW = 1024


def closest(points: Points, **options: Unpack[Options]) -> Pair | None:
    """The closest pair, or None if there is no pair. For the keywords see `help(closepairs)`."""
    i, j, distance = k_closest(points, 1, **options)
    return Pair(int(i[0]), int(j[0]), float(distance[0])) if len(i) else None


def k_closest(points: Points, k: int, **options: Unpack[Options]) -> Pairs:
    """The `k` closest pairs, nearest first; all pairs if there are fewer.

    >>> k_closest([0, 10, 11, 14], 2).distance
    array([1., 3.])
    """
    search = query(points, **options)
    return search.numbering.pairs(search.native.k_closest(whole("k", k)))


def within(
    points: Points,
    r: Radius | None = None,
    *,
    similarity: float | None = None,
    sorted: bool = False,
    radii: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Pairs:
    """Every pair at distance `r` or less: in no promised order, or nearest first if `sorted`.

    Sorted pairs are in the order of `k_closest`.

    >>> i, j, distance = within([0, 10, 11, 14], 3, sorted=True)
    >>> i.tolist(), j.tolist()
    ([1, 2], [2, 3])

    Under "jaccard", "normalized-levenshtein" and "cosine", any question takes the least
    `similarity` in place of `r`. It is 1 - distance, and inclusive despite rounding.

    >>> within([{1, 2, 3}, {7}, {1, 2, 3, 4}], similarity=0.75, metric="jaccard").distance
    array([0.25])

    With `radii`, a pair counts up to `radii[i] + radii[j] + r`, and a negative `r` asks for so much
    overlap. With `to`, give `radii=(first, second)`.

    >>> within([0, 10, 11, 14], 0, radii=[9, 1, 0, 0], sorted=True).j.tolist()
    [2, 1]
    """
    if radii is None and similarity is None and (one := single(points, r, options)):
        return Numbering([1, one[0].next_number], [None, None]).pairs(one[0].within(one[1], r))
    search = query(points, **options)
    own = None if radii is None else search.per_point("radii", radii)
    return search.numbering.pairs(
        search.native.within(search.radius(r, similarity), own, bool(sorted))
    )


def iter_within(
    points: Points,
    r: Radius | None = None,
    *,
    similarity: float | None = None,
    batch_size: int = 1 << 20,
    radii: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Iterator[Pairs]:
    """The pairs of `within`, `batch_size` at a time, in memory that does not follow their number.

    Only the last batch is shorter, and none is empty. Dropping the iterator ends the search.
    The points must not change until then. A forked child cannot go on with its parent's iterator.
    """
    search, size = query(points, **options), whole("batch_size", batch_size, 1)
    own = None if radii is None else search.per_point("radii", radii)
    return map(
        search.numbering.pairs, search.native.batches(search.radius(r, similarity), own, size)
    )


@overload
def count_within(
    points: Points, *, similarity: Any, weights: ArrayLike | None = None, **options: Unpack[Options]
) -> Any: ...
@overload
def count_within(
    points: Points,
    r: float | str,
    *,
    weights: None = None,
    all_images: bool = False,
    **options: Unpack[Options],
) -> int: ...
@overload
def count_within(
    points: Points,
    r: float | str,
    *,
    weights: ArrayLike,
    all_images: bool = False,
    **options: Unpack[Options],
) -> float: ...
@overload
def count_within(
    points: Points,
    r: Radii,
    *,
    weights: None = None,
    all_images: bool = False,
    **options: Unpack[Options],
) -> NDArray[np.int64]: ...
@overload
def count_within(
    points: Points,
    r: Radii,
    *,
    weights: ArrayLike,
    all_images: bool = False,
    **options: Unpack[Options],
) -> NDArray[np.float64]: ...
def count_within(
    points: Points,
    r: Any = None,
    *,
    similarity: Any = None,
    weights: ArrayLike | None = None,
    all_images: bool = False,
    **options: Unpack[Options],
) -> Any:
    """The number of pairs at distance `r` or less. For many radii, an array, found in one pass.

    >>> count_within([0, 10, 11, 14], [1, 4]).tolist()
    [1, 3]

    With `weights`, the sum of `weights[i] * weights[j]` over those pairs instead. It is right to
    1e-12 of the sum of the absolute products. With `to`, give `weights=(first, second)`.

    >>> count_within([0, 10, 11, 14], 3, weights=[1, 2, 0.5, 3])
    2.5

    In a periodic box a pair counts once, at its nearest image. With `all_images` every image
    counts, as in `neighbor_list`. The two differ once `r` reaches half the cell.

    >>> count_within([0, 1], 2, box=2), count_within([0, 1], 2, box=2, all_images=True)
    (1, 4)
    """
    search = query(points, **options)
    radii, native = search.radii(r, similarity), search.native
    flat = radii.ravel().tolist()
    if weights is None:
        counts = native.image_counts(flat, None)[0] if all_images else native.counts_within(flat)
        totals = np.array(counts, np.int64)
    else:
        each = search.per_point("weights", weights)
        sums = (
            native.image_counts(flat, each)[1] if all_images else native.weighted_counts(flat, each)
        )
        totals = np.array(sums, np.float64)
    return totals.reshape(radii.shape) if radii.ndim else totals.item()


def kth_distance(points: Points, k: int, **options: Unpack[Options]) -> float | None:
    """The `k`-th smallest distance, counting from 1, or None if no pair has that rank."""
    return query(points, **options).native.kth_distance(whole("k", k))


@overload
def quantile(points: Points, q: float, **options: Unpack[Options]) -> float | None: ...
@overload
def quantile(
    points: Points, q: Sequence[float] | NDArray[Any], **options: Unpack[Options]
) -> NDArray[np.float64] | None: ...
def quantile(points: Points, q: Any, **options: Unpack[Options]) -> Any:
    """The distance of rank max(1, ceil(`q` × pairs)), or None if there is no pair.

    It is always a distance that occurs: 0.5 gives the lower of two middle ones. For many
    quantiles it is an array.

    >>> quantile([0, 10, 11, 14], [0, 0.5, 1]).tolist()
    [1.0, 4.0, 14.0]
    """
    search, shares = query(points, **options), np.asarray(q, np.float64)
    found = search.native.quantiles(shares.ravel().tolist())
    if None in found:
        return None
    distances = np.array(found, np.float64).reshape(shares.shape)
    return distances if shares.ndim else distances.item()


def nearest(
    points: Points,
    k: int = 1,
    *,
    r: Radius | None = None,
    similarity: float | None = None,
    **options: Unpack[Options],
) -> Neighbors:
    """Each point's `k` nearest other points, or with `to`, its nearest in that set.

    Only those at distance `r` or less count. Ties go to the lower index. A row with fewer is padded
    as in SciPy: with the distance `inf`, and the number of candidates as the index.

    >>> nearest([0, 10, 11, 14], 2, r=5).index.tolist()
    [[4, 4], [2, 3], [1, 3], [2, 1]]
    """
    k, r = whole("k", k), np.inf if r is None and similarity is None else r
    if k <= _FEW and similarity is None and (one := single(points, r, options)):
        found = Neighbors(*one[0].nearest(one[1], k, r))
        found._sizes = [1, one[0].next_number]
        return found
    search = query(points, **options)
    distance, index, shape, padding = search.native.nearest(k, search.radius(r, similarity))
    found = Neighbors(distance.reshape(shape), index.reshape(shape))
    if shape[1] < k:
        width = [(0, 0), (0, k - shape[1])]
        found = Neighbors(
            np.pad(found.distance, width, constant_values=np.inf),
            np.pad(found.index, width, constant_values=padding),
        )
    return search.numbering.neighbors(found)


def groups(
    points: Points,
    r: Radius | None = None,
    *,
    similarity: float | None = None,
    **options: Unpack[Options],
) -> NDArray[np.uint32]:
    """Each point's group: all that pairs within `r` link it to, step by step.

    A group is named by its lowest index. A chain of close points is one group, however far apart
    its ends are, so to remove near-duplicates use `thin`.

    >>> groups([0, 10, 1, 2, 14], 1).tolist()
    [0, 1, 0, 0, 4]
    """
    search = query(points, **options)
    return search.numbering.groups(search.native.groups(search.radius(r, similarity)))


def k_farthest(points: Points, k: int, **options: Unpack[Options]) -> Pairs:
    """The `k` farthest pairs, farthest first; all pairs if there are fewer.

    >>> k_farthest([0, 10, 11, 14], 2).distance
    array([14., 11.])
    """
    search = query(points, **options)
    return search.numbering.pairs(search.native.k_farthest(whole("k", k)))
