"""A stand-in for SciPy's `cKDTree.query_pairs`."""

from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from closepairs._coordinates import as_floats
from closepairs._points import point_sets
from closepairs._questions import within

# Far more than the rounding of a distance.
_ROUNDING = 1e-12


@overload
def query_pairs(
    points: ArrayLike,
    r: float,
    p: float = 2,
    boxsize: ArrayLike | None = None,
    output_type: Literal["set"] = "set",
    *,
    eps: float = 0,
) -> set[tuple[int, int]]: ...
@overload
def query_pairs(
    points: ArrayLike,
    r: float,
    p: float = 2,
    boxsize: ArrayLike | None = None,
    *,
    output_type: Literal["ndarray"],
    eps: float = 0,
) -> NDArray[np.intp]: ...
def query_pairs(
    points: ArrayLike,
    r: float,
    p: float = 2,
    boxsize: ArrayLike | None = None,
    output_type: str = "set",
    *,
    eps: float = 0,
) -> set[tuple[int, int]] | NDArray[np.intp]:
    """What `cKDTree(points, boxsize=boxsize).query_pairs(r, p, eps, output_type)` gives.

    That is a set of tuples `(i, j)` with `i < j`, or an array with such rows, in no promised order.
    An `eps` above 0 lets SciPy approximate. Here it only keeps the pairs that miss `r` by rounding.

    >>> query_pairs([[0, 0], [3, 4], [3, 5]], 1)
    {(1, 2)}
    """
    if output_type not in ("set", "ndarray"):
        raise ValueError(f'output_type must be "set" or "ndarray", not {output_type!r}')
    if not eps >= 0:
        raise ValueError(f"eps must be 0 or more, not {eps}")
    array, r = as_floats(point_sets([points], "euclidean")[0].rows), float(r)
    box = None if boxsize is None else np.broadcast_to(np.asarray(boxsize, float), array.shape[1])
    box = None if box is None else np.where(box == np.inf, 0, box)
    wider = r * (1 + _ROUNDING) if r > 0 else r
    i, j, distance = within(array, wider, metric=f"minkowski:{float(p)}", box=box)
    pairs = np.empty((len(i), 2), dtype=np.intp)
    pairs[:, 0], pairs[:, 1] = i, j

    # SciPy compares powers where we compare roots, so a pair at the radius may fall either way.
    near_edge = np.flatnonzero(distance > r * (1 + eps - _ROUNDING))
    gaps = np.abs(array[pairs[near_edge, 0]] - array[pairs[near_edge, 1]])
    if box is not None:
        period = np.where(box > 0, box, np.inf)
        gaps = np.minimum(gaps % period, period - gaps % period)
    beyond = near_edge[_is_beyond(gaps, r, p, box is None)]
    if len(beyond):
        pairs = np.delete(pairs, beyond, axis=0)
    if output_type == "ndarray":
        return pairs
    return set(zip(pairs[:, 0].tolist(), pairs[:, 1].tolist(), strict=True))


def _is_beyond(gaps: NDArray[Any], r: float, p: float, is_open: bool) -> NDArray[np.bool_]:
    """SciPy's own test, with its order of addition."""
    if p == np.inf:
        return np.asarray(gaps.max(axis=1) > r)
    with np.errstate(over="ignore"):
        powers = np.square(gaps) if p == 2 else np.float_power(gaps, p)
        if p == 2 and is_open and (fours := gaps.shape[1] // 4):
            # Squares go into four running sums, and any left over are added last.
            lanes = powers[:, : 4 * fours].reshape(len(gaps), fours, 4).cumsum(axis=1)[:, -1]
            powers = np.c_[lanes, powers[:, 4 * fours :]]
        return np.asarray(powers.cumsum(axis=1)[:, -1] > (r * r if p == 2 else np.float64(r) ** p))
