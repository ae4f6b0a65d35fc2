"""One set of points: its blocks, and what a first reading of them shows.

What Dask declares of a block's type may be untrue, so the types are taken from the blocks
themselves.
"""

import re
import zlib
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

import closepairs
from closepairs._coordinates import coordinates
from closepairs._intake import columns_of
from closepairs._items import one_set, widened
from closepairs._points import PointSet

FIX_THE_ORDER = (
    "after merge, shuffle or set_index, Dask gives the rows in another order each time, so row "
    "numbers mean nothing; name the points with `id`, or call `.persist()` on the input first"
)


class Survey(NamedTuple):
    """Of one block."""

    size: int
    # Coordinates, or the bytes of hashes.
    sample: NDArray[Any]
    # The width of the hashes, if they have one.
    bits: int | None
    # No ids, but their type.
    ids: "pd.Series | None"
    fault: str | None = None
    # It changes with the points, and with their order.
    checksum: int = 0


class Block(NamedTuple):
    """The valid points of one block, their rows in it unless those are all, and their ids."""

    points: NDArray[Any]
    rows: NDArray[np.int64] | None
    ids: Any

    def own_rows(self, at: NDArray[Any]) -> NDArray[Any]:
        return at if self.rows is None else self.rows[at]


class Layout(NamedTuple):
    """Where a block keeps its points. An array has no `columns`."""

    columns: list[Hashable] | None
    id: Hashable | None
    are_hashes: bool
    skip_invalid: bool

    def read(self, block: Any) -> tuple[PointSet, int | None]:
        """Coordinates in their own type, or the bytes of hashes and their width."""
        if self.columns is not None:
            block = block[
                self.columns[0] if self.are_hashes and len(self.columns) == 1 else self.columns
            ]
        if not self.are_hashes:
            return PointSet(*coordinates(columns_of(block), self.skip_invalid)), None
        (rows, bits, _), is_valid = one_set(block, "hamming", self.skip_invalid)
        if is_valid.all():
            return PointSet(rows), bits
        whole = np.zeros((len(is_valid), rows.shape[1]), np.uint8)
        whole[is_valid] = rows
        return PointSet(whole, is_valid), bits

    def take(self, block: Any, like: NDArray[Any], checksum: int | None) -> Block:
        """The points are in the type and width that all blocks share, hashes as 64-bit words.

        If the rows are to be numbered, `checksum` is that of the block's first reading.
        """
        points = self.read(block)[0]
        valid = points.valid()
        if checksum is not None and checksum != _checksum(points):
            raise ValueError(f"the input gave other rows at its second reading; {FIX_THE_ORDER}")
        rows = None if points.is_valid is None else np.flatnonzero(points.is_valid)
        ids = None if self.id is None else block[self.id].array
        ids = ids if ids is None or rows is None else ids.take(rows)
        return Block(as_like(valid, like) if len(valid) else like, rows, ids)

    def survey(self, block: Any, options: dict[str, Any], size: int, seed: int) -> Survey:
        ids = None if self.id is None else block[self.id].iloc[:0].copy()
        try:
            points, bits = self.read(block)
            valid = points.valid()
            if not self.are_hashes and len(valid):
                closepairs.k_closest(points.mended(), 0, **options)  # This only validates.
        except ValueError as error:
            return Survey(len(block), np.empty(0), None, ids, str(error))
        rows = np.random.default_rng(seed).choice(len(valid), min(size, len(valid)), replace=False)
        return Survey(len(block), valid[rows], bits, ids, checksum=_checksum(points))


def _checksum(points: PointSet) -> int:
    return zlib.crc32(np.ascontiguousarray(points.rows).reshape(-1).view(np.uint8).data)


def has_unordered_shuffle(blocks: list[Any]) -> bool:
    """Whether Dask's own shuffle feeds the blocks, which puts rows in the order that they arrive.

    Such a shuffle has a task that waits for all its senders. So has the rechunking of an array,
    which keeps its order.
    """
    names = {dask.utils.key_split(key) for key in blocks[0].__dask_graph__()}
    return any("barrier" in name for name in names) and not any("rechunk" in name for name in names)


def as_like(points: NDArray[Any], like: NDArray[Any]) -> NDArray[Any]:
    if like.dtype == np.uint64:
        return np.ascontiguousarray(widened(points, 8 * like.shape[1])).view(np.uint64)
    return points.astype(like.dtype, copy=False)


class Input:
    def __init__(
        self,
        points: Any,
        columns: Sequence[Hashable] | None,
        id: Hashable | None,
        are_hashes: bool,
        skip_invalid: bool,
    ) -> None:
        if isinstance(points, dd.Series):
            points = points.to_frame()
        self.empty: Any
        if isinstance(points, dd.DataFrame):
            names = (
                [name for name in points.columns if name != id] if columns is None else [*columns]
            )
            wanted = names if id is None or id in names else [*names, id]
            if missing := [name for name in wanted if name not in points.columns]:
                raise ValueError(f"there is no column {missing[0]!r} among {list(points.columns)}")
            self._frame, self.empty = points, dd.utils.make_meta(points[wanted])
            self.layout = Layout(names, id, are_hashes, skip_invalid)
        elif (
            isinstance(points, da.Array)
            and points.ndim in (1, 2)
            and columns is None
            and id is None
        ):
            self._frame, self.empty = points, np.empty((0, *points.shape[1:]), points.dtype)
            self.layout = Layout(None, None, are_hashes, skip_invalid)
        else:
            raise ValueError(
                "give a Dask DataFrame, or a Dask array of rows without `columns` or `id`"
            )

    def choose(self, names: list[Hashable]) -> None:
        """Takes only these columns as the coordinates, in this order."""
        dtypes = [getattr(dtype, "numpy_dtype", dtype) for dtype in self.empty[names].dtypes]
        if not dtypes or any(dtype.kind not in "biuf" for dtype in dtypes):
            raise ValueError("the coordinate columns must be numbers; name them with `columns`")
        self.layout = self.layout._replace(columns=names)

    def blocks(self) -> list[Any]:
        columns, id = self.layout.columns, self.layout.id
        if columns is not None:
            return list(
                self._frame[columns if id is None or id in columns else [*columns, id]].to_delayed()
            )
        grid = self._frame.to_delayed()
        rows = grid.reshape(len(grid), -1)
        return [row[0] if len(row) == 1 else dask.delayed(_side_by_side)(*row) for row in rows]


def _side_by_side(*parts: NDArray[Any]) -> NDArray[Any]:
    """Parts of different types meet as objects, whose conversion is checked."""
    is_mixed = len({part.dtype for part in parts}) > 1
    join = np.ma.hstack if any(map(np.ma.isMaskedArray, parts)) else np.hstack
    return join([part.astype(object) for part in parts] if is_mixed else parts)


def first_rows(surveys: Sequence[Survey], place: str) -> list[int]:
    """The number of each block's first row, and then that of all rows. Raises any block's fault."""
    rows = [0]
    for survey in surveys:
        if survey.fault:
            raise ValueError(
                place
                + re.sub(r"(?<=point )\d+", lambda row: str(rows[-1] + int(row[0])), survey.fault)
            )
        rows.append(rows[-1] + survey.size)
    return rows
