"""On a cluster of separate processes, against the answers of one machine."""

import contextlib
import os
import signal

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import closepairs
import closepairs.dask
from closepairs.dask import _cells, _groups, _nearest
from closepairs.dask._source import Source

RNG = np.random.default_rng(1)
N = 4000
SETS = {
    "uniform": (RNG.random((N, 2)), 0.02),
    "clustered": (RNG.normal(size=(N, 3)) * 10.0 ** RNG.integers(-3, 2, (N, 1)), 0.0005),
    "duplicates": (RNG.integers(0, 12, (N, 2)), 1.0),
    "one point many times": (np.ones((200, 2), np.float32), 0.0),
    "wider than a partition": (RNG.random((400, 2), np.float32), 0.8),
}


@pytest.fixture(scope="module", autouse=True)
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    # By default, a cluster gives a worker up for good if it is down 15 s after an earlier death.
    # These tests kill one every few seconds, and would in the end wait on a cluster with none.
    with (
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
        LocalCluster(n_workers=2, processes=True, memory_limit="1GB", **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


def ranked(frame):
    return frame.compute().sort_values(["distance", "i", "j"]).to_numpy().tolist()


def listed(pairs):
    return np.column_stack(pairs).tolist()


@pytest.mark.parametrize(
    ("name", "metric"),
    [
        *((name, "euclidean") for name in SETS),
        ("duplicates", "chebyshev"),
        ("uniform", "minkowski:3"),
    ],
)
def test_the_answers_are_those_of_one_machine(name, metric):
    points, r = SETS[name]
    spread = da.from_array(points, chunks=((0, 1, 99, 0, len(points) - 100), 1))
    options = {"metric": metric, "npartitions": 7}
    expected = listed(closepairs.within(points, r, metric=metric, sorted=True))
    assert len(expected) > 1000
    assert ranked(closepairs.dask.within(spread, r, **options)) == expected
    counts = closepairs.dask.count_within(spread, [r, r / 2], **options)
    assert counts.tolist() == closepairs.count_within(points, [r, r / 2], metric=metric).tolist()
    best = closepairs.dask.k_closest(spread, 300, **options).compute()
    assert best.to_numpy().tolist() == listed(closepairs.k_closest(points, 300, metric=metric))


def test_parquet_with_an_id_column(tmp_path):
    points, r = SETS["uniform"]
    table = pd.DataFrame(
        {
            "name": [f"p{N - row}" for row in range(N)],
            "east": points[:, 0],
            "north": points[:, 1],
            "height": 7,
        }
    )
    dd.from_pandas(table, npartitions=3).to_parquet(tmp_path / "in")
    frame, options = dd.read_parquet(tmp_path / "in"), {"columns": ["east", "north"], "id": "name"}
    closepairs.dask.within(frame, r, **options).to_parquet(tmp_path / "out")
    expected = [
        [f"p{N - i:.0f}", f"p{N - j:.0f}", d]
        for i, j, d in listed(closepairs.within(points, r, sorted=True))
    ]
    assert ranked(dd.read_parquet(tmp_path / "out")) == expected
    assert ranked(closepairs.dask.k_closest(frame, 5, **options)) == expected[:5]


@pytest.mark.parametrize("n", [0, 1, 3])
def test_fewer_points_than_partitions_or_pairs(n):
    points = np.arange(n) ** 2
    spread = da.from_array(points, chunks=1)
    assert closepairs.dask.count_within(spread, 9, npartitions=5) == n * (n - 1) // 2
    assert ranked(closepairs.dask.k_closest(spread, 10)) == listed(closepairs.k_closest(points, 10))


def size_of(cell, *_):
    return len(cell)


def test_skewed_data_is_balanced():
    points = SETS["clustered"][0]
    spread = da.from_array(points[np.argsort(np.abs(points[:, 0]))], chunks=((100, N - 100), 3))
    sizes = dask.compute(*Source(spread, npartitions=8).within(0.0).each(size_of, None))
    assert len(sizes) == 8
    assert max(sizes) < 1.3 * N / 8


def test_bad_input_names_the_global_row():
    points = np.where(np.arange(100) == 73, np.nan, 1.0)
    with pytest.raises(ValueError, match="point 73, axis 0"):
        closepairs.dask.within(da.from_array(points, chunks=10), 1)
    with pytest.raises(ValueError, match="radius"):
        closepairs.dask.count_within(da.ones(5), -1)
    with pytest.raises(ValueError, match="point 73 is all zeros"):
        closepairs.dask.within(da.from_array(np.nan_to_num(points), chunks=10), 1, metric="cosine")


def test_a_block_keeps_its_own_type_whatever_dask_was_told():
    whole = pd.DataFrame({"x": [0, 500, 71, 79], "y": [0, 500, 30, 30]})
    frame, array = (
        dd.from_pandas(whole, npartitions=2),
        da.from_array(whole.to_numpy(), chunks=(2, 1)),
    )
    expected = listed(closepairs.k_closest(whole / 10, 1))
    for tenths in (
        frame.map_partitions(lambda part: part / 10, meta=frame._meta),
        array.map_blocks(lambda block: block / 10, dtype=int),
    ):
        assert ranked(closepairs.dask.k_closest(tenths, 1)) == expected
    large = dd.from_pandas(pd.DataFrame({"x": [0.0] * 4, "t": [1, 2, 3, 2**60 + 1]}), npartitions=2)
    with pytest.raises(ValueError, match="point 3, axis 1"):
        closepairs.dask.within(large, 1)


@pytest.mark.parametrize("is_known", [True, False])
def test_a_categorical_id_names_the_points(is_known):
    table = pd.DataFrame({"name": list("abcdef"), "x": [0, 10, 21, 33, 1, 12]})
    frame = dd.from_pandas(table.astype({"name": "category"}) if is_known else table, npartitions=3)
    frame = frame.astype({"name": "category"})
    for pairs in (
        closepairs.dask.k_closest(frame, 2, id="name"),
        closepairs.dask.within(frame, 2, id="name"),
    ):
        assert ranked(pairs) == [["a", "e", 1], ["b", "f", 2]]
        assert pairs.compute()["i"].dtype == "category"


def test_frames_of_places_are_matched_by_their_names_and_keep_their_ids():
    stars = pd.DataFrame(
        {"id": [2**60 + 1, 2**60 + 3], "ra": [359.9999, 45], "flux": 1.0, "dec": [0, 60]}
    )
    seen = pd.DataFrame({"dec": [60, 0, 5], "ra": [45.001, 0.0001, 5], "id": [0.5, 1.5, 2.5]})
    options = {"to": seen, "metric": "haversine", "unit": "arcsec", "id": "id"}
    pairs = (
        closepairs.dask.within(dd.from_pandas(stars, npartitions=2), "2arcsec", **options)
        .compute()
        .sort_values("i")
    )
    assert pairs.round(6).to_dict("list") == {
        "i": stars["id"].tolist(),
        "j": [1.5, 0.5],
        "distance": [0.72, 1.8],
    }


def test_a_column_of_hexadecimal_hashes():
    column = dd.from_pandas(pd.Series(["00ff", "f0f0", "01ff", "f0f0"]), npartitions=2)
    assert ranked(closepairs.dask.within(column, 1, metric="hamming")) == [[1, 3, 0], [0, 2, 1]]
    assert closepairs.dask.count_within(column, [0, 9, 64], metric="hamming").tolist() == [1, 6, 6]


def near_copies(size):
    """Hashes with constant bits, near copies and a mass of equal ones."""
    bits = RNG.random((N, 8 * size)) < np.where(np.arange(8 * size) < 20, 0, 0.5)
    bits[: N // 2] = bits[RNG.integers(N // 2, N, N // 2)] ^ (
        RNG.random((N // 2, 8 * size)) < 0.25 / size
    )
    bits[::100] = bits[1]
    return np.packbits(RNG.permutation(bits), axis=1)


PLACES = np.c_[RNG.uniform(-100, 100, N).clip(-90, 90), RNG.uniform(-400, 400, N)]
SPACES = {
    "plain": (*SETS["uniform"], {}),
    "globe": (PLACES, 2e5, {"metric": "haversine"}),
    "box": (RNG.uniform(-2, 2, (N, 3)), 0.09, {"box": [1, 0.5, 0]}),
    "narrow box": (RNG.integers(-50, 50, (500, 2)), 3, {"box": [5, 90], "metric": "manhattan"}),
    "64 bits": (near_copies(8).view(np.uint64).ravel(), 3, {"metric": "hamming"}),
    "96 bits": (near_copies(12), 2, {"metric": "hamming"}),
}


def spread(points, blocks):
    return da.from_array(points, chunks=(-(-len(points) // blocks), *points.shape[1:]))


@pytest.mark.parametrize("name", SPACES)
@pytest.mark.parametrize("has_two_sets", [False, True])
def test_every_space_gives_the_answers_of_one_machine(name, has_two_sets):
    points, r, options = SPACES[name]
    own = shared = options
    if has_two_sets:
        points, second = np.split(points, [len(points) // 3])
        own, shared = options | {"to": second}, options | {"to": spread(second, 2)}
    blocks, expected = spread(points, 3), sorted(listed(closepairs.within(points, r, **own)))
    assert len(expected) > 300
    assert sorted(ranked(closepairs.dask.within(blocks, r, npartitions=5, **shared))) == expected
    counts = closepairs.dask.count_within(blocks, [0, r], **shared)
    assert counts.tolist() == [closepairs.count_within(points, 0, **own), len(expected)]
    best = closepairs.dask.k_closest(blocks, len(expected) - 9, **shared).compute()
    assert best.to_numpy().tolist() == listed(closepairs.k_closest(points, len(best), **own))
    if not has_two_sets:
        groups = closepairs.dask.groups(blocks, r, npartitions=10, **options)
        np.testing.assert_array_equal(groups.compute(), closepairs.groups(points, r, **options))


def test_one_chain_through_every_cell_is_one_group():
    chain = RNG.permutation(3000)
    groups = closepairs.dask.groups(da.from_array(chain, chunks=((0, 1, 2999),)), 1, npartitions=20)
    assert groups.compute().tolist() == [0] * 3000


def answer(found):
    """Of one machine or of Dask, in one order."""
    if isinstance(found, np.ndarray | da.Array):
        return np.asarray(found).tolist()
    table = found.compute() if isinstance(found, dd.DataFrame) else found.to_dataframe()
    return sorted(table.to_numpy().tolist())


@pytest.mark.parametrize("question", ["nearest", "count_neighbors", "dbscan"])
def test_questions_about_each_point_of_heavily_clustered_data(question):
    points, r = SETS["clustered"]
    points, size = points[np.argsort(np.abs(points[:, 0]))], 3 if question == "nearest" else r
    for options in ({}, {"by": np.arange(N) % 3}):
        found = getattr(closepairs.dask, question)(spread(points, 9), size, **options)
        assert answer(found) == answer(getattr(closepairs, question)(points, size, **options))


PLAIN, DIRECTIONS = SPACES["plain"], (RNG.normal(size=(900, 5)), 0.05, {"metric": "cosine"})
# A question, its input, and the step in which a worker dies.
DEATHS = {
    **{name: ("within", SPACES[name], _cells, "within") for name in ["globe", "box", "64 bits"]},
    "two sets": ("within", (*PLAIN[:2], {"to": PLAIN[0][::-1] + 0.01}), _cells, "within"),
    "pairs of blocks": ("count_neighbors", DIRECTIONS, _cells, "count_each"),
    "groups": ("groups", PLAIN, _groups, "_in_cell"),
    "clusters": ("dbscan", (*SETS["clustered"], {}), _groups, "_in_cell"),
    "guests": ("nearest", (SETS["clustered"][0], 3, {}), _nearest, "_host"),
}


@pytest.mark.parametrize("name", DEATHS)
def test_a_worker_that_is_killed_midway_changes_nothing(name, client, tmp_path, monkeypatch):
    question, (points, size, options), module, step = DEATHS[name]
    search, test_process, killed = getattr(module, step), os.getpid(), tmp_path / "killed"

    def search_or_die(cell, *arguments):
        """The worker that gets the fourth cell dies, once, with the shuffled points it holds."""
        if 3 in cell.index and os.getpid() != test_process:
            with contextlib.suppress(FileExistsError):
                killed.touch(exist_ok=False)
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return search(cell, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(module, step, search_or_die)
        lazy = getattr(closepairs.dask, question)(spread(points, 8), size, **options)
    assert answer(lazy) == answer(getattr(closepairs, question)(points, size, **options))
    assert killed.exists()
    client.wait_for_workers(2, timeout=120)


def test_gaps_are_named_or_skipped_and_the_rows_keep_their_numbers():
    points = np.ma.masked_equal([[5, 5], [-1, 0], [-1, -1], [0, 0], [0, 1], [5, 6]], -1)
    spread = da.ma.masked_equal(da.from_array(points.data, chunks=((1, 2, 3), 1)), -1)
    with pytest.raises(ValueError, match="point 1, axis 0"):
        closepairs.dask.within(spread, 1)
    expected = [[0, 5, 1], [3, 4, 1]]
    assert ranked(closepairs.dask.within(spread, 1, skip_invalid=True)) == expected
    assert ranked(closepairs.dask.k_closest(spread, 2, skip_invalid=True)) == expected
    groups = closepairs.dask.groups(spread, 1, skip_invalid=True)
    assert groups.compute().tolist() == [0, 1, 2, 3, 3, 0]


def test_the_names_of_a_place_are_those_of_one_machine():
    frame = dd.from_pandas(pd.DataFrame({"ra_1": [10, 11], "dec_1": [60, 60]}), npartitions=2)
    assert closepairs.dask.count_within(frame, "0.6deg", metric="haversine") == 1
    with pytest.warns(UserWarning, match="which is the latitude"):
        closepairs.dask.count_within(
            frame.rename(columns={"ra_1": "a", "dec_1": "b"}), 1, metric="haversine"
        )


@pytest.mark.filterwarnings("error:after merge")
def test_rows_that_come_in_another_order_each_time_get_no_numbers_in_silence():
    table = pd.DataFrame({"x": np.arange(N) // 2 * 10.0, "key": RNG.permutation(N)})
    frame, options = dd.from_pandas(table, npartitions=4), {"columns": ["x"]}
    for shuffled in (
        frame.shuffle("key"),
        frame.merge(frame[["key"]] + 0, on="key"),
        frame.set_index("key", drop=False),
    ):
        with pytest.raises(UserWarning, match="persist"):
            closepairs.dask.within(shuffled, 1, **options)
    assert len(closepairs.dask.within(shuffled, 1, id="key", **options)) == N // 2
    kept = frame.shuffle("key").persist()
    pairs, x = closepairs.dask.within(kept, 1, **options).compute(), kept["x"].compute().to_numpy()
    assert len(pairs) == N // 2
    assert (x[pairs["i"]] == x[pairs["j"]]).all()

    restless = frame.map_partitions(lambda part: part.sample(frac=1))
    assert closepairs.dask.count_within(restless, 1, **options) == N // 2
    with pytest.raises(ValueError, match="second reading"):
        closepairs.dask.within(restless, 1, **options).compute()
