"""Times one Python library. The request and the reply are those of `compare/protocol.rs`."""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Json = dict[str, Any]
Answer = Callable[[], Json]
"""Holds an answer, and digests it once the clock has stopped."""

EARTH_RADIUS = 6_371_008.8
EXPONENTS = {"L1": 1.0, "L2": 2.0, "Max": np.inf}


class NotApplicableError(Exception):
    """The library does not do this job."""


def digest(pairs: int, checksum: int = 0, distance: float = 0.0) -> Json:
    return {"pairs": int(pairs), "checksum": int(checksum), "distance": float(distance)}


def finish(job: Json, i: Array, j: Array, distances: Callable[[], Array]) -> Answer:
    """Does the job from the pairs within its radius. Only a ranking pays for distances."""
    if job["kind"] == "Top":
        all_distances = distances()
        order = np.argsort(all_distances)[: job["k"]]
        i, j, ranked = i[order], j[order], all_distances[order]
        return lambda: digest(len(ranked), distance=ranked[-1])
    if job["kind"] == "Count":
        return lambda: digest(len(i))
    return lambda: digest(len(i), ((i.astype(np.uint64) + 1) * (j.astype(np.uint64) + 1)).sum())


def two_sets(points: Array, shape: Json) -> tuple[Array, Array | None]:
    """The points that ask for neighbours, and the candidates if they are others."""
    split = {"FewToMany": len(points) // 100, "ManyToFew": len(points) - len(points) // 100}
    at = split.get(shape["space"])
    return (points, None) if at is None else (points[:at], points[at:])


def of_neighbors(distances: Array, k: int) -> Answer:
    """A row may begin with the point itself."""
    rows = distances.reshape(len(distances), -1)
    return lambda: digest(k * len(rows), distance=rows[:, -1].sum())


def coarse_order(points: Array) -> Array:
    """By the cells of a coarse grid, for a tree that does not show its own order."""
    leading = points[:, :3] - points[:, :3].min(axis=0)
    cells = (leading * (31 / leading.max())).astype(np.uint16)
    return np.argsort(cells @ np.array([1024, 32, 1], np.uint16)[: cells.shape[1]], kind="stable")


def pykdtree(points: Array, shape: Json, job: Json) -> Answer:
    from pykdtree.kdtree import KDTree

    first, second = two_sets(points, shape)
    tree: Any = KDTree(first if second is None else second)
    order = coarse_order(first) if second is None else slice(None)
    return of_neighbors(tree.query(first[order], job["k"] + (second is None))[0], job["k"])


def scipy(points: Array, shape: Json, job: Json) -> Answer:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import cKDTree

    p = EXPONENTS[shape["norm"]]
    # Midpoint splits build faster than medians, and query as fast.
    box = 1.0 if shape["space"] == "Periodic" else None
    first, second = two_sets(points, shape)
    candidates = first if second is None else second
    tree = cKDTree(candidates, balanced_tree=False, compact_nodes=False, boxsize=box)
    if job["kind"] == "Nearest":
        order = tree.indices if second is None else slice(None)
        found = tree.query(first[order], job["k"] + (second is None), workers=-1)
        return of_neighbors(found[0], job["k"])
    if job["kind"] == "Counts":
        both_ways = tree.count_neighbors(tree, job["radii"], p, cumulative=False).cumsum()
        return lambda: digest(((both_ways - len(points)) // 2).sum())
    i, j = tree.query_pairs(job["radius"], p, output_type="ndarray").T
    if job["kind"] == "Groups":
        graph = coo_array((np.ones(len(i), bool), (i, j)), shape=(len(points), len(points)))
        groups = connected_components(graph, directed=False)[0]
        return lambda: digest(groups)
    return finish(job, i, j, lambda: np.linalg.norm(points[i] - points[j], p, axis=1))


def vesin(points: Array, shape: Json, job: Json) -> Answer:
    from vesin import NeighborList

    if job["kind"] == "Top" and job["k"] < len(points):
        raise NotApplicableError("is not run at radii that leave nearly all its cells empty")
    search = NeighborList(cutoff=job["radius"], full_list=False)
    periodic = shape["space"] == "Periodic"
    i, j, distances = search.compute(points, np.eye(3) * periodic, periodic, "ijd", copy=False)
    answer = finish(job, i, j, lambda: distances)
    # The arrays are views of memory that the search owns.
    return lambda: (answer(), search)[0]


def sklearn(points: Array, shape: Json, job: Json) -> Answer:
    from sklearn.neighbors import NearestNeighbors

    order, unit = np.arange(len(points)), 1.0
    if shape["space"] == "Globe":
        points, unit = np.radians(points), EARTH_RADIUS
        search = NearestNeighbors(algorithm="ball_tree", metric="haversine", n_jobs=-1).fit(points)
        order = search._tree.get_arrays()[1]
    else:
        search = NearestNeighbors(algorithm="brute", n_jobs=-1).fit(points)
    distances, others = search.radius_neighbors(points[order], job["radius"] / unit)
    i = np.repeat(order, [len(row) for row in others])
    j = np.concatenate(others)
    once = i < j
    return finish(job, i[once], j[once], lambda: unit * np.concatenate(distances)[once])


def numpy(points: Array, shape: Json, job: Json) -> Answer:
    from scipy.spatial.distance import pdist

    median = np.median(pdist(points), overwrite_input=True)
    return lambda: digest(1, distance=median)


def pandas(points: Array, shape: Json, job: Json) -> Answer:
    from pandas import read_csv

    table = read_csv(job["path"], header=None, dtype=np.float64, na_filter=False)
    return lambda: digest(len(table), distance=table.to_numpy().sum())


def polars(points: Array, shape: Json, job: Json) -> Answer:
    from polars import read_csv

    path = Path(job["path"])
    if job["kind"] == "Read":
        table = read_csv(path, has_header=False)
        return lambda: digest(len(table), distance=table.to_numpy().sum())
    shape["pairs"].write_csv(path)

    def lines() -> Json:
        text = path.read_bytes()
        path.unlink()
        return digest(text.count(b"\n"))

    return lines


def ours(points: Array, shape: Json, job: Json) -> Answer:
    from closepairs import groups, nearest, within

    if job["kind"] == "Nearest":
        first, second = two_sets(points, shape)
        return of_neighbors(nearest(first, job["k"], to=second).distance, job["k"])
    if job["kind"] == "Groups":
        names = groups(points, job["radius"])
        return lambda: digest((names == np.arange(len(names))).sum())
    i, j, distances = within(points, job["radius"])
    return finish(job, i, j, lambda: distances)


PEERS: dict[str, tuple[str, Callable[[Array, Json, Json], Answer]]] = {
    "scipy": ("scipy.spatial", scipy),
    "pykdtree": ("pykdtree.kdtree", pykdtree),
    "vesin": ("vesin", vesin),
    "sklearn": ("sklearn.neighbors", sklearn),
    "numpy": ("scipy.spatial.distance", numpy),
    "pandas": ("pandas", pandas),
    "polars": ("polars", polars),
    "engine, from Python": ("closepairs", ours),
}
"""For each name, the module to import before the clock starts, and the search."""


def peak_resident() -> int | None:
    """Known on Linux only."""
    try:
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    except OSError:
        return None


def timed(budget: float, attempt: Callable[[], Answer]) -> Json:
    if peak_resident() is not None:
        Path("/proc/self/clear_refs").write_text("5")
    before, begun = peak_resident(), time.perf_counter()
    runs: list[Json] = []
    while not runs or time.perf_counter() - begun < budget * (10 if len(runs) < 3 else 1):
        start = time.perf_counter()
        answer = attempt()
        seconds, peak = time.perf_counter() - start, peak_resident()
        grown = None if peak is None or before is None else max(peak - before, 0)
        runs.append({"seconds": seconds, "peak_bytes": grown, "digest": answer()})
        del answer
        if runs[-1]["digest"] != runs[0]["digest"]:
            sys.exit("the answer changed between runs")
    return {"Timed": runs[0] | {"runs": [run["seconds"] for run in runs]}}


def main() -> None:
    request = json.loads(Path(sys.argv[1]).read_text())
    shape = request["shape"]
    points = np.fromfile(request["points"]).reshape(-1, shape["dimension"])
    module, search = PEERS[request["contender"]]
    library = __import__(module)
    if shape["space"] == "Pairs":
        i, j = (1e6 * points.T[:2]).astype(np.uint32, order="C")
        shape["pairs"] = library.DataFrame({"i": i, "j": j, "distance": points[:, 2].copy()})
    try:
        reply = timed(request["seconds"], partial(search, points, shape, request["job"]))
    except NotApplicableError as reason:
        reply = {"Skipped": str(reason)}
    print(json.dumps(reply))


if __name__ == "__main__":
    main()
