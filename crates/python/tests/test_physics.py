import numpy as np
import pytest
import vesin
from ase import Atoms, build
from ase.neighborlist import natural_cutoffs, neighbor_list
from astropy import units
from astropy.coordinates import SkyCoord, search_around_sky
from scipy.spatial.distance import cdist, pdist

import closepairs

RNG = np.random.default_rng(1)
SKEWED = [[4, 0, 0], [0.8, 3.9, 0], [11.3, 2.1, 1.7]]
STRUCTURES = {
    "one atom": build.bulk("Cu"),
    "hexagonal": build.bulk("Mg") * (3, 2, 1),
    "rock salt": build.bulk("NaCl", "rocksalt", a=5.64, cubic=True),
    "slab": build.fcc111("Pt", (2, 2, 3)),
    "slab in a vacuum": build.bcc110("Fe", (3, 2, 2), vacuum=4),
    "sheet": build.graphene(),
    "wire": build.nanotube(4, 4),
    "molecule": build.molecule("C60"),
    "outside": Atoms("H12", RNG.uniform(-30, 30, (12, 3)), cell=SKEWED, pbc=True),
    "mixed": Atoms("H40", RNG.uniform(-5, 5, (40, 3)), cell=SKEWED, pbc=[True, False, True]),
}


def entries(i, j, shift, distance):
    order = np.lexsort([*shift.T, j, i])
    return np.column_stack([i, j, shift, distance])[order]


def forward(i, j, shift, distance):
    """Turns each pair of a half list our way. vesin's may point either way."""
    i, j = i.astype(int), j.astype(int)
    ranks = zip(j - i, shift.sum(axis=1), *shift.T[::-1], strict=True)
    signs = np.array([1 if rank > (0,) * 5 else -1 for rank in ranks], int)
    return np.minimum(i, j), np.maximum(i, j), shift * signs[:, None], distance


def ours(atoms, r, **more):
    return closepairs.neighbor_list(atoms.positions, r, box=atoms.cell, pbc=atoms.pbc, **more)


@pytest.mark.parametrize("name", STRUCTURES)
@pytest.mark.parametrize("r", [0.5, 3.1, 7.7])
def test_lists_equal_those_of_ase_and_vesin(name, r):
    atoms = STRUCTURES[name]
    full = ours(atoms, r, full=True)
    np.testing.assert_allclose(entries(*full), entries(*neighbor_list("ijSd", atoms, r)), 1e-12)
    vectors = atoms.positions[full.j] - atoms.positions[full.i] + full.shift @ atoms.cell.array
    np.testing.assert_allclose(np.linalg.norm(vectors, axis=1), full.distance, 1e-12)
    for is_full in (False, True):
        calculator = vesin.NeighborList(cutoff=r, full_list=is_full)
        theirs = calculator.compute(atoms.positions, atoms.cell.complete().array, atoms.pbc, "ijSd")
        theirs = theirs if is_full else forward(*theirs)
        np.testing.assert_allclose(entries(*ours(atoms, r, full=is_full)), entries(*theirs), 1e-12)


def test_a_cutoff_of_ten_cells():
    atoms = STRUCTURES["one atom"]
    expected = entries(*neighbor_list("ijSd", atoms, 26.0))
    np.testing.assert_allclose(entries(*ours(atoms, 26.0, full=True)), expected, 1e-12)


@pytest.mark.parametrize("name", ["rock salt", "wire", "slab"])
def test_bonds_from_covalent_radii_are_those_of_ase(name):
    atoms = STRUCTURES[name]
    radii = natural_cutoffs(atoms, 1.15)
    expected = entries(*neighbor_list("ijSd", atoms, radii))
    assert len(expected)
    np.testing.assert_allclose(entries(*ours(atoms, 0, radii=radii, full=True)), expected, 1e-12)


