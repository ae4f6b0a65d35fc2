"""Chemical fingerprints as rows of 256 bytes, and the peers that search them."""

import random
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numkong
import numpy as np
from FPSim2.FPSim2lib import GenericSearch
from numpy.typing import NDArray
from rdkit import Chem, DataStructs, RDConfig, rdBase
from rdkit.Chem import BRICS, rdFingerprintGenerator

Rows = NDArray[np.uint8]

# numkong compares so many rows with so many columns at a time.
ROWS, COLUMNS = 128, 1024


def molecules(n: int) -> Rows:
    """The NCI and WEHI molecules that come with RDKit, and then new ones from halves of those."""
    silence, rng, data = rdBase.BlockLogs(), random.Random(1), Path(RDConfig.RDDataDir)
    lines = (data / "NCI/first_5K.smi").read_text().splitlines()
    lines += (data / "Pains/test_data/wehi_mols.csv").read_text().replace(",", " ").splitlines()
    real = [one for line in lines if (one := Chem.MolFromSmiles(line.split()[0].strip('"')))]
    halves = []
    for one in real:
        if len(Chem.GetMolFrags(one)) == 1 and (cuts := list(BRICS.FindBRICSBonds(one))):
            bond = one.GetBondBetweenAtoms(*rng.choice(cuts)[0])
            if bond.GetBondType() == Chem.BondType.SINGLE:
                cut = Chem.FragmentOnBonds(one, [bond.GetIdx()], dummyLabels=[(1, 1)])
                halves.append(Chem.GetMolFrags(cut, asMols=True))
    by_isotope = Chem.MolzipParams()
    by_isotope.label = Chem.MolzipLabel.Isotope
    morgan = rdFingerprintGenerator.GetMorganGenerator(radius=2, fpSize=2048)
    vectors = [morgan.GetFingerprint(one) for one in real[:n]]
    while len(vectors) < n:
        joined = Chem.molzip(rng.choice(halves)[0], rng.choice(halves)[1], by_isotope)
        if not Chem.SanitizeMol(joined, catchErrors=True):
            vectors.append(morgan.GetFingerprint(joined))
    del silence
    packed = b"".join(map(DataStructs.BitVectToBinaryText, vectors))
    return np.frombuffer(packed, np.uint8).reshape(n, 256)


def generated(n: int) -> Rows:
    """About 50 bits each, all equally common, which leaves a filter no rare ones. Every tenth is an
    earlier one with up to 12 bits moved."""
    rng = np.random.default_rng(1)
    places = rng.integers(0, 2048, (n, 80), np.int16)
    places = np.where(np.arange(80) < rng.normal(50, 8, (n, 1)), places, places[:, :1])
    copies = np.arange(9, n, 10)
    is_moved = np.arange(80) < rng.integers(1, 13, (len(copies), 1))
    moved = rng.integers(0, 2048, is_moved.shape)
    places[copies] = np.where(is_moved, moved, places[rng.integers(0, copies)])
    rows = np.zeros((n, 256), np.uint8)
    for column in places.T:
        rows[np.arange(n), column >> 3] |= (1 << (column & 7)).astype(np.uint8)
    return rows


def on_all_cores(work: Callable[[Any], int], parts: Iterable[Any]) -> float:
    with ThreadPoolExecutor(2) as pool:
        return sum(pool.map(work, parts))


def numkong_pairs(rows: Rows, similarity: float, every: int) -> float:
    """Scans the upper triangle, or one in `every` of its strips of columns."""

    def strip(start: int) -> int:
        columns = rows[start : start + COLUMNS]
        packed, pairs = numkong.hammings_pack(columns), 0
        for top in range(0, start + len(columns), ROWS):
            near = np.asarray(numkong.jaccards_packed(rows[top : top + ROWS], packed)) <= limit
            pairs += int(np.count_nonzero(near if top < start else np.triu(near, top - start + 1)))
        return pairs

    # Its distances are in single precision.
    limit = np.float32(1 - similarity + 1e-6)
    return on_all_cores(strip, range(COLUMNS * (every // 2), len(rows), COLUMNS * every))


class FPSim2:
    """Its kernel on its table, which is built beforehand. Its file and progress bar are spared."""

    def __init__(self, rows: Rows) -> None:
        words = rows.view(np.uint64)
        ones = np.bitwise_count(words).sum(axis=1, dtype=np.uint64)
        numbers = np.arange(len(rows), dtype=np.uint64)
        self.table = np.column_stack([numbers, words, ones])[np.argsort(ones, kind="stable")]
        self.ones = self.table[:, -1].astype(np.int64)

    def pairs(self, similarity: float, every: int) -> float:
        ends = np.searchsorted(self.ones, self.ones / similarity, "right")
        return self._each(lambda at: (similarity, 0, 0, at + 1, int(ends[at])), every)

    def nearest(self, k: int, every: int) -> float:
        """One more than `k`, since each query finds itself."""
        return self._each(lambda _: (0.0, k + 1, 0, 0, len(self.table)), every)

    def _each(self, arguments: Callable[[int], tuple[Any, ...]], every: int) -> float:
        def some(queries: range) -> int:
            return sum(
                len(GenericSearch(self.table[at], self.table, *arguments(at))) for at in queries
            )

        queries = range(every // 2, len(self.table), every)
        return on_all_cores(some, [queries[part::16] for part in range(16)])
