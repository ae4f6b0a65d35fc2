"""One set of points: its blocks, and what a first reading of them shows.

What Dask declares of a block's type may be untrue, so the types are taken from the blocks
themselves.
"""

import re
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
from closepairs._items import one_set, widened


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


class Layout(NamedTuple):
    """Where a block keeps its points. An array has no `columns`."""

    columns: list[Hashable] | None
    id: Hashable | None
    are_hashes: bool

    def read(self, block: Any) -> tuple[NDArray[Any], int | None]:
        """Coordinates in their own type, or the bytes of hashes and their width."""
        if self.columns is not None:
            block = block[
                self.columns[0] if self.are_hashes and len(self.columns) == 1 else self.columns
            ]
        return one_set(block) if self.are_hashes else (coordinates(block), None)

    def points(self, block: Any, like: NDArray[Any]) -> NDArray[Any]:
        """In the type and width that all blocks share. Hashes are rows of 64-bit words."""
        return as_like(self.read(block)[0], like) if len(block) else like

    def ids(self, block: Any) -> Any:
        return None if self.id is None else block[self.id].array

    def survey(self, block: Any, options: dict[str, Any], size: int, seed: int) -> Survey:
        ids = None if self.id is None else block[self.id].iloc[:0].copy()
        try:
            points, bits = self.read(block)
            if not self.are_hashes:
                closepairs.k_closest(points, 0, **options)  # This only validates.
        except ValueError as error:
            return Survey(len(block), np.empty(0), None, ids, str(error))
        rows = np.random.default_rng(seed).choice(
            len(points), min(size, len(points)), replace=False
        )
        return Survey(len(points), points[rows], bits, ids)


def as_like(points: NDArray[Any], like: NDArray[Any]) -> NDArray[Any]:
    if like.dtype == np.uint64:
        return np.ascontiguousarray(widened(points, 8 * like.shape[1])).view(np.uint64)
    return points.astype(like.dtype, copy=False)


class Input:
    def __init__(
        self, points: Any, columns: Sequence[Hashable] | None, id: Hashable | None, are_hashes: bool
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
            self.layout = Layout(names, id, are_hashes)
        elif (
            isinstance(points, da.Array)
            and points.ndim in (1, 2)
            and columns is None
            and id is None
        ):
            self._frame, self.empty = points, np.empty((0, *points.shape[1:]), points.dtype)
            self.layout = Layout(None, None, are_hashes)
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
        columns, id, _ = self.layout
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
    return np.hstack([part.astype(object) for part in parts] if is_mixed else parts)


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
