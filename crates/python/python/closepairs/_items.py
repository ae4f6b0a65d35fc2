"""Texts and hashes, from the ways that users hold them.

Each function takes one set or two, and gives them end to end without their invalid items. With them
comes, for each set, which of its items are valid.
"""

import math
import numbers
import re
import sys
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from closepairs._column import Column, warn
from closepairs._intake import columns_of, is_missing, is_table, refuse_mistakes
from closepairs._metric import Metric
from closepairs._native import Sets, Texts

_HEXADECIMAL = re.compile(r"[0-9a-fA-F]+")


class Hashes(NamedTuple):
    """Rows of bytes, the most significant first."""

    rows: NDArray[np.uint8]
    # None for numbers that have no width of their own.
    bits: int | None
    # Where the bits had numbers: whether bit 0 is the "high" end of the first byte, or the "low".
    order: str | None = None


def texts(
    sets: list[Any], metric: Metric, skip_invalid: bool, threads: int | None = None
) -> tuple[Texts | Sets, list[NDArray[np.bool_]]]:
    """With a number of `threads`, shingles are made at once, which spares a copy of the texts."""
    lists = [listed(one, metric.name) for one in sets]
    masks = [np.ones(len(one), bool) for one in lists]
    if skip_invalid:
        masks = [np.array([isinstance(item, str) for item in one], bool) for one in lists]
        lists = [[item for item in one if isinstance(item, str)] for one in lists]
    if metric.shingles and threads is not None:
        return Sets.of_texts(lists, metric.shingles, threads), masks
    return Texts(lists, metric.name), masks


def hashes(
    sets: list[Any], metric: str, skip_invalid: bool
) -> tuple[NDArray[np.uint8], list[NDArray[np.bool_]]]:
    parts, masks = zip(*(one_set(one, metric, skip_invalid) for one in sets), strict=True)
    filled = [part for part in parts if len(part.rows)]
    widths = [part.bits for part in filled if part.bits is not None]
    if len(set(widths)) > 1:
        raise ValueError(f"the two sets have hashes of {widths[0]} and {widths[1]} bits")
    check_orders(*(part.order for part in filled))
    size = max((part.rows.shape[1] for part in filled), default=1)
    rows = [widened(part.rows, size) for part in filled] or [np.empty((0, size), np.uint8)]
    joined = rows[0] if len(rows) == 1 else np.concatenate(rows)
    return np.ascontiguousarray(joined), list(masks)


def check_orders(*orders: str | None) -> None:
    if {"high", "low"} <= set(orders):
        raise ValueError(
            "RDKit's vectors and rows of bool number their bits differently; "
            "pass both in one form, for instance as `np.array(vectors, bool)`"
        )


def widened(rows: NDArray[np.uint8], size: int) -> NDArray[np.uint8]:
    return rows if rows.shape[1] == size else np.pad(rows, [(0, 0), (size - rows.shape[1], 0)])


def listed(points: Any, metric: str) -> list[Any]:
    """The items, with None for each gap."""
    refuse_mistakes(points)
    if isinstance(points, str | bytes) or is_table(points):
        raise ValueError(f"{metric} takes a list of points, not one {type(points).__name__}")
    if not is_array(points):
        return points if type(points) is list else list(points)
    return _items(columns_of(points), metric)


def is_array(points: Any) -> bool:
    protocols = ("__array__", "__arrow_c_array__", "__arrow_c_stream__", "__dlpack__")
    is_plain = type(points) is list or isinstance(points, str | bytes)
    return not is_plain and any(hasattr(points, name) for name in protocols)


def _items(columns: list[Column], metric: str) -> list[Any]:
    if len(columns) != 1 or columns[0].values.ndim == 0:
        raise ValueError(f"{metric} takes one column of points")
    items: list[Any] = columns[0].values.tolist()
    for at in np.flatnonzero(columns[0].missing_rows()):
        items[at] = None
    return items


