"""Sends pieces to numbered partitions.

Dask's shuffle sorts, splits and joins a frame row by row, which took most of a search. Here a row
is a whole piece, pickled, so Dask only moves bytes.
"""

import pickle
from collections.abc import Callable, Iterable
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd


def pack(pieces: Iterable[tuple[int, Any]]) -> pd.DataFrame:
    """Each piece, with the number of its partition."""
    packed = [(number, pickle.dumps(piece, pickle.HIGHEST_PROTOCOL)) for number, piece in pieces]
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


def _unpack(part: pd.DataFrame, join: Callable[..., Any], *more: Any) -> Any:
    number = int(part.index[0]) if len(part) else 0
    return join(number, [pickle.loads(piece) for piece in part["piece"]], *more)
