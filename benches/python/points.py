"""Times points and places, from Python and by the command, against kiddo.

Usage: points.py [--alone] [PART OF A NAME]... kiddo is timed in Rust, by the program `compare`. It
and the command are taken from the folder `CLOSEPAIRS_PROGRAMS`, or else from target/release.
"""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from finished import N, point_sets
from numpy.typing import NDArray
from timing import RUNS, SECONDS, Elsewhere, Job, Timing, report

import closepairs

Array = NDArray[np.float64]

PROGRAMS = Path(os.environ.get("CLOSEPAIRS_PROGRAMS", Path(__file__).parents[2] / "target/release"))


def kiddo(points: Array, job: dict[str, Any], answer: str, space: str = "Plain") -> Timing:
    """The request and the reply are those of `compare/protocol.rs`."""
    with tempfile.TemporaryDirectory() as folder:
        points.tofile(f"{folder}/points")
        shape = dict(dimension=points.shape[1], single_precision=False, norm="L2", space=space)
        request = dict(
            contender="kiddo", points=f"{folder}/points", shape=shape, job=job, seconds=SECONDS
        )
        Path(folder, "request").write_text(json.dumps(request))
        reply = subprocess.check_output([PROGRAMS / "compare", "--worker", f"{folder}/request"])
    timed = json.loads(reply)["Timed"]
    return Timing(timed["runs"], timed["digest"][answer])


def command(points: Array, *question: str) -> Timing:
    """By its own clock: the search and the writing, but not the reading. The answer is the rows."""
    with tempfile.TemporaryDirectory() as folder:
        np.save(f"{folder}/points.npy", points)
        line = [str(PROGRAMS / "closepairs"), *question, f"{folder}/points.npy", "--format", "npy"]

        def run(output: str) -> float:
            ended = subprocess.run(
                [*line, "--stats", "-o", output], check=True, capture_output=True
            )
            stats = json.loads(ended.stderr.splitlines()[-1])
            return float(stats["search_seconds"] + stats["write_seconds"])

        run(f"{folder}/pairs.npy")
        return Timing([run(os.devnull) for _ in range(RUNS)], len(np.load(f"{folder}/pairs.npy")))


def radius(points: Array, pairs: int, **options: Any) -> float:
    """A little above the distance of so many pairs, so that a peer's rounding loses none."""
    return float(closepairs.kth_distance(points, pairs, **options) or 0) * (1 + 1e-6 * np.e)


@cache
def uniform(dimension: int) -> Array:
    return np.random.default_rng(1).random((N, dimension))


def against_kiddo(*job: Any) -> dict[str, Elsewhere]:
    return {"kiddo": Elsewhere(partial(kiddo, *job))}


def jobs() -> Iterator[Job]:
    cube = uniform(3)
    yield Job(
        "closest: uniform 3-D",
        lambda: float(closepairs.k_closest(cube, 1).distance[0]),
        against_kiddo(cube, dict(kind="Top", k=1, radius=radius(cube, 1)), "distance"),
        1e-9,
    )
    blobs = point_sets()["blobs"]
    for name, points in [("uniform 2-D", uniform(2)), ("uniform 3-D", cube), ("blobs", blobs)]:
        yield Job(
            f"nearest: {name}",
            partial(lambda points: closepairs.nearest(points).distance.sum(), points),
            against_kiddo(points, dict(kind="Nearest", k=1), "distance"),
            1e-9,
        )
    sines, turns = uniform(2).T
    places = np.column_stack([np.degrees(np.arcsin(2 * sines - 1)), 360 * turns - 180])
    metres = radius(places, 10 * N, metric="haversine")
    yield Job(
        "places: 10n pairs",
        lambda: closepairs.within(places, metres, metric="haversine").size,
        against_kiddo(places, dict(kind="Within", radius=metres), "pairs", "Globe"),
    )
    r = radius(blobs, N)
    for name, question, job in [
        ("n pairs", ["within", "-r", str(r)], dict(kind="Within", radius=r)),
        ("k = n", ["closest", "-k", str(N)], dict(kind="Top", k=N, radius=r)),
    ]:
        ours = Elsewhere(partial(command, blobs, *question))
        yield Job(f"command: {name} of blobs", ours, against_kiddo(blobs, job, "pairs"))


if __name__ == "__main__":
    report(jobs())
