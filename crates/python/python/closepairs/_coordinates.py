"""Coordinates, as users hold them. A conversion that changes a value is an error."""

import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from closepairs._columns import column_names

LARGEST = 2**63 - 1

# From here on, a 64-bit float does not hold every whole number.
_EXACT = 2**53


def coordinates(points: Any) -> NDArray[Any]:
    """One row a point, in C order and a type that the search takes. It copies only if it must."""
    if isinstance(points, np.ma.MaskedArray) and points.mask.any():
        points = np.where(points.mask, np.nan, points.data)
    array = np.asarray(points)
    if array.ndim not in (1, 2):
        raise ValueError(f"points must have one row a point, not the shape {array.shape}")
    array = array if array.ndim == 2 else array[:, np.newaxis]
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind == "O" or (kind == "f" and size > 8):
        array = _narrowed(array)
    elif kind == "f" and not isinstance(points, np.ndarray):
        _check_origin(points, array)
    elif (kind, size) == ("u", 8) and array.max(initial=0) > LARGEST:
        row, axis = np.argwhere(array > LARGEST)[0]
        raise ValueError(
            f"point {row}, axis {axis}: {array[row, axis]} is beyond ±2^53, "
            "the range of exact integers"
        )
    elif kind not in "biuf":
        raise ValueError(f"coordinates must be real numbers, not {array.dtype}")
    scalar: type
    if array.dtype.kind == "f":
        scalar = np.float32 if array.dtype.itemsize <= 4 else np.float64
    else:
        scalar = np.int32 if np.can_cast(array.dtype, np.int32) else np.int64
    if array.dtype == scalar and array.flags.c_contiguous and array.flags.aligned:
        return array
    return np.array(array, scalar, order="C")


def as_floats(array: NDArray[Any]) -> NDArray[np.float64]:
    """The result of `coordinates`, as 64-bit floats."""
    floats = array.astype(np.float64, copy=False)
    if array.dtype.kind == "i":
        for row, axis in np.argwhere(np.abs(floats) >= _EXACT):
            _check(array[row, axis], floats[row, axis], row, axis)
    return floats


def _narrowed(array: NDArray[Any]) -> NDArray[Any]:
    """Objects or long floats, as integers if they all are, and else as 64-bit floats."""
    try:
        with np.errstate(over="ignore"):
            floats = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        for (row, axis), value in np.ndenumerate(array):
            try:
                float(np.nan if value is None else value)
            except (TypeError, ValueError, OverflowError) as error:
                raise ValueError(
                    f"point {row}, axis {axis}: coordinates must be real numbers: {error}"
                ) from error
        raise
    is_large = np.abs(floats) >= _EXACT
    for row, axis in np.argwhere(np.isfinite(floats) & (is_large | (floats != array))):
        _check(array[row, axis], floats[row, axis], row, axis)
    is_whole = (
        array.size
        and not is_large.any()
        and all(isinstance(value, int | np.integer) for value in array.flat)
    )
    return floats.astype(np.int64) if is_whole else floats


def _check_origin(points: Any, floats: NDArray[Any]) -> None:
    """A list or frame of mixed types has become floats already, so large ones are traced back."""
    is_list = isinstance(points, list | tuple)
    if not is_list and column_names(points) is None:
        return
    types = getattr(getattr(points, "schema", None), "types", None) or getattr(points, "dtypes", [])
    if not is_list and all(str(one).lower().startswith(("float", "double")) for one in types):
        return
    has_decimals = not is_list and any("decimal" in str(one).lower() for one in types)
    if not has_decimals and max(floats.max(initial=0), -floats.min(initial=0)) < _EXACT:
        return
    is_suspect = np.isfinite(floats) & ((np.abs(floats) >= _EXACT) | has_decimals)
    given = np.asarray(points, object).reshape(floats.shape) if is_list else None
    for axis in np.flatnonzero(is_suspect.any(axis=0)):
        column = _column(points, int(axis)) if given is None else given[:, axis]
        if column.ndim == 1 and column.dtype.kind != "f":
            for row in np.flatnonzero(is_suspect[:, axis]):
                _check(column[row], floats[row, axis], row, axis)


def _column(frame: Any, axis: int) -> NDArray[Any]:
    """One column of a frame of pandas, Arrow or Polars, in its own type."""
    if hasattr(frame, "iloc"):
        return np.asarray(frame.iloc[:, axis])
    if hasattr(frame, "column"):
        return np.asarray(frame.column(axis))
    return np.asarray(frame.to_series(min(axis, frame.width - 1)))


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
