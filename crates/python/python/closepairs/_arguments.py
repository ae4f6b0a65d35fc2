"""From what users pass to what the native search takes."""

import operator
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, SupportsFloat, SupportsIndex, TypeAlias, TypedDict, assert_never

import numpy as np
from numpy.typing import ArrayLike, NDArray

from closepairs._column import warn
from closepairs._coordinates import LARGEST
from closepairs._indexed import Incoming, IndexBase, check_alike, incoming
from closepairs._intake import columns_of, is_sky
from closepairs._items import hashes, texts
from closepairs._keys import part_numbers
from closepairs._metric import Metric, look_up
from closepairs._native import Query, Snapshot
from closepairs._points import point_sets
from closepairs._progress import Bar
from closepairs._results import Numbering
from closepairs._sets import sets as token_sets

Points: TypeAlias = ArrayLike | Iterable[Any] | IndexBase

# A number; or on the globe a text such as "2km", or an Astropy quantity.
Radius: TypeAlias = SupportsFloat | str
Radii: TypeAlias = Sequence[float] | list[str] | tuple[str, ...] | NDArray[Any]

# The names that SciPy and scikit-learn have for Lp metrics.
_ALIASES = {
    "cityblock": "manhattan",
    "l1": "manhattan",
    "l2": "euclidean",
    "infinity": "chebyshev",
    "p": "minkowski",
}


_EXPONENTS = {"manhattan": 1, "euclidean": 2, "chebyshev": np.inf}


class Options(TypedDict, total=False):
    """The keywords of every search; see the package's docstring."""

    metric: str
    p: float | None
    shingles: int | None
    to: Points | None
    by: Any
    box: ArrayLike | None
    pbc: ArrayLike
    unit: str | None
    skip_duplicates: bool
    skip_invalid: bool
    algorithm: str
    threads: int | None
    seed: int
    progress: bool


class Prepared(NamedTuple):
    """A native search, and how its numbers for the points become the user's."""

    native: Query
    numbering: Numbering
    metric: Metric

    def radius(self, r: Radius | None, similarity: float | None = None) -> float:
        """From whichever of the two was given."""
        _check_one(r, similarity)
        if similarity is not None:
            return self.native.radius_of(_written(similarity))
        return self._not_a_ratio(self._length(r))

    def radii(self, r: Any, similarity: Any = None) -> NDArray[np.float64]:
        """The same for one radius, or an array of them."""
        _check_one(r, similarity)
        if similarity is not None:
            given = np.asarray(similarity)
            return np.reshape([self.radius(None, one) for one in given.flat], given.shape)
        radii = self._lengths(r)
        self._not_a_ratio(radii.max(initial=0))
        return radii

    def _not_a_ratio(self, radius: float) -> float:
        name, counted = self.metric.name, self.metric.counts
        if 0 < radius < 1 and counted is not None:
            message = (
                f"{name} counts {counted}, so the radius {radius} is no ratio, and would "
                f"find only equal items; give a number of {counted}"
            )
            if self.metric.measures == "texts":
                hint = ', or use metric="normalized-levenshtein"' if counted == "edits" else ""
                raise ValueError(message + hint)
            warn(message)
        return radius

    def _length(self, r: Any) -> float:
        if isinstance(r, str):
            return self.native.length(r)
        unit = getattr(r, "unit", None)
        return float(r) if unit is None else self.native.length(f"{float(np.asarray(r))!r}{unit}")

    def _lengths(self, r: Any) -> NDArray[np.float64]:
        if getattr(r, "unit", None) is not None:
            return np.vectorize(lambda x: self._length(x * r.unit), [float])(np.asarray(r))  # type: ignore[no-any-return]
        has_units = isinstance(r, list | tuple) and any(hasattr(one, "unit") for one in r)
        array = np.asarray([self._length(one) for one in r] if has_units else r)
        if array.dtype.kind in "UO":
            array = np.vectorize(self._length, [float])(array)
        return array.astype(np.float64)

    def per_point(self, name: str, values: Any) -> NDArray[np.float64]:
        """The numbers of both sets, end to end. They come as one array, or as one for each set."""
        sizes = self.numbering.sizes
        is_pair = len(sizes) == 2 and isinstance(values, list | tuple) and len(values) == 2
        parts = zip(values, sizes, strict=True) if is_pair else [(values, sum(sizes))]
        joined = np.concatenate([self._numbers(name, part, size) for part, size in parts])
        is_valid = self.numbering.all_valid()
        if is_valid is None:
            return joined
        for at in np.flatnonzero(is_valid & ~np.isfinite(joined))[:1]:
            raise ValueError(f"point {at}: {joined[at]} in {name} is not a finite number")
        return joined[is_valid]

    def _numbers(self, name: str, values: Any, size: int) -> NDArray[np.float64]:
        if (
            hasattr(values, "__array__")
            or hasattr(values, "__dlpack__")
            or hasattr(values, "__arrow_c_stream__")
        ):
            column, *others = columns_of(values)
            if others:
                raise ValueError(f"{name} must be one column")
            values = (
                column.values
                if column.gaps is None
                else np.where(column.gaps, np.nan, column.values)
            )
            values = values if column.unit is None or name != "radii" else values * column.unit
        if np.iscomplexobj(values):
            raise ValueError(f"{name} must be real numbers")
        array = self._lengths(values) if name == "radii" else np.asarray(values, np.float64)
        if array.shape not in ((), (size,)):
            raise ValueError(f"{name} has the shape {array.shape}, but there are {size} points")
        return np.broadcast_to(array, size)


