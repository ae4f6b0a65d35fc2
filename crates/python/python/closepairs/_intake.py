"""The one way in: whatever a user holds becomes columns, each in its own type and with its gaps.

Data is taken by the protocols that it speaks, and not by the library that it is from: NumPy's, a
mapping of columns, the Arrow C interface and DLPack.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from closepairs._arrow import arrow_columns
from closepairs._column import Column, objects
from closepairs._results import NeighborList, Neighbors, Pair, Pairs


def columns_of(data: Any) -> list[Column]:
    """The columns of a table, or else the one column that the data is."""
    refuse_mistakes(data)
    if getattr(type(data), "__dask_graph__", None):
        data = data.compute()
    if is_sky(data):
        place = data.represent_as("unitspherical").ravel()
        return [_of_array(place.lat)._replace(name="dec"), _of_array(place.lon)._replace(name="ra")]
    if isinstance(data, np.ndarray) and data.dtype.names:
        data = {
            name: data[name].reshape(-1, *data[name].shape[data.ndim :])
            for name in data.dtype.names
        }
    if isinstance(data, Mapping) or (is_table(data) and hasattr(type(data), "items")):
        return _of_mapping(data)
    return _of_column(data)


def is_table(data: Any) -> bool:
    return getattr(data, "columns", None) is not None


def is_sky(data: Any) -> bool:
    """Whether it is an Astropy `SkyCoord`, or one of its frames."""
    return hasattr(type(data), "transform_to")


def refuse_mistakes(data: Any) -> None:
    """Says what is wrong with what is often passed for points, and is none."""
    if type(data) is list:
        return
    if isinstance(data, Pair | Pairs | Neighbors | NeighborList):
        raise ValueError(
            f"a {type(data).__name__} is the result of a search, and not a set of points; "
            "pass the points themselves, or those that its indices choose"
        )
    if hasattr(type(data), "_is_closepairs_index"):
        raise ValueError("an Index is not taken here; pass its points, `index.take(index.ids)`")
    if hasattr(type(data), "todense"):
        raise ValueError(
            "a sparse matrix is not taken as points; pass its `.toarray()`, if that fits in "
            'memory; only metric="jaccard" takes it, as sets'
        )


def _of_mapping(table: Any) -> list[Column]:
    columns = []
    for name, data in table.items():
        parts = columns_of(data)
        names = [name] if len(parts) == 1 else [f"{name}.{part.name}" for part in parts]
        columns += [part._replace(name=own) for part, own in zip(parts, names, strict=True)]
    if len(shapes := {column.values.shape[:1] for column in columns}) > 1:
        raise ValueError(f"the columns differ in length: {sorted(shapes)}")
    return columns


def _of_column(data: Any) -> list[Column]:
    dtype = getattr(data, "dtype", None)
    if isinstance(data, list | tuple):
        return [_of_list(data)]
    if isinstance(dtype, np.dtype) and hasattr(data, "__array__"):
        return [_of_array(data)]
    # Polars exports a column of Python objects as their addresses.
    speaks_arrow = hasattr(data, "__arrow_c_stream__") or hasattr(data, "__arrow_c_array__")
    if speaks_arrow and str(dtype) != "Object":
        try:
            return arrow_columns(data)
        except (ImportError, NotImplementedError, TypeError, ValueError):
            # pandas cannot export without PyArrow, and some types have no Arrow form.
            if not hasattr(data, "__array__"):
                raise
            return [_of_objects(data)]
    if hasattr(data, "__dlpack__"):
        return [Column(_of_tensor(data))]
    return [_of_objects(data) if hasattr(data, "isna") else _of_array(data)]


def _of_array(data: Any) -> Column:
    array = np.asanyarray(data)
    mask = getattr(array, "mask", False)
    gaps = np.broadcast_to(mask, array.shape) if np.any(mask) else None
    values = np.asarray(getattr(array, "unmasked", array))
    unit = getattr(array, "unit", None)
    return Column(values, gaps, getattr(data, "name", None), unit)


def _of_objects(data: Any) -> Column:
    """Asking for objects keeps a library from turning integers with gaps into floats."""
    values = np.asarray(data.astype(object) if hasattr(data, "astype") else data, object)
    gaps = np.asarray(data.isna()) if hasattr(data, "isna") else None
    return Column(values, gaps if np.any(gaps) else None, getattr(data, "name", None))


def _of_list(rows: Any) -> Column:
    kinds = set(map(type, rows))
    if any(hasattr(kind, "mask") for kind in kinds) or (type(None) in kinds and len(kinds) > 1):
        return Column(objects(rows))
    array = np.asarray(rows)
    # Integers among floats have been rounded by now, so large ones are taken again as they are.
    if array.dtype.kind == "f" and (np.abs(array) >= 2**53).any():
        array = np.asarray(rows, object)
    return Column(array)


def _of_tensor(tensor: Any) -> NDArray[Any]:
    if getattr(tensor, "requires_grad", False):
        tensor = tensor.detach()
    try:
        try:
            return np.from_dlpack(tensor)
        except (BufferError, RuntimeError):
            # From another device, the tensor's own library makes the copy.
            return np.from_dlpack(tensor, device="cpu")
    except (BufferError, RuntimeError, TypeError) as error:
        raise ValueError(
            f"NumPy cannot take this tensor ({error}); pass it as float32, in the main memory"
        ) from error


def stacked(column: Column) -> Column:
    """A column of objects that are vectors, as a matrix. Any other column stays as it is."""
    if column.values.dtype != object or column.values.ndim != 1:
        return column
    is_given = ~column.all_gaps()
    first: Any = next((item for item in column.values[is_given] if not is_missing(item)), None)
    if np.ndim(first) != 1:
        return column
    gaps, rows = np.zeros((len(is_given), len(first)), np.bool_), []
    for at, item in enumerate(column.values):
        if not is_given[at] or is_missing(item):
            gaps[at], item = True, first
        elif not hasattr(item, "__len__") or len(item) != len(first):
            found = f"{len(item)} coordinates" if hasattr(item, "__len__") else "no vector"
            raise ValueError(f"point {at} has {found}, but the first has {len(first)}")
        elif hasattr(type(item), "mask") and isinstance(item, np.ndarray):
            gaps[at] = _of_array(item).all_gaps()
        rows.append(item)
    matrix = _of_list([np.asarray(row) if hasattr(row, "mask") else row for row in rows])
    return column._replace(values=matrix.values, gaps=gaps if gaps.any() else None)


def is_missing(item: Any) -> bool:
    """None, NaN, or the mark that NumPy or pandas has for a missing value."""
    return (
        item is None
        or item is np.ma.masked
        or (isinstance(item, float | np.floating) and item != item)
        or type(item).__name__ in ("NAType", "NaTType")
    )
