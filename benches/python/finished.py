"""Times the finished answers against the specialists, and against our own `within`.

Usage: finished.py [--alone] [PART OF A NAME]... The sets are 10⁶ uniform points in 3-D, and as many
in 2-D, in 100 Gaussian blobs whose widths span four decades.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from dbscan import DBSCAN
from numpy.typing import NDArray
from quitefastmst import mst_euclid
from scipy.spatial import cKDTree
from timing import Job, report

import closepairs

N = 1_000_000

Array = NDArray[Any]


def point_sets() -> dict[str, Array]:
    rng = np.random.default_rng(1)
    blob = rng.integers(0, 100, N)
    widths = np.logspace(-1, -5, 100)[blob, np.newaxis]
    blobs = rng.random((100, 2))[blob] + widths * rng.standard_normal((N, 2))
    return {"uniform": rng.random((N, 3)), "blobs": blobs}


def radius(points: Array, pairs: int, **options: Any) -> float:
    return float(closepairs.kth_distance(points, pairs, **options) or 0)


def groups() -> Iterator[Job]:
    """With `min_samples` of 1, DBSCAN's clusters are the groups. The answer is their number."""
    points, r = point_sets()["uniform"], 0.009
    yield Job(
        f"groups: uniform, r = {r}",
        lambda: int((closepairs.groups(points, r) == np.arange(N)).sum()),
        {"dbscan": lambda: DBSCAN(points, r, 1)[0].max() + 1},
        tolerance=0.02,
    )


def clusters(name: str, points: Array) -> Iterator[Job]:
    radii = {f"{each}n pairs": radius(points, each * N) for each in (1, 10)}
    radii["a tenth of all pairs" if name == "uniform" else "r = 0.001"] = (
        0.33 if name == "uniform" else 0.001
    )
    for words, r in radii.items():
        yield Job(
            f"dbscan: {name}, {words}",
            lambda r=r: closepairs.dbscan(points, r).max() + 1,  # type: ignore[misc]
            {"dbscan": lambda r=r: DBSCAN(points, r, 5)[0].max() + 1},
            # That package's labels are slightly off. The tests hold ours to scikit-learn's.
            tolerance=0.02,
        )


def counts(points: Array, r: float) -> float:
    tree = cKDTree(points, balanced_tree=False, compact_nodes=False)
    # In the tree's own order, the queries are several times as quick.
    found = tree.query_ball_point(points[tree.indices], r, return_length=True, workers=-1)
    return float(found.sum() - len(points))


def total(question: Callable[[], Any]) -> Callable[[], float]:
    return lambda: float(np.sum(question()))


def specialists(name: str, points: Array) -> Iterator[Job]:
    yield from clusters(name, points)
    for least in (1, 5):
        yield Job(
            f"tree: {name}, min_samples = {least}",
            lambda m=least: closepairs.spanning_tree(points, m).distance.sum(),  # type: ignore[misc]
            # Its count of neighbours leaves out the point itself.
            {"quitefastmst": lambda m=least: mst_euclid(points, M=m - 1)[0].sum()},
            tolerance=1e-6,
        )
    for each in (1, 10, 100):
        r = radius(points, each * N)
        yield Job(
            f"count_neighbors: {name}, {each}n pairs",
            total(partial(closepairs.count_neighbors, points, r)),
            {"SciPy": partial(counts, points, r)},
            # SciPy compares squares, and may lose the pair at the very radius.
            tolerance=1e-5,
        )


def against_within(name: str, points: Array) -> Iterator[Job]:
    """The answers are of different questions, so any may differ."""
    first, second = np.split(points, 2)
    r, between = radius(points, N), radius(first, N, to=second)
    priority, numbers = np.random.default_rng(2).random(N), np.arange(N, dtype=np.uint32)
    one = {"within at n pairs": lambda: float(closepairs.within(points, r).size)}
    two = {"within at n pairs": lambda: float(closepairs.within(first, between, to=second).size)}

    def kept(r: float, priority: Array | None = None) -> float:
        return int(np.count_nonzero(closepairs.thin(points, r, priority) == numbers))

    def matched(r: float) -> float:
        return closepairs.match(first, r, to=second).size

    jobs = {
        "thin: {}, n pairs": (partial(kept, r), one),
        "thin: {}, n pairs, by priority": (partial(kept, r, priority), one),
        "thin: {}, 100n pairs": (partial(kept, radius(points, 100 * N)), one),
        "thin: {}, all pairs": (partial(kept, 9), one),
        "match: {}, n pairs": (partial(matched, between), two),
        "match: {}, all pairs": (partial(matched, 9), two),
    }
    for words, (ours, peers) in jobs.items():
        yield Job(words.format(name), ours, peers, tolerance=np.inf)


def each_alone(parts: list[Array], r: float) -> float:
    return sum(closepairs.within(part, r).size for part in parts)


def by_key(points: Array) -> Iterator[Job]:
    """The peer is our own search of each key's points, which are sorted out before the timing."""
    for count in (3, 1000, 300_000):
        keys = np.random.default_rng(3).integers(0, count, N)
        r, ends = radius(points, N, by=keys), np.cumsum(np.bincount(keys))
        parts = np.split(points[np.argsort(keys, kind="stable")], ends[:-1])
        yield Job(
            f"by: {count} keys, n pairs",
            lambda r=r, keys=keys: closepairs.within(points, r, by=keys).size,  # type: ignore[misc]
            {"each alone": partial(each_alone, parts, r)},
        )


def jobs() -> Iterator[Job]:
    yield from groups()
    sets = point_sets()
    for name, points in sets.items():
        yield from specialists(name, points)
    for name, points in sets.items():
        yield from against_within(name, points)
    yield from by_key(sets["uniform"])


if __name__ == "__main__":
    report(jobs())
