"""Vectors, order, species, batches and Verlet lists, against vesin and ASE."""

import pickle

import numpy as np
import pytest
import vesin
from ase import build
from ase.neighborlist import neighbor_list as ase_list

import closepairs


def structure(rng, n, spread=3):
    cell = (np.eye(3) + rng.uniform(-0.3, 0.3, (3, 3))) * (max(n, 4) / 0.1) ** (1 / 3)
    return rng.uniform(-spread, spread, (n, 3)) @ cell, cell


def rows(i, j, shift, *more):
    table = np.column_stack([i, j, shift, *more])
    return table[np.lexsort(table.T[4::-1])]


def same(ours, theirs):
    return all(
        np.array_equal(a, b)
        for a, b in zip([*ours, ours.vector], [*theirs, theirs.vector], strict=True)
    )


@pytest.mark.parametrize("n", [1, 8, 300, 3000])
@pytest.mark.parametrize("spread", [0.5, 3])
def test_a_sorted_list_with_vectors_is_vesins(n, spread):
    points, cell = structure(np.random.default_rng(n), n, spread)
    found = closepairs.neighbor_list(points, 5, box=cell, full=True, vectors=True, sorted=True)
    i, j, shift, distance = found
    theirs = rows(
        *vesin.NeighborList(cutoff=5, full_list=True).compute(points, cell, True, "ijSdD")
    )
    assert np.allclose(np.column_stack([i, j, shift, distance, found.vector]), theirs, atol=1e-9)
    assert np.array_equal(np.sqrt((found.vector**2).sum(axis=1)), distance)
    half = closepairs.neighbor_list(points, 5, box=cell, vectors=True)
    assert np.allclose(half.vector, points[half.j] - points[half.i] + half.shift @ cell)
    assert 2 * half.size == found.size
    assert "vector_3" in half.to_dataframe()
    assert same(pickle.loads(pickle.dumps(half)), half)


def test_vectors_must_be_asked_for():
    with pytest.raises(AttributeError, match="vectors=True"):
        _ = closepairs.neighbor_list([0, 1], 1).vector


@pytest.mark.parametrize("rare", [2, 200])
def test_a_cutoff_for_each_two_species_is_ases(rare):
    atoms = build.bulk("Cu", cubic=True) * (5, 5, 4)
    atoms.rattle(0.1, seed=1)
    atoms.symbols[:rare], atoms.symbols[-3:] = "O", "H"
    cutoffs = {("Cu", "Cu"): 2.7, ("O", "Cu"): 9.0, ("O", "O"): 3.0, ("Xe", "O"): 1.0}
    options = {"box": atoms.cell, "full": True, "sorted": True}
    found = closepairs.neighbor_list(
        atoms.positions, cutoffs, species=atoms.get_chemical_symbols(), **options
    )
    assert np.allclose(np.column_stack(found), rows(*ase_list("ijSd", atoms, cutoffs)))
    table, numbers = (
        [[2.7, 9, -1], [9, 3, -1], [-1, -1, -1]],
        [{29: 0, 8: 1, 1: 2}[z] for z in atoms.numbers],
    )
    assert np.array_equal(
        closepairs.neighbor_list(atoms.positions, table, species=numbers, **options).j, found.j
    )


@pytest.mark.parametrize("is_shuffled", [False, True])
@pytest.mark.parametrize("algorithm", ["auto", "brute-force"])
def test_a_batch_is_its_structures_one_by_one(is_shuffled, algorithm):
    rng = np.random.default_rng(3)
    sizes = [*rng.integers(1, 40, 30), 0, 5, 1500 if algorithm == "auto" else 50]
    points, cells = zip(*(structure(rng, n) for n in sizes), strict=True)
    pbc, batch = rng.random((len(sizes), 3)) < 0.8, np.repeat(np.arange(len(sizes)), sizes)
    order = rng.permutation(len(batch)) if is_shuffled else np.arange(len(batch))
    every, batch, expected = np.concatenate(points)[order], batch[order], []
    for number, cell in enumerate(cells):
        own = np.flatnonzero(batch == number)
        one = closepairs.neighbor_list(
            every[own], 4, box=cell, pbc=pbc[number], full=True, vectors=True
        )
        expected.append(
            np.column_stack([own[one.i], own[one.j], one.shift, one.distance, one.vector])
        )
    expected = np.concatenate(expected)
    for box, is_sorted in [(cells, False), (np.concatenate(cells), True)]:
        found = closepairs.neighbor_list(
            every,
            4,
            batch=batch,
            box=box,
            pbc=pbc,
            full=True,
            vectors=True,
            sorted=is_sorted,
            algorithm=algorithm,
        )
        assert np.array_equal(rows(*found, found.vector), expected[np.lexsort(expected.T[4::-1])])
        assert not is_sorted or np.array_equal(rows(*found), np.column_stack(found))


