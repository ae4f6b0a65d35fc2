"""Every way to hold points leads to the same answer, and no gap becomes a coordinate."""

import subprocess
import sys

import astropy.units as u
import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import MaskedColumn, QTable, Table
from astropy.utils.masked import Masked
from scipy.sparse import csr_array

import closepairs

pytestmark = pytest.mark.filterwarnings("error")

POINTS = np.random.default_rng(3).integers(0, 50, (40, 3)).astype(np.float32)
ROWS = POINTS.tolist()
FIXED = pa.FixedSizeListArray.from_arrays(pa.array(POINTS.ravel()), 3)
COLUMNS = dict(zip("xyz", POINTS.T, strict=True))


def listed(pairs):
    return np.column_stack(pairs).tolist()


class Speaks:
    """Has one protocol of the data that it wraps, and nothing else."""

    def __init__(self, data, *names):
        for name in names:
            setattr(self, name, getattr(data, name))


@pytest.mark.parametrize(
    "points",
    [
        pd.Series(list(POINTS)),
        pd.Series(ROWS),
        pd.Series(FIXED, dtype=pd.ArrowDtype(FIXED.type)),
        pd.DataFrame({"text": ["a"] * 40, "embedding": list(POINTS)}),
        pl.Series(ROWS),
        pl.Series(POINTS),
        pl.DataFrame({"embedding": ROWS}),
        pl.DataFrame(COLUMNS).to_struct(),
        pa.array([[0.0] * 3, *ROWS])[1:],
        pa.chunked_array([FIXED[:0], FIXED[:7], FIXED[7:]]),
        Speaks(pa.table(COLUMNS), "__arrow_c_stream__"),
        Speaks(FIXED, "__arrow_c_array__"),
        Speaks(POINTS, "__dlpack__", "__dlpack_device__"),
        np.rec.fromarrays(POINTS.T, "f4,>f8,i2"),
        np.array([(row,) for row in ROWS], [("position", "f8", 3)]),
        Table(COLUMNS),
        COLUMNS,
        da.from_array(POINTS, chunks=7),
    ],
    ids=lambda points: type(points).__name__,
)
def test_every_container_gives_the_pairs_of_the_array(points):
    assert listed(closepairs.k_closest(points, 50)) == listed(closepairs.k_closest(POINTS, 50))


def test_a_column_of_vectors_is_read_in_place():
    from closepairs._points import point_sets

    flat = FIXED.values.to_numpy()
    assert np.shares_memory(point_sets([FIXED], "cosine")[0].rows, flat)


GAP = [0, None, 1, 7, 9]
MASKED = np.ma.masked_equal([[0], [-1], [1], [7], [9]], -1)


@pytest.mark.parametrize(
    "points",
    [
        GAP,
        MASKED,
        list(MASKED),
        Masked(MASKED.data, MASKED.mask),
        da.ma.masked_equal(da.from_array(MASKED.data, chunks=2), -1),
        pa.array(GAP).dictionary_encode(),
        pa.table({"x": pa.DictionaryArray.from_arrays([0, 1, 2, 3, 4], pa.array(GAP))}),
        pa.array([None if x is None else [x] for x in GAP]),
        pa.array([[x] for x in GAP], pa.list_(pa.int8(), 1)),
        pa.StructArray.from_arrays(
            [MASKED.data.ravel()], ["x"], mask=pa.array(MASKED.mask.ravel())
        ),
        pd.Series(GAP, dtype=pd.CategoricalDtype(np.int16([0, 1, 7, 9]))),
        pd.DataFrame({"x": pd.Categorical(GAP, np.int16([0, 1, 7, 9])), "y": np.int16(3)}),
        pd.Categorical(GAP, np.int16([0, 1, 7, 9])),
        pd.Series([None if x is None else np.array([x]) for x in GAP]),
        pl.Series(GAP),
        Table([MaskedColumn(MASKED.ravel())]),
        np.ma.array(np.rec.fromarrays([MASKED.data.ravel()]), mask=MASKED.mask.tolist()),
    ],
    ids=lambda points: type(points).__name__,
)
def test_a_gap_is_named_or_skipped(points):
    with pytest.raises(ValueError, match="point 1, axis 0"):
        closepairs.closest(points)
    assert listed(closepairs.k_closest(points, 2, skip_invalid=True)) == [[0, 2, 1], [3, 4, 2]]


