"""Times `closepairs.within` on hashes, conversion included, against hammingbird and faiss.

Usage: hashes.py [--alone] [PART OF A NAME]... The multi-hash index is given the best numbers of
tables that we found for each job.
"""

from collections.abc import Iterator
from functools import partial

import faiss
import hammingbird
import numpy as np
from numpy.typing import NDArray
from timing import Job, Runner, report

import closepairs

Hashes = NDArray[np.uint8]


def perceptual(n: int, bits: int) -> Hashes:
    """Biased bits, and a tenth of near copies."""
    rng = np.random.default_rng(1)
    rows = rng.random((n, bits), np.float32) < rng.uniform(0.25, 0.75, bits)
    flips = rng.random((n // 10, bits), np.float32) < rng.uniform(0, 0.1, (n // 10, 1))
    rows[: n // 10] = rows[rng.integers(n // 10, n, n // 10)] ^ flips
    return np.packbits(rows[rng.permutation(n)], axis=1)


def ours(hashes: Hashes, radius: int) -> float:
    return len(closepairs.within(hashes, radius, metric="hamming").i)


def flat(hashes: Hashes, radius: int) -> float:
    """Blocks of the upper triangle."""
    pairs = 0
    for start in range(0, len(hashes), 4096):
        index = faiss.IndexBinaryFlat(8 * hashes.shape[1])
        index.add(hashes[start:])
        pairs += later(index, hashes[start : start + 4096], radius)
    return pairs


def multi_hash(hashes: Hashes, radius: int, tables: int) -> float:
    bits = 8 * hashes.shape[1]
    index = faiss.IndexBinaryMultiHash(bits, tables, min(bits // tables, 32))
    index.nflip = radius // tables
    index.add(hashes)
    return later(index, hashes, radius)


def by_hammingbird(hashes: Hashes, radius: int) -> float:
    """By the quickest of its three searches."""
    return len(hammingbird.find_pairs_self_bit(hashes, radius))


def later(index: "faiss.IndexBinary", queries: Hashes, radius: int) -> int:
    """How many of the matches come after their query. The radius of faiss is exclusive."""
    ends, _, found = index.range_search(queries, radius + 1)
    return int((np.repeat(np.arange(len(queries)), np.diff(ends).astype(int)) < found).sum())


def jobs() -> Iterator[Job]:
    for n, bits, radius, tables in [
        (10**6, 64, 3, [2]),
        (10**5, 64, 10, [4]),
        (50_000, 256, 31, [16]),
    ]:
        hashes = perceptual(n, bits)
        peers: dict[str, Runner] = {
            f"faiss with {count} tables": partial(multi_hash, hashes, radius, count)
            for count in tables
        }
        # It has a table for each of r + 1 runs of bits. With few bits in each, it takes minutes.
        if bits // (radius + 1) >= 8:
            peers["hammingbird"] = partial(by_hammingbird, hashes, radius)
        if n <= 10**5:
            peers["faiss flat"] = partial(flat, hashes, radius)
        yield Job(
            f"{n:,} hashes of {bits} bits, r = {radius}", partial(ours, hashes, radius), peers
        )


if __name__ == "__main__":
    report(jobs())
