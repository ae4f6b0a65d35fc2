"""g(r), counts of every image, and counts along a line of sight, against NumPy, ASE and freud."""

import freud
import numpy as np
import pytest
from ase import build

import closepairs

COPPER = build.bulk("Cu", cubic=True)


def test_every_image_of_copper_is_counted():
    options = {"box": COPPER.cell}
    assert closepairs.count_within(COPPER.positions, 6, **options) == 6
    assert closepairs.count_within(COPPER.positions, 6, all_images=True, **options) == 156


@pytest.mark.parametrize("spread", [0, 3])
@pytest.mark.parametrize("skips", [False, True])
def test_image_counts_are_those_of_the_list_even_on_its_own_distances(spread, skips):
    rng, atoms = np.random.default_rng(1), build.bulk("Mg") * (6, 5, 4)
    points = np.concatenate([atoms.positions, atoms.positions[:9]])
    points += rng.integers(-spread, spread + 1, points.shape) @ atoms.cell
    options, weights = (
        {"box": atoms.cell, "skip_duplicates": skips},
        rng.integers(-3, 9, len(points)),
    )
    i, j, _, distance = closepairs.neighbor_list(points, 14, **options)
    radii = np.append(rng.choice(distance, 30), 0)
    inside = distance <= radii[:, np.newaxis]
    assert np.array_equal(
        closepairs.count_within(points, radii, all_images=True, **options), inside.sum(axis=1)
    )
    sums = closepairs.count_within(points, radii, all_images=True, weights=weights, **options)
    assert np.array_equal(sums, inside @ (weights[i] * weights[j]))


@pytest.mark.parametrize("types", [None, ("A", "B")])
def test_rdf_is_freuds(types):
    rng, box = np.random.default_rng(2), freud.Box(20, 18, 22, 0.2, -0.1, 0.3)
    cell, species = box.to_matrix().T, np.array(["A", "B", "B"] * 200)
    frames, theirs = (rng.random((4, 600, 3)) - 0.5) @ cell, freud.density.RDF(bins=14, r_max=7)
    for points in frames:
        centres = None if types is None else points[species == "A"]
        theirs.compute(
            (box, points if types is None else points[species == "B"]), centres, reset=False
        )
    ours = closepairs.rdf(
        ((points, cell) for points in frames), 14, (0, 7), types=types, species=types and species
    )
    assert np.allclose(ours.r, theirs.bin_centers)
    assert np.allclose(ours.g, theirs.rdf, rtol=1e-3)
    assert np.allclose(ours.coordination, theirs.n_r, rtol=1e-3)


def test_rdf_of_a_crystal_is_the_same_in_any_cell():
    small, large = (closepairs.rdf([COPPER * n], 23, (0.05, 9)) for n in (1, 3))
    assert np.allclose(small.g, large.g)
    assert np.array_equal(27 * small.count, large.count)
    assert {12, 18, 42} < set(small.coordination)
    salt = build.bulk("NaCl", "rocksalt", a=5.64)
    assert closepairs.rdf([salt], [0, 3], types=("Na", "Cl")).coordination.tolist() == [6]
    # Each frame is normalised by its own cell.
    wide = salt.copy()
    wide.set_cell(salt.cell * 1.02, scale_atoms=True)
    each = [closepairs.rdf([one], [0, 3]).g for one in (salt, wide)]
    assert np.allclose(closepairs.rdf([salt, wide], [0, 3]).g, np.mean(each))


@pytest.mark.parametrize(
    ("frames", "options", "message"),
    [
        ([], {}, "no frames"),
        (COPPER, {}, r"pass \[frame\]"),
        ([COPPER, COPPER.positions], {}, "frame 1: it has no cell"),
        ([build.graphene()], {}, "repeats in every direction"),
        ([COPPER], {"types": ("Cu", "O")}, "no atom is 'O'; there are 'Cu'"),
        ([COPPER], {"bins": [0, 2, 1]}, "must rise"),
        ([COPPER], {"bins": 5}, "`range`"),
    ],
)
def test_rdf_names_bad_input(frames, options, message):
    with pytest.raises(ValueError, match=message):
        closepairs.rdf(frames, **{"bins": [0, 1], **options})


