"""Times neighbour lists against vesin and matscipy-neighbours, g(r) against freud and MDAnalysis,
and pair counts against Corrfunc, from Python.

Usage: physics.py [--alone] [PART OF A NAME]... Corrfunc needs GSL to build, so it is installed
apart: see docs/performance.md. Its rows have no peer without it.
"""

import importlib.util
import os
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import matscipy_neighbours
import numpy as np
import vesin
from numpy.typing import NDArray
from timing import Job, Runner, report

import closepairs

Array = NDArray[np.float64]

SKEWED = np.array([[1.0, 0.0, 0.0], [0.3, 1.0, 0.0], [0.2, -0.25, 1.0]])


def atoms(n: int) -> tuple[Array, Array]:
    """A tenth of an atom in each cubic ångström."""
    cell = SKEWED * (n / 0.1) ** (1 / 3)
    return np.random.default_rng(1).random((n, 3)) @ cell, cell


def our_list(points: Array, cell: Array, full: bool) -> float:
    return len(closepairs.neighbor_list(points, 6.0, box=cell, full=full).i)


def vesin_list(calculator: Any, points: Array, cell: Array) -> float:
    """At its best: one calculator for all calls, and its own buffers lent without a copy."""
    return len(calculator.compute(points, cell, True, "PSd", copy=False)[0])


def matscipy_list(points: Array, cell: Array, full: bool) -> float:
    """It has only full lists, and is spared halving one."""
    found = matscipy_neighbours.neighbour_list(
        "ijSd", positions=points, cell=cell, pbc=[True] * 3, cutoff=6.0
    )
    return len(found[0]) / (1 if full else 2)


def calculators(**settings: Any) -> dict[str, Any]:
    """One thread is the quicker for a small structure."""
    return {
        name: vesin.NeighborList(n_threads=threads, **settings)
        for name, threads in [("vesin", 0), ("vesin, one thread", 1)]
    }


def repeated(run: Runner, times: int) -> float:
    return [run() for _ in range(times)][-1]


def lists() -> Iterator[Job]:
    for n, times, full in [
        (10**5, 1, False),
        (10**5, 1, True),
        (1000, 100, False),
        (64, 1000, False),
        (8, 1000, False),
    ]:
        points, cell = atoms(n)
        peers: dict[str, Runner] = {
            name: partial(vesin_list, calculator, points, cell)
            for name, calculator in calculators(cutoff=6.0, full_list=full).items()
        }
        peers["matscipy-neighbours"] = partial(matscipy_list, points, cell, full)
        yield Job(
            f"{n:,} atoms, {'full' if full else 'half'} list" + f", {times:,} calls" * (times > 1),
            partial(repeated, partial(our_list, points, cell, full), times),
            {name: partial(repeated, peer, times) for name, peer in peers.items()},
        )


def unwrapped(points: Array, cell: Array) -> Array:
    moved: Array = points + np.random.default_rng(2).integers(-3, 4, points.shape) @ cell
    return moved


def vesin_loop(calculator: Any, structures: list[tuple[Array, Array]]) -> float:
    """It is spared copying the lists, and joining them."""
    return sum(len(calculator.compute(*one, True, "PSdD", copy=False)[0]) for one in structures)


def batches() -> Iterator[Job]:
    points, cell = atoms(10**5)
    points = unwrapped(points, cell)
    peers = calculators(cutoff=6.0, full_list=False).items()
    yield Job(
        "100,000 unwrapped atoms, half list",
        partial(our_list, points, cell, False),
        {name: partial(vesin_list, own, points, cell) for name, own in peers},
    )

    rng, structures = np.random.default_rng(1), []
    for n in rng.integers(8, 81, 500):
        cell = (np.eye(3) + rng.uniform(-0.25, 0.25, (3, 3))) * (n / 0.1) ** (1 / 3)
        structures.append((unwrapped(rng.random((n, 3)) @ cell, cell), cell))
    every, cells = (
        np.concatenate([one[0] for one in structures]),
        np.array([one[1] for one in structures]),
    )
    batch = np.repeat(np.arange(500), [len(one[0]) for one in structures])
    yield Job(
        "a batch of 500 structures, full lists with vectors",
        lambda: (
            closepairs.neighbor_list(
                every, 6.0, batch=batch, box=cells, full=True, vectors=True
            ).size
        ),
        {
            name: partial(vesin_loop, own, structures)
            for name, own in calculators(cutoff=6.0, full_list=True).items()
        },
    )


