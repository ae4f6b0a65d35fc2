"""From what users pass to what the native search takes."""

import operator
from collections.abc import Iterable
from typing import Any, SupportsIndex, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from closepairs._items import hashes, texts
from closepairs._native import Query

Points: TypeAlias = ArrayLike | Iterable[Any]

_LARGEST = 2**63 - 1


class Options(TypedDict, total=False):
    """The keywords of every search; see the package's docstring."""

    metric: str
    to: Points | None
    box: ArrayLike | None
    skip_duplicates: bool
    algorithm: str
    threads: int | None
    seed: int


def query(
    points: Points,
    *,
    metric: str = "euclidean",
    to: Points | None = None,
    box: ArrayLike | None = None,
    skip_duplicates: bool = False,
    algorithm: str = "auto",
    threads: int | None = None,
    seed: int = 0,
) -> Query:
    given = [points] if to is None else [points, to]
    name, split = metric.lower(), None
    sets: list[Any]
    if name in ("hamming", "levenshtein"):
        joined, first = hashes(given) if name == "hamming" else texts(given)
        sets, split = [joined], None if to is None else first
    else:
        sets = [coordinates(one) for one in given]
    cell = None if box is None else np.asarray(box, dtype=np.float64)
    if cell is not None and cell.ndim > 2:
        raise ValueError(f"box must be lengths or cell vectors, not of shape {cell.shape}")
    if cell is not None and cell.ndim == 0:
        cell = np.full(max(np.shape(one)[-1] for one in sets), cell)
    return Query(
        sets,
        split,
        metric,
        None if cell is None else cell.tolist(),
        bool(skip_duplicates),
        algorithm,
        whole("threads", threads or 0),
        whole("seed", seed),
    )


def whole(name: str, value: SupportsIndex, least: int = 0) -> int:
    """Beyond 63 bits a count means "all", so it is cut to that."""
    number = operator.index(value)
    if number < least:
        raise ValueError(f"{name} must be {least} or more, not {number}")
    return min(number, _LARGEST)


def coordinates(points: object) -> NDArray[Any]:
    """One row a point, in C order and a type that the search takes. It copies only if it must."""
    if isinstance(points, np.ma.MaskedArray) and points.mask.any():
        points = np.where(points.mask, np.nan, points.data)
    array = np.asarray(points)
    if array.ndim not in (1, 2):
        raise ValueError(f"points must have one row a point, not the shape {array.shape}")
    kind, size = array.dtype.kind, array.dtype.itemsize
    scalar: type
    if kind in "biu":
        scalar = np.int32 if np.can_cast(array.dtype, np.int32) else np.int64
        if (kind, size) == ("u", 8):
            # What is too large must stay too large, for the search to refuse it.
            array = np.minimum(array, np.uint64(_LARGEST))
    elif kind in "fO":
        scalar = np.float32 if kind == "f" and size <= 4 else np.float64
    else:
        raise ValueError(f"coordinates must be real numbers, not {array.dtype}")
    try:
        array = np.require(array, scalar, ["C", "A"])
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"coordinates must be real numbers: {error}") from error
    return array if array.ndim == 2 else array[:, np.newaxis]