def test_pandas_is_read_without_pyarrow():
    script = """
import sys
sys.modules["pyarrow"] = None
import pandas as pd, closepairs
table = pd.DataFrame({"x": pd.array([5, None, 7, 2**53], "Int64"), "y": pd.Categorical([1] * 4)})
assert closepairs.closest(table, skip_invalid=True) == (0, 2, 2)
assert closepairs.closest(pd.Series(["ab", "b"]), metric="levenshtein") == (0, 1, 1)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_struct_keeps_its_digits():
    struct = pl.DataFrame({"y": [0.0, 0.0], "x": [2**60, 2**60 + 1]}).to_struct()
    for points in (struct, struct.to_frame()):
        with pytest.raises(ValueError, match="point 1, axis 1"):
            closepairs.closest(points)


def test_skipped_rows_keep_their_numbers_in_every_answer():
    points, others, skip = [np.nan, 0, 1, np.inf, 9], [np.nan, np.nan, 8], {"skip_invalid": True}
    assert closepairs.closest(points, to=others, **skip) == (4, 2, 1)
    assert [listed(one) for one in closepairs.iter_within(points, 1, **skip)] == [[[1, 2, 1]]]
    assert closepairs.groups(points, 1, **skip).tolist() == [0, 1, 1, 3, 4]
    found = closepairs.nearest(points, 3, r=8, **skip)
    assert found.index.tolist() == [[5] * 3, [2, 5, 5], [1, 4, 5], [5] * 3, [2, 5, 5]]
    assert found.to_sparse().shape == (5, 5)
    assert closepairs.count_within(points, 1, weights=[np.nan, 2, 3, 5, 7], **skip) == 6
    assert closepairs.within(points, 0, radii=[0, 0, 4, 0, 4], sorted=True, **skip).j.tolist() == [
        2,
        4,
    ]
    assert closepairs.neighbor_list(points, 0.5, box=9.25, **skip).j.tolist() == [4]
    assert closepairs.closest([None, "ab", np.nan, "b"], metric="levenshtein", **skip) == (1, 3, 1)
    for hashes in (["zz", "0f", None, "0e"], pl.Series([None, 15, None, 14])):
        assert closepairs.closest(hashes, metric="hamming", **skip) == (1, 3, 1)
    with pytest.raises(ValueError, match="point 2: the latitude"):
        closepairs.closest([[np.nan, 0], [0, 0], [95, 0]], metric="haversine", **skip)
    with pytest.raises(ValueError, match="every point"):
        closepairs.closest([np.nan, np.nan], **skip)


@pytest.mark.parametrize(
    "names",
    [
        "ra_1 dec_1",
        "s_ra s_dec",
        "ALPHA_J2000 DELTA_J2000",
        "POINT_X POINT_Y",
        "coordinates.0 coordinates.1",
        "reclong reclat",
    ],
)
def test_the_names_of_a_place_are_the_commands(names):
    frame = pd.DataFrame(dict(zip(names.split(), [[10, 11], [60, 60]], strict=True)))
    found = closepairs.closest(frame, metric="haversine", unit="deg")
    assert found.distance == pytest.approx(0.5, rel=1e-4)


def test_an_assumed_order_is_said_at_the_users_line():
    for frame in (
        pl.DataFrame({"along": [10, 11], "flat": [60, 60]}),
        pl.Series("at", [[10, 60], [11, 60]]),
    ):
        with pytest.warns(UserWarning, match="which is the latitude") as caught:
            assert closepairs.closest(frame, metric="haversine", unit="deg")[2] == pytest.approx(1)
        assert caught[0].filename == __file__


def test_astropy_declares_its_units_and_frames():
    sky = SkyCoord([10, 11] * u.deg, [60, 60] * u.deg, distance=[1, 5] * u.pc)
    half = pytest.approx(0.5, rel=1e-4)
    assert closepairs.closest(sky).distance == half
    assert closepairs.nearest(sky, to=sky.galactic, unit="arcsec").distance.max() < 1e-6
    for table in (
        QTable({"ra": sky.ra.to(u.hourangle), "dec": sky.dec.to(u.rad), "name": ["a", "b"]}),
        Table({"flux": [1.0, 2.0], "position": sky}),
    ):
        assert closepairs.closest(table, metric="haversine", unit="deg").distance == half
    with pytest.raises(ValueError, match="not in degrees"):
        closepairs.closest(Table({"x": [1, 2] * u.km, "y": [1, 2] * u.km}), metric="haversine")


def test_a_dict_of_hashes():
    for hashes in (
        {"a.jpg": "ff00", "b.jpg": "00ff", "c.jpg": "ff01"},
        {"a": 0xFF00, "b": 0x00FF, "c": 0xFF01},
        {0xFF00: "a.jpg", 0x00FF: "b.jpg", 0xFF01: "c.jpg"},
    ):
        assert closepairs.closest(hashes, metric="hamming") == (0, 2, 1)
    texts = pl.Series(["ff00", "00ff", "ff01"], dtype=pl.Object)
    assert closepairs.closest(texts, metric="hamming") == (0, 2, 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: closepairs.closest(closepairs.k_closest(POINTS, 5)), "result of a search"),
        (lambda: closepairs.closest(POINTS, to=closepairs.nearest(POINTS)), "result of a search"),
        (lambda: closepairs.within(["a", "b"], 0.8, metric="levenshtein"), "no ratio"),
        (lambda: closepairs.closest(csr_array(POINTS)), "toarray"),
        (lambda: closepairs.closest(POINTS, metric=lambda a, b: 0), "must be a name"),
        (lambda: closepairs.closest({"rain": [1, 2], "snow": [3, 4]}), "d.values"),
        (lambda: closepairs.closest(pl.Series([[1, 2], [3]])), "point 1 has 1 coordinates"),
        (lambda: closepairs.closest(pl.DataFrame({"a": ROWS, "b": ROWS})), "choose one"),
    ],
)
def test_a_mistake_is_told_for_what_it_is(call, message):
    with pytest.raises(ValueError, match=message):
        call()
