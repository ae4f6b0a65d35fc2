"""What the searches return, and its way into SciPy and pandas, which are imported only then."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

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

    def to_sparse(self, shape: int | tuple[int, int] | None = None) -> "csr_array":
        """The distances as a SciPy CSR array, which scikit-learn takes as `metric="precomputed"`.

        For one set it is symmetric, with nothing on the diagonal; for two it has a row for each
        point of the first. A pair at distance 0 is stored. Each row is sorted by distance.
        Pairs that no search made need a `shape`: the size of the one set, or those of the two.
        """
        sizes = self._sizes if shape is None else np.atleast_1d(shape).tolist()
        if sizes is None:
            raise ValueError("these pairs do not know their number of points; give `shape`")
        i, j, distance = self
        if len(sizes) == 1:
            i, j, distance = np.r_[i, j], np.r_[j, i], np.r_[distance, distance]
        order = np.lexsort((distance, i))
        return _sparse(i, j[order], distance[order], sizes)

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

    def to_sparse(self) -> "csr_array":
        """As `Pairs.to_sparse`, with each point's own neighbours in its row, and no padding."""
        return _sparse(*self._found(), self._sizes or [len(self.index)])

    def to_dataframe(self) -> "pd.DataFrame":
        """A pandas DataFrame with the columns `i`, `j` and `distance`, and no padding."""
        return _frame(*self._found())


class NeighborList(NamedTuple):
    """Pairs of periodic images. The vector of one is `points[j] - points[i] + shift @ box`."""

    i: NDArray[np.uint32]
    j: NDArray[np.uint32]
    shift: NDArray[np.int32]
    distance: NDArray[np.float64]

    @property
    def size(self) -> int:
        """The number of pairs."""
        return len(self.distance)

    def to_dataframe(self) -> "pd.DataFrame":
        """A pandas DataFrame of `i`, `j`, `distance`, `shift_1`, `shift_2` and so on."""
        shifts = {f"shift_{axis}": steps for axis, steps in enumerate(self.shift.T, 1)}
        return _frame(self.i, self.j, self.distance).assign(**shifts)


def pairs(words: NDArray[np.uint64], sizes: list[int]) -> Pairs:
    """Views the native search's buffer."""
    records: Any = words.view(_PAIR)
    found = Pairs(records["i"], records["j"], records["distance"])
    found._sizes = sizes
    return found


def _sparse(
    rows: NDArray[Any], columns: NDArray[Any], values: NDArray[Any], sizes: list[int]
) -> "csr_array":
    """The columns and values are in the order of their rows."""
    from scipy.sparse import csr_array

    if len(rows) and (rows.max() >= sizes[0] or columns.max() >= sizes[-1]):
        raise ValueError(f"the pairs do not fit the shape {sizes[0], sizes[-1]}")
    index = np.int32 if max(len(values), *sizes) < 2**31 else np.int64
    starts = np.r_[0, np.bincount(rows, minlength=sizes[0]).cumsum()]
    return csr_array((values, columns.astype(index), starts.astype(index)), (sizes[0], sizes[-1]))


def _frame(i: NDArray[Any], j: NDArray[Any], distance: NDArray[Any]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame({"i": i.astype(np.int64), "j": j.astype(np.int64), "distance": distance})