def by_numpy(first, second, edges, is_s_mu, los, box, weights):
    i, j = (
        np.triu_indices(len(first), 1)
        if second is None
        else np.indices((len(first), len(second))).reshape(2, -1)
    )
    a, b = first[i], (first if second is None else second)[j]
    gap = a - b if box is None else a - b - np.round((a - b) / box) * box
    line = a + b if los == "midpoint" else np.eye(a.shape[1])[-1:]
    s, pi = (
        np.linalg.norm(gap, axis=1),
        np.abs((gap * line).sum(axis=1)) / np.linalg.norm(line, axis=1),
    )
    with np.errstate(invalid="ignore"):
        values = (s, pi / s) if is_s_mu else (np.sqrt(np.maximum(s * s - pi * pi, 0)), pi)
    is_in = (values[0] < edges[0][-1]) & (values[1] < edges[1][-1])
    products = (
        None
        if weights is None
        else (weights[i] * weights[j + (second is not None) * len(first)])[is_in]
    )
    return np.histogram2d(values[0][is_in], values[1][is_in], edges, weights=products)[0]


@pytest.mark.parametrize("dimension", [2, 3, 4])
@pytest.mark.parametrize("is_s_mu", [False, True])
@pytest.mark.parametrize(
    ("los", "box"), [("last-axis", None), ("last-axis", 100), ("last-axis", 30), ("midpoint", None)]
)
def test_counts_along_a_line_of_sight_are_numpys(dimension, is_s_mu, los, box):
    rng, count = (
        np.random.default_rng(dimension),
        closepairs.count_s_mu if is_s_mu else closepairs.count_rp_pi,
    )
    points = np.concatenate(
        [rng.uniform(-20, 80, (700, dimension)), rng.standard_cauchy((300, dimension))]
    )
    points[:80] = points[0]
    edges = [np.append(0, np.geomspace(0.1, 20, 9)), np.linspace(0, 1 if is_s_mu else 25, 8)]
    weights = rng.uniform(-1, 2, len(points))
    for first, second, own in [
        (points, None, None),
        (points[:990], points[990:], None),
        (points[40:], points[:40], weights),
    ]:
        found = count(first, *edges, to=second, los=los, box=box, weights=own)
        assert found.dtype == (np.int64 if own is None else np.float64)
        assert np.allclose(
            found, by_numpy(first, second, edges, is_s_mu, los, box, own), rtol=1e-11
        )


def test_bins_are_half_open_on_a_lattice():
    grid = np.indices((12, 12, 12)).reshape(3, -1).T
    found = closepairs.count_rp_pi(grid, [0, 1, 2], [0, 1, 2, 3], box=12)
    assert (found / len(grid)).tolist() == [[0, 1, 1], [4, 8, 8]]
    along = closepairs.count_s_mu(grid, [1, 1.1], [0, 1, 2], box=12)
    assert (along / len(grid)).tolist() == [[2, 1]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rp_edges": [1]}, "rp needs at least two"),
        ({"pi_edges": [-1, 1]}, "pi is never negative"),
        ({"pi_edges": [0, np.nan]}, "must rise"),
        ({"pi_edges": 40}, "edges of the bins"),
        ({"los": "z"}, "last-axis"),
        ({"los": "midpoint", "box": 9}, "open space"),
        ({"metric": "manhattan"}, "Euclidean"),
        ({"weights": [1, np.inf, 1]}, "point 1"),
    ],
)
def test_a_count_names_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        closepairs.count_rp_pi(np.eye(3), **{"rp_edges": [0, 1], "pi_edges": [0, 1], **options})
