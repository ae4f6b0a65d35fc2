"""Sends pieces to numbered partitions.

Dask's shuffle sorts, splits and joins a frame row by row, which took most of a search. Here a row
is a whole piece, pickled, so Dask only moves bytes.
"""

import pickle
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd


def pack(pieces: Iterable[tuple[int, Any]]) -> pd.DataFrame:
    """Each piece, with the number of its partition."""
    packed = [(number, _dumps(piece)) for number, piece in pieces]
    numbers = np.array([number for number, _ in packed], np.int32)
    return pd.DataFrame(
        {"to": numbers, "piece": pd.Series([piece for _, piece in packed], dtype=object)}
    )


def as_bytes() -> Any:
    """A context for making frames of packs. Outside it, Dask would take the bytes for text."""
    return dask.config.set({"dataframe.convert-string": False})


def shuffle(
    packs: dd.DataFrame, partitions: int, join: Callable[..., Any], *more: Any, meta: Any
) -> dd.DataFrame:
    """Calls `join` for each partition, with its number, its pieces in any order, and `more`."""
    parts = packs.set_index("to", divisions=list(range(partitions + 1)))
    return parts.map_partitions(
        _unpack, join, *more, meta=meta, enforce_metadata=False, clear_divisions=True
    )


def exchange(packs: dd.DataFrame | list[Any], partitions: int) -> list[Any]:
    """For each partition, the delayed list of its pieces. The packs may be delayed too."""
    with as_bytes():
        frame = dd.from_delayed(packs, meta=pack([])) if isinstance(packs, list) else packs
        each = frame.set_index("to", divisions=list(range(partitions + 1))).to_delayed()
    return [dask.delayed(_pieces)(part) for part in each]


def parts(table: pd.DataFrame, numbers: Any) -> Iterable[tuple[int, pd.DataFrame]]:
    """The lines of a table that have each number."""
    return ((int(number), part) for number, part in table.groupby(np.asarray(numbers)))


def _pieces(part: pd.DataFrame) -> list[Any]:
    return [_loads(piece) for piece in part["piece"]]


def _unpack(part: pd.DataFrame, join: Callable[..., Any], *more: Any) -> Any:
    number = int(part.index[0]) if len(part) else 0
    return join(number, _pieces(part), *more)


def _dumps(piece: Any) -> bytes:
    """A table of where it and each part end, then a pickle, then the buffers of its arrays."""
    buffers: list[pickle.PickleBuffer] = []
    head = pickle.dumps(piece, 5, buffer_callback=buffers.append)
    parts = [memoryview(head), *(buffer.raw() for buffer in buffers)]
    ends = np.cumsum([8 * (len(parts) + 1), *map(len, parts)], dtype=np.int64)
    return b"".join([ends.data, *parts])


def _loads(data: bytes) -> Any:
    """The arrays stay where they are."""
    ends = np.frombuffer(data, np.int64, np.frombuffer(data, np.int64, 1)[0] // 8)
    head, *buffers = (memoryview(data)[start:end] for start, end in pairwise(ends))
    return pickle.loads(head, buffers=buffers)