def one_set(
    points: Any, metric: str, skip_invalid: bool = False
) -> tuple[Hashes, NDArray[np.bool_]]:
    """The valid hashes, and which of the points those are."""
    if type(points) is np.ndarray and points.dtype.kind in "biu" and points.ndim > 0:
        return _of_array(points), np.ones(len(points), bool)
    if isinstance(points, Mapping):
        points = _of_mapping(points, metric)
    if not is_array(points):
        return _of_items(listed(points, metric), metric, skip_invalid)
    columns = columns_of(points)
    kinds = {column.values.dtype.kind for column in columns}
    if not (kinds <= set("biu") or kinds == {"S"}) or not columns or columns[0].values.ndim == 0:
        return _of_items(_items(columns, metric), metric, skip_invalid)
    is_missing_row = np.any([column.missing_rows() for column in columns], axis=0)
    if is_missing_row.any() and not skip_invalid:
        raise ValueError(f"point {is_missing_row.argmax()}: {metric} cannot measure a gap")
    array = (
        columns[0].values if len(columns) == 1 else np.column_stack([one.values for one in columns])
    )
    if array.dtype.kind == "f":
        raise ValueError(f"{metric} cannot join signed and unsigned columns of 64 bits")
    return _of_array(array[~is_missing_row] if is_missing_row.any() else array), ~is_missing_row


def _of_mapping(table: Mapping[Any, Any], metric: str) -> list[Any]:
    """The hashes of a dict are its values, unless it is plainly one from hash to something else."""
    keys, values = list(table), list(table.values())
    key_bits, value_bits = _widest(keys, metric), _widest(values, metric)
    if isinstance(table, Counter) or (key_bits > value_bits and (key_bits > 32 or value_bits < 0)):
        return keys
    if key_bits > 32:
        warn("the dict's keys may be hashes too, but its values are measured")
    return values


def _widest(items: list[Any], metric: str) -> int:
    """The bits of the widest among the first items, or -1 unless those are hashes."""
    try:
        each = [_of_item(0, item, metric) for item in items[:100] if not is_missing(item)]
    except ValueError:
        return -1
    return max((bits or number.bit_length() for number, bits in each), default=-1)


def _of_items(
    items: list[Any], metric: str, skip_invalid: bool
) -> tuple[Hashes, NDArray[np.bool_]]:
    is_valid = np.ones(len(items), bool)
    if items and all(type(item) is int for item in items):
        return _of_numbers(items), is_valid
    if any(type(item).__name__ == "ExplicitBitVect" for item in items[:100]):
        return _of_vectors(items, metric, skip_invalid)
    if metric == "hamming" and _are_letters(items):
        warn(
            "the texts have only the letters A to F, and are read as hexadecimal; "
            'metric="mismatches" counts unequal letters'
        )
    elif metric != "hamming" and any(map(_is_spaced_hash, items[:100])):
        warn("the texts are read as hexadecimal; to compare their words, give `shingles`")
    each = {}
    for at, item in enumerate(items):
        try:
            each[at] = _of_item(at, item, metric)
        except ValueError:
            if not skip_invalid:
                raise
            is_valid[at] = False
    first, (_, width) = next(iter(each.items()), (0, (0, None)))
    for at, (_, bits) in each.items():
        if bits != width:
            raise ValueError(f"point {at} is {_kind(bits)}, but point {first} is {_kind(width)}")
    found = _of_numbers([number for number, _ in each.values()], width)
    is_row = bool(each) and isinstance(items[first], np.ndarray | list | tuple)
    order = "high" if is_row and np.asarray(items[first]).dtype == bool else None
    return found._replace(order=order), is_valid


def _are_letters(items: list[Any]) -> bool:
    texts = (item for item in items if not is_missing(item))
    each = (isinstance(text, str) and not text.strip("ABCDEFabcdef") for text in texts)
    return all(each) and any(isinstance(item, str) and item for item in items)


