import copy
import os
import pickle
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from astropy.coordinates import FK5, SkyCoord
from scipy.spatial import cKDTree

import closepairs
from closepairs import Index

RNG = np.random.default_rng(7)
SAMPLES = Path(__file__).parents[2] / "closepairs/tests/search/version-1"
WORDS = ["".join(RNG.choice(list("abcdé"), RNG.integers(7))) for _ in range(700)]

SPACES = {
    "points": (RNG.random((700, 3)), {}),
    "integers": (RNG.integers(0, 30, (700, 2)), {"metric": "cityblock"}),
    "p = 3": (RNG.random((700, 2), np.float32), {"p": 3}),
    "skewed": (RNG.random((700, 2)) * 3, {"box": [[1, 0], [0.7, 0.6]]}),
    "slab": (RNG.random((700, 3)), {"box": 0.8, "pbc": [True, True, False]}),
    "places": (RNG.random((700, 2)) * 90, {"metric": "haversine", "unit": "km"}),
    "vectors": (RNG.standard_normal((700, 40), np.float32), {"metric": "cosine"}),
    "hashes": (RNG.integers(0, 2**20, 700), {"metric": "hamming"}),
    "texts": (np.array(WORDS, object), {"metric": "levenshtein"}),
}


def rows(pairs):
    return list(zip(*(part.tolist() for part in pairs), strict=True))


@pytest.mark.parametrize("space", SPACES)
def test_a_changed_and_saved_index_answers_as_its_points_would(space, tmp_path):
    data, options = SPACES[space]
    index = Index(data[:400], **options)
    assert index.add(data[400:680]).tolist() == list(range(400, 680))
    index.remove(range(0, 680, 3))
    index.save(tmp_path / "kept.cpx")
    ids, queries = index.ids, data[670:]
    left, options = data[ids], options | {"algorithm": "brute-force"}
    for kept in [index, Index.load(tmp_path / "kept.cpx"), pickle.loads(pickle.dumps(index))]:
        distance, j = closepairs.nearest(queries, 3, to=left, **options)
        found = closepairs.nearest(queries, 3, to=kept)
        assert (found.distance == distance).all()
        assert (found.index == ids[j]).all()
        r = float(np.median(distance))
        alone = closepairs.nearest(queries[:1], 3, r=r, to=kept)
        assert alone.index.tolist() == np.where(distance <= r, ids[j], 680)[:1].tolist()
        assert alone.to_sparse().shape == (1, 680)
        expected = closepairs.within(queries[:1], r, to=kept, sorted=True, seed=1)
        assert rows(closepairs.within(queries[:1], r, to=kept, sorted=True)) == rows(expected)

        i, j, distance = closepairs.within(left, r, to=queries, sorted=True, **options)
        expected = rows((ids[i], j, distance))
        assert rows(closepairs.within(kept, r, to=queries, sorted=True)) == expected
        batches = closepairs.iter_within(kept, r, to=queries, batch_size=7)
        assert sorted(row for batch in batches for row in rows(batch)) == sorted(expected)
        weights = (np.arange(680.0), np.ones(30))
        assert closepairs.count_within(kept, r, to=queries, weights=weights) == ids[i].sum()

        i, j, distance = closepairs.k_closest(left, 9, **options)
        assert rows(closepairs.k_closest(kept, 9)) == rows((ids[i], ids[j], distance))
        assert closepairs.quantile(kept, 0.5) == closepairs.quantile(left, 0.5, **options)
        groups = np.arange(680)
        groups[ids] = ids[closepairs.groups(left, r, **options)]
        assert (closepairs.groups(kept, r) == groups).all()
        own = closepairs.nearest(kept, 2)
        assert own.index[::3].tolist() == [[680, 680]] * 227
        assert own.to_sparse().shape == (680, 680)
    assert closepairs.k_closest(Index(index), 9).i.tolist() == i.tolist()


def test_one_point_is_looked_up_as_scipy_does():
    points = RNG.random((5000, 3))
    index, tree = Index(points), cKDTree(points)
    for query in [points[7] + 0.01, (points[9] + 0.01).tolist(), [0, 1, 0]]:
        distance, j = closepairs.nearest(query, 4, to=index)
        assert j.tolist() == [tree.query(query, 4)[1].tolist()]
    assert closepairs.nearest([0.2, 0.9], to=Index([0.0, 1.0])).index.tolist() == [[0], [1]]
    points[:] = 0
    assert closepairs.closest(index).distance > 0


def test_an_empty_index_takes_the_shape_of_its_first_points():
    for options, first in [({}, [[1, 2, 3]]), ({"box": [9, 9, 9]}, [[1, 2, 3]])]:
        index = Index([], **options)
        assert closepairs.nearest(first, 2, to=index).index.tolist() == [[0, 0]]
        index.add(first)
        assert closepairs.closest(first, to=index) == (0, 0, 0)
    hashes = Index([], metric="hamming")
    hashes.add([2**100])
    assert closepairs.closest([1], to=hashes).distance == 2
    hashes.remove(0)
    assert (len(hashes), 0 in hashes, hashes.add([5]).tolist()) == (0, False, [1])