def _check_one(r: Any, similarity: Any) -> None:
    if (r is None) == (similarity is None):
        raise TypeError(
            "give either the radius `r` or `similarity`" + ("" if r is None else ", not both")
        )


def _written(number: Any) -> float:
    """A narrow float as the decimal that it prints as. Widened, 0.8 would be above 4/5."""
    return float(str(number) if isinstance(number, np.floating) else number)


def single(points: Points, r: Any, options: Options) -> tuple[Snapshot, Any] | None:
    """The index and the native point, if this is one plain query. Most of the time of `query`, and
    of a native search, would go to what one point does not need."""
    index: Any = options.get("to")
    if len(options) != 1 or not isinstance(index, IndexBase) or type(r) not in (float, int):
        return None
    now, metric = index._kept.snapshot(), index._metric
    if type(points) is list or (type(points) is np.ndarray and points.ndim):
        is_bare = metric.measures in ("coordinates", "places") and len(points) == now.width
        if (len(points) == 1 or is_bare) and now.is_quick and not (metric.counts and 0 < r < 1):
            new = incoming(points, metric, now, False)
            return (now, new.points) if new.size == 1 else None
    return None


def query(
    points: Points,
    *,
    metric: str | None = None,
    p: float | None = None,
    shingles: int | None = None,
    to: Points | None = None,
    by: Any = None,
    box: ArrayLike | None = None,
    pbc: ArrayLike = True,
    unit: str | None = None,
    skip_duplicates: bool = False,
    skip_invalid: bool = False,
    algorithm: str = "auto",
    threads: int | None = None,
    seed: int = 0,
    progress: bool = False,
) -> Prepared:
    given = [points] if to is None else [points, to]
    index = to if isinstance(to, IndexBase) else points if isinstance(points, IndexBase) else None
    if index is None:
        chosen, unit = chosen_metric(given, metric, p, unit, shingles)
    else:
        chosen, unit, threads = index._metric, unit or index._unit, threads or index._threads
        if metric is not None or p is not None or shingles is not None or pbc is not True:
            _check_against(index, metric, p, shingles, box, pbc)
    name, measures = chosen.name, chosen.measures

    def search(sets: list[Any], numbering: Numbering | None, split: int | None = None) -> Query:
        return Query(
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
            None if by is None or numbering is None else part_numbers(by, numbering, skip_invalid),
        )

    if index is not None:
        sets, numbering = _with_index(given, chosen, skip_invalid)
        return Prepared(search(sets, numbering), numbering, chosen)
    if measures == "bits" or measures == "sets" or measures == "texts":
        joined, masks = _items(given, chosen, skip_invalid, whole("threads", threads or 0))
        numbering = Numbering.of([len(mask) for mask in masks], masks)
        native = search([joined], numbering, None if to is None else int(masks[0].sum()))
    elif measures == "coordinates" or measures == "places":
        each = point_sets(given, name, skip_invalid)
        numbering = Numbering.of([len(one.rows) for one in each], [one.is_valid for one in each])
        if numbering.all_valid() is not None:
            # This only validates, while each point still has the user's number.
            search([one.mended() for one in each], None).validate()
        native = search([one.valid() for one in each], numbering)
    else:
        assert_never(measures)
    return Prepared(native, numbering, chosen)


