"""Times searches of embeddings from Python, against matrix products and faiss.

Usage: vectors.py [--alone] [PART OF A NAME]... The peers round, so the answers need agree only to a
hundredth. The real embeddings are those of the tokens of WordLlama, which its package holds.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib import metadata

import numpy as np
import products
from numpy.typing import NDArray
from products import PRODUCTS
from timing import Job, Runner, report

import closepairs

Vectors = NDArray[np.float32]


@cache
def embeddings(n: int, dimension: int, spectrum: str) -> Vectors:
    """Unit vectors. Unless they are real, a tenth are near copies, at cosines from 0.7 to 1."""
    if spectrum == "real":
        from safetensors.numpy import load_file

        file = f"wordllama/weights/l2_supercat_{dimension}.safetensors"
        (table,) = load_file(str(metadata.distribution("wordllama").locate_file(file))).values()
        return np.asarray(table[:n] / np.linalg.norm(table[:n].astype("f4"), axis=1, keepdims=True))
    rng = np.random.default_rng(1)
    vectors = rng.standard_normal((n, dimension), np.float32)
    noise = rng.standard_normal((n // 10, dimension), np.float32)
    copied = vectors[rng.integers(n // 10, n, n // 10)]
    vectors[: n // 10] = copied + noise * rng.random((n // 10, 1), np.float32)
    if spectrum == "1/i":
        rotation = np.linalg.qr(rng.standard_normal((dimension, dimension)))[0]
        vectors = vectors @ (rotation / np.sqrt(np.arange(1, dimension + 1))[:, None]).astype("f4")
    return np.asarray(rng.permutation(vectors / np.linalg.norm(vectors, axis=1, keepdims=True)))


def each_product(job: Callable[[products.Product], float]) -> dict[str, Runner]:
    return {name: partial(job, product) for name, product in PRODUCTS.items()}


def ours(first: Vectors, second: Vectors | None, cosine: float, metric: str) -> float:
    radius = 1 - cosine if metric == "cosine" else np.sqrt(2 - 2 * cosine)
    return len(closepairs.within(first, radius, to=second, metric=metric).i)


def our_kth(vectors: Vectors, k: int) -> float:
    return float(closepairs.k_closest(vectors, k, metric="cosine").distance[-1])


def within(n: int, dimension: int, spectrum: str, cosine: float, metric: str, sets: int = 1) -> Job:
    def both() -> tuple[Vectors, Vectors | None]:
        vectors = embeddings(n, dimension, spectrum)
        return (vectors, None) if sets == 1 else (vectors[: n // 2], vectors[n // 2 :])

    name = f"{n:,} in {dimension}-D, {spectrum}, cos ≥ {cosine}, {metric}" + ", two sets" * (
        sets - 1
    )
    peers = each_product(lambda product: products.count(product, *both(), cosine))
    return Job(name, lambda: ours(*both(), cosine, metric), peers, 0.01, both)


def ranked(n: int, dimension: int, spectrum: str, k: int) -> Job:
    vectors = partial(embeddings, n, dimension, spectrum)
    name, peers = (
        f"{n:,} in {dimension}-D, {spectrum}, k = {k}",
        each_product(lambda product: products.kth(product, vectors(), k)),
    )
    return Job(name, lambda: our_kth(vectors(), k), peers, 0.01, vectors)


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

    peers = each_product(lambda product: products.nearest(product, vectors(), k))
    name = f"{n:,} in {dimension}-D, {spectrum}, {k} nearest"
    return Job(name, own, {**peers, "faiss": flat}, 0.01, vectors)


def centres(rows: int, count: int, dimension: int) -> Job:
    """One step of k-means. The answer is the sum of the nearest centres' numbers."""

    @cache
    def both() -> list[Vectors]:
        every = np.random.default_rng(1).standard_normal((rows + count, dimension), np.float32)
        return np.split(every, [rows])

    def numpys(first: Vectors, second: Vectors) -> float:
        halves = np.einsum("ij,ij->i", second, second) / 2
        return float((first @ second.T - halves).argmax(axis=1).sum())

    return Job(
        f"{rows:,} to {count:,} centres in {dimension:,}-D, the nearest",
        lambda: float(closepairs.nearest(both()[0], to=both()[1]).index.sum()),
        {"NumPy": lambda: numpys(*both())},
        0.01,
        both,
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
    yield within(32_000, 256, "real", 0.9, "cosine")
    yield ranked(32_000, 256, "real", 32_000)
    yield neighbors(32_000, 256, "real", 10)
    yield centres(4000, 500, 6000)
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
