"""Times `closepairs.dask.within`, Parquet to Parquet, on more data than a worker may hold."""

import argparse
import math
import tempfile
import time
from pathlib import Path

import dask.array as da
import dask.dataframe as dd
from distributed import Client, LocalCluster

import closepairs
import closepairs.dask


def megabytes(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.iterdir()) // 10**6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=100_000_000)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--memory", default="1.5GB", help="the limit of each worker")
    args = parser.parse_args()
    # About one pair for each point.
    radius = (1.5 / math.pi / args.points) ** (1 / 3)
    points = da.random.default_rng(1).random((args.points, 3), chunks=(2_000_000, 3))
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
            dd.from_dask_array(points, ["x", "y", "z"]).to_parquet(source, write_index=False)
            start = time.perf_counter()
            pairs = closepairs.dask.within(dd.read_parquet(source), radius)
            pairs.to_parquet(result, write_index=False)
            seconds = time.perf_counter() - start
            found = len(dd.read_parquet(result))
        print(
            f"{args.points:,} points ({megabytes(source):,} MB) on {args.workers} × {args.memory}:"
        )
        print(f"{found:,} pairs ({megabytes(result):,} MB) in {seconds:.1f} s")
    expected = closepairs.count_within(points.compute(), radius)
    if found != expected:
        raise SystemExit(f"but one machine counts {expected:,}")


if __name__ == "__main__":
    main()
