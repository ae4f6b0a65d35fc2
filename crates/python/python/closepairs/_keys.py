"""From the keys of `by=` to small numbers that are equal where the keys are."""

from itertools import count
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from closepairs._column import Column, objects
from closepairs._intake import columns_of, is_missing
from closepairs._results import Numbering


def part_numbers(by: Any, numbering: Numbering, skip_invalid: bool) -> NDArray[np.uint32]:
    """One for each point of both sets that the search has.

    A missing key is an error, unless invalid rows are skipped: its point then pairs with none.
    """
    sizes = numbering.sizes
    is_pair = len(sizes) == 2 and isinstance(by, list | tuple) and len(by) == 2
    if is_pair and not any(map(np.isscalar, by)):
        sets = [_columns(keys, size) for keys, size in zip(by, sizes, strict=True)]
    else:
        sets = [_columns(by, sum(sizes))]
    if len(sets[0]) != len(sets[-1]):
        raise ValueError(
            f"by has {len(sets[0])} columns for one set and {len(sets[-1])} for the other"
        )
    numbers, is_gap = _numbered([one[0] for one in sets])
    for columns in list(zip(*sets, strict=True))[1:]:
        more, gaps = _numbered(list(columns))
        both = numbers.astype(np.uint64) << np.uint64(32) | more
        numbers, is_gap = _small(both), is_gap | gaps
    is_valid = numbering.all_valid()
    gaps = np.flatnonzero(is_gap if is_valid is None else is_gap & is_valid).astype(np.int64)
    if len(gaps) and not skip_invalid:
        at = int(gaps[0])
        place = f"point {at}" if at < sizes[0] else f"point {at - sizes[0]} of the second set"
        raise ValueError(f"{place} has no key in by; fill it in, or give skip_invalid=True")
    numbers[gaps] = int(numbers.max(initial=0)) + 1 + np.arange(len(gaps))
    return numbers if is_valid is None else numbers[is_valid]


def _columns(keys: Any, size: int) -> list[Column]:
    """The keys of one set. Several columns make one key together."""
    if isinstance(keys, str | bytes):
        raise ValueError(f"by takes the keys themselves, as by=table[{keys!r}], and not a name")
    # NumPy would turn the 1 in a list of texts into "1".
    columns = [Column(objects(keys))] if isinstance(keys, list | tuple) else columns_of(keys)
    for column in columns:
        if column.values.shape[:1] != (size,) or column.values.ndim > 2:
            raise ValueError(f"by has the shape {column.values.shape}, but there are {size} points")
    return [
        column._replace(values=values, gaps=gaps)
        for column in columns
        for values, gaps in zip(
            np.atleast_2d(column.values.T), np.atleast_2d(column.all_gaps().T), strict=True
        )
    ]


def _numbered(sets: list[Column]) -> tuple[NDArray[np.uint32], NDArray[np.bool_]]:
    """The numbers of one column of each set, end to end, and which of its keys are missing."""
    is_gap = np.concatenate([one.all_gaps() for one in sets])
    if len(sets) > 1:
        _check_alike(sets)
    kinds = {one.values.dtype.kind for one in sets}
    if len(kinds) == 1 and kinds <= set("biufmM"):
        keys = np.concatenate([one.values for one in sets])
        return _small(keys), is_gap | (keys != keys)
    items = [item for one in sets for item in one.values.tolist()]
    firsts: dict[Any, int] = {}
    try:
        numbers = np.fromiter(map(firsts.setdefault, items, count()), np.uint32, len(items))
    except TypeError as error:
        raise ValueError(f"the keys in by must be hashable: {error}") from error
    missing = [first for key, first in firsts.items() if type(key) is not str and is_missing(key)]
    return numbers, is_gap | np.isin(numbers, missing)


def _small(keys: NDArray[Any]) -> NDArray[np.uint32]:
    """Integers that lie close together need no sort."""
    if keys.dtype.kind in "biu" and len(keys):
        low, high = int(keys.min()), int(keys.max())
        if high - low <= min(2 * len(keys), 2**31) and high < 2**63:
            return (keys.astype(np.int64, copy=False) - low).astype(np.uint32)
    return np.unique(keys, return_inverse=True)[1].astype(np.uint32)


def _check_alike(sets: list[Column]) -> None:
    """Keys of different kinds are never equal, so such sets would have no pairs and no error."""
    if any(one.is_time for one in sets):
        raise ValueError("times in Arrow columns may differ in unit; give by as NumPy arrays")
    first, second = map(_kind, sets)
    if first and second and first != second:
        raise ValueError(f"by has {first} for one set and {second} for the other")


def _kind(column: Column) -> str | None:
    """What its first key is."""
    given = zip(column.values, column.all_gaps(), strict=True)
    key = next((key for key, is_gap in given if not is_gap and not is_missing(key)), None)
    kinds = {
        "texts": str,
        "bytes": bytes,
        "numbers": Number | np.bool_,
        "NumPy times": np.datetime64,
    }
    named = (name for name, kind in kinds.items() if isinstance(key, kind))
    return None if key is None else next(named, "other objects")
