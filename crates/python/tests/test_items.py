from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

import closepairs

RNG = np.random.default_rng(2)
WORDS = RNG.integers(0, 2**64, 200, dtype=np.uint64)
NUMBERS = WORDS.tolist()
BYTES = WORDS.astype(">u8").view(np.uint8).reshape(-1, 8)
BITS = np.unpackbits(BYTES, axis=1).astype(bool)
TEXTS = ["Müller", "Muller", "", "語😀", "語", "Müller"]


class ImageHash:
    def __init__(self, number):
        self.number = number

    def __str__(self):
        return f"{self.number:016x}"


def found(points, r, **options):
    pairs = closepairs.within(points, r, **options)
    return sorted(zip(*(column.tolist() for column in pairs), strict=True))


def by_definition(first, second, r):
    pairs = [(i, j, (a ^ b).bit_count()) for i, a in enumerate(first) for j, b in enumerate(second)]
    return [pair for pair in pairs if pair[2] <= r]


@pytest.mark.parametrize(
    "hashes",
    [
        WORDS,
        WORDS.view(np.int64),
        WORDS.view(np.int64).tolist(),
        WORDS.astype(">u8"),
        np.repeat(WORDS, 2)[::2],
        NUMBERS,
        list(WORDS),
        pd.Series(WORDS),
        pd.Series(WORDS, dtype="UInt64"),
        pl.Series(WORDS),
        BYTES,
        np.asfortranarray(BYTES),
        BYTES.view("S8").ravel(),
        BYTES.view(">u4"),
        list(BYTES),
        [row.tobytes() for row in BYTES],
        BITS,
        BITS.reshape(-1, 8, 8),
        BITS.tolist(),
        pd.DataFrame(BITS),
        [f"{number:016X}" for number in NUMBERS],
        [hex(number) for number in NUMBERS],
        pl.Series([f"{number:016x}" for number in NUMBERS]),
        [ImageHash(number) for number in NUMBERS],
    ],
)
def test_every_form_of_a_hash_has_the_same_bits(hashes):
    expected = by_definition(NUMBERS, NUMBERS[:50], 24)
    assert len(expected) > 100
    assert found(hashes, 24, metric="hamming", to=WORDS[:50]) == expected


def test_a_width_need_not_be_whole_bytes():
    assert found(["1ff", "0fe"], 9, metric="hamming") == [(0, 1, 2)]
    assert found([[True] * 12], 99, metric="hamming", to=["ff0"]) == [(0, 0, 4)]
    assert found([2**200, 3], 9, metric="hamming", to=[1]) == [(0, 0, 2), (1, 0, 1)]
    assert found([], 9, metric="hamming", to=["ff"]) == found([], 9, metric="levenshtein") == []


@pytest.mark.parametrize(
    "texts",
    [
        TEXTS,
        iter(TEXTS),
        np.array(TEXTS),
        np.array(TEXTS, object),
        pd.Series(TEXTS),
        pl.Series(TEXTS),
        pd.Categorical(TEXTS),
    ],
)
def test_every_form_of_a_text_has_the_same_characters(texts):
    expected = [(0, 1, 1), (0, 5, 0), (1, 5, 1), (2, 4, 1), (3, 4, 1)]
    assert found(texts, 1, metric="levenshtein") == expected


@pytest.mark.parametrize(
    ("metric", "points", "to", "message"),
    [
        ("hamming", ["ff", "f"], None, "point 1 is a hash of 4 bits, but point 0 is a hash of 8"),
        ("hamming", ["ff"], ["fff"], "8 and 12 bits"),
        ("hamming", ["ff", "fg"], None, "point 1: 'fg' is not hexadecimal"),
        ("hamming", ["ff", "-1"], None, "point 1"),
        ("hamming", [1, 1e16], None, "point 1: hamming cannot measure float"),
        ("hamming", [Decimal(10)], None, "cannot measure Decimal"),
        ("hamming", [-1, 2**64], None, "point 0: a negative hash"),
        ("hamming", pd.Series([2**63, None], dtype="UInt64"), None, "point 1"),
        ("hamming", pl.Series([2**63, None], dtype=pl.UInt64), None, "point 1"),
        ("hamming", np.ma.masked_equal([1, 2], 2), None, "point 1"),
        ("hamming", "ff", None, "not one str"),
        ("levenshtein", pd.Series(["a", None]), None, "point 1"),
        ("levenshtein", ["a", "\ud800"], None, "point 1"),
        ("levenshtein", pd.DataFrame({"name": TEXTS}), None, "not one DataFrame"),
    ],
)
def test_what_is_no_hash_or_text_is_named(metric, points, to, message):
    with pytest.raises(ValueError, match=message):
        closepairs.closest(points, metric=metric, to=to)
