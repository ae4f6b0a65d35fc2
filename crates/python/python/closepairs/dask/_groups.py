"""Groups across cells.

Each cell names its own groups by their lowest rows. A point that several cells share links their
names, and those links alone come together on one worker. Each block of the input then gets its
points' names from the cells, and renames them by the links.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import dask
import dask.array as da
import numpy as np
import pandas as pd
from numpy.typing import NDArray

import closepairs
from closepairs.dask import _cells, _shuffle
from closepairs.dask._source import Source

# Two rows of numbers: some points, and a lower point that each is linked to.
Links = NDArray[np.int64]

# How many lists of links one task merges.
_FAN_IN = 8


def groups(source: Source, r: float) -> da.Array:
    cells, starts = source.shuffled(r), np.array(source.first_rows[0])
    blocks, mergers = len(starts) - 1, -(-cells.npartitions // _FAN_IN)
    with _shuffle.as_bytes():
        packs = cells.map_partitions(_in_cell, r, source.search, starts, meta=_shuffle.pack([]))
        parts = _shuffle.shuffle(packs, blocks + mergers, _joined, meta=_joined(0, [])).to_delayed()
    links, merged = parts[blocks:], dask.delayed(_merged)
    links = [merged([part]) for part in links]
    while len(links) > 1:
        links = [merged(links[at : at + _FAN_IN]) for at in range(0, len(links), _FAN_IN)]
    names = []
    for part, (start, end) in zip(parts, pairwise(starts.tolist()), strict=False):
        renamed = dask.delayed(_renamed)(part, start, end, links[0])
        names.append(da.from_delayed(renamed, (end - start,), np.int64))
    return da.concatenate(names)


def _in_cell(
    cell: pd.DataFrame, r: float, search: _cells.Search, starts: NDArray[Any]
) -> pd.DataFrame:
    """A point's link goes to its block's partition, or if it is shared to a later one."""
    order = np.argsort(cell["row"].to_numpy(), kind="stable")
    rows, is_shared = cell["row"].to_numpy()[order], cell["shared"].to_numpy()[order]
    local = closepairs.groups(_cells.points_of(cell, search)[order], r, **search.options)
    links = np.stack([rows, rows[local]])
    is_linked = links[0] != links[1]
    private = links[:, is_linked & ~is_shared]
    pieces = [*enumerate(np.split(private, np.searchsorted(private[0], starts[1:-1]), axis=1))]
    pieces.append(
        (len(pieces) + _cells.number_of(cell) // _FAN_IN, links[:, is_linked & is_shared])
    )
    return _shuffle.pack(piece for piece in pieces if piece[1].size)


def _merged(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Links each point, in rising order, straight to the lowest of its group."""
    points, ends = np.unique(pd.concat(parts).to_numpy().T, return_inverse=True)
    ends, lowest = ends.reshape(2, -1), np.arange(len(points))
    while ends.size:
        np.minimum.at(lowest, ends.max(axis=0), ends.min(axis=0))
        while ((onward := lowest[lowest]) != lowest).any():
            lowest = onward
        ends = lowest[ends]
        ends = ends[:, ends[0] != ends[1]]
    return _joined(0, [np.stack([points, points[lowest]])[:, lowest < np.arange(len(points))]])


def _joined(_: int, pieces: list[Links]) -> pd.DataFrame:
    rows, names = np.concatenate([np.empty((2, 0), np.int64), *pieces], axis=1)
    return pd.DataFrame({"row": rows, "name": names})


def _renamed(part: pd.DataFrame, start: int, end: int, links: pd.DataFrame) -> NDArray[np.int64]:
    names = np.arange(start, end, dtype=np.int64)
    names[part["row"].to_numpy() - start] = part["name"].to_numpy()
    if len(links):
        old, new = links["row"].to_numpy(), links["name"].to_numpy()
        at = np.searchsorted(old, names).clip(max=len(old) - 1)
        names = np.where(old[at] == names, new[at], names)
    return names
