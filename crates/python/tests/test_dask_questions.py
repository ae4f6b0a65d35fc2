"""Every question of Dask, on every route, against one machine. `test_dask.py` has a cluster."""

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.sparse

import closepairs
import closepairs.dask
from closepairs.dask import _nearest
from closepairs.dask._routes import Paired, Shuffled
from closepairs.dask._source import Source

RNG = np.random.default_rng(2)
N = 700


@pytest.fixture(autouse=True)
def _one_thread():
    with dask.config.set(scheduler="sync"):
        yield


def column(items):
    return np.fromiter(items, object, len(items))


def hashes():
    bits = RNG.random((N, 64)) < 0.5
    bits[:400] = bits[RNG.integers(400, 500, 400)] ^ (RNG.random((400, 64)) < 0.015)
    return np.packbits(RNG.permutation(bits), axis=1)


WORDS = column(["".join(RNG.choice([*"abcé"], RNG.integers(0, 8))) for _ in range(N)])
SETS = column([set(RNG.choice([*"abcdefghijklmn"], 5).tolist()) for _ in range(N)])
SENTENCES = column([" ".join(RNG.choice(["to", "be", "or", "not"], 6)) for _ in range(N)])
# Each has its points, a radius, its options, and its route.
SPACES = {
    # Many distances here round alike, and yet have different keys.
    "tenths": (RNG.integers(0, 40, (N, 2)) * 0.1, 0.15, {}, Shuffled),
    "heavy tails": (RNG.standard_cauchy((N, 2)), 0.1, {"metric": "manhattan"}, Shuffled),
    "box": (RNG.uniform(-2, 2, (N, 2)), 0.03, {"box": [1, 0.7]}, Shuffled),
    "globe": (RNG.uniform(-90, 90, (N, 2)) * [1, 2], 5e5, {"metric": "haversine"}, Shuffled),
    "hashes": (hashes(), 2, {"metric": "hamming"}, Shuffled),
    "skewed": (RNG.random((N, 2)), 0.04, {"box": [[1, 0], [0.4, 1]]}, Paired),
    "many dimensions": (RNG.normal(size=(N, 16)), 3.5, {}, Paired),
    "cosine": (RNG.normal(size=(N, 6)).astype("f4"), 0.1, {"metric": "cosine"}, Paired),
    "fingerprints": (hashes(), 0.05, {"metric": "tanimoto"}, Paired),
    "words": (WORDS, 1, {"metric": "levenshtein"}, Paired),
    "ratios": (WORDS, 0.25, {"metric": "normalized-levenshtein"}, Paired),
    "letters": (WORDS, 1, {"metric": "mismatches"}, Paired),
    "sets": (SETS, 0.25, {"metric": "jaccard"}, Paired),
    "shingles": (SENTENCES, 0.25, {"shingles": 2}, Paired),
}


def spread(points):
    return da.from_array(points, chunks=((90, 0, 1, len(points) - 91), *points.shape[1:]))


def lines(table):
    return table.to_numpy().tolist()


def pairs(found):
    return lines(pd.DataFrame(found._asdict()))


def check(points, r, own, shared, weights):
    """`own` are the options for one machine, and `shared` those for Dask."""
    blocks, ask, close = spread(points), closepairs.dask, pytest.approx
    expected = closepairs.within(points, r, sorted=True, **own)
    assert expected.size > 30
    assert sorted(lines(ask.within(blocks, r, **shared).compute())) == sorted(pairs(expected))
    assert ask.count_within(blocks, r, **shared) == expected.size
    weighed = closepairs.count_within(points, [0, r], weights=weights, **own)
    assert ask.count_within(blocks, [0, r], weights=weights, **shared) == close(weighed, 1e-12)
    best = ask.k_closest(blocks, 60, **shared).compute()
    assert lines(best) == pairs(closepairs.k_closest(points, 60, **own))
    for k, reach in [(3, None), (5, r)]:
        table = ask.nearest(blocks, k, r=reach, **shared).compute().sort_values("i", kind="stable")
        assert lines(table) == lines(closepairs.nearest(points, k, r=reach, **own).to_dataframe())
    for name in ["count_neighbors", *(["groups", "dbscan"] if "to" not in own else [])]:
        found = getattr(ask, name)(blocks, r, **shared)
        assert found.chunks == blocks.chunks[:1]
        np.testing.assert_array_equal(found.compute(), getattr(closepairs, name)(points, r, **own))


@pytest.mark.parametrize("name", SPACES)
def test_each_question_has_the_answer_of_one_machine(name):
    points, r, options, route = SPACES[name]
    shared = options | {"npartitions": 6 if route is Shuffled or not options else 3}
    assert isinstance(Source(spread(points), **shared).within(r), route)
    check(points, r, options, shared, RNG.normal(size=N))


@pytest.mark.parametrize("name", ["tenths", "hashes", "cosine", "sets"])
@pytest.mark.parametrize("has_keys", [False, True])
def test_so_it_has_for_two_sets_and_with_keys(name, has_keys):
    points, r, options, _ = SPACES[name]
    keys, weights = RNG.choice(["a", "b", "rare"], N, p=[0.7, 0.29, 0.01]), RNG.random(N)
    options, shared = (options, {"npartitions": 5})
    if has_keys:
        check(points, r, options | {"by": keys}, options | shared | {"by": keys}, weights)
        options = options | {"by": tuple(np.split(keys, [450]))}
    first, second = np.split(points, [450])
    own, shared = options | {"to": second}, options | shared | {"to": spread(second)}
    check(first, r, own, shared, tuple(np.split(weights, [450])))


