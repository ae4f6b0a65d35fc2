"""One set of points, as blocks that are yet to be read."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from closepairs._metric import Metric
from closepairs.dask._layout import Kind, Layout, Survey

# Sets count as bits until a block shows otherwise.
_KINDS: dict[str, Kind] = {"bits": "bits", "sets": "bits", "texts": "texts"}


class Input:
    def __init__(
        self,
        points: Any,
        columns: Sequence[Hashable] | None,
        id: Hashable | None,
        values: dict[str, Any],
        metric: Metric,
        skip_invalid: bool,
    ) -> None:
        """For a DataFrame the `values` are names of columns, and for an array they are arrays."""
        self._given = points.to_frame() if isinstance(points, dd.Series) else points
        self._arrays: list[da.Array] = []
        self.empty: Any
        if isinstance(self._given, dd.DataFrame):
            if not all(isinstance(name, str | int) for name in values.values()):
                raise ValueError("with a DataFrame, `by` and `weights` are names of its columns")
            own, others = [*self._given.columns], [*values.values(), *([] if id is None else [id])]
            names = [name for name in own if name not in others] if columns is None else [*columns]
            self._wanted = [*dict.fromkeys(names + others)]
            if missing := [name for name in self._wanted if name not in own]:
                raise ValueError(f"there is no column {missing[0]!r} among {own}")
            self.empty = dd.utils.make_meta(self._given[self._wanted])
        elif isinstance(points, da.Array) and points.ndim in (1, 2) and columns is id is None:
            names, self._arrays = None, [_beside(points, *each) for each in values.items()]
            values = {name: at for at, name in enumerate(values, 1)}
            self.empty = [np.empty((0, *points.shape[1:]), points.dtype)]
        else:
            raise ValueError(
                "give a Dask DataFrame, or a Dask array of rows without `columns` or `id`"
            )
        kind = _KINDS.get(metric.measures, "coordinates")
        if kind == "texts" and names is not None and len(names) != 1:
            raise ValueError(f"{metric.name} takes one column; name it with `columns`")
        self.layout = Layout(names, id, values, kind, metric.name, skip_invalid)

    def choose(self, names: list[Hashable]) -> None:
        """Takes only these columns as the coordinates, in this order. One may hold vectors."""
        dtypes = [getattr(dtype, "numpy_dtype", dtype) for dtype in self.empty[names].dtypes]
        kinds = "biuf" if len(names) > 1 or dtypes == ["string"] else "biufO"
        if not dtypes or any(dtype.kind not in kinds for dtype in dtypes):
            raise ValueError("the coordinate columns must be numbers; name them with `columns`")
        dropped = {*(self.layout.columns or [])} - {
            *names,
            self.layout.id,
            *self.layout.values.values(),
        }
        self._wanted = [name for name in self._wanted if name not in dropped]
        self.layout = self.layout._replace(columns=names)

    def blocks(self) -> list[Any]:
        if self.layout.columns is not None:
            return list(self._given[self._wanted].to_delayed())
        grid = self._given.to_delayed()
        rows = grid.reshape(len(grid), -1)
        points = [row[0] if len(row) == 1 else dask.delayed(_side_by_side)(*row) for row in rows]
        each = zip(points, *(array.to_delayed() for array in self._arrays), strict=True)
        return [dask.delayed(list(parts)) for parts in each]


def as_collection(points: Any) -> Any:
    """A second set may be one that fits in memory."""
    if isinstance(points, pd.DataFrame | pd.Series):
        with dask.config.set({"dataframe.convert-string": False}):
            return dd.from_pandas(points.reset_index(drop=True), npartitions=1)
    if isinstance(points, np.ndarray):
        return da.from_array(points, chunks=-1 if points.dtype == object else "auto")
    return points


def _beside(points: da.Array, name: str, values: Any) -> da.Array:
    """One value for each row of the points, in the same blocks."""
    name = "weights" if name == "weight" else "by"
    if isinstance(values, str):
        raise ValueError(f"an array has no names, so {name} must be an array too")
    array = values if isinstance(values, da.Array) else da.from_array(np.asarray(values), chunks=-1)
    if np.isnan(points.shape[0]) or np.isnan(array.shape[0]):
        if array.numblocks == points.numblocks[:1]:
            return array
        raise ValueError(f"{name} must have the blocks of the points, whose sizes are unknown")
    if array.shape != points.shape[:1]:
        raise ValueError(f"{name} has the shape {array.shape}, but there are {len(points)} points")
    return array.rechunk(points.chunks[:1])


def has_unordered_shuffle(blocks: list[Any]) -> bool:
    """Whether Dask's own shuffle feeds the blocks, which puts rows in the order that they arrive.

    Such a shuffle has a task that waits for all its senders. So has the rechunking of an array,
    which keeps its order.
    """
    names = {dask.utils.key_split(key) for key in blocks[0].__dask_graph__()}
    return any("barrier" in name for name in names) and not any("rechunk" in name for name in names)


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
