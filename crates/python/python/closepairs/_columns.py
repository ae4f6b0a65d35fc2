"""Which of a table's columns are the coordinates, and in what order."""

from collections.abc import Hashable, Sequence

from closepairs._column import Column, warn
from closepairs._metric import measures_places
from closepairs._native import place_columns


def chosen(columns: Sequence[Column], metric: str, is_order_given: bool = False) -> list[Column]:
    """All the columns; or the one that holds vectors; or on the globe, the two of the place."""
    numbers = [column for column in columns if _is_numbers(column)]
    vectors = [column for column in columns if column.values.ndim > 1]
    if measures_places(metric) and len(columns) > 1:
        # Text may hold numbers too, but must not make the choice doubtful.
        for among in (numbers, columns):
            if len(among) > 1 and (order := _place(among)):
                return [_in_degrees(among[at]) for at in order]
    if len(vectors) > 1:
        raise ValueError(f"each of the columns {_names(vectors)} holds vectors; choose one")
    if vectors and numbers:
        warn(f"the points are the column {vectors[0].name!r}, and {_names(numbers)} are not used")
    columns = vectors or list(columns)
    return _on_globe(columns, is_order_given) if measures_places(metric) else _flat(columns)


def like(columns: list[Column], names: Sequence[Hashable]) -> list[Column]:
    """The columns of a second table in the order of the first's names, if only that differs."""
    by_name = {str(column.name): column for column in columns}
    is_alike = len(by_name) == len(columns) == len(names) and set(by_name) == set(map(str, names))
    return [by_name[str(name)] for name in names] if is_alike else columns


def names_a_position(columns: Sequence[Column]) -> bool:
    try:
        return len(columns) > 1 and _place(columns) is not None
    except ValueError:
        return True


def _names(columns: Sequence[Column]) -> list[Hashable]:
    return [column.name for column in columns]


def _is_numbers(column: Column) -> bool:
    return column.values.ndim == 1 and column.values.dtype.kind in "biuf" and not column.is_time


def _place(columns: Sequence[Column]) -> list[int] | None:
    try:
        return place_columns([str(column.name) for column in columns])
    except ValueError as error:
        raise ValueError(f"{error}; choose two, a latitude and a longitude in degrees") from None


def _on_globe(columns: list[Column], is_order_given: bool) -> list[Column]:
    """Columns whose names are not those of a latitude and a longitude."""
    first, is_vectors = columns[0], columns[0].values.ndim > 1
    if is_vectors and first.name is None:
        if first.unit is not None and str(first.unit) != "deg":
            raise ValueError(f"places must be in degrees, not in {first.unit}")
        return columns
    if len(columns) > 2:
        raise ValueError(
            f"a place has 2 coordinates, and no two of the columns {_names(columns)} are named "
            "as latitude and longitude; choose two"
        )
    order = _place(columns) if is_vectors else None
    if order == [1, 0]:
        gaps = None if first.gaps is None else first.gaps[:, 1::-1]
        columns = [first._replace(values=first.values[:, 1::-1], gaps=gaps)]
    elif order is None and not is_order_given and (is_vectors or len(columns) == 2):
        warn(
            f"the names {_names(columns)} do not say which is the latitude, so it is taken to "
            "come first; name the columns lat and lon, or pass an array"
        )
    return [_in_degrees(column) for column in columns]


def _in_degrees(column: Column) -> Column:
    if column.unit is None or str(column.unit) in ("", "deg", "degree", "degrees"):
        return column
    try:
        factor = 15.0 if str(column.unit) == "h" else column.unit.to("deg")
    except ValueError:
        raise ValueError(f"column {column.name!r} is in {column.unit}, not in degrees") from None
    return column._replace(values=column.values.astype(float) * factor, unit=None)


def _flat(columns: list[Column]) -> list[Column]:
    if len(units := {str(column.unit) for column in columns if column.unit is not None}) > 1:
        warn(f"the units of the columns differ ({', '.join(sorted(units))}), and are not converted")
    if times := [column for column in columns if column.is_time]:
        if len(columns) == 1:
            raise ValueError("coordinates must be real numbers, not times")
        warn(f"the columns {_names(times)} hold times, which count as the ticks of their own unit")
    return columns