def test_a_few_candidates_far_from_most_points_are_still_their_nearest():
    points, others = RNG.random((N, 2)), np.r_[RNG.random((N, 2)) * [0.8, 1], [[50.0, 50.0]]]
    for to in (others, others[-2:], others[:0]):
        found = closepairs.dask.nearest(spread(points), 3, to=to, npartitions=12).compute()
        expected = closepairs.nearest(points, 3, to=to).to_dataframe()
        assert lines(found.sort_values("i", kind="stable")) == lines(expected)


def test_no_task_holds_most_of_the_points():
    def fullest(points, r, **options):
        cells = Source(spread(points), npartitions=16, **options).within(r)
        return max(dask.compute(*cells.each(lambda cell, *_: len(cell), None)))

    assert fullest(SPACES["cosine"][0], 0.1, metric="cosine") <= N / 7
    assert fullest(np.ones((N, 2)), 1) <= N / 7
    assert fullest(RNG.random((N, 2)), 0.7) <= N / 7


def test_neighbours_are_sought_in_regions_however_clustered_but_not_in_many_dimensions():
    def regions(points):
        source = Source(da.from_array(points, chunks=(500, -1)), npartitions=16)
        return _nearest._regions(source, source.sample(0), _nearest.Wanted(3, np.inf))

    assert regions(RNG.normal(size=(8000, 3)) * 10.0 ** RNG.integers(-3, 2, (8000, 1)))
    assert not regions(RNG.normal(size=(8000, 16)))


def test_a_table_of_names_vectors_and_tags_from_parquet(tmp_path):
    vectors, keys = SPACES["cosine"][0], pd.array(RNG.integers(0, 2, N) + 2**60, "Int64")
    table = {
        "id": [f"p{at:03}" for at in range(N)],
        "name": [*WORDS],
        "vector": [*vectors],
        "tags": [sorted(one) for one in SETS],
        "key": keys,
        "year": RNG.integers(0, 2, N),
        "mass": RNG.random(N),
    }
    for at in range(3):
        pq.write_table(pa.table(table)[250 * at :][:250], tmp_path / f"part.{at}.parquet")
    frame, by = dd.read_parquet(tmp_path), pd.DataFrame({"key": keys, "year": table["year"]})
    for name, points, metric in [
        ("name", WORDS, "normalized-levenshtein"),
        ("vector", vectors, "cosine"),
        ("tags", SETS, "jaccard"),
    ]:
        own = {"metric": metric, "similarity": 0.8, "by": by}
        shared = own | {"columns": [name], "by": ["key", "year"], "id": "id"}
        expected = closepairs.nearest(points, 2, **own).to_dataframe()
        found = (
            closepairs.dask.nearest(frame, 2, **shared).compute().sort_values("i", kind="stable")
        )
        assert lines(found) == [[f"p{i:03.0f}", f"p{j:03.0f}", d] for i, j, d in lines(expected)]
        assert len(found) > 20
        weighed = closepairs.count_within(points, weights=table["mass"], **own)
        assert closepairs.dask.count_within(frame, weights="mass", **shared) == pytest.approx(
            weighed
        )
    spatial = closepairs.dask.nearest(frame, columns=["mass"], id="id", npartitions=9).compute()
    expected = closepairs.nearest(table["mass"]).index[:, 0]
    assert spatial.sort_values("i")["j"].tolist() == [f"p{j:03}" for j in expected]


def test_the_rows_of_a_sparse_matrix_are_sets():
    matrix = scipy.sparse.csr_matrix(RNG.random((300, 12)) < 0.3)
    blocks = da.from_array(matrix, chunks=(100, 12), asarray=False)
    expected = closepairs.count_within(matrix, 0.3, metric="jaccard")
    assert closepairs.dask.count_within(blocks, 0.3, metric="jaccard") == expected > 100


def test_gaps_are_named_or_skipped_in_texts_keys_and_weights():
    table = pd.DataFrame(
        {
            "word": ["ab", "ac", "ad", None, "ae"],
            "key": [1, 1, None, 1, 1],
            "w": [1, 2, 3, 4, np.inf],
        }
    )
    frame, words = (
        dd.from_pandas(table, npartitions=2),
        {"metric": "levenshtein", "columns": ["word"]},
    )
    with pytest.raises(ValueError, match="point 3: levenshtein cannot measure"):
        closepairs.dask.within(frame, 1, **words)
    with pytest.raises(ValueError, match="point 2 has no key"):
        closepairs.dask.within(frame, 1, by="key", **words)
    with pytest.raises(ValueError, match="point 4: inf in weights"):
        closepairs.dask.count_within(frame, 1, weights="w", skip_invalid=True, **words)
    with pytest.raises(ValueError, match="names of its columns"):
        closepairs.dask.within(frame, 1, by=table["key"], **words)
    for least in (1, 3):
        own = {"metric": "levenshtein", "skip_invalid": True}
        found = closepairs.dask.dbscan(frame, 1, least, by="key", columns=["word"], **own).compute()
        expected = closepairs.dbscan(table["word"], 1, least, by=table["key"], **own)
        assert found.tolist() == expected.tolist()


@pytest.mark.parametrize("n", [0, 1, 2])
@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
def test_next_to_no_points(n, metric):
    points = np.arange(1.0, 1 + 2 * n).reshape(n, 2)
    blocks, options = da.from_array(points, chunks=(1, 2)), {"metric": metric, "npartitions": 5}
    for k in (0, 3):
        found = closepairs.dask.nearest(blocks, k, **options).compute()
        assert len(found) == (2 if n == 2 and k else 0)
    assert closepairs.dask.dbscan(blocks, 9, 1, **options).compute().tolist() == [0] * n
    assert closepairs.dask.count_neighbors(blocks, 9, **options).compute().tolist() == [n - 1] * n
