"""Times `closepairs.within` on texts, conversion included, against symscan and rapidfuzz.

Usage: texts.py [--alone] [PART OF A NAME]... The words are those of Debian's `wamerican-insane`.
"""

import random
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import symscan
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein
from timing import Job, report

import closepairs

WORDS = Path("/usr/share/dict/american-english-insane")


def ours(texts: list[str], radius: int) -> float:
    return len(closepairs.within(texts, radius, metric="levenshtein").i)


def symscans(texts: list[str], radius: int) -> float:
    return len(symscan.get_neighbors_within(texts, max_distance=radius)[0])


def rapidfuzzs(texts: list[str], radius: int) -> float:
    """Blocks of the upper triangle, so that few pairs are measured twice."""
    pairs = 0
    for start in range(0, len(texts), 1024):
        distances = process.cdist(
            texts[start : start + 1024],
            texts[start:],
            scorer=Levenshtein.distance,
            score_cutoff=radius,
            dtype=np.uint8,
            workers=-1,
        )
        rows, columns = np.nonzero(distances <= radius)
        pairs += int((rows < columns).sum())
    return pairs


def with_typos(texts: list[str], letters: str, rng: random.Random) -> list[str]:
    """Every tenth text becomes an earlier one, with up to four edits."""
    for at in range(9, len(texts), 10):
        text = list(texts[rng.randrange(at)])
        for _ in range(rng.randint(1, 4)):
            place = rng.randrange(len(text))
            text[place : place + rng.randint(0, 1)] = rng.choices(letters, k=rng.randint(0, 1))
        texts[at] = "".join(text)
    return texts


def addresses(words: list[str], n: int, rng: random.Random) -> list[str]:
    names = [word.title() for word in rng.sample(words, 20_000) if 5 <= len(word) <= 9]
    kinds = ["Street", "Road", "Avenue", "Lane", "Drive", "Court"]
    towns = [f"{name} {rng.randrange(10_000, 100_000)}" for name in names[:200]]
    lines = [
        f"{rng.randint(1, 999)} {rng.choice(names[:2000])} {rng.choice(kinds)}, {rng.choice(towns)}"
        for _ in range(n)
    ]
    return with_typos(lines, "abcdefghijklmnopqrstuvwxyz ", rng)


def jobs() -> Iterator[Job]:
    if not WORDS.exists():
        sys.exit(f"{WORDS} is missing; install Debian's wamerican-insane")
    # symscan takes only ASCII.
    words = [word for word in WORDS.read_text(encoding="utf-8").split() if word.isascii()]
    rng = random.Random(1)
    reads = ["".join(rng.choices("ACGT", k=20)) for _ in range(200_000)]
    hosts = [f"https://www.{word}.example/catalogue/item?id=" for word in rng.sample(words, 5)]
    urls = [f"{rng.choice(hosts)}{rng.getrandbits(32):08x}" for _ in range(30_000)]
    sets = [
        ("20,000 words", rng.sample(words, 20_000), [1, 2], symscans),
        ("200,000 words", rng.sample(words, 200_000), [1, 2], symscans),
        ("200,000 reads of 20 bases", with_typos(reads, "ACGT", rng), [2], symscans),
        ("30,000 addresses", addresses(words, 30_000, rng), [6], rapidfuzzs),
        ("30,000 URLs", with_typos(urls, "0123456789", rng), [3], rapidfuzzs),
    ]
    for name, texts, radii, peer in sets:
        for radius in radii:
            peers = {peer.__name__[:-1]: partial(peer, texts, radius)}
            yield Job(f"{name}, r = {radius}", partial(ours, texts, radius), {**peers})
    short = ["".join(rng.choices("ACGT", k=12)) for _ in range(20_000)]
    yield Job(
        "20,000 reads of 12 bases, count at r = 5",
        lambda: float(closepairs.count_within(short, 5, metric="levenshtein")),
        {"rapidfuzz": partial(rapidfuzzs, short, 5)},
    )


if __name__ == "__main__":
    report(jobs())
