import doctest
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist, pdist, squareform

import closepairs

RNG = np.random.default_rng(1)
POINTS = RNG.random((3000, 3))
WHOLE = RNG.integers(0, 100, (300, 2))


def rows(pairs):
    return sorted(zip(*(column.tolist() for column in pairs), strict=True))


@pytest.mark.parametrize(
    ("metric", "theirs"),
    [
        ("euclidean", {}),
        ("manhattan", {"metric": "cityblock"}),
        ("chebyshev", {"metric": "chebyshev"}),
        ("cosine", {"metric": "cosine"}),
        ("minkowski:3", {"metric": "minkowski", "p": 3}),
    ],
)
def test_every_question_agrees_with_all_the_distances(metric, theirs):
    distances = pdist(POINTS, **theirs)
    ranked, (i, j) = np.sort(distances), np.triu_indices(len(POINTS), 1)
    near = distances <= 0.05
    found = rows(closepairs.within(POINTS, 0.05, metric=metric))
    assert [pair[:2] for pair in found] == list(zip(i[near], j[near], strict=True))
    assert [pair[2] for pair in found] == pytest.approx(distances[near])
    assert closepairs.closest(POINTS, metric=metric)[:2] == (
        i[distances.argmin()],
        j[distances.argmin()],
    )
    assert closepairs.k_closest(POINTS, 50, metric=metric).distance == pytest.approx(ranked[:50])
    assert closepairs.count_within(POINTS, 0.05, metric=metric) == near.sum()
    assert closepairs.count_within(POINTS, [0.5, 0], metric=metric).tolist() == [
        (ranked <= 0.5).sum(),
        0,
    ]
    assert closepairs.kth_distance(POINTS, 10**6, metric=metric) == pytest.approx(ranked[10**6 - 1])
    assert closepairs.quantile(POINTS, 0.5, metric=metric) == pytest.approx(
        ranked[len(ranked) // 2 - 1]
    )


def test_the_keywords_reach_the_search():
    across = cdist(POINTS, POINTS[:9] + 0.01)
    assert closepairs.closest(POINTS, to=POINTS[:9] + 0.01)[:2] == divmod(across.argmin(), 9)
    for box in (10, [10, 0], [[10, 0], [3, 20]]):
        assert closepairs.closest([[0.5, 0], [5, 0], [9.5, 0]], box=box) == (0, 2, 1)
    assert closepairs.closest([1, 1, 4], skip_duplicates=True) == (0, 2, 3)
    assert closepairs.closest(
        POINTS, algorithm="indyk-sieve", seed=3, threads=1
    ) == closepairs.closest(POINTS)
    assert closepairs.closest(
        [[0, 179.5], [0, -179.5]], metric="haversine"
    ).distance == pytest.approx(111_195.08)
    assert closepairs.closest(["cat", "kitten"], to=["mitten"], metric="levenshtein") == (1, 0, 1)
    for hashes in (["00", "ff", "f8"], [b"\0", b"\xff", b"\xf8"], np.uint8([[0], [255], [248]])):
        assert closepairs.closest(hashes, metric="hamming") == (1, 2, 3)


@pytest.mark.parametrize(
    "points",
    [
        WHOLE.tolist(),
        pd.DataFrame(WHOLE),
        pd.DataFrame(WHOLE).astype({0: "Int64", 1: "float32"}),
        np.asfortranarray(WHOLE),
        np.repeat(WHOLE, 2, axis=0)[::2],
        np.frombuffer(b"\0" + WHOLE.astype(float).tobytes(), offset=1).reshape(-1, 2),
        *(WHOLE.astype(scalar) for scalar in ("f2", "f4", ">f8", "i1", "i4", "u4", "u8", object)),
    ],
)
def test_any_array_like_works(points):
    assert rows(closepairs.within(points, 7)) == rows(closepairs.within(WHOLE.astype(float), 7))


def test_too_few_points_are_ordinary():
    assert closepairs.closest([]) is None
    assert closepairs.quantile([[1, 2]], 0.5) is None
    assert len(closepairs.k_closest([1, 2, 3], 10**30).i) == 3
    assert list(closepairs.iter_within(np.empty((0, 3)), 1)) == []


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: closepairs.closest([[0, 0], [1, np.nan]]), "point 1, axis 1"),
        (lambda: closepairs.closest(np.ma.masked_equal([1, 2], 2)), "point 1, axis 0"),
        (lambda: closepairs.closest(np.uint64([0, 2**64 - 1])), "beyond"),
        (lambda: closepairs.closest([[0, 0], [1]]), "inhomogeneous"),
        (lambda: closepairs.closest(np.zeros((2, 2, 2))), "one row a point"),
        (lambda: closepairs.closest(np.zeros((2, 0))), "dimension"),
        (lambda: closepairs.closest([1j, 2]), "real numbers"),
        (lambda: closepairs.closest(pd.DataFrame({"name": ["a"], "x": [1]})), "real numbers"),
        (lambda: closepairs.closest(WHOLE, to=POINTS), "2 dimensions"),
        (lambda: closepairs.closest(WHOLE, metric="canberra"), "nor haversine"),
        (lambda: closepairs.closest(WHOLE, algorithm="magic"), "use auto"),
        (lambda: closepairs.closest(WHOLE, box=[1, 2, 3]), "periodic box"),
        (lambda: closepairs.closest(["a", None], metric="levenshtein"), "point 1"),
        (lambda: closepairs.closest([[95, 0]], metric="haversine"), "swapped"),
        (lambda: closepairs.k_closest(WHOLE, -1), "k must be 0 or more"),
        (lambda: closepairs.within(WHOLE, -1), "radius"),
        (lambda: closepairs.iter_within(WHOLE, np.nan), "radius"),
        (lambda: closepairs.quantile(WHOLE, 2), "quantile"),
    ],
)
def test_bad_input_is_a_value_error(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_an_answer_too_large_is_a_memory_error():
    with pytest.raises(MemoryError, match="iter_within"):
        closepairs.within(np.zeros(3_000_000), 1)


def test_batches_are_bounded_and_add_up():
    batches = list(closepairs.iter_within(POINTS, 0.1, batch_size=1000))
    assert {len(batch.i) for batch in batches[:-1]} == {1000}
    assert rows(map(np.concatenate, zip(*batches, strict=True))) == rows(
        closepairs.within(POINTS, 0.1)
    )
    assert len(next(closepairs.iter_within(np.zeros(1_000_000), 1, batch_size=7)).i) == 7


@pytest.mark.parametrize("p", [1, 2, 3, 1.5, np.inf])
@pytest.mark.parametrize("boxsize", [None, 1.0, [1.0, 0.0, 2.0]])
def test_query_pairs_is_scipys(p, boxsize):
    # On the lattice, many pairs are at the radius to within rounding.
    for points, r in [(POINTS, 0.07), (np.floor(POINTS[:400] * 10) / 10, 0.3), (POINTS[:1], 1)]:
        tree = cKDTree(points, boxsize=boxsize)
        assert closepairs.query_pairs(points, r, p, boxsize) == tree.query_pairs(r, p)
        ours = closepairs.query_pairs(points, r, p, boxsize, output_type="ndarray")
        theirs = tree.query_pairs(r, p, output_type="ndarray")
        assert (ours.dtype, sorted(ours.tolist())) == (theirs.dtype, sorted(theirs.tolist()))


@pytest.mark.parametrize(
    "module",
    [
        closepairs,
        closepairs._finished,
        closepairs._questions,
        closepairs._results,
        closepairs._scipy,
    ],
)
def test_the_docstrings_are_true(module):
    failed, tried = doctest.testmod(module, extraglobs={"closepairs": closepairs})
    assert (failed, tried > 0) == (0, True)


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/python.md",
        "docs/dask.md",
        "docs/index-format.md",
        "docs/guide/index.md",
        "docs/guide/jobs.md",
        "docs/guide/near-duplicates.md",
        "docs/guide/simulation.md",
    ],
)
def test_the_examples_in_the_docs_run(page, tmp_path, monkeypatch):
    text = (Path(__file__).parents[3] / page).read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    monkeypatch.chdir(tmp_path)
    exec("\n".join(examples), {})
    assert examples


