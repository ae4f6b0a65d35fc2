"""Texts and hashes, from the ways that users hold them.

Each function takes one set or two, and gives them end to end, with the length of each.
"""

import numbers
import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from closepairs._native import Texts

_HEXADECIMAL = re.compile(r"[0-9a-fA-F]+")


class Hashes(NamedTuple):
    """Rows of bytes, the most significant first."""

    rows: NDArray[np.uint8]
    # None for numbers that have no width of their own.
    bits: int | None


def texts(sets: list[Any]) -> tuple[Texts, list[int]]:
    lists = [_listed(one, "levenshtein") for one in sets]
    return Texts(lists), [len(one) for one in lists]


def hashes(sets: list[Any]) -> tuple[NDArray[np.uint8], list[int]]:
    parts = [one_set(one) for one in sets]
    filled = [part for part in parts if len(part.rows)]
    widths = [part.bits for part in filled if part.bits is not None]
    if len(set(widths)) > 1:
        raise ValueError(f"the two sets have hashes of {widths[0]} and {widths[1]} bits")
    size = max((part.rows.shape[1] for part in filled), default=1)
    rows = [widened(part.rows, size) for part in filled] or [np.empty((0, size), np.uint8)]
    joined = rows[0] if len(rows) == 1 else np.concatenate(rows)
    return np.ascontiguousarray(joined), [len(part.rows) for part in parts]


def widened(rows: NDArray[np.uint8], size: int) -> NDArray[np.uint8]:
    return rows if rows.shape[1] == size else np.pad(rows, [(0, 0), (size - rows.shape[1], 0)])


def _listed(points: Any, metric: str) -> list[Any]:
    if isinstance(points, str | bytes) or getattr(points, "columns", None) is not None:
        raise ValueError(f"{metric} takes a list of points, not one {type(points).__name__}")
    # NumPy and pandas, Polars, and Arrow each have a quick way.
    for name in ("tolist", "to_list", "to_pylist"):
        if hasattr(type(points), name):
            items = getattr(points, name)()
            if not isinstance(items, list):
                raise ValueError(f"{metric} takes a list of points, not one {type(items).__name__}")
            return items
    return points if type(points) is list else list(points)


def one_set(points: Any) -> Hashes:
    if isinstance(points, np.ma.MaskedArray) and np.ma.is_masked(points):
        raise ValueError(f"point {np.nonzero(points.mask)[0][0]}: hamming cannot measure a gap")
    if hasattr(points, "__array__") and not isinstance(points, str | bytes):
        # A column with gaps becomes floats or objects, and is then taken item by item.
        array = np.asarray(points)
        if array.dtype.kind in "biuS" and array.ndim > 0:
            return _of_array(array)
    items = _listed(points, "hamming")
    if items and all(type(item) is int for item in items):
        return _of_numbers(items)
    each = [_of_item(at, item) for at, item in enumerate(items)]
    for at, (_, bits) in enumerate(each):
        if bits != each[0][1]:
            raise ValueError(f"point {at} is {_kind(bits)}, but point 0 is {_kind(each[0][1])}")
    return _of_numbers([number for number, _ in each], each[0][1] if each else None)


def _kind(bits: int | None) -> str:
    return "a number" if bits is None else f"a hash of {bits} bits"


def _of_array(array: NDArray[Any]) -> Hashes:
    """The first axis numbers the hashes. Signed integers count by their two's complement."""
    flat = array.reshape(len(array), int(np.prod(array.shape[1:])))
    if array.dtype.kind == "b":
        bits = flat.shape[1]
        return Hashes(np.packbits(np.pad(flat, [(0, 0), (-bits % 8, 0)]), axis=1), bits)
    rows = np.ascontiguousarray(flat, flat.dtype.newbyteorder(">")).view(np.uint8)
    is_numbers = array.ndim == 1 and array.dtype.kind != "S" and not (array < 0).any()
    return Hashes(rows, None if is_numbers else 8 * rows.shape[1])


def _of_numbers(values: list[int], bits: int | None = None) -> Hashes:
    least, most = min(values, default=0), max(values, default=0)
    if least < 0:
        # Databases keep a hash of 64 bits as a signed integer.
        if least < -(2**63) or most >= 2**64:
            at = values.index(least)
            raise ValueError(f"point {at}: a negative hash must be among hashes of 64 bits")
        values, bits = [value % 2**64 for value in values], 64
    size = -(-(most.bit_length() if bits is None else bits) // 8)
    if size <= 8:
        return Hashes(np.array(values, ">u8")[:, np.newaxis].view(np.uint8)[:, 8 - size :], bits)
    joined = b"".join([value.to_bytes(size) for value in values])
    return Hashes(np.frombuffer(joined, np.uint8).reshape(len(values), size), bits)


def _of_item(at: int, item: Any) -> tuple[int, int | None]:
    """One hash as a number, and its width in bits if it has one."""
    if isinstance(item, str):
        return _of_text(at, item)
    if isinstance(item, bytes | bytearray):
        return int.from_bytes(item), 8 * len(item)
    if isinstance(item, numbers.Integral) and not isinstance(item, bool):
        return int(item), None
    if isinstance(item, np.ndarray | list | tuple):
        row = np.asarray(item)
        if row.dtype.kind in "biu" and row.ndim > 0:
            rows, bits = _of_array(row[np.newaxis])
            return int.from_bytes(rows.tobytes()), bits
    # The text of a float or a decimal can look hexadecimal.
    elif not isinstance(item, numbers.Number) and _HEXADECIMAL.fullmatch(text := str(item)):
        return _of_text(at, text)
    raise ValueError(f"point {at}: hamming cannot measure {type(item).__name__}")


def _of_text(at: int, text: str) -> tuple[int, int | None]:
    digits = "".join(text.split())
    # Python's `hex` writes a number, with no leading zeros.
    is_number = digits[:2] in ("0x", "0X")
    if digits and not _HEXADECIMAL.fullmatch(digits, 2 * is_number):
        raise ValueError(f"point {at}: {text[:40]!r} is not hexadecimal")
    return int(digits or "0", 16), None if is_number else 4 * len(digits)
