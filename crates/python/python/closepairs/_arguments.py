"""From what users pass to what the native search takes."""

import operator
from collections.abc import Iterable
from typing import Any, NamedTuple, SupportsFloat, SupportsIndex, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from closepairs._items import hashes, texts
from closepairs._native import Query

Points: TypeAlias = ArrayLike | Iterable[Any]

# A number; or on the globe a text such as "2km", or an Astropy quantity.
Radius: TypeAlias = SupportsFloat | str

_LARGEST = 2**63 - 1


class Options(TypedDict, total=False):
    """The keywords of every search; see the package's docstring."""

    metric: str
    to: Points | None
    box: ArrayLike | None
    pbc: ArrayLike
    unit: str | None
    skip_duplicates: bool
    algorithm: str
    threads: int | None
    seed: int


class Prepared(NamedTuple):
    """A native search, and the number of points in each of its sets."""

    native: Query
    sizes: list[int]

    def radius(self, r: Radius) -> float:
        if isinstance(r, str):
            return self.native.length(r)
        unit = getattr(r, "unit", None)
        return float(r) if unit is None else self.native.length(f"{float(np.asarray(r))!r}{unit}")

    def radii(self, r: Any) -> NDArray[np.float64]:
        """One radius, or an array of them."""
        if getattr(r, "unit", None) is not None:
            return np.vectorize(lambda x: self.radius(x * r.unit), [float])(np.asarray(r))  # type: ignore[no-any-return]
        has_units = isinstance(r, list | tuple) and any(hasattr(one, "unit") for one in r)
        array = np.asarray([self.radius(one) for one in r] if has_units else r)
        if array.dtype.kind in "UO":
            array = np.vectorize(self.radius, [float])(array)
        return array.astype(np.float64)

    def per_point(self, name: str, values: Any) -> NDArray[np.float64]:
        """The numbers of both sets, end to end. They come as one array, or as one for each set."""
        is_pair = len(self.sizes) == 2 and isinstance(values, list | tuple) and len(values) == 2
        parts = zip(values, self.sizes, strict=True) if is_pair else [(values, sum(self.sizes))]
        arrays = []
        for part, size in parts:
            if isinstance(part, np.ma.MaskedArray):
                part = np.ma.filled(part.astype(np.float64), np.nan)
            if np.iscomplexobj(part):
                raise ValueError(f"{name} must be real numbers")
            array = self.radii(part) if name == "radii" else np.asarray(part, np.float64)
            if array.shape not in ((), (size,)):
                raise ValueError(f"{name} has the shape {array.shape}, but there are {size} points")
            arrays.append(np.broadcast_to(array, size))
        return np.concatenate(arrays)


def query(
    points: Points,
    *,
    metric: str = "euclidean",
    to: Points | None = None,
    box: ArrayLike | None = None,
    pbc: ArrayLike = True,
    unit: str | None = None,
    skip_duplicates: bool = False,
    algorithm: str = "auto",
    threads: int | None = None,
    seed: int = 0,
) -> Prepared:
    given = [points] if to is None else [points, to]
    name, split = metric.lower(), None
    sets: list[Any]
    if name in ("hamming", "levenshtein"):
        joined, sizes = hashes(given) if name == "hamming" else texts(given)
        sets, split = [joined], None if to is None else sizes[0]
    else:
        sets = [coordinates(one) for one in given]
        sizes = [len(one) for one in sets]
    native = Query(
        sets,
        split,
        metric,
        _cell(box, pbc, sets),
        None if unit is None else str(unit),
        bool(skip_duplicates),
        algorithm,
        whole("threads", threads or 0),
        whole("seed", seed),
    )
    return Prepared(native, sizes)


def _cell(box: ArrayLike | None, pbc: ArrayLike, sets: list[Any]) -> list[float] | tuple[list[list[float]], list[bool]] | None:
    """Lengths with 0 for an open axis, or cell vectors and whether each repeats."""
    if box is None and pbc is True:
        return None
    repeats = np.asarray(pbc)
    if repeats.dtype.kind not in "biu" or repeats.ndim > 1:
        raise ValueError(f"pbc must be True, False, or one of them for each axis, not {pbc!r}")
    if box is None:
        if repeats.ndim and repeats.any():
            raise ValueError("pbc says that space repeats, but there is no box")
        return None
    cell = np.asarray(box, dtype=np.float64)
    if cell.ndim > 2:
        raise ValueError(f"box must be lengths or cell vectors, not of shape {cell.shape}")
    if cell.ndim == 0:
        cell = np.full(max((np.shape(one) or [1])[-1] for one in sets), cell)
    if repeats.ndim and len(repeats) != len(cell):
        raise ValueError(f"pbc has {len(repeats)} entries, but the box has {len(cell)} axes")
    each = [bool(one) for one in repeats] if repeats.ndim else [bool(repeats)] * len(cell)
    if cell.ndim == 2:
        return cell.tolist(), each
    return [side if on else 0.0 for side, on in zip(cell.tolist(), each, strict=True)]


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
