"""Times `closepairs.dask.within`, Parquet to Parquet, on more data than a worker may hold."""

import argparse
import math
import tempfile
import time
from pathlib import Path
from typing import Any

import dask.array as da
import dask.dataframe as dd
import numpy as np
from distributed import Client, LocalCluster
from numpy.typing import NDArray

import closepairs
import closepairs.dask

BLOCK = 2_000_000


def megabytes(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.iterdir()) // 10**6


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=100_000_000)
    parser.add_argument("--hashes", action="store_true", help="of 64 bits, at r = 3")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--memory", default="1.5GB", help="the limit of each worker")
    args = parser.parse_args()
    points: Any
    if args.hashes:
        chunks = ((BLOCK,) * -(-args.points // BLOCK), (1,))
        points = da.map_blocks(hash_block, chunks=chunks, dtype=np.uint64)[: args.points]
        metric, radius, columns = "hamming", 3.0, ["hash"]
    else:
        points = da.random.default_rng(1).random((args.points, 3), chunks=(BLOCK, 3))
        # About one pair for each point.
        metric, radius, columns = "euclidean", (1.5 / math.pi / args.points) ** (1 / 3), [*"xyz"]
    cluster = LocalCluster(
        n_workers=args.workers,
        threads_per_worker=1,
        memory_limit=args.memory,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    )
    with tempfile.TemporaryDirectory() as name:
        source, result = Path(name, "points"), Path(name, "pairs")
        with cluster, Client(cluster):
            dd.from_dask_array(points, columns).to_parquet(source, write_index=False)
            start = time.perf_counter()
            pairs = closepairs.dask.within(dd.read_parquet(source), radius, metric=metric)
            pairs.to_parquet(result, write_index=False)
            seconds = time.perf_counter() - start
            found = len(dd.read_parquet(result))
        print(
            f"{args.points:,} points ({megabytes(source):,} MB) on {args.workers} × {args.memory}:"
        )
        print(f"{found:,} pairs ({megabytes(result):,} MB) in {seconds:.1f} s")
    expected = closepairs.count_within(points.compute(), radius, metric=metric)
    if found != expected:
        raise SystemExit(f"but one machine counts {expected:,}")


if __name__ == "__main__":
    main()