@pytest.mark.parametrize("scalar", ["f2", "f4", "f8"])
def test_embeddings_of_any_precision_are_measured_as_they_are(scalar):
    vectors = RNG.standard_normal((1500, 96)).astype(scalar)
    vectors[:300] = vectors[300:600] + vectors[600:900] / 3
    distances = cdist(vectors[:500].astype(float), vectors[200:].astype(float), "cosine")
    i, j, distance = closepairs.within(vectors[:500], 0.06, to=vectors[200:], metric="cosine")
    assert len(i) == (distances <= 0.06).sum() > 400
    assert distance == pytest.approx(distances[i, j], abs=1e-14)
    vectors[7] = 0
    with pytest.raises(ValueError, match="point 7 is all zeros"):
        closepairs.closest(vectors, metric="cosine")


def test_nearest_is_scipys_and_pads_as_it_does():
    for k, r, to in [
        (3, np.inf, POINTS[:900] + 0.01),
        (4, 0.05, POINTS[:900] + 0.01),
        (5, 9, POINTS[:3] + 1),
    ]:
        distance, index = closepairs.nearest(POINTS, k, r=r, to=to)
        theirs = cKDTree(to).query(POINTS, k, distance_upper_bound=r)
        assert distance == pytest.approx(theirs[0])
        assert (index == theirs[1]).all()
    own = closepairs.nearest(POINTS, box=1).index
    assert (own == cKDTree(POINTS, boxsize=1).query(POINTS, [2])[1]).all()
    assert closepairs.nearest([], 2).distance.shape == (0, 2)


def test_groups_are_the_connected_components():
    count, labels = connected_components(squareform(pdist(POINTS)) <= 0.05)
    groups = closepairs.groups(POINTS, 0.05)
    assert (groups == np.unique(labels, return_index=True)[1][labels]).all()
    assert 1 < (groups == np.arange(len(POINTS))).sum() == count


def test_the_farthest_pairs_come_first():
    assert closepairs.k_farthest(POINTS, 9).distance == pytest.approx(
        np.sort(pdist(POINTS))[:-10:-1]
    )
