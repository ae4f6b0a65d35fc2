"""Times the command against SciPy on shapes that can mislead a planner.

Usage: cliffs.py COMMAND [PART OF A NAME]. Both sides list the same pairs, and reading is left out.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

Points = NDArray[np.float64]
RUNS = 3


@dataclass
class Shape:
    """Points, a radius, and whether they repeat in the unit box."""

    name: str
    points: Points
    radius: float
    periodic: bool = False


def shapes() -> Iterator[Shape]:
    """Each radius gives from a few pairs to some ten a point."""
    rng = np.random.default_rng(1)
    n = 100_000
    for axes, radius in [(5, 0.15), (6, 0.25), (8, 0.25), (12, 0.4)]:
        yield Shape(f"{axes} periodic axes", rng.random((10_000, axes)), radius, periodic=True)
    for filled, radius in [(1, 1e-4), (2, 1e-2)]:
        rows = np.zeros((n, 30))
        for _ in range(filled):
            rows[np.arange(n), rng.integers(0, 30, n)] = rng.random(n)
        yield Shape(f"{filled} of 30 columns filled", rows, radius)
    yield Shape("24 bits", rng.integers(0, 2, (20_000, 24)).astype(float), 0.5)
    yield Shape("a plane in 32-D", rng.random((n, 2)) @ rng.normal(size=(2, 32)), 0.02)
    yield Shape("a walk in 16-D", rng.normal(size=(n, 16)).cumsum(axis=0), 6.0)
    yield Shape("heavy tails in 6-D", rng.standard_cauchy((n, 6)), 0.5)
    yield Shape("skewed values in 10-D", rng.random((n, 10)) ** 8, 0.004)
    centres = rng.random((300, 20))[rng.integers(0, 300, n)]
    yield Shape("clusters in 20-D", centres + rng.normal(size=(n, 20)) * 0.01, 0.035)


def ours(command: str, shape: Shape, folder: Path) -> tuple[float, int]:
    """The best time, and the number of pairs."""
    points, pairs = folder / "points.npy", folder / "pairs.npy"
    np.save(points, shape.points)
    words = [command, "within", str(points), "-r", str(shape.radius), "--stats", "--format", "npy"]
    if shape.periodic:
        words += ["--box", ",".join("1" * shape.points.shape[1])]
    times = []
    for output in [str(pairs)] + ["/dev/null"] * RUNS:
        said = subprocess.run([*words, "-o", output], check=True, capture_output=True).stderr
        stats = json.loads(said.splitlines()[-1])
        times.append(stats["search_seconds"] + stats["write_seconds"])
    return min(times), len(np.load(pairs, mmap_mode="r"))


def scipys(shape: Shape) -> tuple[float, int]:
    """The same, with the quicker of SciPy's two ways to split a node."""
    times = []
    for balanced in [True, False]:
        start = time.perf_counter()
        tree = cKDTree(shape.points, balanced_tree=balanced, boxsize=1 if shape.periodic else None)
        pairs = tree.query_pairs(shape.radius, output_type="ndarray")
        times.append(time.perf_counter() - start)
    return min(times), len(pairs)


def main(command: str, part: str = "") -> None:
    """Prints a table, and fails if the two disagree."""
    print("| Points | Pairs | Lead | the command | scipy |\n|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for shape in (shape for shape in shapes() if part in shape.name):
            (own, pairs), (other, expected) = ours(command, shape, Path(folder)), scipys(shape)
            if pairs != expected:
                sys.exit(f"{shape.name}: {pairs} pairs, where SciPy has {expected}")
            times = f"**{other / own:.1f}×** | {own * 1000:.0f} | {other * 1000:.0f}"
            print(f"| {shape.name} | {pairs} | {times} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
