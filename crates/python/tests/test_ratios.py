"""The Jaccard distance, normalised edits and mismatches, against the libraries that define them."""

import pickle
import random
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from rapidfuzz.distance import Hamming, Levenshtein
from rapidfuzz.process import cdist
from rdkit import Chem, DataStructs, RDConfig
from rdkit.Chem import rdFingerprintGenerator
from scipy import sparse

import closepairs

pytestmark = pytest.mark.filterwarnings("error")

SETS = [{1, 2, 3}, set(), {3, 2, 1, 9}, set(), {9, 5}]
PAIRS = [(1, 3, 0.0), (0, 2, 0.25), (2, 4, 0.8)]


def rows(pairs):
    return list(zip(*(column.tolist() for column in pairs), strict=True))


def upper(matrix):
    return set(zip(*np.nonzero(np.triu(matrix, 1)), strict=True))


def found(pairs):
    return set(zip(pairs.i, pairs.j, strict=True))


@pytest.fixture(scope="module")
def molecules():
    lines = Path(RDConfig.RDDataDir, "NCI", "first_5K.smi").read_text().splitlines()[:1500]
    morgan = rdFingerprintGenerator.GetMorganGenerator(radius=2, fpSize=2048)
    parsed = (Chem.MolFromSmiles(line.split()[0]) for line in lines)
    return [morgan.GetFingerprint(molecule) for molecule in parsed if molecule]


def test_tanimoto_is_rdkits(molecules):
    matrix = np.array([DataStructs.BulkTanimotoSimilarity(one, molecules) for one in molecules])
    forms = [molecules, np.array(molecules, bool), [set(one.GetOnBits()) for one in molecules]]
    for similarity in [0.3, 0.6, 2 / 3, 0.75, 1]:
        for form in forms:
            pairs = closepairs.within(form, similarity=similarity, metric="tanimoto")
            assert found(pairs) == upper(matrix >= similarity) != set()
    index = closepairs.Index(molecules[100:], metric="tanimoto")
    nearest = closepairs.nearest(molecules[:9], 5, to=index)
    assert (nearest.index == np.argsort(-matrix[:9, 100:], axis=1, kind="stable")[:, :5]).all()
    text = [DataStructs.BitVectToFPSText(one) for one in molecules[:9]]
    assert (closepairs.nearest(text, 5, to=index).distance == nearest.distance).all()
    for others, metric in [(index, None), (molecules, "tanimoto")]:
        with pytest.raises(ValueError, match="number their bits differently"):
            closepairs.closest(forms[1], to=others, metric=metric)


def test_ratios_and_mismatches_are_rapidfuzzs():
    rng = random.Random(1)
    texts = ["".join(rng.choices("abé", k=rng.randint(0, 11))) for _ in range(900)]
    ratios = cdist(texts, texts, scorer=Levenshtein.normalized_distance, dtype=np.float64)
    for similarity, r in [(0.9, 0.1), (0.8, 0.2), (0.7, 0.3)]:
        pairs = closepairs.within(texts, similarity=similarity, metric="normalized-levenshtein")
        assert found(pairs) == upper(ratios <= r)
        assert (pairs.distance == ratios[pairs.i, pairs.j]).all()
    lengths = np.array([len(text) for text in texts])
    expected = (cdist(texts, texts, scorer=Hamming.distance) <= 2) & (lengths[:, None] == lengths)
    assert found(closepairs.within(texts, 2, metric="mismatches")) == upper(expected)


def matrix_of(sets):
    return np.array([[token in one for token in range(10)] for one in sets])


@pytest.mark.parametrize(
    "form",
    [
        lambda: SETS,
        lambda: (frozenset(map(str, one)) for one in SETS),
        lambda: [sorted(one) * 2 for one in SETS],
        lambda: dict(zip("abcde", SETS, strict=True)),
        lambda: pd.Series([np.array(list(one), int) for one in SETS]),
        lambda: pl.Series([[f"a {token}" for token in one] for one in SETS]),
        lambda: sparse.coo_array(matrix_of(SETS) * 2.5),
        lambda: sparse.csr_matrix(
            ([1, 1, 1, 0, 1, 1, 1, 1, 1, 1], [3, 1, 2, 7, 1, 2, 3, 9, 5, 9], [0, 3, 4, 8, 8, 10])
        ),
        lambda: matrix_of(SETS),
        lambda: matrix_of(SETS).astype(int).tolist(),
        lambda: [sum(1 << token for token in one) for one in SETS],
    ],
)
def test_every_form_of_sets_gives_one_answer(form):
    assert rows(closepairs.within(form(), 0.9, metric="jaccard", sorted=True)) == PAIRS
    index = pickle.loads(pickle.dumps(closepairs.Index(form(), metric="jaccard")))
    assert rows(closepairs.k_closest(index, 3)) == PAIRS
    for others in [index, form()]:
        assert closepairs.count_within(form(), 0.9, to=others, metric="jaccard") == 5 + 2 * 3


