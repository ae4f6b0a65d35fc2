"""From what users pass to what the native search takes."""

import operator
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, SupportsFloat, SupportsIndex, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from closepairs._columns import column_names, like, on_globe, select
from closepairs._coordinates import LARGEST, coordinates
from closepairs._items import hashes, texts
from closepairs._native import Query
from closepairs._progress import Bar

Points: TypeAlias = ArrayLike | Iterable[Any]

# A number; or on the globe a text such as "2km", or an Astropy quantity.
Radius: TypeAlias = SupportsFloat | str
Radii: TypeAlias = Sequence[float] | list[str] | tuple[str, ...] | NDArray[Any]

_ALIASES = {
    "cityblock": "manhattan",
    "l1": "manhattan",
    "l2": "euclidean",
    "infinity": "chebyshev",
    "p": "minkowski",
}


class Options(TypedDict, total=False):
    """The keywords of every search; see the package's docstring."""

    metric: str
    p: float | None
    to: Points | None
    box: ArrayLike | None
    pbc: ArrayLike
    unit: str | None
    skip_duplicates: bool
    algorithm: str
    threads: int | None
    seed: int
    progress: bool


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
    metric: str | None = None,
    p: float | None = None,
    to: Points | None = None,
    box: ArrayLike | None = None,
    pbc: ArrayLike = True,
    unit: str | None = None,
    skip_duplicates: bool = False,
    algorithm: str = "auto",
    threads: int | None = None,
    seed: int = 0,
    progress: bool = False,
) -> Prepared:
    given = [points] if to is None else [points, to]
    name, split = metric_name(metric, p), None
    sets: list[Any]
    if name in ("hamming", "levenshtein"):
        joined, sizes = hashes(given) if name == "hamming" else texts(given)
        sets, split = [joined], None if to is None else sizes[0]
    else:
        sets = [coordinates(one) for one in arranged(given, name)]
        sizes = [len(one) for one in sets]
    native = Query(
        sets,
        split,
        name,
        periodic_cell(box, pbc, sets),
        None if unit is None else str(unit),
        bool(skip_duplicates),
        algorithm,
        whole("threads", threads or 0),
        whole("seed", seed),
        Bar() if progress else None,
    )
    return Prepared(native, sizes)


def metric_name(metric: str | None, p: float | None) -> str:
    """Our own name for a metric."""
    name = (metric if metric is not None else "euclidean" if p is None else "minkowski").lower()
    name = _ALIASES.get(name, name)
    if name == "minkowski":
        return f"minkowski:{2 if p is None else float(p)}"
    if p is not None and {"manhattan": 1, "euclidean": 2, "chebyshev": np.inf}.get(name) != p:
        raise ValueError(f"p={p} does not go with the metric {name}; use minkowski")
    return name


def arranged(sets: list[Any], metric: str) -> list[Any]:
    """The sets, with the columns of each frame in the order that their names ask for."""
    if all(type(one) is np.ndarray for one in sets):
        return sets
    first, result = column_names(sets[0]), []
    for one in sets:
        unit = getattr(one, "unit", None) if isinstance(one, np.ndarray) else None
        if metric == "haversine" and unit is not None and str(unit) != "deg":
            raise ValueError(f"places must be in degrees, not in {unit}")
        if order := like(column_names(one), first):
            one = select(one, order)
        names = column_names(one) if metric == "haversine" else None
        result.append(select(one, order) if names and (order := on_globe(names)) else one)
    return result


def periodic_cell(
    box: ArrayLike | None, pbc: ArrayLike, sets: list[Any]
) -> list[float] | tuple[list[list[float]], list[bool]] | None:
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
    return min(number, LARGEST)
