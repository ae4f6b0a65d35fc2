"""On a cluster of separate processes, against the answers of one machine."""

import os
import signal

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import closepairs
import closepairs.dask
from closepairs.dask import _cells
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
    with LocalCluster(n_workers=2, processes=True, **options) as cluster, Client(cluster) as client:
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


def test_skewed_data_is_balanced():
    points = SETS["clustered"][0]
    spread = da.from_array(points[np.argsort(np.abs(points[:, 0]))], chunks=((100, N - 100), 3))
    sizes = Source(spread, npartitions=8).shuffled(0.0).map_partitions(len).compute()
    assert len(sizes) == 8
    assert max(sizes) < 1.3 * N / 8


def test_bad_input_names_the_global_row():
    points = np.where(np.arange(100) == 73, np.nan, 1.0)
    with pytest.raises(ValueError, match="point 73, axis 0"):
        closepairs.dask.within(da.from_array(points, chunks=10), 1)
    with pytest.raises(ValueError, match="radius"):
        closepairs.dask.count_within(da.ones(5), -1)
    with pytest.raises(ValueError, match="Lp metrics"):
        closepairs.dask.within(da.ones((5, 2)), 1, metric="haversine")


def test_a_worker_that_is_killed_midway_changes_nothing(tmp_path, monkeypatch):
    (points, r), search, killed = SETS["uniform"], _cells.within, tmp_path / "killed"
    test_process = os.getpid()

    def search_or_die(cell, *arguments):
        """The worker that gets the fourth cell dies, once, with the shuffled points it holds."""
        if 3 in cell.index and os.getpid() != test_process and not killed.exists():
            killed.touch()
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return search(cell, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(_cells, "within", search_or_die)
        pairs = closepairs.dask.within(da.from_array(points, chunks=(500, 2)), r)
    assert ranked(pairs) == listed(closepairs.within(points, r, sorted=True))
    assert killed.exists()
