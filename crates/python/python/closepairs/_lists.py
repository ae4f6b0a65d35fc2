"""Neighbour lists: of one structure, of a batch, and from step to step."""

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from closepairs._arguments import Options, Points, Prepared, Radius, periodic_cell, query, whole
from closepairs._native import Query, Verlet
from closepairs._points import point_sets
from closepairs._results import NeighborList, Numbering

_AS_GIVEN = Numbering([0], [None])
_CELL = {"box", "pbc"}


def _is_ready(points: Any) -> bool:
    """Whether the native search takes these as they are."""
    return (
        type(points) is np.ndarray
        and points.ndim == 2
        and points.dtype == np.float64
        and points.flags.carray
    )


def neighbor_list(
    points: Points,
    r: Radius | Mapping[tuple[Any, Any], float] | ArrayLike,
    *,
    full: bool = False,
    vectors: bool = False,
    sorted: bool = False,
    radii: ArrayLike | None = None,
    species: ArrayLike | None = None,
    batch: ArrayLike | None = None,
    **options: Unpack[Options],
) -> NeighborList:
    """Every periodic image at distance `r` or less, with its shift, as in ASE and vesin.

    Give the cell as `box`, and the axes that repeat as `pbc`. The points may lie outside the cell,
    `r` may span many cells, and a point pairs with its own images. The list has each pair once,
    with `i <= j`, or both ways if it is `full`. Its order is not promised, unless it is `sorted`:
    by `i`, then `j`, then the shift. With `vectors`, it also has `.vector`.

    >>> found = neighbor_list([[0.0, 0.0]], 2.5, box=[2, 3], vectors=True)
    >>> found.shift.tolist(), found.vector.tolist()
    ([[1, 0]], [[2.0, 0.0]])

    `radii` is as for `within`. With the `species` of each point, `r` is a cutoff for each two: a
    dict, whose missing pairs never count, or for species from 0 on a symmetric matrix.

    >>> neighbor_list([0, 1, 2], {("O", "H"): 1.5}, species=["H", "H", "O"]).i.tolist()
    [1]

    `batch` gives each point's structure, numbered from 0. `box` and `pbc` then have an entry for
    each structure, or are one for all. Indices are into all the points.

    >>> neighbor_list([[0], [0]], 2, batch=[0, 1], box=[[[3]], [[2]]]).i.tolist()
    [1]
    """
    shape = (bool(full), bool(sorted), bool(vectors))
    is_plain = radii is None and species is None and batch is None and options.keys() <= _CELL
    if is_plain and type(r) in (float, int) and _is_ready(points):
        # For a small structure, all that `query` allows for would take as long as the search.
        cell = periodic_cell(options.get("box"), options.get("pbc", True), [points])
        native = Query([points], None, "euclidean", cell, None, False, "auto", 0, 0, None)
        return _AS_GIVEN.images(*native.neighbor_list((r, None, None), None, shape))  # type: ignore[arg-type]
    cells: tuple[Any, Any] = (None, True)
    if batch is not None and np.ndim(options.get("box")) > 0:  # type: ignore[arg-type]
        cells = (options.pop("box"), options.pop("pbc", True))
    search = query(points, **options)
    if species is None and isinstance(r, Mapping):
        raise ValueError("a cutoff for each two species needs `species`, that of each point")
    if species is not None and radii is not None:
        raise ValueError("give either `radii` or `species`, not both")
    cutoff = (
        (search.radius(r), None if radii is None else search.per_point("radii", radii), None)  # type: ignore[arg-type]
        if species is None
        else (0.0, None, _species(search, species, r))
    )
    structures = None if batch is None else _batch(search, batch, *cells)
    return search.numbering.images(*search.native.neighbor_list(cutoff, structures, shape))


def _each(search: Prepared, name: str, values: Any) -> NDArray[Any]:
    """One value for each point of both sets. They come as one array, or as one for each set."""
    sizes = search.numbering.sizes
    is_pair = (
        len(sizes) == 2
        and isinstance(values, list | tuple)
        and len(values) == 2
        and np.ndim(values[0]) > 0
    )
    parts = (
        zip(map(np.asarray, values), sizes, strict=True)
        if is_pair
        else [(np.asarray(values), sum(sizes))]
    )
    arrays = []
    for part, size in parts:
        if part.shape != (size,):
            raise ValueError(f"{name} has the shape {part.shape}, but there are {size} points")
        arrays.append(part)
    return np.concatenate(arrays)


def _numbers(name: str, values: NDArray[Any]) -> NDArray[np.uint32]:
    if values.dtype.kind not in "iu" and values.size:
        raise ValueError(f"{name} must be integers, not {values.dtype}")
    for at in np.flatnonzero((values < 0) | (values.astype(np.uint64) >= 2**32))[:1]:
        raise ValueError(
            f"point {at}: {name} counts from 0 and within 32 bits, and cannot be {values[at]}"
        )
    return values.astype(np.uint32)


def _valid(search: Prepared, numbers: NDArray[np.uint32]) -> NDArray[np.uint32]:
    is_valid = search.numbering.all_valid()
    return numbers if is_valid is None else numbers[is_valid]


