"""How pairs are spread: g(r) for a trajectory, and cosmology's counts in two dimensions."""

import numbers
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from closepairs._arguments import Options, Points, query

if TYPE_CHECKING:
    import pandas as pd

Sight = Literal["last-axis", "midpoint"]


def count_rp_pi(
    points: Points,
    rp_edges: ArrayLike,
    pi_edges: ArrayLike,
    *,
    los: Sight = "last-axis",
    weights: ArrayLike | None = None,
    **options: Unpack[Options],
) -> NDArray[Any]:
    """The pairs in each bin of rp, across the line of sight, and of π, along it: a row for each rp.

    A bin holds its lower edge and not its upper one. Each unordered pair counts once, in a `box` at
    its nearest image. The line of sight is the last axis or, with `los="midpoint"`, from the origin
    to each pair's midpoint. With `weights`, a bin has the sum of `weights[i] * weights[j]` instead.

    >>> count_rp_pi([[0, 0, 0], [3, 4, 1], [0, 1, 9]], [0, 5, 10], [0, 2, 20]).tolist()
    [[0, 2], [1, 0]]
    """
    return _count(points, {"rp_edges": rp_edges, "pi_edges": pi_edges}, los, weights, options)


def count_s_mu(
    points: Points,
    s_edges: ArrayLike,
    mu_edges: ArrayLike,
    *,
    los: Sight = "last-axis",
    weights: ArrayLike | None = None,
    **options: Unpack[Options],
) -> NDArray[Any]:
    """As `count_rp_pi`, in bins of the distance s and of μ = π / s, which is from 0 to 1.

    Equal points have no μ. A pair exactly along the line of sight needs a last edge above 1.

    >>> count_s_mu([[0, 0, 0], [3, 0, 4]], [0, 10], [0, 0.5, 1]).tolist()
    [[0, 1]]
    """
    return _count(points, {"s_edges": s_edges, "mu_edges": mu_edges}, los, weights, options)


def _edges(name: str, edges: Any) -> list[float]:
    if hasattr(edges, "unit"):
        raise ValueError(f"{name} must be plain numbers, in the unit of the points")
    array = np.asarray(edges, np.float64)
    if array.ndim != 1:
        raise ValueError(f"{name} must be the edges of the bins, such as numpy.linspace(0, 40, 41)")
    return array.tolist()  # type: ignore[no-any-return]


def _count(
    points: Points, bins: dict[str, Any], los: str, weights: Any, options: Options
) -> NDArray[Any]:
    if los not in ("last-axis", "midpoint"):
        raise ValueError(f'los must be "last-axis" or "midpoint", not {los!r}')
    edges, search = [_edges(*side) for side in bins.items()], query(points, **options)
    each = None if weights is None else search.per_point("weights", weights)
    counts = search.native.sight_counts(edges, "s_edges" in bins, los == "midpoint", each)
    return counts.reshape(len(edges[0]) - 1, -1)


class Rdf(NamedTuple):
    """A radial distribution function, with one entry for each bin."""

    #: The middle of the bin.
    r: NDArray[np.float64]
    g: NDArray[np.float64]
    #: The pairs in the bin, in all the frames together.
    count: NDArray[np.int64]  # type: ignore[assignment]
    #: The mean number of an atom's neighbours below the bin's upper edge.
    coordination: NDArray[np.float64]

    def to_dataframe(self) -> "pd.DataFrame":
        """A pandas DataFrame with the same four columns."""
        import pandas as pd

        return pd.DataFrame(self._asdict())


