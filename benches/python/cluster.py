"""Times `closepairs.dask`, Parquet to Parquet, on more data than a worker may hold.

Each result is then checked against one machine, by its length and a sum.
"""

import argparse
import math
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client, LocalCluster
from numpy.typing import NDArray

import closepairs
import closepairs.dask

BLOCK = 2_000_000
QUESTIONS = ["within", "nearest", "count_neighbors", "dbscan"]


class Data(NamedTuple):
    points: da.Array
    metric: str
    radius: float


def uniform(n: int) -> Data:
    """In 3-D, with about one pair for each point."""
    points = da.random.default_rng(1).random((n, 3), chunks=(min(BLOCK, n // 16), 3))
    return Data(points, "euclidean", (1.5 / math.pi / n) ** (1 / 3))


def blobs(n: int) -> Data:
    """A hundred in 3-D, whose widths span four decades."""
    points, rng = uniform(n).points, np.random.default_rng(1)
    centres, widths = rng.random((100, 3)), np.geomspace(1e-5, 1e-1, 100)[:, np.newaxis]

    def block(like: NDArray[Any], block_id: tuple[int, int]) -> NDArray[np.float64]:
        own = np.random.default_rng(block_id[0])
        at = own.integers(0, 100, len(like))
        placed: NDArray[np.float64] = centres[at] + widths[at] * own.normal(size=like.shape)
        return placed

    points = points.map_blocks(block, meta=np.empty((0, 3)))
    return Data(points, "euclidean", 1e-5 * (3e4 / n) ** (1 / 3))


def hash_block(block_id: tuple[int, int]) -> NDArray[np.uint64]:
    """A tenth are those of the next block, with up to four bits changed."""
    own, others = (
        np.random.default_rng(block_id[0] + step).integers(0, 2**64, BLOCK, np.uint64)
        for step in (0, 1)
    )
    flips = np.random.default_rng(0).integers(0, 64, (4, BLOCK // 10), np.uint64)
    flips[1:, ::2] = flips[0, ::2]
    flips[3, ::3] = flips[0, ::3]
    own[: BLOCK // 10] = others[-BLOCK // 10 :] ^ np.bitwise_or.reduce(np.uint64(1) << flips)
    return own[:, np.newaxis]


def hashes(n: int) -> Data:
    chunks = ((BLOCK,) * -(-n // BLOCK), (1,))
    return Data(da.map_blocks(hash_block, chunks=chunks, dtype=np.uint64)[:n], "hamming", 3.0)


def vectors(n: int) -> Data:
    """In 256-D. A tenth are near copies."""
    fresh = da.random.default_rng(1).standard_normal((n, 256), chunks=(n // 8, 256)).astype("f4")
    copies = fresh[: n // 10] + np.float32(0.2) * fresh[-(n // 10) :]
    points = da.concatenate([fresh[: n - n // 10], copies]).rechunk(fresh.chunks)
    return Data(points, "cosine", 0.1)


KINDS = {kind.__name__: kind for kind in (uniform, blobs, hashes, vectors)}


def megabytes(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.iterdir()) // 10**6


def ask(module: Any, question: str, points: Any, data: Data) -> Any:
    size = 1 if question == "nearest" else data.radius
    return getattr(module, question)(points, size, metric=data.metric)


def digest(table: Any) -> Any:
    """The lines, and the sum of the partners or of each point's numbers."""
    return dask.compute(table.shape[0], table["j" if "j" in table.columns else "each"].sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("questions", nargs="*", default=QUESTIONS, help=", ".join(QUESTIONS))
    parser.add_argument("--points", type=int, default=10_000_000)
    parser.add_argument("--data", choices=KINDS, default="uniform")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--memory", default="1.5GB", help="the limit of each worker")
    args = parser.parse_args()
    data, digests = KINDS[args.data](args.points), {}
    cluster = LocalCluster(
        n_workers=args.workers,
        threads_per_worker=1,
        memory_limit=args.memory,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    )
    with tempfile.TemporaryDirectory() as name, cluster, Client(cluster):
        source, result = Path(name, "points"), Path(name, "result")
        columns = [f"x{axis}" for axis in range(data.points.shape[1])]
        dd.from_dask_array(data.points, columns).to_parquet(source, write_index=False)
        print(f"{args.points:,} ({megabytes(source):,} MB) on {args.workers} × {args.memory}:")
        for question in args.questions:
            start = time.perf_counter()
            found = ask(closepairs.dask, question, dd.read_parquet(source), data)
            found = dd.from_dask_array(found, ["each"]) if isinstance(found, da.Array) else found
            found.to_parquet(result, write_index=False, overwrite=True)
            seconds = time.perf_counter() - start
            digests[question] = digest(dd.read_parquet(result))
            lines = f"{digests[question][0]:,} lines ({megabytes(result):,} MB)"
            print(f"{question}: {lines} in {seconds:.1f} s", flush=True)
    points = data.points.compute()
    for question, own in digests.items():
        start, found = time.perf_counter(), ask(closepairs, question, points, data)
        print(f"{question} on one machine, in memory: {time.perf_counter() - start:.1f} s")
        table = pd.DataFrame({"each": found}) if hasattr(found, "dtype") else found.to_dataframe()
        if digest(table) != own:
            raise SystemExit(f"{question} gave {own}, but one machine {digest(table)}")


if __name__ == "__main__":
    main()
