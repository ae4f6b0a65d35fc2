"""Columns from the parts that the native module takes through the Arrow C interface."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from closepairs._column import Column, objects
from closepairs._native import read_arrow


def arrow_columns(data: Any) -> list[Column]:
    """The columns of a table or of a struct, or else the one column that the data is."""
    name, chunks = read_arrow(data)
    is_table = chunks[0][0] == "struct"
    each = [_columns(chunk, None if is_table else name or None) for chunk in chunks]
    return [_joined(parts) for parts in zip(*each, strict=True)]


def _columns(node: tuple[Any, ...], name: str | None) -> list[Column]:
    """A struct's members are columns of their own, named as `position.x`."""
    match node:
        case ("struct", gaps, members):
            named = [(part, key if name is None else f"{name}.{key}") for key, part in members]
            return [_masked(one, gaps) for part in named for one in _columns(*part)]
        case ("lists", gaps, items, offsets):
            return [_lists(one, gaps, offsets) for one in _columns(items, name)]
        case ("dictionary", gaps, values, keys):
            at = _columns(keys, None)[0].values
            return [_taken(one, at, gaps) for one in _columns(values, name)]
        case ("objects", gaps, items):
            return [Column(objects(items), gaps, name)]
    kind, gaps, data, code = node
    return [Column(data.view(code), gaps, name, is_time=kind == "times")]


def _masked(column: Column, rows: NDArray[np.bool_] | None) -> Column:
    """The column with these rows missing too."""
    if rows is None:
        return column
    return column._replace(gaps=(column.all_gaps().T | rows).T)


def _taken(column: Column, at: NDArray[Any], missing: NDArray[np.bool_] | None) -> Column:
    """These rows of the column. The places of missing ones may be anything."""
    values, gaps = column.values, column.gaps
    if missing is not None:
        at = np.where(missing.reshape(-1, *[1] * (at.ndim - 1)), 0, at)
        values = values if len(values) else np.zeros((1, *values.shape[1:]), values.dtype)
    taken = column._replace(values=values[at], gaps=None if gaps is None else gaps[at])
    return _masked(taken, missing)


def _lists(items: Column, missing: NDArray[np.bool_] | None, offsets: NDArray[Any]) -> Column:
    """Lists of one length are the rows of a matrix. Others stay lists, for the caller to judge."""
    lengths = np.diff(offsets)
    given = lengths if missing is None else lengths[~missing]
    width = int(given[0]) if len(given) else 1
    if (given != width).any():
        flat = np.ma.MaskedArray(items.values, items.all_gaps())
        rows = objects([flat[start:end] for start, end in pairwise(offsets)])
        return items._replace(values=rows, gaps=missing)
    if (lengths != width).any():
        return _taken(items, offsets[:-1, np.newaxis] + np.arange(width), missing)
    span, shape = slice(offsets[0], offsets[-1]), (len(lengths), width, *items.values.shape[1:])
    gaps = None if items.gaps is None else items.gaps[span].reshape(shape)
    return _masked(items._replace(values=items.values[span].reshape(shape), gaps=gaps), missing)


def _joined(parts: tuple[Column, ...]) -> Column:
    """The chunks of one column, end to end."""
    parts = tuple(part for part in parts if len(part.values)) or parts[:1]
    if len(parts) == 1:
        return parts[0]
    if len({part.values.shape[1:] for part in parts}) > 1:
        # The chunks differ in the length of their lists, so those stay lists.
        rows = [row for part in parts for row in np.ma.MaskedArray(part.values, part.all_gaps())]
        missing = np.array([np.ma.getmaskarray(row).all() for row in rows])
        return parts[0]._replace(values=objects(rows), gaps=missing)
    has_gaps = any(part.gaps is not None for part in parts)
    gaps = np.concatenate([part.all_gaps() for part in parts]) if has_gaps else None
    return parts[0]._replace(values=np.concatenate([part.values for part in parts]), gaps=gaps)
