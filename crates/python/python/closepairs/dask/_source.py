"""From a Dask collection to cells of space."""

import re
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypedDict

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

import closepairs
from closepairs._arguments import coordinates, whole
from closepairs.dask import _space

# Sampled points for each cell. Its share is then right to about 1 part in 20.
_SAMPLE = 400

# Covers the rounding of a distance, which is otherwise never below the gap on one axis.
_SLACK = 1 + 1e-9


class Options(TypedDict, total=False):
    """The keywords of every function; see the module's docstring."""

    metric: str
    columns: Sequence[Hashable] | None
    id: Hashable | None
    npartitions: int | None


class Layout(NamedTuple):
    """Where a block of the input keeps its points. An array has no `columns`."""

    columns: list[Hashable] | None
    id: Hashable | None
    scalar: np.dtype[Any]

    def points(self, block: Any) -> NDArray[Any]:
        points = coordinates(block if self.columns is None else block[self.columns])
        return points.astype(self.scalar, copy=False)

    def table(self, block: Any, first_row: int, rows: _space.Rows | None = None) -> pd.DataFrame:
        """The block, or these rows of it, as a cell with no halo."""
        rows = np.arange(len(block)) if rows is None else rows
        table = {f"x{axis}": values[rows] for axis, values in enumerate(self.points(block).T)}
        table |= {"row": first_row + rows.astype(np.int64), "halo": np.zeros(len(rows), bool)}
        if self.id is not None:
            table["id"] = block[self.id].array.take(rows)
        return pd.DataFrame(table, copy=False)


class Survey(NamedTuple):
    size: int
    sample: NDArray[np.float64]
    fault: str | None


class Source:
    def __init__(
        self,
        points: Any,
        metric: str = "euclidean",
        columns: Sequence[Hashable] | None = None,
        id: Hashable | None = None,
        npartitions: int | None = None,
    ) -> None:
        if metric.lower() in ("cosine", "haversine", "hamming", "levenshtein"):
            raise ValueError(f"closepairs.dask serves the Lp metrics, not {metric}")
        if isinstance(points, dd.DataFrame):
            names = (
                [name for name in points.columns if name != id] if columns is None else [*columns]
            )
            wanted = names if id is None or id in names else [*names, id]
            if missing := [name for name in wanted if name not in points.columns]:
                raise ValueError(f"there is no column {missing[0]!r} among {list(points.columns)}")
            self._blocks, empty = points[wanted].to_delayed(), dd.utils.make_meta(points[wanted])
            self._layout = Layout(names, id, _scalar(empty[names].dtypes))
        elif (
            isinstance(points, da.Array)
            and points.ndim in (1, 2)
            and columns is None
            and id is None
        ):
            rows = points[:, np.newaxis] if points.ndim == 1 else points.rechunk({1: -1})
            self._blocks, empty = (
                list(rows.to_delayed().ravel()),
                np.empty((0, rows.shape[1]), rows.dtype),
            )
            self._layout = Layout(None, None, coordinates(empty).dtype)
        else:
            raise ValueError(
                "give a Dask DataFrame, or a Dask array of rows without `columns` or `id`"
            )
        self.metric = metric
        self.empty = self._layout.table(empty, 0)
        self._cells = (
            len(self._blocks) if npartitions is None else whole("npartitions", npartitions, 1)
        )
        closepairs.closest(self._layout.points(empty), metric=metric)  # A bad name fails here.

    @cached_property
    def _surveys(self) -> list[Survey]:
        size = _SAMPLE * -(-self._cells // len(self._blocks))
        survey = dask.delayed(_survey)
        return list(
            dask.compute(
                *(survey(block, self._layout, size, at) for at, block in enumerate(self._blocks))
            )
        )

    @cached_property
    def _first_rows(self) -> list[int]:
        first_rows = [0]
        for size, _, fault in self._surveys:
            if fault:
                raise ValueError(
                    re.sub(r"(?<=^point )\d+", lambda row: str(first_rows[-1] + int(row[0])), fault)
                )
            first_rows.append(first_rows[-1] + size)
        return first_rows[:-1]

    def blocks(self) -> list[Any]:
        """The input's own partitions, as delayed cells."""
        table = dask.delayed(Layout.table)
        return [
            table(self._layout, *part) for part in zip(self._blocks, self._first_rows, strict=True)
        ]

    def shuffled(self, r: float) -> dd.DataFrame:
        """One partition for each cell of space, with a halo of width `r`."""
        parts = list(zip(self._blocks, self._first_rows, strict=True))
        sample = np.concatenate([survey.sample for survey in self._surveys])
        weights = [np.full(len(some), size / max(len(some), 1)) for size, some, _ in self._surveys]
        tree, cells = _space.cut(sample, np.concatenate(weights), self._cells)
        shared = dask.delayed(tree, traverse=False)
        routed = [dask.delayed(_route)(*part, self._layout, shared, r * _SLACK) for part in parts]
        frame = dd.from_delayed(routed, meta=self.empty.assign(cell=np.int32(0)), verify_meta=False)
        return frame.set_index("cell", divisions=list(range(cells + 1)))


def _scalar(dtypes: Sequence[Any]) -> np.dtype[Any]:
    """One type for all the blocks, since whole numbers are ranked by other arithmetic."""
    plain = [getattr(dtype, "numpy_dtype", dtype) for dtype in dtypes]
    if not plain or any(dtype.kind not in "biuf" for dtype in plain):
        raise ValueError("the coordinate columns must be numbers; name them with `columns`")
    return coordinates(np.empty(0, np.result_type(*plain))).dtype


def _survey(block: Any, layout: Layout, size: int, seed: int) -> Survey:
    try:
        points = layout.points(block)
        closepairs.k_closest(points, 0, threads=1)  # This only validates.
    except ValueError as error:
        return Survey(len(block), np.empty(0), str(error))
    rows = np.random.default_rng(seed).choice(len(points), min(size, len(points)), replace=False)
    return Survey(len(points), points[rows].astype(np.float64), None)


def _route(
    block: Any, first_row: int, layout: Layout, tree: _space.Cut | int, reach: float
) -> pd.DataFrame:
    rows = np.arange(len(block))
    routes = list(_space.route(tree, layout.points(block), reach, rows, rows[:0]))
    groups = [group for _, own, halo in routes for group in (own, halo)]
    sizes = np.array([len(group) for group in groups], dtype=np.intp)
    table = layout.table(block, first_row, np.concatenate([rows[:0], *groups]))
    table["halo"] = np.repeat(np.arange(len(groups)) % 2 == 1, sizes)
    table["cell"] = np.repeat(np.array([route[0] for route in routes], np.int32).repeat(2), sizes)
    return table
