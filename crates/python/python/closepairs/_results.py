"""What the searches return, and its way into SciPy and pandas, which are imported only then."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from closepairs._native import compress_rows, link, linkage

if TYPE_CHECKING:
    import pandas as pd
    from scipy.sparse import csr_array

_PAIR = np.dtype([("i", np.uint32), ("j", np.uint32), ("distance", np.float64)])


class Pair(NamedTuple):
    """Two row numbers, with `i < j` in one set, and their plain distance."""

    i: int
    j: int
    distance: float


class _Pairs(NamedTuple):
    i: NDArray[np.uint32]
    j: NDArray[np.uint32]
    distance: NDArray[np.float64]


class Pairs(_Pairs):
    """Three arrays of one length, with a `Pair` at each position. They share one buffer.

    It is a tuple of those three, so `len(pairs)` is 3. The number of pairs is `pairs.size`.
    """

    # The number of points in each set, if a search made this.
    _sizes: list[int] | None = None

    @property
    def size(self) -> int:
        """The number of pairs."""
        return len(self.distance)

    def where(self, mask: ArrayLike) -> "Pairs":
        """The pairs at which a mask of `bool` is true, in their order.

        >>> pairs = closepairs.within([0, 1, 3], 2, sorted=True)
        >>> pairs.where(pairs.distance > 1).j.tolist()
        [2]
        """
        chosen = np.asarray(mask)
        if chosen.shape != (self.size,) or (chosen.dtype != np.bool_ and self.size):
            raise ValueError(
                f"the mask must be {self.size} values of bool, one for each pair, "
                f"not {chosen.dtype} of shape {chosen.shape}"
            )
        chosen = chosen.astype(np.bool_, copy=False)
        found = Pairs(self.i[chosen], self.j[chosen], self.distance[chosen])
        found._sizes = self._sizes
        return found

    def groups(self, n: int | None = None) -> NDArray[np.uint32]:
        """Each point's group: all that these pairs link it to, named by its lowest index.

        Pairs that no search made need `n`, the number of points.

        >>> closepairs.within([0, 10, 1], 2).groups().tolist()
        [0, 1, 0]
        """
        i, j = indices(self.i, self.j)
        return link(i, j, self._points(n))

    def to_linkage(self, n: int | None = None) -> NDArray[np.float64]:
        """SciPy's linkage matrix for single linkage over these pairs, such as a spanning tree's.

        Groups that no pair links are joined last, at an infinite distance. `n` is as for `groups`.

        >>> closepairs.spanning_tree([0, 10, 1]).to_linkage().tolist()
        [[0.0, 2.0, 1.0, 2.0], [1.0, 3.0, 9.0, 3.0]]
        """
        (i, j), distance = indices(self.i, self.j), np.asarray(self.distance, np.float64)
        if distance.shape != i.shape or np.isnan(distance).any():
            raise ValueError("each pair needs a distance that is a number")
        order = np.argsort(distance, kind="stable")
        return linkage(i[order], j[order], distance[order], self._points(n)).reshape(-1, 4)

    def _points(self, n: int | None) -> int:
        if self._sizes is not None and len(self._sizes) > 1:
            raise ValueError(
                "these pairs are between two sets, and a group is of one; join the sets"
            )
        if n is not None:
            return n
        if self._sizes is None:
            raise ValueError("these pairs do not know their number of points; give `n`")
        return self._sizes[0]

    def to_sparse(
        self, shape: int | tuple[int, int] | None = None, *, include_self: bool = False
    ) -> "csr_array":
        """The distances as a SciPy CSR array, which scikit-learn takes as `metric="precomputed"`.

        For one set it is symmetric, with nothing on the diagonal; for two it has a row for each
        point of the first. A pair at distance 0 is stored. Each row is sorted by distance.
        Pairs that no search made need a `shape`: the size of the one set, or those of the two.
        With `include_self`, each row starts with a stored 0 for the point itself.
        """
        sizes = self._sizes if shape is None else np.atleast_1d(shape).tolist()
        if sizes is None:
            raise ValueError("these pairs do not know their number of points; give `shape`")
        return _sparse(*self, sizes, len(sizes) == 1, include_self)

    def to_dataframe(self) -> "pd.DataFrame":
        """A pandas DataFrame with the columns `i`, `j` and `distance`."""
        return _frame(*self)


class _Neighbors(NamedTuple):
    distance: NDArray[np.float64]
    index: NDArray[np.uint32]  # type: ignore[assignment]


class Neighbors(_Neighbors):
    """Two arrays with a row for each point and `k` columns, nearest first."""

    _sizes: list[int] | None = None

    def _found(self) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        is_found = np.isfinite(self.distance)
        return np.nonzero(is_found)[0], self.index[is_found], self.distance[is_found]

    def to_sparse(self, *, include_self: bool = False) -> "csr_array":
        """As `Pairs.to_sparse`, with each point's own neighbours in its row, and no padding.

        scikit-learn takes the first entry of a row for the point itself, and drops it. So give
        `include_self=True` for LocalOutlierFactor, Isomap, TSNE and their like.
        """
        return _sparse(*self._found(), self._sizes or [len(self.index)], False, include_self)

    def to_dataframe(self) -> "pd.DataFrame":
        """A pandas DataFrame with the columns `i`, `j` and `distance`, and no padding."""
        return _frame(*self._found())


class _NeighborList(NamedTuple):
    i: NDArray[np.uint32]
    j: NDArray[np.uint32]
    shift: NDArray[np.int32]
    distance: NDArray[np.float64]


class NeighborList(_NeighborList):
    """Pairs of periodic images. It unpacks into `i`, `j`, `shift` and `distance`."""

    _vector: NDArray[np.float64] | None = None

    @property
    def vector(self) -> NDArray[np.float64]:
        """`points[j] - points[i] + shift @ box` for each pair, if `vectors=True` asked for that."""
        if self._vector is None:
            raise AttributeError("this list has no vectors; ask for them with vectors=True")
        return self._vector

    @property
    def size(self) -> int:
        """The number of pairs."""
        return len(self.distance)

    def to_dataframe(self) -> "pd.DataFrame":
        """A pandas DataFrame of `i`, `j`, `distance`, `shift_1` and so on, and any `vector_1`."""
        shifts = {f"shift_{axis}": steps for axis, steps in enumerate(self.shift.T, 1)}
        axes = () if self._vector is None else self._vector.T
        vectors = {f"vector_{axis}": values for axis, values in enumerate(axes, 1)}
        return _frame(self.i, self.j, self.distance).assign(**shifts, **vectors)


class Numbering(NamedTuple):
    """The search numbers only the valid points. This gives its answers the user's row numbers."""

    # The number of rows in each set.
    sizes: list[int]
    # For each set, the rows of its valid points, unless all are.
    rows: list[NDArray[np.uint32] | None]

    @staticmethod
    def of(sizes: list[int], masks: Sequence[NDArray[np.bool_] | None]) -> "Numbering":
        rows = [
            None if one is None or one.all() else np.flatnonzero(one).astype(np.uint32)
            for one in masks
        ]
        if any(one is not None and not len(one) for one in rows):
            raise ValueError("skip_invalid would leave out every point of a set")
        return Numbering(sizes, rows)

    def all_valid(self) -> NDArray[np.bool_] | None:
        """Which rows of both sets, end to end, are valid; or None if all are."""
        if all(rows is None for rows in self.rows):
            return None
        masks = [np.zeros(size, bool) for size in self.sizes]
        for mask, rows in zip(masks, self.rows, strict=True):
            mask[slice(None) if rows is None else rows] = True
        return np.concatenate(masks)

    def pairs(self, words: NDArray[np.uint64]) -> Pairs:
        """Views the native search's buffer."""
        records: Any = words.view(_PAIR)
        for name, rows in [("i", self.rows[0]), ("j", self.rows[-1])]:
            if rows is not None:
                records[name] = rows[records[name]]
        found = Pairs(records["i"], records["j"], records["distance"])
        found._sizes = self.sizes
        return found

    def images(
        self,
        words: NDArray[np.uint64],
        shifts: NDArray[np.int32],
        vectors: NDArray[np.float64] | None,
        dimension: int,
    ) -> NeighborList:
        i, j, distance = self.pairs(words)
        found = NeighborList(i, j, shifts.reshape(-1, dimension), distance)
        if vectors is not None:
            found._vector = vectors.reshape(-1, dimension)
        return found

    def neighbors(self, found: Neighbors) -> Neighbors:
        """A row that was skipped has no neighbours."""
        (distance, index), own, others = found, self.rows[0], self.rows[-1]
        if others is not None:
            index = np.append(others, np.uint32(self.sizes[-1]))[index]
        if own is not None:
            shape = (self.sizes[0], index.shape[1])
            whole = np.full(shape, np.inf), np.full(shape, self.sizes[-1], np.uint32)
            whole[0][own], whole[1][own] = distance, index
            distance, index = whole
        found = Neighbors(distance, index)
        found._sizes = self.sizes
        return found

    def each(self, values: NDArray[np.int64], skipped: int) -> NDArray[np.int64]:
        """From one value for each valid point of the first set, one for each of its rows."""
        if self.rows[0] is None:
            return values
        whole = np.full(self.sizes[0], skipped, np.int64)
        whole[self.rows[0]] = values
        return whole

    def groups(self, names: NDArray[np.uint32]) -> NDArray[np.uint32]:
        """A row that was skipped is a group of its own."""
        is_valid = self.all_valid()
        if is_valid is None:
            return names
        whole = np.arange(len(is_valid), dtype=np.uint32)
        whole[is_valid] = whole[is_valid][names]
        return whole