def rdf(
    frames: Iterable[Any],
    bins: int | ArrayLike,
    range: tuple[float, float] | None = None,
    *,
    box: ArrayLike | None = None,
    types: tuple[Any, Any] | None = None,
    species: ArrayLike | None = None,
    threads: int | None = None,
) -> Rdf:
    """g(r), as the mean over the frames, which are read one at a time. Every periodic image counts.

    A frame is `(positions, box)`, ASE's `Atoms`, a step of an MDAnalysis trajectory, or only
    positions. `box` serves all the frames, in place of their own. `bins` are the edges, or with
    `range` a number of equal bins. A bin holds its lower edge and not its upper one.

    >>> rdf([([[0, 0, 0]], [1, 1, 1])], [0.5, 1.2, 1.5]).coordination.tolist()
    [6.0, 18.0]

    `types=("O", "H")` gives the second kind round the first. Atoms from ASE bring their symbols;
    other frames need the `species` of each atom.
    """
    if isinstance(bins, numbers.Integral) != (range is not None):
        raise ValueError("give either the edges of the bins, or their number and a `range`")
    edges = _edges("bins", bins if range is None else np.linspace(*range, bins + 1))  # type: ignore[operator, arg-type]
    if types is not None and (isinstance(types, str) or len(types) != 2):
        raise ValueError('types must be two, such as ("O", "H")')
    if types is None and species is not None:
        raise ValueError("`species` serves to choose `types`; give those too")
    if hasattr(frames, "positions") or (isinstance(frames, np.ndarray) and frames.ndim < 3):
        raise ValueError("frames must be several; for one, pass [frame]")
    sums: list[Any] = [0.0, 0, 0.0]
    number = -1
    for number, frame in enumerate(frames):
        try:
            positions, cell, pbc, names = _parts(frame, box, species, types is not None)
            sets = [positions] if types is None else _chosen(positions, names, types)
            search = query(
                sets[0], to=sets[1] if len(sets) > 1 else None, box=cell, pbc=pbc, threads=threads
            )
            sums = [
                total + np.array(own)
                for total, own in zip(sums, search.native.rdf(edges), strict=True)
            ]
        except ValueError as error:
            raise ValueError(f"frame {number}: {error}") from error
    if number < 0:
        raise ValueError("there are no frames")
    middles = (np.array(edges[:-1]) + edges[1:]) / 2
    return Rdf(middles, sums[0] / (number + 1), sums[1], sums[2] / (number + 1))


def _parts(frame: Any, box: Any, species: Any, needs_species: bool) -> tuple[Any, Any, Any, Any]:
    """A frame's positions, cell, periodic axes and species. The caller's own come first."""
    cell, pbc = None, True
    if hasattr(frame, "get_chemical_symbols"):
        positions, cell, pbc = frame.positions, frame.cell, frame.pbc
        species = frame.get_chemical_symbols() if species is None and needs_species else species
    elif hasattr(frame, "triclinic_dimensions"):
        positions, cell = frame.positions, frame.triclinic_dimensions
    elif isinstance(frame, tuple) and len(frame) == 2 and np.ndim(frame[0]) == 2:
        positions, cell = frame
    else:
        positions = frame
    if box is None and cell is None:
        raise ValueError("it has no cell; give `box`, or each frame as (positions, box)")
    return (positions, cell, pbc, species) if box is None else (positions, box, True, species)


def _chosen(positions: Any, species: Any, types: tuple[Any, Any]) -> list[NDArray[Any]]:
    """The positions of each of the two types, or of the one."""
    if species is None:
        raise ValueError("`types` needs the `species` of each atom")
    points, names = np.asarray(positions), np.asarray(species)
    if names.shape != points.shape[:1]:
        raise ValueError(f"species has the shape {names.shape}, but there are {len(points)} atoms")
    for at in (
        np.flatnonzero(~np.isfinite(points).reshape(len(points), -1).all(axis=1))[:1]
        if len(points)
        else ()
    ):
        raise ValueError(f"point {at}: a coordinate is not a finite number")
    sets = {kind: points[names == kind] for kind in types}
    for kind in (kind for kind, own in sets.items() if not len(own)):
        present = ", ".join(map(repr, np.unique(names).tolist()[:20]))
        raise ValueError(f"no atom is {kind!r}; there are {present or 'none'}")
    return list(sets.values())
