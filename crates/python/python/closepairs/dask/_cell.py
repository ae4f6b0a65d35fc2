"""A cell: the points that one task searches.

It is a DataFrame with the coordinates, words or objects 0, 1, ..., the global `row`, perhaps an
`id` and values, and two marks. `halo` is on the copies of points that belong elsewhere, or else on
the second set. `shared` is on the points that may be in other cells too. Its number is its index.

A cell owns the pairs of its own points with its halo and, unless it is a *cross* cell, with each
other. So each pair has exactly one owner. Each search takes one thread, because Dask already runs a
task on each core.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from closepairs.dask._bits import Blocks
from closepairs.dask._layout import Values, column, keys_of, searchable
from closepairs.dask._space import Rows

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Search:
    """What every cell is searched with."""

    options: dict[str, Any]
    # No points, but their type and width.
    like: NDArray[Any]
    # The type of each set's ids, or None for row numbers.
    ids: list[Any]
    # The same, as Dask was told.
    declared: list[Any]
    # The names of the points' values.
    values: list[str]
    skips_invalid: bool
    blocks: Blocks | None = None
    # The cells from this number on are cross cells.
    first_cross: float = math.inf

    @property
    def has_two_sets(self) -> bool:
        return len(self.ids) == 2


class Piece(NamedTuple):
    """Points of one block, on their way to one cell."""

    is_halo: bool
    first_row: int
    rows: NDArray[Any]
    shared: NDArray[np.bool_]
    points: NDArray[Any]
    ids: Any
    values: Values

    def take(self, at: Rows) -> "Piece":
        return self._replace(
            rows=self.rows.take(at),
            shared=self.shared.take(at),
            points=self.points.take(at, axis=0),
            ids=None if self.ids is None else self.ids.take(at),
            values={name: own.take(at) for name, own in self.values.items()},
        )


def assemble(number: int, pieces: list[Piece], search: Search) -> pd.DataFrame:
    """The cell's own points come first."""
    pieces = sorted(pieces, key=lambda piece: (piece.is_halo, piece.first_row))
    points = np.concatenate([search.like, *(piece.points for piece in pieces)])
    cell = pd.DataFrame(points, dtype=points.dtype, copy=False)
    rows = [piece.rows.astype(np.int64) + piece.first_row for piece in pieces]
    cell["row"] = np.concatenate([np.empty(0, np.int64), *rows])
    cell["halo"] = np.repeat(np.array([piece.is_halo for piece in pieces], bool), [*map(len, rows)])
    cell["shared"] = np.concatenate([np.empty(0, bool), *(piece.shared for piece in pieces)])
    for name in search.values:
        cell[name] = column(_joined([piece.values[name] for piece in pieces if len(piece.rows)]))
    if search.ids[0] is not None:
        # Two types of id could round each other, but objects cannot.
        dtype = search.ids[0] if search.ids[0] == search.ids[-1] else object
        ids = [pd.Series(piece.ids).astype(dtype) for piece in pieces]
        cell["id"] = pd.concat(ids or [pd.Series([], dtype=dtype)], ignore_index=True)
    cell.index = np.full(len(points), number, np.int32)
    return cell


def _joined(parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Likewise for values."""
    is_mixed = len({part.dtype.kind for part in parts}) != 1
    return np.concatenate([np.empty(0, object), *parts] if is_mixed else parts)


def number_of(cell: pd.DataFrame) -> int:
    return int(cell.index[0]) if len(cell) else 0


class Cell:
    """A cell, ready for questions about its parts. A part is a slice, or some positions."""

    def __init__(self, frame: pd.DataFrame, search: Search) -> None:
        self.frame, self.search, self.number = frame, search, number_of(frame)
        self.points = np.ascontiguousarray(frame.iloc[:, : search.like.shape[1]].to_numpy())
        self.rows, self._keys = frame["row"].to_numpy(), keys_of(frame)
        self.size = len(frame) - int(np.count_nonzero(frame["halo"]))
        self.own, self.halo = slice(0, self.size), slice(self.size, len(frame))
        self.is_cross = search.has_two_sets or self.number >= search.first_cross

    @property
    def ways_across(self) -> Sequence[tuple[slice, slice | None]]:
        """Who asks whom, between the own points and the halo. A second set does not ask."""
        both = [(self.own, self.halo), (self.halo, self.own)]
        return both[:1] if self.search.has_two_sets else both

    def ask(
        self,
        question: Callable[..., Answer],
        first: slice | Rows,
        second: slice | Rows | None,
        *arguments: Any,
        **more: Any,
    ) -> Answer:
        """A function of one machine, on one part or from one to another."""
        parts = [first] if second is None else [first, second]
        points = [searchable(self.points[part]) for part in parts]
        if self._keys is not None:
            keys = tuple(self._keys.iloc[part] for part in parts)
            more["by"] = keys[0] if second is None else keys
            more["skip_invalid"] = self.search.skips_invalid
        to = None if second is None else points[1]
        return question(points[0], *arguments, to=to, **self.search.options, **more)

    def positions(self, part: slice | Rows, at: NDArray[Any]) -> Rows:
        """Where some points of a part are in the cell."""
        return at.astype(np.int64) + int(part.start) if isinstance(part, slice) else part[at]

    def names(self, at: Rows) -> Any:
        """The ids, or else the rows."""
        if "id" not in self.frame:
            return self.rows.take(at)
        return self.frame["id"].take(at).reset_index(drop=True)


def pairs_frame(i: Any, j: Any, distance: NDArray[Any], search: Search) -> pd.DataFrame:
    """A part of a result, from the names of its points."""
    table = {"i": i, "j": j}
    for name, side in [("i", 0), ("j", -1)] if search.ids[0] is not None else []:
        ids = table[name].reset_index(drop=True).astype(search.ids[side])
        is_categorical = isinstance(search.declared[side], pd.CategoricalDtype)
        table[name] = ids.astype("category") if is_categorical else ids
    return pd.DataFrame(table | {"distance": np.ascontiguousarray(distance)}, copy=False)
