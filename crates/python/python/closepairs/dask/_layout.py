"""How a worker reads one block, and what a first reading of it shows.

What Dask declares of a block's type may be untrue, so the types are taken from the blocks
themselves.
"""

import zlib
from collections.abc import Hashable
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import closepairs
from closepairs._column import objects
from closepairs._coordinates import coordinates
from closepairs._intake import columns_of, stacked
from closepairs._items import listed, one_set, widened
from closepairs._points import PointSet
from closepairs._sets import as_tokens, side

FIX_THE_ORDER = (
    "after merge, shuffle or set_index, Dask gives the rows in another order each time, so row "
    "numbers mean nothing; name the points with `id`, or call `.persist()` on the input first"
)


# Texts and sets of tokens are held as one column of objects.
Kind = Literal["coordinates", "bits", "texts", "tokens"]

# A number or a key for each point, under the name "weight", "by 0", "by 1" or "core".
Values = dict[str, NDArray[Any]]


class Survey(NamedTuple):
    """Of one block."""

    size: int
    # Coordinates, the bytes of hashes, or objects.
    sample: NDArray[Any]
    # The width of the hashes, if they have one.
    bits: int | None
    # No ids, but their type.
    ids: "pd.Series | None"
    fault: str | None = None
    # It changes with the points, and with their order.
    checksum: int = 0


class Block(NamedTuple):
    """The valid points of one block, their rows in it unless those are all, and what they have."""

    points: NDArray[Any]
    rows: NDArray[np.int64] | None
    ids: Any
    values: Values