def indices(i: ArrayLike, j: ArrayLike) -> list[NDArray[np.uint32]]:
    """The two ends of some pairs, as the native module takes them."""
    ends = [np.asarray(i), np.asarray(j)]
    if ends[0].ndim != 1 or ends[0].shape != ends[1].shape:
        raise ValueError("i and j must be 1-D arrays of one length")
    for end in (end for end in ends if end.dtype != np.uint32 and end.size):
        if end.dtype.kind not in "iu":
            raise ValueError(f"i and j must be integers, not {end.dtype}")
        for at in np.flatnonzero((end < 0) | (end.astype(np.uint64) >> np.uint64(32) > 0))[:1]:
            raise ValueError(f"pair {at} names point {end[at]}, which no set has")
    return [end.astype(np.uint32, copy=False) for end in ends]


def _sparse(
    i: NDArray[Any],
    j: NDArray[Any],
    distance: NDArray[Any],
    sizes: list[int],
    is_symmetric: bool,
    include_self: bool,
) -> "csr_array":
    from scipy.sparse import csr_array

    if include_self and len(sizes) > 1:
        raise ValueError("include_self is for one set: a point is not among those of another")
    shape, ends = (sizes[0], sizes[-1]), [np.asarray(i), np.asarray(j)]
    if any(one.dtype != np.uint32 and ((one < 0) | (one >= 2**32)).any() for one in ends):
        raise ValueError(f"the pairs do not fit the shape {shape}")
    if not len(i) == len(j) == len(distance):
        raise ValueError("i, j and distance differ in length")
    count = len(distance) * (1 + is_symmetric) + sizes[0] * include_self
    columns, values = np.empty(count, np.uint32), np.empty(count)
    pairs = (
        ends[0].astype(np.uint32, copy=False),
        ends[1].astype(np.uint32, copy=False),
        np.asarray(distance, np.float64),
    )
    starts = compress_rows(pairs, sizes if is_symmetric else shape, include_self, columns, values)
    if max(count, *sizes) < 2**31:
        return csr_array((values, columns.view(np.int32), starts.astype(np.int32)), shape)
    return csr_array((values, columns.astype(np.int64), starts.astype(np.int64)), shape)


def _frame(i: NDArray[Any], j: NDArray[Any], distance: NDArray[Any]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame({"i": i.astype(np.int64), "j": j.astype(np.int64), "distance": distance})
