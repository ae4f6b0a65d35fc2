"""Times the Jaccard distance, normalised edits and mismatches, conversion included.

Usage: ratios.py [--alone] [PART OF A NAME]... The words are those of Debian's `wamerican-insane`.
"""

import random
from collections.abc import Callable, Iterator
from functools import cache, partial

import fingerprints
import numpy as np
import symscan
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein
from rensa import RMinHash, RMinHashLSH
from texts import WORDS, with_typos
from timing import Job, report

import closepairs


def chemistry(name: str, make: Callable[[], fingerprints.Rows], every: int) -> Iterator[Job]:
    """The peers get one in `every` of the queries."""
    rows = cache(make)
    fpsim2 = cache(lambda: fingerprints.FPSim2(rows()))
    scan = {"numkong": lambda: fingerprints.numkong_pairs(rows(), 0.75, every)}
    yield Job(
        f"{name}, similarity 0.75",
        lambda: closepairs.within(rows(), similarity=0.75, metric="tanimoto").size,
        scan | {"FPSim2": lambda: fpsim2().pairs(0.75, every)},
        prepare=fpsim2,
        share=1 / every,
    )
    # numkong is let off choosing the nearest: its time is that of one scan of each pair.
    fewer = max(every, 10)
    yield Job(
        f"{name}, the 10 nearest",
        lambda: closepairs.nearest(rows(), 10, metric="tanimoto").distance.sum(),
        {
            "numkong": lambda: fingerprints.numkong_pairs(rows(), 0.75, fewer),
            "FPSim2": lambda: fpsim2().nearest(10, fewer),
        },
        prepare=fpsim2,
        share=1 / fewer,
    )


@cache
def words() -> list[str]:
    return [word for word in WORDS.read_text(encoding="utf-8").split() if word.isascii()]


@cache
def documents() -> list[str]:
    """50 to 150 words by Zipf's law. Every tenth is an earlier one with up to four changed."""
    rng = np.random.default_rng(1)
    vocabulary = rng.permutation(np.array(words(), object))[:100_000]
    lists = [
        vocabulary[(100_000 ** rng.random(size)).astype(int)]
        for size in rng.integers(50, 151, 200_000)
    ]
    for at in range(9, len(lists), 10):
        lists[at] = copy = lists[rng.integers(at)].copy()
        copy[rng.integers(0, len(copy), rng.integers(1, 5))] = rng.choice(vocabulary)
    return [" ".join(one) for one in lists]


def shingled(texts: list[str]) -> list[list[str]]:
    each = (text.split() for text in texts)
    return [list(map(" ".join, zip(*(one[at:] for at in range(5)), strict=False))) for one in each]


def minhash(shingles: list[list[str]]) -> set[tuple[int, int]]:
    """The candidates of 16 bands of 8 hashes, none of which is checked."""
    sketches, index = RMinHash.from_token_sets(shingles, 128, 1), RMinHashLSH(0.8, 128, 16)
    index.insert_many(sketches)
    return {(i, j) for j, found in enumerate(index.query_all(sketches)) for i in found if i < j}


def texts() -> Iterator[Job]:
    def ours() -> closepairs.Pairs:
        return closepairs.within(documents(), similarity=0.8, shingles=5)

    @cache
    def ready() -> list[list[str]]:
        shingles, pairs = shingled(documents()), ours()
        true, found = set(zip(pairs.i.tolist(), pairs.j.tolist(), strict=True)), minhash(shingles)
        print(
            f"rensa misses {len(true - found)} of {len(true)} pairs, and adds {len(found - true)}"
        )
        return shingles

    peers = {
        "rensa": lambda: float(len(minhash(shingled(documents())))),
        "rensa, given the shingles": lambda: float(len(minhash(ready()))),
    }
    yield Job("200,000 documents, similarity 0.8", lambda: ours().size, peers, np.inf, ready)


@cache
def names() -> list[str]:
    rng = random.Random(1)
    proper = [word for word in words() if word[0].isupper() and word.isalpha()]
    first, last = rng.sample(proper, 2000), rng.sample(proper, 30_000)
    whole = [f"{rng.choice(first)} {rng.choice(last)}" for _ in range(200_000)]
    return with_typos(whole, "abcdefghijklmnopqrstuvwxyz", rng)


def rapidfuzzs(every: int) -> float:
    """One in `every` block of names by length, against the later ones that are short enough."""
    ordered = sorted(names(), key=len)
    lengths, pairs = np.array([len(name) for name in ordered]), 0
    for start in range(1024 * (every // 2), len(ordered), 1024 * every):
        block = ordered[start : start + 1024]
        end = np.searchsorted(lengths, len(block[-1]) / 0.85 + 1e-9, "right")
        scores = process.cdist(
            block,
            ordered[start:end],
            scorer=Levenshtein.normalized_similarity,
            score_cutoff=0.85 - 1e-6,
            workers=-1,
        )
        pairs += int(np.count_nonzero(scores) - np.count_nonzero(np.tril(scores[:, : len(block)])))
    return float(pairs)


@cache
def sequences(letters: str) -> list[str]:
    """Of 12 to 20 letters. Every tenth is an earlier one with up to three letters changed."""
    rng = random.Random(1)
    lists = [rng.choices(letters, k=rng.randint(12, 20)) for _ in range(1_000_000)]
    for at in range(9, len(lists), 10):
        lists[at] = copy = lists[rng.randrange(at)].copy()
        for _ in range(rng.randint(1, 3)):
            copy[rng.randrange(len(copy))] = rng.choice(letters)
    return ["".join(one) for one in lists]


def mismatches(kind: str, letters: str, r: int) -> Job:
    return Job(
        f"10⁶ sequences of {kind}, r = {r}",
        lambda: closepairs.within(sequences(letters), r, metric="mismatches").size,
        {"symscan": lambda: len(symscan.get_neighbors_within(sequences(letters), r, "hamming")[0])},
        prepare=partial(sequences, letters),
    )


def jobs() -> Iterator[Job]:
    yield from chemistry("60,000 molecules", partial(fingerprints.molecules, 60_000), 1)
    yield from chemistry("60,000 fingerprints", partial(fingerprints.generated, 60_000), 1)
    yield from texts()
    yield Job(
        "200,000 names, similarity 0.85",
        lambda: closepairs.within(names(), similarity=0.85, metric="normalized-levenshtein").size,
        {"RapidFuzz": partial(rapidfuzzs, 7)},
        prepare=names,
        share=1 / 7,
    )
    for kind, letters in [("bases", "ACGT"), ("amino acids", "ACDEFGHIKLMNPQRSTVWY")]:
        yield from (mismatches(kind, letters, r) for r in (1, 2))
    yield from chemistry("10⁶ fingerprints", partial(fingerprints.generated, 1_000_000), 244)


if __name__ == "__main__":
    report(jobs())