def _items(
    given: list[Any], metric: Metric, skips: bool, threads: int
) -> tuple[Any, list[NDArray[np.bool_]]]:
    """The valid hashes, sets or texts of one side or two, and which those are."""
    if metric.measures == "texts":
        return texts(given, metric, skips, threads)
    return (
        token_sets(given, skips) if metric.measures == "sets" else hashes(given, metric.name, skips)
    )


def _with_index(given: list[Any], metric: Metric, skips: bool) -> tuple[list[Any], Numbering]:
    """The native sets, of which one or both are an index. An index numbers its own points."""
    first, last = given[0], given[-1]
    index = (last if isinstance(last, IndexBase) else first)._kept.snapshot()
    sets, sizes, rows = [], [], []
    for one in given:
        if isinstance(one, IndexBase):
            now = index if one is last or not isinstance(last, IndexBase) else one._kept.snapshot()
            new = Incoming(now, now.next_number, None, {})
            if now is not index:
                check_alike(now, index)
        else:
            new = incoming(one, metric, index, skips)
        sets.append(new.points)
        sizes.append(new.size)
        rows.append(new.rows)
    return sets, Numbering(sizes, rows)


def _check_against(
    index: IndexBase,
    metric: str | None,
    p: float | None,
    shingles: int | None,
    box: ArrayLike | None,
    pbc: ArrayLike,
) -> None:
    """The native search compares a box that is given."""
    if metric is not None or p is not None or shingles is not None:
        own, asked = index._metric.name, look_up(metric_name(metric, p, shingles)).name
        # An index of shingles brings their length.
        if _exponent(own) != _exponent(asked) and not (
            index._metric.shingles and asked == "jaccard"
        ):
            raise ValueError(f"the index measures by {own}, and not by {asked}")
    if pbc is not True and box is None and index._is_periodic:
        raise ValueError("the index brings its own periodic box, so pbc does not apply")


def _exponent(name: str) -> float | str:
    """That of an Lp metric, or else the name."""
    return _EXPONENTS.get(name) or (float(name[10:]) if name.startswith("minkowski:") else name)


def chosen_metric(
    sets: list[Any], metric: str | None, p: float | None, unit: str | None, shingles: int | None
) -> tuple[Metric, str | None]:
    """The metric and the unit. Places on the sky have their own."""
    if metric is None and p is None and any(map(is_sky, sets)):
        metric, unit = "haversine", unit or "deg"
    return look_up(metric_name(metric, p, shingles)), None if unit is None else str(unit)


def metric_name(metric: str | None, p: float | None, shingles: int | None = None) -> str:
    """Our own name for a metric."""
    if not isinstance(metric, str | None):
        raise ValueError(
            f'the metric must be a name, such as "euclidean" or "cosine", not {metric!r}; '
            "a function of your own is not taken, since the search could rule out no pair by it"
        )
    if shingles is not None:
        name = look_up(metric_name("jaccard" if metric is None else metric, p)).name
        if name != "jaccard":
            raise ValueError(f"shingles are sets, which jaccard measures and {name} does not")
        return f"{name}:{whole('shingles', shingles, 1)}"
    name = (metric if metric is not None else "euclidean" if p is None else "minkowski").lower()
    name = _ALIASES.get(name, name)
    if name == "minkowski":
        return f"minkowski:{2 if p is None else float(p)}"
    if p is not None and _EXPONENTS.get(name) != p:
        raise ValueError(f"p={p} does not go with the metric {name}; use minkowski")
    return name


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
        widths = (getattr(one, "width", None) or (np.shape(one) or [1])[-1] for one in sets)
        cell = np.full(max(widths), cell)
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
