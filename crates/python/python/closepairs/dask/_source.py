"""From Dask collections to cells."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypedDict

import dask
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
from closepairs.dask._cell import Piece, Search, assemble
from closepairs.dask._input import Input, as_collection, first_rows, has_unordered_shuffle
from closepairs.dask._layout import FIX_THE_ORDER, Layout, Survey, as_like
from closepairs.dask._routes import Cells, Paired, Shuffled, cut

# Sampled points for each cell. Its share is then right to about 1 part in 20.
_SAMPLE = 400
# Of points that get no regions, the sample only shows the type.
_FEW = 1

# Why it lacks some keywords of one machine.
_LEFT_OUT = {
    "radii": "cells are cut for one radius; search at twice the largest, and filter the pairs",
    "skip_duplicates": "filter the pairs by their distance",
    "sorted": "use the frame's own `sort_values`",
    "threads": "each task takes one, and Dask runs a task on each core",
}


class Options(TypedDict, total=False):
    """The keywords of every function; see the module's docstring."""

    metric: str
    p: float | None
    shingles: int | None
    to: Any
    by: Any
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
        shingles: int | None = None,
        to: Any = None,
        by: Any = None,
        weights: Any = None,
        box: ArrayLike | None = None,
        pbc: ArrayLike = True,
        unit: str | None = None,
        skip_invalid: bool = False,
        numbers_rows: bool | None = None,
        **others: Any,
    ) -> None:
        """`numbers_rows` is whether the answer has row numbers; by default, if there is no `id`."""
        for name in others:
            if name in _LEFT_OUT:
                raise ValueError(f"closepairs.dask takes no `{name}`: {_LEFT_OUT[name]}")
            raise TypeError(f"closepairs.dask has no keyword {name!r}")
        self._numbers_rows = id is None if numbers_rows is None else numbers_rows
        self._metric = look_up(metric_name(metric, p, shingles))
        given = [points] if to is None else [points, as_collection(to)]
        self._inputs = [
            Input(one, columns, id, values, self._metric, skip_invalid)
            for one, values in zip(given, _values(by, weights, given), strict=True)
        ]
        if self._inputs[0].layout.kind == "coordinates":
            self._choose_columns(columns is not None)
        options: dict[str, Any] = {
            "metric": self._metric.name,
            "unit": unit,
            "box": box,
            "pbc": pbc,
            "threads": 1,
        }
        nothing: ArrayLike = np.empty((0, 2)) if self._metric.measures == "places" else []
        closepairs.closest(nothing, **options)  # Bad options fail here, before any reading.
        self._query = query(nothing, **options)

        self._blocks = [one.blocks() for one in self._inputs]
        if self._numbers_rows and any(map(has_unordered_shuffle, self._blocks)):
            warn(FIX_THE_ORDER)
        blocks = sum(map(len, self._blocks))
        self._cells = blocks if npartitions is None else whole("npartitions", npartitions, 1)
        self._has_own_cut = npartitions is not None
        if self._metric.measures == "sets":
            self._look_for_tokens()
        # To cut data into cells takes a proof, for each metric, that no pair is lost.
        self._has_router = self._metric.is_lp or self._metric.name in ("haversine", "hamming")
        size = _SAMPLE * -(-self._cells // blocks) if self._has_router else _FEW
        self._surveys = self._survey(options, size)
        self.first_rows = [
            first_rows(*each) for each in zip(self._surveys, ["", "in `to`, "], strict=False)
        ]
        if any(
            rows[-1] and not any(len(one.sample) for one in surveys)
            for rows, surveys in zip(self.first_rows, self._surveys, strict=True)
        ):
            raise ValueError("skip_invalid would leave out every point of a set")
        declared = [None if id is None else one.empty[id].dtype for one in self._inputs]
        ids, values = [*map(_id_type, self._surveys)], [*self._inputs[0].layout.values]
        self.search = Search(options, self._like(), ids, declared, values, skip_invalid)
        self._sides = _sides(periodic_cell(box, pbc, [self.search.like]), self.search.like)
        self._has_router &= self._sides is not None

    def _look_for_tokens(self) -> None:
        """If any block has sets of tokens, then those that look like bits have them too."""
        look = dask.delayed(Layout.has_tokens)
        each = zip(self._inputs, self._blocks, strict=True)
        if any(dask.compute(*(look(one.layout, block) for one, own in each for block in own))):
            for one in self._inputs:
                one.layout = one.layout._replace(kind="tokens")

    def _choose_columns(self, is_order_given: bool) -> None:
        frames = [one for one in self._inputs if one.layout.columns is not None]
        tables = [columns_of(one.empty[one.layout.columns]) for one in frames]
        for one, table in zip(frames, tables, strict=True):
            names = [column.name for column in tables[0]]
            columns = chosen(like(table, names), self._metric.name, is_order_given)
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

    def _like(self) -> NDArray[Any]:
        """One type for all the blocks, since whole numbers are ranked by other arithmetic."""
        first = self._inputs[0]
        samples = [one.sample for one in self._filled()] or [first.layout.read(first.empty)[0].rows]
        widths = sorted({sample.shape[1] for sample in samples})
        if first.layout.kind == "bits":
            bits = sorted({survey.bits for survey in self._filled() if survey.bits is not None})
            if len(bits) > 1:
                raise ValueError(f"some hashes have {bits[0]} bits, and others {bits[-1]}")
            return np.empty((0, max(1, -(-widths[-1] // 8))), np.uint64)
        if len(widths) > 1:
            raise ValueError(f"some points have {widths[0]} dimensions, and others {widths[-1]}")
        return np.empty((0, widths[0]), np.result_type(*{sample.dtype for sample in samples}))

    def radii(self, r: Any, similarity: Any = None) -> NDArray[np.float64]:
        """Checked, and in the unit of the results."""
        radii = self._query.radii(r, similarity)
        self._query.native.counts_within(radii.ravel().tolist())
        return radii

    @property
    def length(self) -> float:
        """What a distance is divided by for a router: on the globe, a radian."""
        return self._query.radius("1rad") if self._metric.measures == "places" else 1.0

    def sample(self, side: int) -> NDArray[Any]:
        """Of one set. It is empty unless the points may have a router."""
        empty, surveys = self.search.like, self._surveys[side] if self._has_router else []
        return np.concatenate(
            [empty, *(as_like(one.sample, empty) for one in surveys if len(one.sample))]
        )

    def _shares(self, side: int) -> NDArray[np.float64]:
        """The points that each of those stands for."""
        filled = [one for one in self._surveys[side] if len(one.sample)]
        each = [np.full(len(one.sample), one.size / len(one.sample)) for one in filled]
        return np.concatenate([np.empty(0), *each])

    def router(self, r: float) -> _space.Router | None:
        """None if there is none, or if its fullest cell would dwarf a pair of blocks.

        That is so for a wide radius, in many dimensions, and where most points are equal.
        """
        if not self._has_router:
            return None
        sides = range(len(self._inputs))
        samples, shares = [*map(self.sample, sides)], [*map(self._shares, sides)]
        router: _space.Router
        if self._metric.measures == "bits":
            router = _bits.blocks(np.concatenate(samples), self._cells, r)
        else:
            chart = _space.Chart(None if self._metric.measures == "places" else self._sides)
            every = np.concatenate(samples), np.concatenate(shares)
            router = _space.regions(chart, *every, self._cells, r / self.length)
        loads = np.zeros(router.cells)
        for side, own in enumerate(self._routers(router)):
            for at, rows in enumerate(own.route(samples[side], side == 1)):
                loads[at // 2] += shares[side][rows].sum()
        return router if loads.max() <= self.largest_share * sum(map(np.sum, shares)) else None

    @property
    def largest_share(self) -> float:
        """Of the points, for one cell. Pairs of blocks cost a task each, so it falls but slowly."""
        return 1.001 * max(4 / self._cells, math.sqrt(1 / self._cells))

    def _routers(self, router: _space.Router) -> list[_space.Router]:
        """Of two sets, only the second is copied to other cells."""
        return [router] if len(self._inputs) == 1 else [router.without_halo(), router]

    def _pieces(self, side: int, cores: Sequence[Any] | None = None) -> Iterator[tuple[Any, ...]]:
        """For each block of a set, the arguments of `_piece`."""
        layout, surveys = self._inputs[side].layout, self._surveys[side]
        for at, (block, survey) in enumerate(zip(self._blocks[side], surveys, strict=True)):
            checksum = survey.checksum if self._numbers_rows else None
            place = (self.first_rows[side][at], side == 1, checksum)
            yield block, place, layout, self.search.like, None if cores is None else cores[at]

    def blocks(self) -> list[list[Any]]:
        """The input's own partitions as delayed cells, with those of two sets side by side."""
        cell, search = dask.delayed(assemble), dask.delayed(self.search, traverse=False)
        sets = [
            [cell(0, [dask.delayed(_piece)(*each)], search) for each in self._pieces(side)]
            for side in range(len(self._inputs))
        ]
        most = max(map(len, sets))
        return [[cells[at * len(cells) // most] for cells in sets] for at in range(most)]

    def cells(self, router: _space.Router | None, cores: Sequence[Any] | None = None) -> Cells:
        """The router's, or else pairs of blocks. With `cores`, each block has that value too."""
        search = replace(self.search, values=self.search.values + ["core"] * (cores is not None))
        sets = [self._pieces(side, cores) for side in range(len(self._inputs))]
        if router is None:
            starts = [self._starts(rows) for rows in self.first_rows]
            pieces = [[dask.delayed(_piece)(*each) for each in own] for own in sets]
            return Paired([*map(cut, pieces, self.first_rows, starts)], starts, search)
        search = replace(search, blocks=router if isinstance(router, _bits.Blocks) else None)
        routers = [dask.delayed(one, traverse=False) for one in self._routers(router)]
        packs = [
            dask.delayed(_route)(own, *each)
            for own, pieces in zip(routers, sets, strict=True)
            for each in pieces
        ]
        with _shuffle.as_bytes():
            frame, empty = dd.from_delayed(packs, meta=_shuffle.pack([])), assemble(0, [], search)
            cells = _shuffle.shuffle(frame, router.cells, assemble, search, meta=empty)
        return Shuffled(cells, search, self.first_rows[0])

    def within(self, r: float) -> Cells:
        """Cells that hold every pair within the radius."""
        return self.cells(self.router(r))

    def at_least(self, counts: Sequence[Any], least: int) -> list[Any]:
        """For each block, which points have such a count. A row that is skipped is no point."""
        if least > 0 or not self.search.skips_invalid:
            return [own >= least for own in counts]
        return [*map(dask.delayed(self._inputs[0].layout.is_valid), self._blocks[0])]

    def _starts(self, first_rows: list[int]) -> list[int]:
        """Where a set is cut into blocks to pair. None is empty, unless the set is."""
        count = first_rows[-1]
        blocks = -(-self._cells * count // max(1, sum(rows[-1] for rows in self.first_rows)))
        even = [count * at // blocks for at in range(blocks)]
        return [*sorted({0, *(even if self._has_own_cut else first_rows)} - {count or None}), count]


def _values(by: Any, weights: Any, sets: list[Any]) -> list[dict[str, Any]]:
    """For each set, the columns or arrays of its values. A tuple has those of each of two sets."""

    def each(name: str, given: Any) -> Sequence[Any]:
        if isinstance(given, tuple) and len(given) == len(sets) == 2:
            return given
        if len(sets) == 2 and hasattr(given, "shape"):
            raise ValueError(f"with two sets, give {name} as a tuple of one for each")
        return [given] * len(sets)

    found: list[dict[str, Any]] = []
    for keys, own in zip(each("by", by), each("weights", weights), strict=True):
        is_several = isinstance(keys, list | tuple) and (
            len(keys) == 0 or np.ndim(keys[0]) > 0 or not hasattr(sets[len(found)], "chunks")
        )
        columns = [] if keys is None else keys if is_several else [keys]
        values = {f"by {at}": column for at, column in enumerate(columns)}
        found.append(values if own is None else values | {"weight": own})
    if found[0].keys() != found[-1].keys():
        raise ValueError("the two sets need as many keys in `by`, and both need any `weights`")
    return found


def _sides(cell: Any, like: NDArray[Any]) -> list[float] | None:
    """The period of each axis, or 0. None for a skewed box."""
    if not isinstance(cell, tuple):
        return cell or [0.0] * like.shape[1]
    vectors = np.where(np.array(cell[1])[:, np.newaxis], cell[0], 0.0)
    is_upright = (vectors == np.diag(np.abs(vectors.diagonal()))).all()
    return [float(side) for side in vectors.diagonal()] if is_upright else None


def _id_type(surveys: list[Survey]) -> Any:
    """What the blocks' ids have in common, as if they were joined."""
    ids = [survey.ids for survey in surveys if survey.size] or [surveys[0].ids]
    return None if ids[0] is None else pd.concat(ids).dtype


def _piece(
    data: Any,
    place: tuple[int, bool, int | None],
    layout: Layout,
    empty: NDArray[Any],
    cores: NDArray[np.bool_] | None,
) -> Piece:
    """A whole block. Its place is its first row, whether it is of `to`, and its checksum."""
    first_row, is_second, checksum = place
    points, rows, ids, values = layout.take(data, empty, checksum)
    small = np.min_scalar_type(layout.size(data))
    rows = np.arange(len(points), dtype=small) if rows is None else rows.astype(small)
    if isinstance(ids, pd.Categorical):
        # Each part of the piece would otherwise carry all the categories.
        ids = ids.categories.array.take(ids.codes, allow_fill=True)
    values = values if cores is None else values | {"core": cores[rows]}
    return Piece(is_second, first_row, rows, np.ones(len(rows), bool), points, ids, values)


def _route(router: _space.Router, *arguments: Any) -> pd.DataFrame:
    piece = _piece(*arguments)
    lists = router.route(piece.points, piece.is_halo)
    piece.shared[:] = isinstance(router, _bits.Blocks)
    piece.shared[np.concatenate(lists[1::2])] = True
    return _shuffle.pack(
        (at // 2, piece.take(rows)._replace(is_halo=at % 2 == 1))
        for at, rows in enumerate(lists)
        if len(rows)
    )