def _species(
    search: Prepared, species: Any, r: Any
) -> tuple[NDArray[np.uint32], NDArray[np.float64]]:
    """The number of each point's species, and the table of their cutoffs."""
    each = _each(search, "species", species)
    if not isinstance(r, Mapping):
        table = np.asarray(r, np.float64)
        if table.ndim != 2 or table.shape[0] != table.shape[1]:
            raise ValueError("with `species`, r must be a dict or a square matrix of cutoffs")
        return _valid(search, _numbers("species", each)), table.ravel()
    if not all(isinstance(key, tuple) and len(key) == 2 for key in r):
        raise ValueError('each key of r must be two species, such as ("O", "H")')
    names = {name: at for at, name in enumerate(dict.fromkeys(name for key in r for name in key))}
    present, places = np.unique(each, return_inverse=True)
    kinds = [{isinstance(name, str) for name in side} for side in (names, present.tolist())]
    if all(kinds) and kinds[0] != kinds[1]:
        raise ValueError(
            f"r names species such as {next(iter(names))!r}, "
            f"but the points' are such as {present.tolist()[0]!r}"
        )
    # The last row is for the species that r does not name.
    table = np.full((len(names) + 1, len(names) + 1), -1.0)
    for (first, second), cutoff in r.items():
        if not cutoff >= 0 or r.get((second, first), cutoff) != cutoff:
            raise ValueError(f"{first!r} and {second!r} need one cutoff, of 0 or more")
        table[names[first], names[second]] = table[names[second], names[first]] = cutoff
    numbers = np.array([names.get(name, len(names)) for name in present.tolist()], np.uint32)
    return _valid(search, numbers[places]), table.ravel()


def _batch(
    search: Prepared, batch: Any, box: Any, pbc: Any
) -> tuple[NDArray[np.uint32], NDArray[np.float64], NDArray[np.bool_]]:
    """Each point's structure, and each structure's cell vectors and whether they repeat."""
    structures = _numbers("batch", _each(search, "batch", batch))
    if box is None:
        return _valid(search, structures), np.empty((0, 0, 0)), np.empty((0, 0), np.bool_)
    cells, count = np.asarray(box, np.float64), int(structures.max(initial=0)) + 1
    axes = cells.shape[-1]
    if cells.shape == (axes, axes) and count == axes > 1:
        raise ValueError(
            f"box may be one cell for all {count} structures, or the lengths of each; "
            f"give it the shape {(count, axes, axes)}"
        )
    if cells.shape in ((axes, axes), (count * axes, axes)):
        cells = cells.reshape(-1, axes, axes)
    elif cells.shape in ((axes,), (count, axes)):
        lengths = cells.reshape(-1, axes)
        if not (lengths >= 0).all():
            raise ValueError("a length of a box must be above 0, or 0 for an open axis")
        cells = lengths[:, :, np.newaxis] * np.eye(axes)
        pbc = _repeats(pbc, count, axes) & (lengths != 0)
    elif cells.ndim != 3 or cells.shape[1] != axes:
        raise ValueError(
            f"box has the shape {cells.shape}, but {count} structures need {(count, axes, axes)}"
        )
    if np.ndim(box) < 3:
        cells = np.broadcast_to(cells, (count, axes, axes))
    repeats = _repeats(pbc, len(cells), axes)
    return _valid(search, structures), np.ascontiguousarray(cells), np.ascontiguousarray(repeats)


def _repeats(pbc: Any, count: int, axes: int) -> NDArray[np.bool_]:
    given = np.asarray(pbc)
    if given.dtype.kind not in "biu":
        raise ValueError(f"pbc must hold True or False, not {given.dtype}")
    repeats = given.astype(np.bool_)
    if repeats.shape == (axes,) and count == axes and repeats.any() != repeats.all():
        raise ValueError(
            f"pbc may be for each axis, or for each structure; give it the shape {(count, axes)}"
        )
    if repeats.shape in ((count,), (count * axes,)) and repeats.shape != (axes,):
        repeats = repeats.reshape(count, -1)
    elif repeats.shape not in ((), (axes,), (count, axes)):
        raise ValueError(
            f"pbc has the shape {repeats.shape}, but {count} structures need {(count, axes)}"
        )
    return np.broadcast_to(repeats, (count, axes))


class VerletList:
    """A neighbour list for a simulation, which searches again only when it must.

    It keeps the pairs within `r + skin`. Each `update` gives exactly what `neighbor_list` would at
    `r`, with the same `full`, `vectors` and `sorted`. Atoms may be wrapped into the cell between
    steps, and the cell may change.

    >>> verlet = VerletList(1.0, 0.5)
    >>> verlet.update([0.1, 8.9], 10).size, verlet.update([9.9, 9.0], 10).size, verlet.searches
    (0, 1, 1)
    """

    def __init__(
        self,
        r: float,
        skin: float,
        *,
        full: bool = False,
        vectors: bool = False,
        sorted: bool = False,
        threads: int | None = None,
    ) -> None:
        self._settings = (
            float(r),
            float(skin),
            bool(full),
            bool(sorted),
            whole("threads", threads or 0),
        )
        self._native, self._has_vectors = Verlet(*self._settings), bool(vectors)

    @property
    def searches(self) -> int:
        """How many updates have had to search."""
        return self._native.searches()

    def update(
        self, positions: ArrayLike, box: ArrayLike | None = None, pbc: ArrayLike = True
    ) -> NeighborList:
        """The list, in arrays of its own. `box` and `pbc` are as for `neighbor_list`."""
        points = positions if _is_ready(positions) else point_sets([positions], "euclidean")[0].rows
        cell = periodic_cell(box, pbc, [points])
        return _AS_GIVEN.images(*self._native.update(points, cell, self._has_vectors))

    def __getstate__(self) -> tuple[Any, bool]:
        """A copy has the settings, and searches at its first update."""
        return self._settings, self._has_vectors

    def __setstate__(self, state: tuple[Any, bool]) -> None:
        self._settings, self._has_vectors = state
        self._native = Verlet(*self._settings)

    def __repr__(self) -> str:
        return f"VerletList(r={self._settings[0]}, skin={self._settings[1]})"