def test_a_conflict_or_a_failed_change_is_an_error_that_changes_nothing():
    index = Index([[0, 0], [3, 4]], metric="manhattan", box=[10, 10])
    before = pickle.dumps(index)
    assert closepairs.closest(index, metric="l1", box=10).distance == 7
    for ask, message in [
        (lambda: closepairs.closest(index, metric="euclidean"), "measures by manhattan"),
        (lambda: closepairs.closest(index, box=[10, 11]), "another periodic box"),
        (lambda: closepairs.closest(index, pbc=False), "its own periodic box"),
        (lambda: closepairs.closest(index, unit="km"), "only to places"),
        (lambda: closepairs.closest(index, to=Index([[0, 0]])), "measures by"),
        (lambda: closepairs.closest([[1, 2, 3]], to=index), "have 2 coordinates"),
        (lambda: closepairs.query_pairs(index, 1), "index.take"),
        (lambda: index.add([[1, 1], [2, np.nan]]), "point 1, axis 1"),
        (lambda: index.add([[1, 2, 3]]), "have 2 coordinates"),
        (lambda: index.remove([0, 2]), "no point 2"),
        (lambda: index.remove(-1), "no point -1"),
        (lambda: index.remove(2**32), "no point 4294967296"),
        (lambda: index.remove([True, False]), "flatnonzero"),
    ]:
        with pytest.raises(ValueError, match=message):
            ask()
    assert pickle.dumps(index) == before
    twin = copy.copy(index)
    twin.remove({0})
    assert (len(twin), len(index), index.box.tolist()) == (1, 2, [10, 10])


def test_rows_that_are_skipped_use_up_their_numbers():
    index = Index([[0, 0], [np.nan, 1], [5, 5]], skip_invalid=True)
    assert index.add([[6, 6], [None, 0]], skip_invalid=True).tolist() == [3, 4]
    assert index.ids.tolist() == [0, 2, 3]
    found = closepairs.nearest([[np.inf, 0], [7, 7]], to=index, skip_invalid=True)
    assert found.index.tolist() == [[5], [3]]
    assert index.take([3, 0]).tolist() == [[6, 6], [0, 0]]


def test_later_points_are_read_as_the_first_were_even_after_saving():
    def saved(*arguments, **options):
        return pickle.loads(pickle.dumps(Index(*arguments, **options)))

    index = saved(pd.DataFrame({"east": [0, 10], "north": [10, 0]}))
    swapped = pd.DataFrame({"north": [9], "east": [0]})
    assert closepairs.closest(swapped, to=index) == (0, 0, 1)
    with pytest.raises(ValueError, match="different orders"):
        closepairs.closest(Index(swapped), to=index)

    stars = SkyCoord([10, 50], [20, -30], unit="deg")
    pair = closepairs.closest(stars[1:].galactic, to=saved(stars))
    assert (pair.j, pair.distance < 1e-9) == (1, True)
    with pytest.raises(ValueError, match="J1975"):
        closepairs.closest(stars, to=saved(stars.transform_to(FK5(equinox="J1975"))))

    hashes = saved(["0f01", "ff00"], metric="hamming")
    assert closepairs.closest(np.array([0x0F03]), to=hashes) == (0, 0, 1)
    assert hashes.take(1).tolist() == [[255, 0]]
    for query, message in [(["0f0100"], "of 16 bits, and these have 24"), ([2**16], "16 bits")]:
        with pytest.raises(ValueError, match=message):
            closepairs.closest(query, to=hashes)


def test_a_search_never_sees_half_of_a_change():
    points = RNG.random((60_000, 2))
    index, is_done, counts = Index(points[:1000]), threading.Event(), []

    def search():
        while not is_done.is_set():
            counts.append(closepairs.within([[0.5, 0.5]], 2, to=index).size)

    readers = [threading.Thread(target=search) for _ in range(3)]
    for reader in readers:
        reader.start()
    for start in range(1000, 60_000, 1000):
        index.add(points[start : start + 1000])
        index.remove(np.arange(start - 1000, start))
    is_done.set()
    for reader in readers:
        reader.join()
    assert counts
    assert set(counts) <= {1000, 2000}

    # An iterator that nobody reads holds up no change, and does not see it.
    batches = closepairs.iter_within(index, 2, batch_size=1000)
    first = next(batches).size
    index.remove(index.ids[10:])
    assert first + sum(batch.size for batch in batches) == 1000 * 999 // 2


def test_files_of_version_1_open_and_others_are_refused(tmp_path):
    sizes = {path.stem: len(Index.load(path)) for path in SAMPLES.glob("*.cpx")}
    assert (len(sizes), sizes["points"]) == (10, 67)
    assert Index.load(SAMPLES / "places.cpx").unit == "km"
    (path := tmp_path / "cut.cpx").write_bytes((SAMPLES / "texts.cpx").read_bytes()[:-1])
    with pytest.raises(ValueError, match="cut.cpx.*truncated"):
        Index.load(path, verify=False)
    with pytest.raises(FileNotFoundError, match="none.cpx"):
        Index.load(tmp_path / "none.cpx")


@pytest.mark.skipif(os.name != "posix", reason="needs limits on the size of files")
@pytest.mark.parametrize("handler", ["SIG_IGN", "SIG_DFL"])
def test_a_full_disk_or_a_kill_while_saving_leaves_the_old_file(handler, tmp_path):
    Index([[1, 2]]).save(path := tmp_path / "kept.cpx")
    before = path.read_bytes()
    script = f"""
import resource, signal, numpy, closepairs
index = closepairs.Index.load({str(path)!r})
index.add(numpy.random.default_rng(0).random((50_000, 2)))
signal.signal(signal.SIGXFSZ, signal.{handler})
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
index.save({str(path)!r})
"""
    child = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert path.read_bytes() == before
    if handler == "SIG_DFL":
        assert child.returncode < 0
    else:
        assert "OSError" in child.stderr
        assert list(tmp_path.iterdir()) == [path]
