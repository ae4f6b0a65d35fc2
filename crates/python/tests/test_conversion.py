"""No value changes on its way in, and no column changes its meaning."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy.spatial import cKDTree
from scipy.spatial.distance import pdist

import closepairs

RNG = np.random.default_rng(1)
FRAMES = [pd.DataFrame, pl.DataFrame, pa.table]
BIG = [2**60, 2**60 + 1]
TIMES = np.array(BIG, "datetime64[ns]")
MIXED = {"y": [0.0, 0.0], "x": BIG}


@pytest.mark.parametrize(
    "points",
    [
        [[0.0, BIG[0]], [0.0, BIG[1]]],
        [(0.5, np.int64(1)), (0.5, np.int64(BIG[1]))],
        [[0, 0], [-1, 2**63 + 1]],
        [[0, 0], [0, 10**30]],
        [[0, 0], [0, 10**400]],
        [[0, Decimal("0.1")], [0, Decimal("0.10000000000000000001")]],
        [[0, Fraction(1, 2)], [0, Fraction(1, 3)]],
        np.array([[0, 0], [0, 2**64 - 1]], np.uint64),
        np.array([[0.0, 0], [0.0, str(BIG[1])]], object),
        *(make(MIXED) for make in FRAMES),
        pd.DataFrame(MIXED).astype({"x": "Int64"}),
        pd.DataFrame(MIXED).astype("Int64"),
        pd.DataFrame(MIXED).astype({"x": "int64[pyarrow]"}),
        pd.DataFrame({"y": np.array([0, 0], np.uint64), "x": BIG}),
        pd.DataFrame({"y": [0, 0], "x": pd.array([1, None])}),
        pl.DataFrame({"y": [0.0, 0.0], "t": TIMES}),
        pl.DataFrame({"y": [0.0, 0.0], "x": [Decimal("1"), Decimal("1.00000000000000000001")]}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*hold times")
def test_a_value_that_would_change_is_refused_by_its_place(points):
    for call in (closepairs.closest, lambda points: closepairs.query_pairs(points, 1)):
        with pytest.raises(ValueError, match="point 1, axis 1"):
            call(points)


def test_times_and_long_floats_are_not_rounded():
    for points in (
        pd.DataFrame({"y": [0.0, 0.0], "t": TIMES}),
        TIMES,
        [[0.0, one] for one in TIMES],
    ):
        with pytest.raises(ValueError, match="real numbers|more digits"):
            closepairs.closest(points)
    wide = np.array([1, 1 + np.finfo(np.longdouble).eps])
    if np.finfo(np.longdouble).eps < 2.0**-52:
        with pytest.raises(ValueError, match="point 1, axis 0"):
            closepairs.closest(wide)


def test_a_value_that_stays_the_same_is_taken():
    assert closepairs.closest([[2**60, 0.0], [2**60 + 256, 0.0]]).distance == 256
    assert closepairs.closest([Decimal("0.1"), Decimal("0.30")]).distance == 0.3 - 0.1
    for make in FRAMES:
        assert closepairs.closest(make({"x": [1e300, 1e300], "y": [3, 5]})).distance == 2
    whole = pd.DataFrame([[0, 0], [999999999, 1], [0, -999999999]], dtype="Int64")
    assert closepairs.closest(whole)[:2] == (0, 2)


@pytest.mark.parametrize("make", FRAMES)
def test_the_names_of_columns_are_used(make):
    north, east = [10.0, 60.0, 61.0], [80.0, 20.0, 25.0]
    expected = closepairs.closest(np.c_[north, east], metric="haversine")
    for names in ("lon lat", "Longitude_deg Latitude", "stopLng stopLat", "ra dec", "x y", "lng b"):
        first, second = names.split()
        for columns in ({first: east, second: north}, {second: north, first: east}):
            assert closepairs.closest(make(columns), metric="haversine") == expected, names
    table = make({"name": list("abc"), "lon": east, "height": [1, 2, 3], "lat": north})
    assert closepairs.closest(table, metric="haversine") == expected
    for name in ("a", "column_names"):
        with pytest.warns(UserWarning, match="which is the latitude"):
            assert (
                closepairs.closest(make({name: north, "b": east}), metric="haversine") == expected
            )
    swapped = make({"v": east, "u": north})
    assert closepairs.count_within(make({"u": north, "v": east}), 0, to=swapped) == 3
    for columns, words in [
        (["a_lat", "b_lat", "lon"], "choose two"),
        (["ra (h)", "dec"], "degrees"),
    ]:
        with pytest.raises(ValueError, match=words):
            closepairs.closest(make(dict.fromkeys(columns, north)), metric="haversine")


def test_sorted_pairs_are_in_the_order_of_the_closest():
    tenths = np.argwhere(np.ones((9, 9, 9))) * 0.1
    for points, r in [(tenths, 0.45), ([[0, 0], [999999999, 1], [0, -999999999]], 1e9)]:
        pairs = closepairs.within(points, r, sorted=True)
        np.testing.assert_array_equal(pairs, closepairs.k_closest(points, pairs.size))
        assert (np.lexsort((pairs.j, pairs.i, pairs.distance)) != np.arange(pairs.size)).any()


def test_the_metric_names_of_scipy_and_scikit_learn():
    points = RNG.random((50, 3))
    for p, names in {
        1: ["cityblock", "l1"],
        2: ["L2", "minkowski"],
        np.inf: ["infinity"],
        3: [],
    }.items():
        expected = pytest.approx(pdist(points, "minkowski", p=p).min())
        for options in [
            {"p": p},
            {"metric": "minkowski", "p": p},
            *({"metric": one} for one in names),
        ]:
            assert closepairs.closest(points, **options).distance == expected
    with pytest.raises(ValueError, match="does not go with"):
        closepairs.closest(points, metric="cosine", p=3)


def test_many_quantiles():
    points, shares = RNG.random((200, 2)), [0.9, 0, 0.5, 0.9]
    expected = [closepairs.quantile(points, share) for share in shares]
    assert closepairs.quantile(points, shares).tolist() == expected
    assert closepairs.quantile(points[:1], shares) is None


@pytest.mark.parametrize("algorithm", ["auto", "brute-force"])
def test_many_quantiles_keep_their_shape_and_skip_duplicates(algorithm):
    points, options = [0, 10, 10, 14], {"algorithm": algorithm, "skip_duplicates": True}
    found = closepairs.quantile(points, [[1, 0], [0.5, 0]], **options)
    assert found.tolist() == [[14, 4], [10, 4]]
    assert closepairs.quantile(points, [], **options).shape == (0,)
    with pytest.raises(ValueError, match="not NaN"):
        closepairs.quantile(points, [0.5, np.nan], **options)


@pytest.mark.parametrize("dimension", [4, 5, 8, 11, 12])
@pytest.mark.parametrize("boxsize", [None, 1.0, np.inf])
def test_query_pairs_rounds_at_the_radius_as_scipy_does(dimension, boxsize):
    points = RNG.integers(0, 4, (250, dimension)) * 0.1
    tree = cKDTree(points, boxsize=boxsize)
    for r in (0.3, 0.4, 0.5, np.sqrt(0.13), np.sqrt(0.21)):
        assert closepairs.query_pairs(points, r, boxsize=boxsize) == tree.query_pairs(r)


def test_query_pairs_with_eps_keeps_the_pairs_that_miss_by_rounding():
    step = np.sqrt(2)
    side = np.linspace(0, 3 * step, 4)
    grid = [(x, y) for x in side for y in side]
    assert closepairs.query_pairs(grid, step) == cKDTree(grid).query_pairs(step)
    assert closepairs.query_pairs(grid, step, eps=0.1) == cKDTree(grid).query_pairs(1.01 * step)