def _is_spaced_hash(item: Any) -> bool:
    words = item.split() if isinstance(item, str) else []
    return len(words) > 1 and all(map(_HEXADECIMAL.fullmatch, words))


def _of_vectors(
    items: list[Any], metric: str, skip_invalid: bool
) -> tuple[Hashes, NDArray[np.bool_]]:
    """RDKit's bit vectors, with the bytes that an FPS file has for them."""
    library = sys.modules["rdkit.DataStructs.cDataStructs"]
    is_valid = np.array([isinstance(item, library.ExplicitBitVect) for item in items])
    if not (skip_invalid or is_valid.all()):
        at = int(is_valid.argmin())
        raise ValueError(f"point {at}: {metric} cannot measure {type(items[at]).__name__}")
    rows = np.flatnonzero(is_valid)
    vectors = [items[at] for at in rows.tolist()]
    lengths = np.array([vector.GetNumBits() for vector in vectors])
    for at in np.flatnonzero(lengths != lengths[0])[:1]:
        raise ValueError(
            f"point {rows[at]} has {lengths[at]} bits, but point {rows[0]} has {lengths[0]}"
        )
    joined = np.frombuffer(b"".join(map(library.BitVectToBinaryText, vectors)), np.uint8)
    packed = joined.reshape(len(vectors), -1)
    return Hashes(packed, 8 * packed.shape[1], "low"), is_valid


def _kind(bits: int | None) -> str:
    return "a number" if bits is None else f"a hash of {bits} bits"


def _of_array(array: NDArray[Any]) -> Hashes:
    """The first axis numbers the hashes. Signed integers count by their two's complement."""
    flat = array.reshape(len(array), math.prod(array.shape[1:]))
    if array.dtype.kind == "b":
        bits = flat.shape[1]
        return Hashes(np.packbits(np.pad(flat, [(0, 0), (-bits % 8, 0)]), axis=1), bits, "high")
    rows = np.ascontiguousarray(flat, flat.dtype.newbyteorder(">")).view(np.uint8)
    kind = array.dtype.kind
    is_numbers = array.ndim == 1 and (kind == "u" or (kind == "i" and array.min(initial=0) >= 0))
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


def _of_item(at: int, item: Any, metric: str) -> tuple[int, int | None]:
    """One hash as a number, and its width in bits if it has one."""
    if isinstance(item, str):
        return _of_text(at, item, metric)
    if isinstance(item, bytes | bytearray):
        return int.from_bytes(item), 8 * len(item)
    if isinstance(item, numbers.Integral) and not isinstance(item, bool):
        return int(item), None
    if isinstance(item, np.ndarray | list | tuple):
        row = np.asarray(item)
        if np.ma.is_masked(item):
            raise ValueError(f"point {at}: {metric} cannot measure a gap")
        if row.dtype.kind in "biu" and row.ndim > 0:
            rows, bits, _ = _of_array(row[np.newaxis])
            return int.from_bytes(rows.tobytes()), bits
    # The text of a float or a decimal can look hexadecimal.
    elif not isinstance(item, numbers.Number) and _HEXADECIMAL.fullmatch(text := str(item)):
        return _of_text(at, text, metric)
    raise ValueError(f"point {at}: {metric} cannot measure {type(item).__name__}")


def _of_text(at: int, text: str, metric: str) -> tuple[int, int | None]:
    digits = "".join(text.split())
    # Python's `hex` writes a number, with no leading zeros.
    is_number = digits[:2] in ("0x", "0X")
    if digits and not _HEXADECIMAL.fullmatch(digits, 2 * is_number):
        hint = (
            'metric="mismatches" compares letters'
            if metric == "hamming"
            else "a text needs `shingles`"
        )
        raise ValueError(f"point {at}: {text[:40]!r} is not hexadecimal; {hint}")
    return int(digits or "0", 16), None if is_number else 4 * len(digits)