def test_an_index_gives_its_sets_back():
    sets = [{7, "7", "a b", "", '"', -3, "é"}, set()]
    index = closepairs.Index([], metric="jaccard")
    assert index.take(index.add(sets)) == sets
    assert closepairs.nearest([{"7"}], to=index).distance.tolist() == [[6 / 7]]
    with pytest.raises(ValueError, match="point 1: an index keeps tokens that are str or int"):
        index.add([{1}, {(1, 2)}])


def test_shingles_are_runs_of_words():
    texts = ["to be or not to be", None, "or not", "to be\tor  not"]
    assert closepairs.closest(texts, shingles=2, skip_invalid=True) == (0, 3, 0.25)
    index = closepairs.Index(texts, metric="jaccard", shingles=2, skip_invalid=True)
    assert (index.metric, index.shingles, closepairs.Index(index).shingles) == ("jaccard", 2, 2)
    assert rows(closepairs.within(["be or not"], similarity=0.6, to=index)) == [(0, 3, 1 / 3)]
    with pytest.raises(ValueError, match="measures by jaccard:2, and not by jaccard:3"):
        closepairs.closest(index, shingles=3)


def test_every_question_with_a_radius_takes_a_similarity():
    names, ask = ["Strasbourg", "Strasburg", "Metz"], {"metric": "normalized-levenshtein"}
    ask["similarity"] = np.float32(0.9)
    assert (
        closepairs.thin(names, **ask).tolist()
        == closepairs.groups(names, **ask).tolist()
        == [0, 0, 2]
    )
    assert closepairs.dbscan(names, min_samples=2, **ask).tolist() == [0, 0, -1]
    assert closepairs.count_neighbors(names, **ask).tolist() == [1, 1, 0]
    assert closepairs.nearest(names, **ask).index.tolist() == [[1], [0], [3]]
    assert (
        rows(closepairs.match(names, **ask))
        == rows(next(closepairs.iter_within(names, **ask)))
        == [(0, 1, 0.1)]
    )
    assert closepairs.count_within(names, **ask | {"similarity": [0.91, 0.9, 0]}).tolist() == [
        0,
        1,
        3,
    ]
    assert closepairs.count_within(
        [[1, 0], [4, 3], [-1, 0]], similarity=[0.79, -1], metric="cosine"
    ).tolist() == [1, 3]
    with pytest.raises(TypeError, match="not both"):
        closepairs.within(names, 0.1, **ask)
    with pytest.raises(TypeError, match="either"):
        closepairs.within([1, 2])


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        (["to be", "or not"], {"metric": "jaccard"}, "needs `shingles`"),
        ([{1}, None], {"metric": "jaccard"}, "point 1: jaccard takes a set"),
        ([{1}, "text"], {"metric": "jaccard"}, "point 1: jaccard takes a set"),
        ([[1], [2, float("nan")]], {"metric": "jaccard"}, "point 1: a token is missing"),
        ([[1], [2, [3]]], {"metric": "jaccard"}, "point 1: a token must be hashable"),
        (sparse.csr_array([[1], [np.nan]]), {"metric": "jaccard"}, "point 1: the row has a NaN"),
        ([{1}], {"metric": "jaccard", "to": np.ones((1, 3), bool)}, "do not go with sets"),
        (["a"], {"metric": "levenshtein", "shingles": 2}, "jaccard measures"),
        (["a"], {"metric": "levenshtein"}, "has no similarity"),
        (["a"], {"shingles": 1, "similarity": 85}, "from 0 to 1"),
    ],
)
def test_bad_input_names_its_cause(points, options, message):
    with pytest.raises(ValueError, match=message):
        closepairs.within(points, **{"similarity": 0.5} | options)


@pytest.mark.parametrize(
    ("points", "metric", "message"),
    [
        (["CAAA", "CADA"], "hamming", "mismatches"),
        (np.array([[0, 2, 1], [3, 0, 0]]), "jaccard", "packed bits"),
        (["1 2 3", "2 3 4"], "jaccard", "shingles"),
        ([[0, 0, 7], [0, 9, 9]], "jaccard", "packed bits"),
    ],
)
def test_a_doubtful_reading_is_said(points, metric, message):
    with pytest.warns(UserWarning, match=message):
        closepairs.closest(points, metric=metric)