class Layout(NamedTuple):
    """Where a block keeps its points. It is a DataFrame, or a list of an array and its values."""

    columns: list[Hashable] | None
    id: Hashable | None
    # For each name of a value, its column, or its place in the list.
    values: dict[str, Any]
    kind: Kind
    metric: str
    skip_invalid: bool

    def _points(self, block: Any) -> Any:
        if self.columns is None:
            return block[0]
        is_one = self.kind != "coordinates" and len(self.columns) == 1
        return block[self.columns[0] if is_one else self.columns]

    def size(self, block: Any) -> int:
        return int(self._points(block).shape[0])

    def has_tokens(self, block: Any) -> bool:
        """Under the Jaccard distance, whether the points are surely no strings of bits."""
        return side(self._points(block), True) is not None

    def read(self, block: Any) -> tuple[PointSet, int | None]:
        """Coordinates in their own type, objects, or the bytes of hashes and their width."""
        points, skips = self._points(block), self.skip_invalid
        if self.kind == "coordinates":
            return PointSet(*coordinates([*map(stacked, columns_of(points))], skips)), None
        if self.kind == "bits":
            (rows, bits, _), is_valid = one_set(points, self.metric, skips)
            whole = rows if is_valid.all() else np.zeros((len(is_valid), rows.shape[1]), np.uint8)
            if whole is not rows:
                whole[is_valid] = rows
            return PointSet(whole, None if is_valid.all() else is_valid), bits
        items, is_valid = self._items(points)
        return PointSet(objects(items)[:, np.newaxis], None if is_valid.all() else is_valid), None

    def is_valid(self, block: Any) -> NDArray[np.bool_]:
        points = self.read(block)[0]
        return np.ones(len(points.rows), np.bool_) if points.is_valid is None else points.is_valid

    def _items(self, points: Any) -> tuple[list[Any], NDArray[np.bool_]]:
        if self.kind == "texts":
            texts = listed(points, self.metric)
            return texts, np.array([isinstance(one, str) or not self.skip_invalid for one in texts])
        sets = side(points, self.skip_invalid) or as_tokens(points, self.skip_invalid)
        # Lists of numbers might be taken for bits in a cell, but sets cannot.
        closepairs.k_closest(sets.collections(), 0, to=[set()], metric=self.metric)
        return [*map(frozenset, sets.collections())], sets.is_valid

    def _values(self, block: Any) -> Values:
        """A column that pandas would convert, as one of integers with gaps, is held as objects."""

        def held(column: Any) -> NDArray[Any]:
            if np.ma.is_masked(column):
                return np.where(column.mask, np.array(None), column.data)
            return np.asarray(column, None if isinstance(column.dtype, np.dtype) else object)

        return {name: held(block[place]) for name, place in self.values.items()}

    def take(self, block: Any, like: NDArray[Any], checksum: int | None) -> Block:
        """The points are in the type and width that all blocks share, hashes as 64-bit words.

        If the rows are to be numbered, `checksum` is that of the block's first reading.
        """
        points = self.read(block)[0]
        valid, values = points.valid(), self._values(block)
        if checksum is not None and checksum != _checksum(points):
            raise ValueError(f"the input gave other rows at its second reading; {FIX_THE_ORDER}")
        rows = None if points.is_valid is None else np.flatnonzero(points.is_valid)
        ids = None if self.id is None else block[self.id].array
        if rows is not None:
            ids = None if ids is None else ids.take(rows)
            values = {name: own[rows] for name, own in values.items()}
        return Block(as_like(valid, like) if len(valid) else like, rows, ids, values)

    def survey(self, block: Any, options: dict[str, Any], size: int, seed: int) -> Survey:
        ids = None if self.id is None else block[self.id].iloc[:0].copy()
        try:
            points, bits = self.read(block)
            valid = points.valid()
            if self.kind != "bits" and len(valid):
                closepairs.k_closest(
                    searchable(points.mended()), 0, **options
                )  # This only validates.
            self._check_values(self._values(block), points)
        except ValueError as error:
            return Survey(self.size(block), np.empty(0), None, ids, str(error))
        rows = np.random.default_rng(seed).choice(len(valid), min(size, len(valid)), replace=False)
        return Survey(self.size(block), valid[rows], bits, ids, checksum=_checksum(points))

    def _check_values(self, values: Values, points: PointSet) -> None:
        """By the rules of one machine, on a stand-in that has the same valid rows."""
        line = np.arange(float(len(points.rows)))
        if points.is_valid is not None:
            line[~points.is_valid] = np.nan
        if values and not np.isnan(line).all():
            for name, own in values.items():
                if own.shape != line.shape:
                    raise ValueError(f"{name} has the shape {own.shape} for {len(line)} points")
            keys = keys_of(pd.DataFrame({name: column(own) for name, own in values.items()}))
            weights = values.get("weight")
            closepairs.count_within(
                line, 0, by=keys, weights=weights, skip_invalid=self.skip_invalid
            )


def column(values: NDArray[Any]) -> pd.Series:
    """Without a type, pandas would convert objects that are texts."""
    return pd.Series(values, dtype=object if values.dtype.kind in "OSU" else None, copy=False)


def keys_of(table: pd.DataFrame) -> pd.DataFrame | None:
    names = [name for name in table.columns if str(name).startswith("by ")]
    return table[names] if names else None


def searchable(points: NDArray[Any]) -> Any:
    """As the functions of one machine take them. Those would warn of wide integers."""
    if points.dtype == object:
        return points[:, 0].tolist()
    return points.view(np.uint8) if points.dtype == np.uint64 else points


def _checksum(points: PointSet) -> int:
    def of_item(item: Any) -> int:
        """A set has another order in each process."""
        parts = item if isinstance(item, frozenset) else [item]
        return sum(zlib.crc32(ascii(part).encode()) for part in parts)

    rows = points.rows
    if rows.dtype == object:
        rows = np.fromiter(map(of_item, points.valid()[:, 0]), np.int64)
    return zlib.crc32(np.ascontiguousarray(rows).reshape(-1).view(np.uint8).data)


def as_like(points: NDArray[Any], like: NDArray[Any]) -> NDArray[Any]:
    if like.dtype == np.uint64:
        return np.ascontiguousarray(widened(points, 8 * like.shape[1])).view(np.uint64)
    return points.astype(like.dtype, copy=False)
