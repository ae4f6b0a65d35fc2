"""From Dask collections to cells."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypedDict

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

import closepairs
from closepairs._arguments import metric_name, periodic_cell, query, whole
from closepairs._column import warn
from closepairs._columns import chosen, like
from closepairs._intake import columns_of
from closepairs._metric import look_up
from closepairs.dask import _bits, _shuffle, _space
from closepairs.dask._cells import Piece, Search, assemble
from closepairs.dask._input import (
    FIX_THE_ORDER,
    Input,
    Layout,
    Survey,
    as_like,
    first_rows,
    has_unordered_shuffle,
)

# Sampled points for each cell. Its share is then right to about 1 part in 20.
_SAMPLE = 400


class Options(TypedDict, total=False):
    """The keywords of every function; see the module's docstring."""

    metric: str
    p: float | None
    to: Any
    box: ArrayLike | None
    pbc: ArrayLike
    unit: str | None
    columns: Sequence[Hashable] | None
    id: Hashable | None
    npartitions: int | None
    skip_invalid: bool


class Source:
    """The input, once it has been read and found valid."""

    def __init__(
        self,
        points: Any,
        metric: str | None = None,
        columns: Sequence[Hashable] | None = None,
        id: Hashable | None = None,
        npartitions: int | None = None,
        *,
        p: float | None = None,
        to: Any = None,
        box: ArrayLike | None = None,
        pbc: ArrayLike = True,
        unit: str | None = None,
        skip_invalid: bool = False,
        numbers_rows: bool | None = None,
    ) -> None:
        """`numbers_rows` is whether the answer has row numbers; by default, if there is no `id`."""
        self._numbers_rows = id is None if numbers_rows is None else numbers_rows
        self._metric = look_up(metric_name(metric, p))
        # Cutting the data into cells takes a proof for each metric that no pair is lost.
        if not (self._metric.is_lp or self._metric.name in ("haversine", "hamming")):
            raise ValueError(
                f"closepairs.dask serves the Lp metrics, haversine and hamming, not {metric}"
            )
        given = [points] if to is None else [points, _as_collection(to)]
        self._inputs = [
            Input(one, columns, id, self._metric.measures == "bits", skip_invalid) for one in given
        ]
        self._choose_columns(columns is not None)
        options: dict[str, Any] = {
            "metric": self._metric.name,
            "unit": unit,
            "box": box,
            "pbc": pbc,
            "threads": 1,
        }
        empty = self._inputs[0].layout.read(self._inputs[0].empty)[0].rows
        closepairs.closest(empty, **options)  # Bad options fail here, before any reading.
        self._query, self._sides = query(empty, **options), periodic_cell(box, pbc, [empty])
        if isinstance(self._sides, tuple):
            self._sides = _sides(*self._sides)

        self._blocks = [one.blocks() for one in self._inputs]
        if self._numbers_rows and any(map(has_unordered_shuffle, self._blocks)):
            warn(FIX_THE_ORDER)
        blocks = sum(map(len, self._blocks))
        self._cells = blocks if npartitions is None else whole("npartitions", npartitions, 1)
        self._surveys = self._survey(options, _SAMPLE * -(-self._cells // blocks))
        self.first_rows = [
            first_rows(*each) for each in zip(self._surveys, ["", "in `to`, "], strict=False)
        ]
        if any(
            rows[-1] and not any(len(one.sample) for one in surveys)
            for rows, surveys in zip(self.first_rows, self._surveys, strict=True)
        ):
            raise ValueError("skip_invalid would leave out every point of a set")
        declared = [None if id is None else one.empty[id].dtype for one in self._inputs]
        self.search = Search(options, self._like(empty), [*map(_id_type, self._surveys)], declared)

    def _choose_columns(self, is_order_given: bool) -> None:
        frames = [one for one in self._inputs if one.layout.columns is not None]
        tables = [columns_of(one.empty[one.layout.columns]) for one in frames]
        for one, table in zip(frames, tables, strict=True):
            if self._metric.measures != "bits":
                columns = chosen(
                    like(table, [column.name for column in tables[0]]),
                    self._metric.name,
                    is_order_given,
                )
                one.choose([column.name for column in columns])

    def _survey(self, options: dict[str, Any], size: int) -> list[list[Survey]]:
        survey = dask.delayed(Layout.survey)
        surveys = [
            [survey(one.layout, block, options, size, at) for at, block in enumerate(blocks)]
            for one, blocks in zip(self._inputs, self._blocks, strict=True)
        ]
        return list(dask.compute(*surveys))

    def _filled(self) -> list[Survey]:
        return [survey for surveys in self._surveys for survey in surveys if len(survey.sample)]

    def _like(self, declared: NDArray[Any]) -> NDArray[Any]:
        """One type for all the blocks, since whole numbers are ranked by other arithmetic."""
        samples = [survey.sample for survey in self._filled()] or [declared]
        widths = sorted({sample.shape[1] for sample in samples})
        if self._metric.measures == "bits":
            bits = sorted({survey.bits for survey in self._filled() if survey.bits is not None})
            if len(bits) > 1:
                raise ValueError(f"some hashes have {bits[0]} bits, and others {bits[-1]}")
            return np.empty((0, max(1, -(-widths[-1] // 8))), np.uint64)
        if len(widths) > 1:
            raise ValueError(f"some points have {widths[0]} dimensions, and others {widths[-1]}")
        return np.empty((0, widths[0]), np.result_type(*{sample.dtype for sample in samples}))

    def radii(self, r: Any) -> NDArray[np.float64]:
        """Checked, and in the unit of the results."""
        radii = self._query.radii(r)
        self._query.native.counts_within(radii.ravel().tolist())
        return radii

    @property
    def empty(self) -> pd.DataFrame:
        """A cell with no points."""
        return assemble(0, [], self.search)

    def _each_block(self, side: int) -> Iterator[tuple[Any, int, bool, Layout, int | None]]:
        layout = self._inputs[side].layout
        each = zip(self._blocks[side], self.first_rows[side], self._surveys[side], strict=False)
        for block, first_row, survey in each:
            yield (
                block,
                first_row,
                side == 1,
                layout,
                survey.checksum if self._numbers_rows else None,
            )

    def blocks(self) -> list[list[Any]]:
        """The input's own partitions as delayed cells, with those of two sets side by side."""
        whole_block, search = dask.delayed(_whole_block), dask.delayed(self.search, traverse=False)
        sets = [
            [whole_block(*each, search) for each in self._each_block(side)]
            for side in range(len(self._inputs))
        ]
        most = max(map(len, sets))
        return [[cells[at * len(cells) // most] for cells in sets] for at in range(most)]

    def _router(self, r: float) -> _space.Router:
        empty = self.search.like
        sample = np.concatenate(
            [empty, *(as_like(survey.sample, empty) for survey in self._filled())]
        )
        if self._metric.measures == "bits":
            return _bits.blocks(sample, self._cells, r)
        weights = [np.full(len(one.sample), one.size / len(one.sample)) for one in self._filled()]
        if self._metric.measures == "places":
            chart, r = _space.Chart(None), r / self._query.radius("1rad")
        else:
            chart = _space.Chart(
                self._sides if isinstance(self._sides, list) else [0.0] * empty.shape[1]
            )
        return _space.regions(
            chart, sample, np.concatenate([np.empty(0), *weights]), self._cells, r
        )

    def shuffled(self, r: float) -> dd.DataFrame:
        """One partition for each cell, with a halo of width `r`. `search` then suits those."""
        router = self._router(r)
        if isinstance(router, _bits.Blocks):
            self.search = replace(self.search, blocks=router)
        # Of two sets, only the second is copied to other cells.
        routers = [router] if len(self._inputs) == 1 else [router.without_halo(), router]
        packs = []
        for side, own in enumerate(dask.delayed(one, traverse=False) for one in routers):
            route = dask.delayed(_route)
            packs += [route(*each, self.search.like, own) for each in self._each_block(side)]
        with _shuffle.as_bytes():
            frame = dd.from_delayed(packs, meta=_shuffle.pack([]))
            return _shuffle.shuffle(frame, router.cells, assemble, self.search, meta=self.empty)


def _as_collection(points: Any) -> Any:
    """A second set may be one that fits in memory."""
    if isinstance(points, pd.DataFrame | pd.Series):
        return dd.from_pandas(points.reset_index(drop=True), npartitions=1)
    return da.from_array(points) if isinstance(points, np.ndarray) else points


def _sides(vectors: list[list[float]], repeats: list[bool]) -> list[float]:
    cell = np.where(np.array(repeats)[:, np.newaxis], vectors, 0.0)
    if (cell != np.diag(np.abs(cell.diagonal()))).any():
        raise ValueError("closepairs.dask serves rectangular boxes, and this one is skewed")
    return [float(side) for side in cell.diagonal()]


def _id_type(surveys: list[Survey]) -> Any:
    """What the blocks' ids have in common, as if they were joined."""
    ids = [survey.ids for survey in surveys if survey.size] or [surveys[0].ids]
    return None if ids[0] is None else pd.concat(ids).dtype


def _whole_block(
    data: Any, first_row: int, is_second: bool, layout: Layout, checksum: int | None, search: Search
) -> pd.DataFrame:
    block = layout.take(data, search.like, checksum)
    rows = block.own_rows(np.arange(len(block.points)))
    piece = Piece(is_second, first_row, rows, np.zeros(len(rows), bool), block.points, block.ids)
    return assemble(0, [piece], search)


def _route(
    data: Any,
    first_row: int,
    is_second: bool,
    layout: Layout,
    checksum: int | None,
    empty: NDArray[Any],
    router: _space.Router,
) -> pd.DataFrame:
    block = layout.take(data, empty, checksum)
    points, ids = block.points, block.ids
    lists, small = router.route(points, is_second), np.min_scalar_type(len(data))
    is_shared = np.full(len(points), isinstance(router, _bits.Blocks))
    is_shared[np.concatenate(lists[1::2])] = True
    if isinstance(ids, pd.Categorical):
        # Each piece would otherwise carry all the categories.
        ids = ids.categories.array.take(ids.codes, allow_fill=True)

    def piece(is_halo: bool, rows: _space.Rows) -> Piece:
        own_ids = None if ids is None else ids.take(rows)
        return Piece(
            is_halo,
            first_row,
            block.own_rows(rows).astype(small),
            is_shared.take(rows),
            points.take(rows, axis=0),
            own_ids,
        )

    return _shuffle.pack(
        (at // 2, piece(at % 2 == 1, rows)) for at, rows in enumerate(lists) if len(rows)
    )