def test_a_batch_goes_with_the_other_keywords():
    points, batch = np.array([[0.0], [1], [np.nan], [0], [1.5]]), [0, 0, 0, 1, 1]

    def pairs(r, **options):
        found = closepairs.neighbor_list(
            points, r, batch=batch, skip_invalid=True, sorted=True, **options
        )
        return list(zip(found.i.tolist(), found.j.tolist(), found.distance.tolist(), strict=True))

    assert pairs(2) == [(0, 1, 1), (3, 4, 1.5)]
    assert pairs(1, box=[[9], [2]]) == pairs(1, box=2.0)[1:] == [(0, 1, 1), (3, 4, 0.5)]
    assert pairs(1, box=[[9], [2]], pbc=[True, False]) == [(0, 1, 1)]
    assert pairs(0, radii=[0, 0, 0, 1, 1]) == pairs(2, by=list("abbcc")) == [(3, 4, 1.5)]
    index = closepairs.Index([[0.0], [7], [1], [0.5]])
    index.remove([1])
    assert closepairs.neighbor_list(index, 1, batch=[0, 0, 1, 0], vectors=True).vector.tolist() == [
        [0.5]
    ]
    two = closepairs.neighbor_list(
        [0, 5], 1, to=[5.5, 0.25, 0.5], batch=([0, 1], [1, 0, 1]), vectors=True, sorted=True
    )
    assert (two.j.tolist(), two.vector.tolist()) == ([1, 0], [[0.25], [0.5]])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"batch": [0, 1]}, "batch has the shape"),
        ({"batch": [0, -1, 1]}, "point 1"),
        ({"batch": [0.5, 1, 1]}, "integers"),
        ({"batch": [0, 1, 2], "box": np.eye(3)}, r"give it the shape \(3, 3, 3\)"),
        ({"batch": [0, 1, 2], "box": [np.eye(3)] * 2}, "point 2 is of structure 2"),
        (
            {"batch": [0, 1, 1], "box": [np.eye(3), np.ones((3, 3))]},
            "in structure 1, it is singular",
        ),
        ({"batch": [0, 1, 1], "box": [np.eye(2)] * 2}, "in structure 0, it has 2 dimensions"),
        ({"batch": [0, 1, 2], "box": [np.eye(3)] * 3, "pbc": [True, True, False]}, "pbc may be"),
        ({"r": {("O", "H"): 1}}, "needs `species`"),
        ({"r": {("O", "H"): 1}, "species": [8, 1, 1]}, "such as 'O'"),
        ({"r": {(8, 1): 1, (1, 8): 2}, "species": [8, 1, 1]}, "one cutoff"),
        ({"r": [[1, 2], [3, 1]], "species": [0, 1, 1]}, "one way"),
        ({"r": [[1]], "species": [0, 1, 1]}, "point 1 is of species 1"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        closepairs.neighbor_list(np.eye(3), **{"r": 1, **options})


@pytest.mark.parametrize("n", [3, 700])
@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize("motion", ["free", "wrapped", "breathing", "sheared", "slab"])
def test_each_step_of_a_verlet_list_is_a_new_search(n, full, motion):
    rng, shape = np.random.default_rng(n), {"full": full, "vectors": True, "sorted": True}
    (points, cell), pbc = structure(rng, n, 0.5), [True, motion != "slab", True]
    verlet, speeds = closepairs.VerletList(4, 1, **shape), rng.normal(0, 0.015, (n, 3))
    unsorted = closepairs.VerletList(4, 1, full=full)
    strain = {"breathing": np.eye(3) * 0.997, "sheared": np.eye(3) + 0.004 * np.eye(3, k=-1)}.get(
        motion, np.eye(3)
    )
    for _ in range(60):
        points, cell = (points + speeds + 0.1) @ strain, cell @ strain
        if motion == "wrapped":
            points = points @ np.linalg.inv(cell) % 1 @ cell
        expected = closepairs.neighbor_list(points, 4, box=cell, pbc=pbc, **shape)
        assert same(verlet.update(points, cell, pbc), expected)
        assert np.array_equal(rows(*unsorted.update(points, cell, pbc)), rows(*expected))
    assert 1 < verlet.searches < 15


def test_a_verlet_list_survives_any_change():
    verlet, points = closepairs.VerletList(1, 0.5), np.array([[0.0, 0], [0, 3]])
    assert verlet.update(points).size == 0
    assert verlet.update(points, [9, 3.5]).size == 1
    assert verlet.update(points, [9, 3.5], pbc=[True, False]).size == 0
    with pytest.raises(ValueError, match="point 1, axis 0"):
        verlet.update([[0, 0], [np.nan, 0]])
    assert verlet.update([[0, 0], [0, 3], [1, 3]]).size == 1
    assert verlet.update(np.empty((0, 2)), [1, 1]).shift.shape == (0, 2)
    assert pickle.loads(pickle.dumps(verlet)).update([0, 1]).size == 1
    with pytest.raises(ValueError, match="skin"):
        closepairs.VerletList(1, -0.1)
