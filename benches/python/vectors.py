"""Times searches of embeddings from Python, against NumPy's matrix product.

Usage: vectors.py [--alone] [PART OF A NAME]... NumPy multiplies `float32` blocks of 2,048 over the
upper triangle. It rounds, so the answers need agree only to a hundredth.
"""

import os

# OpenBLAS is to choose its own best kernel, which it does when NumPy is imported.
for _name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(_name, None)

from collections.abc import Iterator  # noqa: E402
from functools import cache, partial  # noqa: E402

import numpy as np  # noqa: E402
from numpy.typing import NDArray  # noqa: E402
from timing import Job, report  # noqa: E402

import closepairs  # noqa: E402

Vectors = NDArray[np.float32]
BLOCK = 2048


@cache
def embeddings(n: int, dimension: int, spectrum: str) -> Vectors:
    """Unit vectors, of which a tenth are near copies, at cosines from about 0.7 to 1."""
    rng = np.random.default_rng(1)
    vectors = rng.standard_normal((n, dimension), np.float32)
    noise = rng.standard_normal((n // 10, dimension), np.float32)
    copied = vectors[rng.integers(n // 10, n, n // 10)]
    vectors[: n // 10] = copied + noise * rng.random((n // 10, 1), np.float32)
    if spectrum == "1/i":
        rotation = np.linalg.qr(rng.standard_normal((dimension, dimension)))[0]
        vectors = vectors @ (rotation / np.sqrt(np.arange(1, dimension + 1))[:, None]).astype("f4")
    return np.asarray(rng.permutation(vectors / np.linalg.norm(vectors, axis=1, keepdims=True)))


def products(first: Vectors, second: Vectors | None) -> Iterator[Vectors]:
    for top in range(0, len(first), BLOCK):
        others = first if second is None else second
        for left in range(top if second is None else 0, len(others), BLOCK):
            block = first[top : top + BLOCK] @ others[left : left + BLOCK].T
            yield np.triu(block, 1) if second is None and left == top else block


def numpys(first: Vectors, second: Vectors | None, cosine: float) -> float:
    return sum(len(np.flatnonzero(block >= cosine)) for block in products(first, second))


def ours(first: Vectors, second: Vectors | None, cosine: float, metric: str) -> float:
    radius = 1 - cosine if metric == "cosine" else np.sqrt(2 - 2 * cosine)
    return len(closepairs.within(first, radius, to=second, metric=metric).i)


def numpys_kth(vectors: Vectors, k: int) -> float:
    best = np.zeros(k, np.float32)
    for block in products(vectors, None):
        best = np.partition(np.concatenate([best, block[block > best[0]]]), -k)[-k:]
    return 1 - float(best[0])


def our_kth(vectors: Vectors, k: int) -> float:
    return float(closepairs.k_closest(vectors, k, metric="cosine").distance[-1])


def within(n: int, dimension: int, spectrum: str, cosine: float, metric: str, sets: int = 1) -> Job:
    def both() -> tuple[Vectors, Vectors | None]:
        vectors = embeddings(n, dimension, spectrum)
        return (vectors, None) if sets == 1 else (vectors[: n // 2], vectors[n // 2 :])

    name = f"{n:,} in {dimension}-D, {spectrum}, cos ≥ {cosine}, {metric}" + ", two sets" * (
        sets - 1
    )
    peers = {"numpy": lambda: numpys(*both(), cosine)}
    return Job(name, lambda: ours(*both(), cosine, metric), {**peers}, 0.01, both)


def ranked(n: int, dimension: int, spectrum: str, k: int) -> Job:
    vectors = partial(embeddings, n, dimension, spectrum)
    name, peers = (
        f"{n:,} in {dimension}-D, {spectrum}, k = {k}",
        {"numpy": lambda: numpys_kth(vectors(), k)},
    )
    return Job(name, lambda: our_kth(vectors(), k), {**peers}, 0.01, vectors)


def neighbors(n: int, dimension: int, spectrum: str, k: int) -> Job:
    """The answer is the sum of the distances to each vector's last neighbour."""
    vectors = partial(embeddings, n, dimension, spectrum)

    def flat() -> float:
        import faiss

        index = faiss.IndexFlatIP(dimension)
        index.add(vectors())
        return float((1 - index.search(vectors(), k + 1)[0][:, -1]).sum())

    def own() -> float:
        return float(closepairs.nearest(vectors(), k, metric="cosine").distance[:, -1].sum())

    return Job(
        f"{n:,} in {dimension}-D, {spectrum}, {k} nearest", own, {"faiss flat": flat}, 0.01, vectors
    )


def pairs_within(points: NDArray[np.float64], radius: float) -> float:
    return len(closepairs.within(points, radius).i)


def jobs() -> Iterator[Job]:
    for n, dimension, spectrum in [(32_000, 256, "flat"), (20_000, 768, "1/i")]:
        yield within(n, dimension, spectrum, 0.9, "cosine")
        yield within(n, dimension, spectrum, 0.9, "euclidean")
        yield within(n, dimension, spectrum, 0.75, "cosine")
        yield within(n, dimension, spectrum, 0.9, "cosine", sets=2)
        yield ranked(n, dimension, spectrum, 1000)
        yield ranked(n, dimension, spectrum, n)
        yield neighbors(n, dimension, spectrum, 10)
    yield within(20_000, 384, "1/i", 0.9, "cosine")
    yield within(20_000, 1536, "1/i", 0.9, "cosine")
    yield within(200_000, 256, "flat", 0.9, "cosine")
    rng = np.random.default_rng(1)
    points = rng.random((200_000, 8))
    rotated = points @ np.linalg.qr(rng.standard_normal((64, 64)))[0][:8]
    peers = {"ours unrotated": partial(pairs_within, points, 0.2)}
    yield Job(
        "200,000 in 8-D, rotated in 64-D", partial(pairs_within, rotated, 0.2), {**peers}, 0.01
    )


if __name__ == "__main__":
    report(jobs())
