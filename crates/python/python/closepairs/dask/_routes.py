"""The two ways in which points reach their cells. A question is written once, for both.

*Shuffled* cells are regions of space, or groups of hashes, and each point goes to a few. *Paired*
cells serve any metric: the rows are cut into blocks, and there is a cell for each two.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations, pairwise, product
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from closepairs.dask import _shuffle
from closepairs.dask._cell import Piece, Search, assemble

# How many partial results one task merges.
FAN_IN = 8

# A task takes a cell, one argument and the search.
Task = Callable[[pd.DataFrame, Any, Search], Any]


class Cells(ABC):
    search: Search
    # Where each block of the first set's rows starts, and then where the last ends.
    starts: NDArray[np.int64]

    @property
    def empty(self) -> pd.DataFrame:
        return assemble(0, [], self.search)

    @abstractmethod
    def each(self, task: Task, argument: Any) -> list[Any]:
        """The task on each cell, delayed."""

    @abstractmethod
    def frame(self, task: Task, argument: Any, meta: pd.DataFrame) -> dd.DataFrame:
        """The same as the partitions of a DataFrame."""

    @abstractmethod
    def by_block(self, task: Task, argument: Any, merge: Callable[..., Any]) -> list[Any]:
        """The task gives a table with a `row`. This merges the lines for each block of rows."""


class Shuffled(Cells):
    def __init__(self, cells: dd.DataFrame, search: Search, starts: Sequence[int]) -> None:
        self._cells, self.search, self.starts = cells, search, np.array(starts)

    def each(self, task: Task, argument: Any) -> list[Any]:
        run, search = dask.delayed(task), dask.delayed(self.search, traverse=False)
        return [run(cell, argument, search) for cell in self._cells.to_delayed()]

    def frame(self, task: Task, argument: Any, meta: pd.DataFrame) -> dd.DataFrame:
        return self._cells.map_partitions(
            task, argument, self.search, meta=meta, clear_divisions=True
        )

    def by_block(self, task: Task, argument: Any, merge: Callable[..., Any]) -> list[Any]:
        with _shuffle.as_bytes():
            packs = self.frame(_packed, _Split(task, argument, self.starts), _shuffle.pack([]))
        empty = task(self.empty, argument, self.search)
        parts = _shuffle.exchange(packs, len(self.starts) - 1)
        return [dask.delayed(_merged)(part, merge, dask.delayed(empty)) for part in parts]


class _Split:
    """A task, and the blocks among which its table is split."""

    def __init__(self, task: Task, argument: Any, starts: NDArray[np.int64]) -> None:
        self.task, self.argument, self.starts = task, argument, starts


def _packed(cell: pd.DataFrame, split: _Split, search: Search) -> pd.DataFrame:
    table = split.task(cell, split.argument, search)
    return _shuffle.pack(_shuffle.parts(table, block_of(split.starts, table["row"])))


def _merged(parts: list[pd.DataFrame], merge: Callable[..., Any], empty: pd.DataFrame) -> Any:
    return merge(parts or [empty])


def block_of(starts: NDArray[np.int64], rows: Any) -> NDArray[np.int64]:
    return np.searchsorted(starts, np.asarray(rows), "right") - 1


class Paired(Cells):
    """Dask moves the blocks to the tasks, so no copy of a block is kept for each of its cells."""

    def __init__(self, sets: list[list[Any]], starts: list[list[int]], search: Search) -> None:
        """For each set, its blocks as delayed lists of pieces, and where those start."""
        first, second = range(len(sets[0])), range(len(sets[-1]))
        self._ends: list[tuple[int, ...]] = [*product(first, second)]
        if len(sets) == 1:
            self._ends = [*((at,) for at in first), *combinations(first, 2)]
        self._sets, self.starts = sets, np.array(starts[0])
        self.search = replace(search, first_cross=len(first))

    def each(self, task: Task, argument: Any) -> list[Any]:
        run, search = dask.delayed(_in_cell), dask.delayed(self.search, traverse=False)
        return [
            run(
                task,
                number,
                argument,
                search,
                *(self._sets[-side][at] for side, at in enumerate(ends)),
            )
            for number, ends in enumerate(self._ends)
        ]

    def frame(self, task: Task, argument: Any, meta: pd.DataFrame) -> dd.DataFrame:
        return dd.from_delayed(self.each(task, argument), meta)

    def by_block(self, task: Task, argument: Any, merge: Callable[..., Any]) -> list[Any]:
        """A block has lines from as many cells as there are blocks, so a tree merges them."""
        tables, bounds = self.each(task, argument), [*pairwise(self.starts.tolist())]
        parts: list[list[Any]] = [[] for _ in bounds]
        for table, ends in zip(tables, self._ends, strict=True):
            for at in ends[:1] if self.search.has_two_sets else ends:
                parts[at].append(dask.delayed(_between)(table, *bounds[at]))
        return [in_a_tree(merge, own) for own in parts]


def _in_cell(task: Task, number: int, argument: Any, search: Search, *blocks: list[Piece]) -> Any:
    pieces = [piece._replace(is_halo=side == 1) for side, own in enumerate(blocks) for piece in own]
    return task(assemble(number, pieces, search), argument, search)


def _between(table: pd.DataFrame, start: int, end: int) -> pd.DataFrame:
    return table[table["row"].between(start, end - 1)]


def in_a_tree(merge: Callable[..., Any], parts: Sequence[Any], *arguments: Any) -> Any:
    """Merges lists of a few delayed parts, at least once, until one is left."""
    starts = range(0, len(parts), FAN_IN)
    merged = [dask.delayed(merge)(parts[at : at + FAN_IN], *arguments) for at in starts]
    return merged[0] if len(merged) == 1 else in_a_tree(merge, merged, *arguments)


def overlapping(parts: list[Any], own: Sequence[int], starts: Sequence[int]) -> list[list[Any]]:
    """For each block of rows with these `starts`, the parts, with their `own`, that it overlaps."""
    spans = [*zip(parts, pairwise(own), strict=True)]
    return [
        [one for one, span in spans if span[0] < end and start < span[1]]
        for start, end in pairwise(starts)
    ]


def cut(pieces: list[Any], first_rows: Sequence[int], starts: Sequence[int]) -> list[Any]:
    """From one delayed piece for each block of the input, to lists for blocks with these starts."""
    each = zip(overlapping(pieces, first_rows, starts), pairwise(starts), strict=True)
    return [dask.delayed(_rows_of)(own, *span) for own, span in each]


def _rows_of(pieces: list[Piece], start: int, end: int) -> list[Piece]:
    rows = [piece.rows.astype(np.int64) + piece.first_row for piece in pieces]
    kept = [np.flatnonzero((start <= own) & (own < end)) for own in rows]
    return [
        one if len(at) == len(one.rows) else one.take(at)
        for one, at in zip(pieces, kept, strict=True)
    ]