@cache
def liquid(side: int) -> tuple[list[Array], Array]:
    """1,000 steps of a Lennard-Jones liquid of density 0.844, in its own units, unwrapped."""
    corners = np.indices([side] * 3).reshape(3, -1).T
    faces = np.array([[0, 0, 0], [0, 0.5, 0.5], [0.5, 0, 0.5], [0.5, 0.5, 0]])
    spacing = (4 / 0.844) ** (1 / 3)
    points, cell = (
        (corners[:, np.newaxis] + faces).reshape(-1, 3) * spacing,
        np.eye(3) * side * spacing,
    )
    speeds, frames = np.random.default_rng(1).normal(0, 1.44**0.5, points.shape), []
    verlet = closepairs.VerletList(2.5, 0.3, vectors=True)
    for _ in range(1200):
        pairs = verlet.update(points, cell)
        inverse = 1 / (pairs.distance * pairs.distance)
        sixth = inverse * inverse * inverse
        forces = (24 * (2 * sixth - 1) * sixth * inverse) * pairs.vector.T
        i, j = pairs.i.astype(np.intp), pairs.j.astype(np.intp)
        for axis, force in enumerate(forces):
            speeds[:, axis] += 0.005 * (
                np.bincount(j, force, len(points)) - np.bincount(i, force, len(points))
            )
        points = points + 0.005 * speeds
        frames.append(points)
    return frames[200:], cell


def our_steps(side: int) -> float:
    (frames, cell), verlet = liquid(side), closepairs.VerletList(2.5, 0.4, vectors=True)
    return sum(verlet.update(points, cell).size for points in frames)


def vesin_steps(side: int, skin: float, threads: int) -> float:
    (frames, cell), calculator = (
        liquid(side),
        vesin.NeighborList(cutoff=2.5, full_list=False, skin=skin, n_threads=threads),
    )
    return sum(
        len(calculator.compute(points, cell, True, "PSdD", copy=False)[0]) for points in frames
    )


def steps() -> Iterator[Job]:
    for side in [5, 10]:
        settings = [(0.3, 0), (0.5, 0), (0.8, 0), (0.5, 1)]
        peers: dict[str, Runner] = {
            f"vesin, skin {skin}" + ", one thread" * threads: partial(
                vesin_steps, side, skin, threads
            )
            for skin, threads in settings
        }
        yield Job(
            f"1,000 steps of a liquid of {4 * side**3:,} atoms",
            partial(our_steps, side),
            peers,
            prepare=partial(liquid, side),
        )


def our_rdf(frames: list[Array], side: float) -> float:
    return checksum(closepairs.rdf(frames, 70, (0, 7), box=side).count)


def freud_rdf(frames: list[Array], side: float) -> float:
    """By its default tree, which is several times as quick as its cell list here."""
    import freud

    rdf = freud.density.RDF(bins=70, r_max=7.0)
    for points in frames:
        rdf.compute((freud.Box.cube(side), points - side / 2), reset=False)
    return checksum(rdf.bin_counts / 2)


def mdanalysis_rdf(frames: list[Array], side: float) -> float:
    import MDAnalysis
    from MDAnalysis.analysis.rdf import InterRDF

    universe = MDAnalysis.Universe.empty(len(frames[0]), trajectory=True)
    universe.load_new(np.array(frames), order="fac", dimensions=[side] * 3 + [90] * 3)
    rdf = InterRDF(universe.atoms, universe.atoms, 70, (0, 7), exclusion_block=(1, 1)).run()
    return checksum(rdf.results.count / 2)


def trajectories() -> Iterator[Job]:
    for n, count in [(1000, 50), (30_000, 3)]:
        side = (n / 0.1) ** (1 / 3)
        frames = list(np.random.default_rng(1).random((count, n, 3)) * side)
        runs = {"freud": freud_rdf, "MDAnalysis": mdanalysis_rdf}
        # The peers measure in single precision.
        yield Job(
            f"g(r) of {count} frames of {n:,} atoms",
            partial(our_rdf, frames, side),
            {name: partial(run, frames, side) for name, run in runs.items()},
            tolerance=1e-5,
        )


def checksum(bins: NDArray[Any]) -> float:
    """Changes if any pair moves to another bin."""
    return float(bins @ np.arange(1, len(bins) + 1))