def test_every_call_takes_pbc():
    atoms = STRUCTURES["slab"]
    expected = atoms.get_all_distances(mic=True)[np.triu_indices(len(atoms), 1)]
    pairs = closepairs.k_closest(atoms.positions, 999, box=atoms.cell, pbc=atoms.pbc)
    np.testing.assert_allclose(pairs.distance, np.sort(expected), 1e-12)
    line = [[0.0, 0.0], [9.0, 9.0]]
    assert closepairs.closest(line, box=10, pbc=[True, False]).distance == np.hypot(1, 9)
    assert closepairs.closest(line, box=[[10, 0], [0, 0]], pbc=False).distance == np.hypot(9, 9)
    for wrong, words in [({"box": 10, "pbc": [True]}, "1 entries"), ({"pbc": [1, 1]}, "no box")]:
        with pytest.raises(ValueError, match=words):
            closepairs.closest(line, **wrong)


def test_radii_and_weights_serve_one_set_and_two():
    a, b = RNG.random((900, 3)), RNG.random((500, 3))
    wa, wb, edges = RNG.normal(size=900), RNG.normal(size=500), np.linspace(0, 2, 9)
    one = pdist(a), np.outer(wa, wa)[np.triu_indices(900, 1)], {"weights": wa}
    two = cdist(a, b), np.outer(wa, wb), {"weights": (wa, wb), "to": b}
    for distances, products, options in (one, two):
        expected = [products[distances <= r].sum() for r in edges]
        np.testing.assert_allclose(closepairs.count_within(a, edges, **options), expected, 0, 1e-9)
    ra, rb = wa**2 / 50, wb**2 / 50
    expected = np.argwhere(cdist(a, b) <= ra[:, np.newaxis] + rb - 0.01).tolist()
    (batch,) = closepairs.iter_within(a, -0.01, to=b, radii=(ra, rb))
    for pairs in (batch, closepairs.within(a, -0.01, to=b, radii=np.r_[ra, rb], sorted=True)):
        assert sorted(np.c_[pairs.i, pairs.j].tolist()) == expected
    with pytest.raises(ValueError, match="there are 1400 points"):
        closepairs.count_within(a, 1, to=b, weights=wa)
    with pytest.raises(ValueError, match="point 3: the weight is NaN"):
        closepairs.count_within(a, 1, weights=np.ma.masked_array(wa, np.arange(900) == 3))


def test_a_catalogue_match_is_that_of_astropy():
    dec, ra = np.degrees(np.arcsin(RNG.uniform(-1, 1, 20_000))), RNG.uniform(0, 360, 20_000)
    stars = SkyCoord(ra, dec, unit="deg")
    seen = stars[::7].directional_offset_by(
        ra[::7] * units.deg, RNG.uniform(0, 3, 2858) * units.arcsec
    )
    a, b = (np.c_[one.dec.deg, one.ra.deg] for one in (seen, stars))
    sky = {"to": b, "metric": "haversine"}
    index, separation, _ = seen.match_to_catalog_sky(stars)
    found = closepairs.nearest(a, unit="arcsec", **sky)
    np.testing.assert_array_equal(found.index[:, 0], index)
    np.testing.assert_allclose(found.distance[:, 0], separation.arcsec, 0, 1e-8)
    i, j = search_around_sky(seen, stars, 2 * units.arcsec)[:2]
    for r, unit in [("2arcsec", "deg"), (2, "arcsec"), (2000 * units.mas, None)]:
        pairs = closepairs.within(a, r, unit=unit, **sky)
        assert sorted(np.c_[pairs.i, pairs.j].tolist()) == sorted(np.c_[i, j].tolist())
    for radii in (["2arcsec", "0deg"], [2, 0] * units.arcsec, [2 * units.arcsec, 0]):
        assert closepairs.count_within(a, radii, **sky).tolist() == [len(i), 0]
    with pytest.raises(ValueError, match="degrees, not in rad"):
        closepairs.closest(np.radians(a) * units.rad, metric="haversine")
    with pytest.raises(ValueError, match="only to places"):
        closepairs.within(a, "2arcsec")
