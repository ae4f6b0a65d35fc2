"""Coordinates, as users hold them. A conversion that changes a value is an error."""

import numbers
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from closepairs._column import Column
from closepairs._intake import is_missing

LARGEST = 2**63 - 1

# From here on, a 64-bit float does not hold every whole number.
_EXACT = 2**53

# Columns are put side by side so many values at a time, which then stay in the cache.
_BLOCK = 1 << 18


def coordinates(
    columns: Sequence[Column], skip_invalid: bool = False
) -> tuple[NDArray[Any], NDArray[np.bool_] | None]:
    """One row a point, in C order and a type that the search takes. It copies only if it must.

    With `skip_invalid`, the second result says which rows are valid, unless all are.
    """
    if not columns:
        raise ValueError("the table has no columns")
    parts, masks = [], []
    for axis, column in enumerate(columns):
        values, gaps = _numbers(column, axis, skip_invalid)
        if gaps is not None and not skip_invalid:
            row, own = np.argwhere(gaps)[0]
            raise ValueError(f"point {row}, axis {axis + own}: the coordinate is missing")
        if skip_invalid and values.dtype.kind == "f":
            masks.append(~np.isfinite(values).all(axis=1))
        masks += [] if gaps is None else [gaps.any(axis=1)]
        parts.append(values)
    is_valid = ~np.any(masks, axis=0) if masks else None
    array = _searchable(parts[0]) if len(parts) == 1 else _side_by_side(parts)
    return array, None if is_valid is None or is_valid.all() else is_valid


def _numbers(
    column: Column, axis: int, skip_invalid: bool
) -> tuple[NDArray[Any], NDArray[np.bool_] | None]:
    """The column as a matrix of plain numbers with 0 in its gaps, and the gaps if there are any."""
    values, gaps = column.values, column.gaps
    if values.ndim not in (1, 2):
        raise ValueError(f"points must have one row a point, not the shape {values.shape}")
    if values.dtype.kind not in "biufO":
        raise ValueError(f"coordinates must be real numbers, not {values.dtype}")
    values = values if values.ndim == 2 else values[:, np.newaxis]
    if gaps is not None and gaps.any():
        gaps = gaps.reshape(values.shape)
        values = np.where(gaps, np.zeros((), values.dtype), values)
    else:
        gaps = None
    if values.dtype.kind == "O" or values.dtype.itemsize > 8:
        values = _narrowed(values, axis, skip_invalid)
    return values, gaps


def _scalar(dtype: np.dtype[Any]) -> type:
    if dtype.kind == "f":
        return np.float32 if dtype.itemsize <= 4 else np.float64
    return np.int32 if np.can_cast(dtype, np.int32) else np.int64


def _searchable(array: NDArray[Any]) -> NDArray[Any]:
    if (array.dtype.kind, array.dtype.itemsize) == ("u", 8) and array.max(initial=0) > LARGEST:
        row, axis = np.argwhere(array > LARGEST)[0]
        raise ValueError(
            f"point {row}, axis {axis}: {array[row, axis]} is beyond ±2^53, "
            "the range of exact integers"
        )
    scalar = _scalar(array.dtype)
    if array.dtype == scalar and array.flags.c_contiguous and array.flags.aligned:
        return array
    return np.array(array, scalar, order="C")


def _side_by_side(parts: list[NDArray[Any]]) -> NDArray[Any]:
    """Single columns of any types. An integer beyond 2^53 is taken only if a float holds it."""
    common = np.result_type(*{part.dtype for part in parts})
    for axis, part in enumerate(parts):
        is_wide = part.dtype.kind in "iu" and part.dtype.itemsize == 8
        if is_wide and max(int(part.max(initial=0)), -int(part.min(initial=0))) > _EXACT:
            parts[axis], common = as_floats(part, axis), np.dtype(np.float64)
    array: NDArray[Any] = np.empty((len(parts[0]), len(parts)), _scalar(common))
    step = max(1024, _BLOCK // len(parts))
    for start in range(0, len(array), step):
        array[start : start + step] = np.stack([part[start : start + step, 0] for part in parts]).T
    return array


def as_floats(array: NDArray[Any], first_axis: int = 0) -> NDArray[np.float64]:
    """A matrix of numbers, as 64-bit floats."""
    floats = array.astype(np.float64, copy=False)
    if array.dtype.kind in "iu":
        for row, axis in np.argwhere(np.abs(floats) >= _EXACT):
            _check(array[row, axis], floats[row, axis], row, first_axis + axis)
    return floats


def _narrowed(array: NDArray[Any], first_axis: int, skip_invalid: bool) -> NDArray[Any]:
    """Objects or long floats, as integers if they all are, and else as 64-bit floats."""
    try:
        with np.errstate(over="ignore"):
            floats = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        array = array.copy()
        for (row, axis), value in np.ndenumerate(array):
            try:
                float(np.nan if is_missing(value) else value)
            except (TypeError, ValueError, OverflowError) as error:
                if not skip_invalid:
                    place = f"point {row}, axis {first_axis + axis}"
                    raise ValueError(
                        f"{place}: coordinates must be real numbers: {error}"
                    ) from error
                value = None
            array[row, axis] = None if is_missing(value) else value
        floats = array.astype(np.float64)
    is_large = np.abs(floats) >= _EXACT
    for row, axis in np.argwhere(np.isfinite(floats) & (is_large | (floats != array))):
        _check(array[row, axis], floats[row, axis], row, first_axis + axis)
    is_whole = (
        array.size
        and not is_large.any()
        and all(isinstance(value, int | np.integer) for value in array.flat)
    )
    return floats.astype(np.int64) if is_whole else floats


def _check(value: Any, rounded: Any, row: Any, axis: Any) -> None:
    if not _is_kept(value, float(rounded)):
        raise ValueError(
            f"point {row}, axis {axis}: {value} has more digits than a 64-bit float holds; "
            "subtract an offset, or round it yourself"
        )


def _is_kept(value: Any, rounded: float) -> bool:
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(np.int64)
    if isinstance(value, numbers.Integral):
        return int(value) == rounded
    if isinstance(value, Decimal | Fraction | str | bytes):
        # 0.1 is kept: it is the decimal that its float stands for.
        exact = Fraction(Decimal(value.decode()) if isinstance(value, bytes) else value)
        return exact in (Fraction(rounded), Fraction(repr(rounded)))
    return bool(value == rounded) or not isinstance(value, numbers.Real)