def our_counts(points: Array, edges: Array, weights: Array | None) -> float:
    within: Any = closepairs.count_within(points, edges, box=1.0, weights=weights)
    return checksum(np.diff(within))


def corrfunc_counts(axes: Array, edges: Array, weights: Array | None) -> float:
    from Corrfunc.theory import DD

    extra = {} if weights is None else {"weights1": weights, "weight_type": "pair_product"}
    bins = DD(1, os.cpu_count(), edges, *axes, periodic=True, boxsize=1.0, **extra)
    return checksum(bins["npairs"] * (1 if weights is None else bins["weightavg"]) / 2)


def counts() -> Iterator[Job]:
    for n, largest in [(10**6, 0.05), (10**5, 0.25)]:
        rng = np.random.default_rng(1)
        points, edges = rng.random((n, 3)), np.geomspace(largest / 100, largest, 21)
        for weights in [None, rng.uniform(0.5, 1.5, n)]:
            peer = partial(corrfunc_counts, points.T.copy(), edges, weights)
            yield Job(
                f"{n:,} points, 20 bins to {largest}" + ", weighted" * (weights is not None),
                partial(our_counts, points, edges, weights),
                {"Corrfunc": peer} if importlib.util.find_spec("Corrfunc") else {},
                tolerance=0.0 if weights is None else 1e-10,
            )


def our_table(count: Any, points: Array, edges: list[Array], weights: Array | None) -> float:
    return checksum(count(points, *edges, box=500.0, weights=weights).ravel())


def corrfunc_table(is_s_mu: bool, axes: Array, edges: Array, weights: Array | None) -> float:
    from Corrfunc.theory import DDrppi, DDsmu

    extra = {} if weights is None else {"weights1": weights, "weight_type": "pair_product"}
    start = (DDsmu, edges, 1.0, 40) if is_s_mu else (DDrppi, 40.0, edges)
    bins = start[0](1, os.cpu_count(), *start[1:], *axes, periodic=True, boxsize=500.0, **extra)
    return checksum(bins["npairs"] * (1 if weights is None else bins["weightavg"]) / 2)


def tables() -> Iterator[Job]:
    rng = np.random.default_rng(1)
    points = rng.random((500_000, 3)) * 500
    for name, count, reach, second in [
        ("rp, π", closepairs.count_rp_pi, 20, np.arange(41.0)),
        ("s, μ", closepairs.count_s_mu, 30, np.linspace(0, 1, 41)),
    ]:
        edges = np.geomspace(0.1, reach, 16)
        for weights in [None, rng.uniform(0.5, 1.5, len(points))]:
            peer = partial(corrfunc_table, name == "s, μ", points.T.copy(), edges, weights)
            yield Job(
                f"500,000 points, 15 × 40 bins of {name} to {reach}"
                + ", weighted" * (weights is not None),
                partial(our_table, count, points, [edges, second], weights),
                {"Corrfunc": peer} if importlib.util.find_spec("Corrfunc") else {},
                tolerance=0.0 if weights is None else 1e-10,
            )


def median(points: Array, box: Array | None) -> float:
    return closepairs.quantile(points, 0.5, box=box) or 0.0


def medians() -> Iterator[Job]:
    for n, dimension in [(10**6, 2), (2 * 10**5, 3)]:
        points = np.random.default_rng(1).random((n, dimension))
        skewed = SKEWED[:dimension, :dimension]
        for name, box in [("open", None), ("periodic", np.ones(dimension)), ("skewed", skewed)]:
            placed = points @ skewed if name == "skewed" else points
            yield Job(
                f"median of {n:,} points in {dimension}-D, {name}", partial(median, placed, box), {}
            )


def touching(points: Array, radii: Array) -> float:
    return len(closepairs.within(points, 0, radii=radii).i)


def spheres() -> Iterator[Job]:
    rng = np.random.default_rng(1)
    points, even = rng.random((10**6, 3)), np.full(10**6, 0.004)
    giant = np.where(np.arange(10**6) == 7, 0.5, even)
    spread = np.minimum(0.001 * (1 + rng.pareto(2.5, 10**6)), 0.5)
    for name, radii in [("equal", even), ("one giant", giant), ("a power law", spread)]:
        yield Job(f"1,000,000 spheres, {name}", partial(touching, points, radii), {})


if __name__ == "__main__":
    report(
        job
        for jobs in (lists, batches, steps, trajectories, counts, tables, medians, spheres)
        for job in jobs()
    )
