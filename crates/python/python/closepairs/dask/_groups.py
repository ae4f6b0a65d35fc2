"""Groups and density clusters across cells.

Each cell names its own groups by their lowest rows. A point that several cells share links their
names, and those links alone come together on one worker. Each block of the input then gets its
points' names from the cells, and renames them by the links.

A cluster is a group of core points. Any other point takes the name of its nearest core point.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import dask
import dask.array as da
import numpy as np
import pandas as pd
from dask.highlevelgraph import HighLevelGraph
from numpy.typing import NDArray

import closepairs
from closepairs.dask import _nearest, _shuffle
from closepairs.dask._cell import Cell, Search
from closepairs.dask._routes import FAN_IN, Cells, block_of, in_a_tree

# Two rows of numbers: some points, and a lower point that each is linked to.
Links = NDArray[np.int64]


class _Job:
    def __init__(self, r: float, starts: Sequence[int]) -> None:
        self.r, self.starts = r, np.array(starts)


def names(cells: Cells, r: float, starts: Sequence[int], cores: Sequence[Any] | None) -> list[Any]:
    """For each block, delayed, the lowest row of each point's group. A cluster has only its core
    points for that, and noise has -1."""
    with _shuffle.as_bytes():
        packs = cells.frame(_in_cell, _Job(r, starts), _shuffle.pack([]))
    blocks = len(starts) - 1
    parts = _shuffle.exchange(packs, blocks + -(-packs.npartitions // FAN_IN))
    links = in_a_tree(_merged, [dask.delayed(_merged)(part) for part in parts[blocks:]])
    return [
        dask.delayed(_renamed)(parts[at], start, end, links, None if cores is None else cores[at])
        for at, (start, end) in enumerate(pairwise(starts))
    ]


def as_array(blocks: Sequence[Any], starts: Sequence[int]) -> da.Array:
    """With every block, where Dask's own joining would drop the empty ones."""
    name = f"closepairs-{dask.base.tokenize([block.key for block in blocks])}"
    layer = {(name, at): block.key for at, block in enumerate(blocks)}
    graph = HighLevelGraph.from_collections(name, layer, dependencies=blocks)
    return da.Array(graph, name, (tuple(np.diff(starts).tolist()),), np.int64)


def _in_cell(frame: pd.DataFrame, job: _Job, search: Search) -> pd.DataFrame:
    """A point's link goes to its block's partition, or if it is shared to a later one."""
    cell = Cell(frame, search)
    order = np.argsort(cell.rows, kind="stable")
    is_core = frame["core"].to_numpy(np.bool_)[order] if "core" in frame else slice(None)
    members, blocks = order[is_core], len(job.starts) - 1
    rows, is_shared = cell.rows[members], frame["shared"].to_numpy()[members]
    links = np.stack([rows, rows[cell.ask(closepairs.groups, members, None, job.r)]])
    is_linked = links[0] != links[1]
    private = links[:, is_linked & ~is_shared]
    pieces: list[tuple[int, Any]] = [
        *enumerate(np.split(private, np.searchsorted(private[0], job.starts[1:-1]), axis=1)),
        (blocks + cell.number // FAN_IN, links[:, is_linked & is_shared]),
    ]
    if not isinstance(is_core, slice):
        pairs = _nearest.found(cell, order[~is_core], members, _nearest.Wanted(1, job.r))
        borders = _nearest.candidates(cell, pairs)
        borders["name"] = links[1, np.searchsorted(rows, borders["other"])]
        pieces += _shuffle.parts(borders, block_of(job.starts, borders["row"]))
    return _shuffle.pack(piece for piece in pieces if piece[1].size)


def _merged(parts: Sequence[Links]) -> Links:
    """Links each point, in rising order, straight to the lowest of its group."""
    points, ends = np.unique(_joined(parts), return_inverse=True)
    ends, lowest = ends.reshape(2, -1), np.arange(len(points))
    while ends.size:
        np.minimum.at(lowest, ends.max(axis=0), ends.min(axis=0))
        while ((onward := lowest[lowest]) != lowest).any():
            lowest = onward
        ends = lowest[ends]
        ends = ends[:, ends[0] != ends[1]]
    return np.stack([points, points[lowest]])[:, lowest < np.arange(len(points))]


def _joined(parts: Sequence[Links]) -> Links:
    return np.concatenate([np.empty((2, 0), np.int64), *parts], axis=1)


def _renamed(
    pieces: list[Any], start: int, end: int, links: Links, cores: NDArray[np.bool_] | None
) -> NDArray[np.int64]:
    own = np.arange(start, end, dtype=np.int64)
    own = own if cores is None else np.where(cores, own, -1)
    rows, lowest = _joined([piece for piece in pieces if isinstance(piece, np.ndarray)])
    own[rows - start] = lowest
    if tables := [piece for piece in pieces if isinstance(piece, pd.DataFrame)]:
        borders = _nearest.best(tables, 1)
        own[borders["row"].to_numpy() - start] = borders["name"].to_numpy()
    return _replaced(own, links)


def _replaced(values: NDArray[np.int64], table: NDArray[np.int64]) -> NDArray[np.int64]:
    """The table's first row rises, and its second has what takes the place of each."""
    if not table.size:
        return values
    at = np.searchsorted(table[0], values).clip(max=table.shape[1] - 1)
    return np.where(table[0, at] == values, table[1, at], values)


def numbered(blocks: Sequence[Any], starts: Sequence[int]) -> list[Any]:
    """From the names of clusters to numbers from 0, in the same order.

    Each block asks the blocks that hold its names, so that no worker has them all.
    """
    bounds, count = np.array(starts), len(blocks)
    roots = [dask.delayed(_roots)(*each) for each in zip(blocks, starts, strict=False)]
    sizes = dask.delayed(np.cumsum)([0, *map(dask.delayed(len), roots)])
    asked = _shuffle.exchange(
        [dask.delayed(_asking)(own, at, bounds) for at, own in enumerate(blocks)], count
    )
    replies = [dask.delayed(_numbers)(asked[at], roots[at], sizes[at]) for at in range(count)]
    return [*map(dask.delayed(_renumbered), blocks, _shuffle.exchange(replies, count))]


def _roots(block: NDArray[np.int64], start: int) -> NDArray[np.int64]:
    return start + np.flatnonzero(block == np.arange(start, start + len(block)))


def _asking(block: NDArray[np.int64], number: int, starts: NDArray[np.int64]) -> pd.DataFrame:
    wanted = np.unique(block[block >= 0])
    parts = enumerate(np.split(wanted, np.searchsorted(wanted, starts[1:-1])))
    return _shuffle.pack((at, (number, part)) for at, part in parts if len(part))


def _numbers(asked: list[tuple[int, Any]], roots: NDArray[np.int64], first: int) -> pd.DataFrame:
    return _shuffle.pack(
        (at, np.stack([own, first + np.searchsorted(roots, own)])) for at, own in asked
    )


def _renumbered(block: NDArray[np.int64], replies: list[Any]) -> NDArray[np.int64]:
    return _replaced(block, _joined(sorted(replies, key=lambda reply: reply[0, 0])))
