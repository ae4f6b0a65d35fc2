import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.cluster.hierarchy import fcluster, is_valid_linkage, linkage
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist, squareform
from sklearn.cluster import DBSCAN, HDBSCAN

import closepairs

RNG = np.random.default_rng(4)
POINTS = RNG.random((12, 2))[RNG.integers(0, 12, 1500)] + 0.03 * RNG.standard_normal((1500, 2))
DISTANCES = cdist(POINTS, POINTS)


def alike(first, second):
    """Whether two labellings part the points in the same way."""
    return len({*zip(first, second, strict=True)}) == len({*first}) == len({*second})


def test_counts_are_scipys():
    tree = cKDTree(POINTS)
    expected = tree.query_ball_point(POINTS, 0.05, return_length=True)
    counts = closepairs.count_neighbors(POINTS, 0.05)
    assert counts.dtype == np.int64
    np.testing.assert_array_equal(counts, expected - 1)
    np.testing.assert_array_equal(
        closepairs.count_neighbors(POINTS[:9], 0.05, to=POINTS), expected[:9]
    )


@pytest.mark.parametrize(("r", "least"), [(0.008, 3), (0.015, 8), (0.05, 60), (0.01, 1)])
def test_dbscan_is_scikit_learns_but_for_a_border_point_between_two_clusters(r, least):
    theirs = DBSCAN(r, min_samples=least).fit(POINTS)
    labels, cores = closepairs.dbscan(POINTS, r, least), theirs.core_sample_indices_
    assert labels.max() > 3
    np.testing.assert_array_equal(labels[cores], theirs.labels_[cores])
    nearest = theirs.labels_[cores[DISTANCES[:, cores].argmin(axis=1)]]
    np.testing.assert_array_equal(labels, np.where(theirs.labels_ < 0, -1, nearest))


def test_the_linkage_is_scipys():
    own, theirs = closepairs.spanning_tree(POINTS).to_linkage(), linkage(POINTS, "single")
    assert is_valid_linkage(own)
    np.testing.assert_allclose(own, theirs)
    for r in (0.005, 0.02):
        assert alike(fcluster(own, r, "distance"), closepairs.groups(POINTS, r))
    assert closepairs.spanning_tree([[1, 2]]).to_linkage().shape == (0, 4)


def test_mutual_reachability_gives_hdbscans_hierarchy():
    cores = np.sort(DISTANCES, axis=1)[:, 4]
    reach = np.maximum(DISTANCES, np.maximum.outer(cores, cores)) * (1 - np.eye(len(POINTS)))
    tree = closepairs.spanning_tree(POINTS, min_samples=5)
    np.testing.assert_allclose(tree.distance, np.sort(minimum_spanning_tree(reach).data))
    own = fcluster(tree.to_linkage(), 0.015, "distance")
    assert alike(own, fcluster(linkage(squareform(reach), "single"), 0.015, "distance"))
    theirs = HDBSCAN(min_samples=5, copy=True).fit(POINTS).dbscan_clustering(0.015, 2)
    assert alike(own[theirs >= 0], theirs[theirs >= 0])


def test_a_forest_is_joined_at_infinity():
    keys = np.arange(len(POINTS)) % 3
    own = closepairs.spanning_tree(POINTS, by=keys).to_linkage()
    assert is_valid_linkage(own)
    assert np.isinf(own[:, 2]).sum() == 2
    assert alike(fcluster(own, 9, "distance"), keys)


@pytest.mark.parametrize(
    "priority",
    [
        [1.5, 2.5, 0],
        np.array([2**60, 2**60 + 1, 0]),
        np.array(
            ["2020-01-01T00:00:00.000000001", "2020-01-01T00:00:00.000000002", "1999"], "M8[ns]"
        ),
        pd.Series(pd.to_datetime(["2020-01-01", "2020-01-02", "1999-01-01"], utc=True)),
        pl.Series([False, True, False]),
    ],
)
def test_a_priority_is_numbers_or_times_and_is_never_rounded(priority):
    assert closepairs.thin([0, 1, 2], 1, priority).tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    ("priority", "message"),
    [
        ([1, np.nan, 0], "point 1 has no priority"),
        ([1, None, 0], "point 1 has no priority"),
        (pd.Series([1, None, 0], dtype="Int64"), "point 1 has no priority"),
        ([1, 2], "a value for each of the 3 points"),
        (["b", "a", "c"], "numbers or times"),
    ],
)
def test_a_bad_priority_is_an_error(priority, message):
    with pytest.raises(ValueError, match=message):
        closepairs.thin([0, 1, 2], 1, priority)


def test_skipped_rows_keep_their_numbers():
    line, skip = [0, np.nan, 1, 2, 9], {"skip_invalid": True}
    assert closepairs.count_neighbors(line, 1, **skip).tolist() == [1, 0, 2, 1, 0]
    assert closepairs.thin(line, 1, [0, np.nan, 1, 0, 0], **skip).tolist() == [2, 1, 2, 2, 4]
    assert closepairs.dbscan(line, 1, 3, **skip).tolist() == [0, -1, 0, 0, -1]
    assert closepairs.spanning_tree(line, **skip).j.tolist() == [2, 3, 4]
    assert closepairs.match(line, 9, to=[np.nan, 8], **skip).to_dataframe().values.tolist() == [
        [4, 1, 1]
    ]
    np.testing.assert_array_equal(closepairs.distances(line, [[0, 4], [1, 2]], **skip), [9, np.nan])
    assert closepairs.closest(line, by=["a", None, "b", "a", "b"], **skip) == (0, 3, 2)


