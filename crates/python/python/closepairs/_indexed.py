"""Points that meet an index: as its first, as more of them, or as queries.

Two sets that come together are read alike. An index is met long after its own points came, so it
keeps *notes* on how they did: the names of their columns, their frame on the sky, their bits.
"""

import json
from typing import Any, NamedTuple, assert_never

import numpy as np
from numpy.typing import NDArray

from closepairs._intake import is_sky
from closepairs._items import Hashes, check_orders, one_set, texts, widened
from closepairs._metric import Metric, look_up
from closepairs._native import Kept, Query, Snapshot
from closepairs._points import point_sets
from closepairs._results import Numbering
from closepairs._sets import as_words, reusable, side

_PLAIN = (np.dtype(np.float64), np.dtype(np.float32))


class IndexBase:
    """What a search needs of an `Index`."""

    _is_closepairs_index = True

    def _adopt(self, kept: Kept, threads: int) -> None:
        name, self._unit, cell = kept.snapshot().space()
        self._kept, self._threads, self._metric = kept, threads, look_up(name)
        self._is_periodic = cell is not None


class Incoming(NamedTuple):
    """One set, as the native index takes it."""

    points: Any
    # The number of rows, and which of them are valid unless all are.
    size: int
    rows: NDArray[np.uint32] | None
    # What an index should note if these are its first points.
    notes: dict[str, str]


def incoming(data: Any, metric: Metric, index: Snapshot | None, skip_invalid: bool) -> Incoming:
    """Reads a set as the index's own points were read."""
    measures = metric.measures
    if measures == "coordinates" or measures == "places":
        # One query a call should not wait for the general way.
        if type(data) is np.ndarray and data.dtype in _PLAIN and not skip_invalid:
            rows = _one_point(data, index)
            if rows.ndim == 2 and rows.flags.c_contiguous and rows.flags.aligned:
                return Incoming(rows, len(rows), None, {})
        return _coordinates(data, metric, index, skip_invalid)
    if measures == "sets":
        data = reusable(data)
        found = side(data, skip_invalid)
        # An index that never had a point takes either kind.
        holds_sets = index is not None and index.holds_texts and index.next_number > 0
        if holds_sets or found is not None:
            joined, is_valid = as_words(data, found, skip_invalid)
            return _numbered(joined, len(is_valid), is_valid, {})
    if measures == "bits" or measures == "sets":
        hashes, is_valid = one_set(data, metric.name, skip_invalid)
        notes = {"bits": str(hashes.bits or "any")} if len(hashes.rows) else {}
        notes |= {"order": hashes.order} if hashes.order else {}
        check_orders(hashes.order, None if index is None else index.notes.get("order"))
        return _numbered(_as_wide(hashes, index), len(is_valid), is_valid, notes)
    if measures == "texts":
        copied, (is_valid,) = texts([data], metric, skip_invalid)
        return _numbered(copied, len(is_valid), is_valid, {})
    assert_never(measures)


def check_alike(first: Snapshot, second: Snapshot) -> None:
    """Two indexes cannot be read again, so they must have been read alike."""
    own, other = first.notes, second.notes
    if own.get("frame", other.get("frame")) != other.get("frame", own.get("frame")):
        raise ValueError("the two indexes are in different frames on the sky")
    check_orders(own.get("order"), other.get("order"))
    a, b = (json.loads(notes.get("columns", "[]")) for notes in (own, other))
    if a != b and sorted(a) == sorted(b) and first.space()[0] != "haversine":
        raise ValueError(f"the two indexes have their columns in different orders: {a} and {b}")


def _numbered(
    points: Any, size: int, is_valid: NDArray[np.bool_] | None, notes: dict[str, str]
) -> Incoming:
    is_whole = is_valid is None or np.count_nonzero(is_valid) == size
    return Incoming(
        points, size, None if is_whole else Numbering.of([size], [is_valid]).rows[0], notes
    )


def _one_point(array: NDArray[Any], index: Snapshot | None) -> NDArray[Any]:
    """A 1-D array is points on a line, unless it can only be one point of the index."""
    is_one = array.ndim == 1 and index is not None and 1 < len(array) == index.width
    return array[np.newaxis] if is_one else array


def _coordinates(data: Any, metric: Metric, index: Snapshot | None, skip_invalid: bool) -> Incoming:
    known, notes = {} if index is None else index.notes, {}
    if is_sky(data):
        data = _in_frame(data, known.get("frame"))
        notes["frame"] = _frame(data)
    elif _is_flat(data):
        data = [data] if index is not None and 1 < len(data) == index.width else data
    (one,) = point_sets([data], metric.name, skip_invalid, json.loads(known.get("columns", "[]")))
    if len(one.names) > 1:
        notes["columns"] = json.dumps(one.names)
    if one.is_valid is not None and one.is_valid.any():
        # This only validates, while each point still has the user's number.
        Query([one.mended()], None, metric.name, None, None, False, "auto", 0, 0, None).validate()
    return _numbered(one.valid(), len(one.rows), one.is_valid, notes)


def _is_flat(data: Any) -> bool:
    if type(data) is np.ndarray:
        return data.ndim == 1 and data.dtype.kind in "biuf"
    return type(data) in (list, tuple) and all(map(np.isscalar, data))


def _frame(sky: Any) -> str:
    """The name of its frame, and then the frame with its attributes, such as an equinox."""
    frame = getattr(sky, "frame", sky)
    return f"{frame.name} {frame.replicate_without_data()!r}"


def _in_frame(sky: Any, frame: str | None) -> Any:
    if frame is None or _frame(sky) == frame:
        return sky
    name, _, described = frame.partition(" ")
    if hasattr(sky, "frame"):
        sky = sky.transform_to(name, merge_attributes=False)
    if _frame(sky) != frame:
        raise ValueError(f"the index is in the frame {described}; transform these places to it")
    return sky


def _as_wide(hashes: Hashes, index: Snapshot | None) -> NDArray[np.uint8]:
    """Numbers have no width of their own. They take the index's, and give it whole words."""
    rows, bits, _ = hashes
    if index is None or not index.next_number:
        size = rows.shape[1] if bits is not None else max(-(-rows.shape[1] // 8), 1) * 8
    else:
        size = index.width
        own = "any" if bits is None or not len(rows) else index.notes.get("bits", str(8 * size))
        if own not in ("any", str(bits)):
            raise ValueError(f"the index has hashes of {own} bits, and these have {bits}")
    if (extra := rows.shape[1] - size) > 0:
        for at in np.flatnonzero(rows[:, :extra].any(axis=1))[:1]:
            raise ValueError(f"point {at} has more than the {8 * size} bits of the index's hashes")
        rows = rows[:, extra:]
    return np.ascontiguousarray(widened(rows, size))
