"""Times neighbour lists against vesin, and pair counts against Corrfunc, from Python.

Usage: physics.py [--alone] [PART OF A NAME]... Corrfunc needs GSL to build, so it is installed
apart: see docs/performance.md. Its rows have no peer without it.
"""

import importlib.util
import os
from collections.abc import Iterator
from functools import partial
from typing import Any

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
        calculator = vesin.NeighborList(cutoff=6.0, full_list=full)
        yield Job(
            f"{n:,} atoms, {'full' if full else 'half'} list" + f", {times:,} calls" * (times > 1),
            partial(repeated, partial(our_list, points, cell, full), times),
            {"vesin": partial(repeated, partial(vesin_list, calculator, points, cell), times)},
        )


def checksum(bins: Array) -> float:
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
    report(job for jobs in (lists, counts, medians, spheres) for job in jobs())