@pytest.mark.parametrize(
    "keys",
    [
        ["x", "y", "x", "y"],
        [1, "1", 1.0, "1"],
        [(1, 2), (1, 3), (1, 2), (1, 3)],
        np.array([2**63, 5, 2**63, 5], np.uint64),
        np.array([-128, 127, -128, 127], np.int8),
        np.array([0.0, 0.5, -0.0, 0.5]),
        np.array(["2020", "2021", "2020", "2021"], "M8[s]"),
        pd.Series(["x", "y", "x", "y"], dtype="category"),
        pd.DataFrame({"land": ["ch"] * 4, "year": [1, 2, 1, 2]}),
        pl.Series(["x", "y", "x", "y"]),
    ],
)
def test_keys_come_in_any_form(keys):
    i, j, _ = closepairs.within([0, 1, 2, 4], 9, by=keys, sorted=True)
    assert (i.tolist(), j.tolist()) == ([0, 1], [2, 3])


def test_two_sets_and_an_index_take_their_keys():
    keys = RNG.integers(0, 40, len(POINTS))
    expected = np.where(keys[:50, None] == keys[50:], DISTANCES[:50, 50:], np.inf).argmin(axis=1)
    for to in (POINTS[50:], closepairs.Index(POINTS[50:])):
        for by in ((keys[:50], keys[50:].astype(float)), keys):
            found = closepairs.nearest(POINTS[:50], to=to, by=by)
            np.testing.assert_array_equal(found.index[:, 0], expected)
    batches = closepairs.iter_within(["ab", "ac", "ad"], 1, metric="levenshtein", by=[1, 2, 1])
    assert [batch.j.tolist() for batch in batches] == [[2]]


@pytest.mark.parametrize(
    ("by", "to", "message"),
    [
        (["a", None, "b"], None, "point 1 has no key"),
        (np.array([1, np.nan, np.nan]), None, "point 1 has no key"),
        (
            ([1, 2, 3], pd.Series([None], dtype="Int64")),
            [5],
            "point 0 of the second set has no key",
        ),
        (([1, 2, 3], ["1"]), [5], "numbers for one set and texts for the other"),
        ([1, 2, 3], [5], "there are 4 points"),
        ("country", None, "the keys themselves"),
    ],
)
def test_keys_that_would_mislead_are_an_error(by, to, message):
    with pytest.raises(ValueError, match=message):
        closepairs.closest([0, 1, 2], by=by, to=to)


def test_a_point_without_a_key_pairs_with_none_if_invalid_rows_are_skipped():
    assert closepairs.closest([0, 0, 1, 5], by=[None, None, 7, 7], skip_invalid=True) == (2, 3, 4)


def test_pairs_are_chosen_and_linked():
    pairs = pickle.loads(pickle.dumps(closepairs.within(POINTS, 0.02)))
    near = pairs.where(pairs.distance <= 0.01)
    np.testing.assert_array_equal(near.groups(), closepairs.groups(POINTS, 0.01))
    assert near.to_sparse().shape == (1500, 1500)
    assert closepairs.Pairs([3], [1], [0.5]).groups(5).tolist() == [0, 1, 2, 1, 4]
    with pytest.raises(ValueError, match="one for each pair"):
        pairs.where(np.arange(pairs.size))
    with pytest.raises(ValueError, match="between two sets"):
        closepairs.within(POINTS, 0.01, to=POINTS).groups()
    with pytest.raises(ValueError, match="pair 0 names point 3, but there are 2"):
        closepairs.Pairs([3], [1], [0.5]).groups(2)


def test_given_pairs_are_measured_under_another_metric():
    pairs = closepairs.within(POINTS[:100], 0.05, to=POINTS[100:])
    expected = cdist(POINTS[:100], POINTS[100:], "cityblock")[pairs.i, pairs.j]
    for given in (
        pairs,
        (pairs.i, pairs.j),
        np.c_[pairs.i, pairs.j].tolist(),
        pairs.to_dataframe(),
    ):
        found = closepairs.distances(POINTS[:100], given, to=POINTS[100:], metric="manhattan")
        np.testing.assert_array_equal(found, expected)
    assert closepairs.distances(POINTS, []).shape == (0,)
    for given, message in [
        (pairs, "found among 100 and 1400 points, and these are 1500"),
        ([[0, 1500]], "pair 0 names point 1500"),
        ([[0, -1]], "pair 0 names point -1"),
        ([[0.5, 1]], "must be integers"),
        ([0, 1, 2], "two columns"),
    ]:
        with pytest.raises(ValueError, match=message):
            closepairs.distances(POINTS, given)
