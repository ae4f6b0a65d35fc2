"""Times a kept `closepairs.Index` against peers whose own index is already built.

Usage: index.py [--alone] [PART OF A NAME]... The words are those of Debian's `wamerican-insane`,
and misspellings of them. Where a row says so, the peer is our own index in another state.
"""

import random
import tempfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

import faiss
import numpy as np
from numpy.typing import NDArray
from pykdtree.kdtree import KDTree
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein
from scipy.spatial import cKDTree
from timing import Job, report

import closepairs
from closepairs import Index

WORDS = Path("/usr/share/dict/american-english-insane")

Array = NDArray[Any]


def total(each: Callable[[Any], float], queries: Any) -> Callable[[], float]:
    return lambda: sum(map(each, queries))


def nearest(index: Index, k: int, queries: Array) -> float:
    return float(closepairs.nearest(queries, k, to=index).index.sum())


def within(index: Index, r: float, queries: Any) -> float:
    return closepairs.within(queries, r, to=index).size


def queried(tree: Any, k: int, queries: Array, **options: int) -> float:
    return float(tree.query(queries, k, **options)[1].sum())


def scans() -> Iterator[Job]:
    rng, r = np.random.default_rng(1), 0.0106
    cloud, all_scans = rng.random((2_000_000, 3)), rng.random((30, 10_000, 3))
    yield Job(
        "building: 2·10⁶ points",
        lambda: len(Index(cloud)),
        {
            "pykdtree": lambda: KDTree(cloud).n,
            "SciPy": lambda: cKDTree(cloud, balanced_tree=False, compact_nodes=False).n,
        },
    )
    index, tree, scipy = Index(cloud), KDTree(cloud), cKDTree(cloud)
    for k in [1, 10]:
        yield Job(
            f"scans: 30 of 10,000 points, k = {k}",
            total(partial(nearest, index, k), all_scans),
            {
                "pykdtree": total(partial(queried, tree, k), all_scans),
                "SciPy": total(partial(queried, scipy, k, workers=-1), all_scans),
            },
        )
    # pykdtree has no query for a radius, and is told the most neighbours that a point has.
    most = max(np.bincount(closepairs.within(scan, r, to=index).i).max() for scan in all_scans)
    yield Job(
        "scans: the same, within a radius that holds 10",
        total(partial(within, index, r), all_scans),
        {
            "pykdtree": total(
                lambda scan: np.isfinite(tree.query(scan, most, distance_upper_bound=r)[0]).sum(),
                all_scans,
            ),
            "SciPy": total(
                lambda scan: sum(map(len, scipy.query_ball_point(scan, r, workers=-1))), all_scans
            ),
        },
    )
    singles = list(all_scans[0])
    yield Job(
        "one point a call: 10,000 calls, the nearest",
        total(lambda point: closepairs.nearest(point, to=index).index.item(), singles),
        {"SciPy": total(lambda point: scipy.query(point)[1], singles)},
    )
    yield Job(
        "one point a call: the same, within that radius",
        total(partial(within, index, r), singles),
        {"SciPy": total(lambda point: len(scipy.query_ball_point(point, r)), singles)},
    )


def grown(points: Array) -> Index:
    index = Index(points[:0])
    for start in range(0, len(points), 1000):
        index.add(points[start : start + 1000])
    return index


def changes() -> Iterator[Job]:
    rng = np.random.default_rng(2)
    shuffled, queries = rng.random((1_000_000, 3)), rng.random((100_000, 3))
    for order, points in [("shuffled", shuffled), ("sorted", shuffled[shuffled[:, 0].argsort()])]:
        yield Job(
            f"changes: adding 10⁶ {order} points, 1,000 at a time",
            partial(lambda points: len(grown(points)), points),
            {"one build": partial(lambda points: len(Index(points)), points)},
        )
        yield Job(
            f"changes: 10⁵ queries after adding them {order}",
            partial(nearest, grown(points), 1, queries),
            {"a new index": partial(nearest, Index(points), 1, queries)},
        )


def vectors() -> Iterator[Job]:
    rows = np.random.default_rng(3).standard_normal((190_010, 256), np.float32)
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    kept, new = rows[:-10], rows[-10:]
    flat = faiss.IndexFlatIP(256)
    flat.add(kept)
    yield Job(
        "vectors: 10 against 190,000 in 256-D, k = 10",
        partial(nearest, Index(kept, metric="cosine"), 10, new),
        {
            "NumPy": lambda: float(np.argpartition(new @ kept.T, -10)[:, -10:].sum()),
            "NumPy, transposed": lambda: float(
                np.argpartition((kept @ new.T).T, -10)[:, -10:].sum()
            ),
            "faiss": lambda: float(flat.search(new, 10)[1].sum()),
        },
    )


def hashes() -> Iterator[Job]:
    kept = np.random.default_rng(4).integers(0, 2**64, 10**7, np.uint64)
    # Each run has new queries, so that none finds its buckets in the cache.
    rest = (kept[at : at + 1] ^ np.uint64(0x10001) for at in range(len(kept)))

    def calls(each: Callable[[Array], float]) -> Callable[[], float]:
        return lambda: sum(map(each, islice(rest, 50)))

    flat = faiss.IndexBinaryFlat(64)
    flat.add(kept.view(np.uint8).reshape(-1, 8))
    yield Job(
        "hashes: 50 calls against 10⁷, within 3 bits",
        calls(partial(within, Index(kept, metric="hamming"), 3)),
        {
            "NumPy's scan": calls(lambda one: (np.bitwise_count(kept ^ one) <= 3).sum()),
            # Its radius is exclusive.
            "faiss's scan": calls(
                lambda one: len(flat.range_search(one.view(np.uint8)[np.newaxis], 4)[2])
            ),
        },
    )


def texts() -> Iterator[Job]:
    words, rng = WORDS.read_text(encoding="utf-8").split(), random.Random(5)
    for word in rng.choices(words, k=1_000_050 - len(words)):
        letters = list(word)
        for at in rng.choices(range(len(word)), k=2):
            letters[at] = rng.choice("abcdefghijklmnopqrstuvwxyz")
        words.append("".join(letters))
    rng.shuffle(words)
    # Made anew, the strings lie in the order in which a scan reads them.
    kept, queries = "\n".join(words[50:]).split("\n"), [[word] for word in words[:50]]

    def scan(one: list[str]) -> float:
        found = process.extract(
            one[0], kept, scorer=Levenshtein.distance, score_cutoff=2, limit=None
        )
        return len(found)

    yield Job(
        "words: 50 calls against 10⁶, within 2 edits",
        total(partial(within, Index(kept, metric="levenshtein"), 2), queries),
        {"RapidFuzz's scan": total(scan, queries)},
    )


def files() -> Iterator[Job]:
    def read(path: Path) -> float:
        piece = bytearray(1 << 20)
        with path.open("rb", buffering=0) as file:
            while file.readinto(piece):
                pass
        return 10**8

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "cloud.cpx"
        save = cache(
            lambda: Index(np.random.default_rng(6).random((10**8, 3), np.float32)).save(path)
        )
        for name, verify in [("verified", True), ("not verified", False)]:
            load = partial(lambda verify: len(Index.load(path, verify=verify)), verify)
            peers: dict[str, Callable[[], float]] = {"reading it": partial(read, path)}
            yield Job(f"files: opening 10⁸ points, {name}", load, peers, prepare=save)


def jobs() -> Iterator[Job]:
    for group in [scans, changes, vectors, hashes, texts, files]:
        yield from group()


if __name__ == "__main__":
    report(jobs())
