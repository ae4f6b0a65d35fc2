"""What the names of a frame's columns say. Frames are those of pandas, Polars, Arrow and Dask."""

import re
from typing import Any

_FILLERS = {"deg", "degree", "degrees", "decimal", "dd", "wgs84", "geo", "gps", "coord", "pos"}
_FILLERS |= {"icrs", "fk5", "j2000", "mean"}

# The latitude's names and the longitude's, the surest first.
_SPELLINGS = [
    (
        "lat latitude latitud latitudine breite breitengrad",
        "lon lng long longitude longitud longitudine laenge länge laengengrad längengrad",
    ),
    (
        "dec de decl declination dej2000 decj2000 dedeg deltaj2000",
        "ra rightascension raj2000 radeg alphaj2000",
    ),
    ("y northing north", "x easting east"),
]


def _is_arrow(points: Any) -> bool:
    # Asked of the type, since a pandas frame has an attribute for each of its columns.
    return hasattr(type(points), "column_names")


def column_names(points: Any) -> list[Any] | None:
    names = points.column_names if _is_arrow(points) else getattr(points, "columns", None)
    return None if names is None or callable(names) else list(names)


def select(frame: Any, order: list[int]) -> Any:
    """These columns of a frame."""
    if hasattr(frame, "iloc"):
        return frame.iloc[:, order]
    return frame.select(order) if _is_arrow(frame) else frame[:, order]


def like(names: list[Any] | None, first: list[Any] | None) -> list[int] | None:
    """Where a second frame has each column of the first, if only their order differs."""
    if names is None or first is None or names == first or len(set(first)) != len(names):
        return None
    return [names.index(name) for name in first] if set(names) == set(first) else None


def on_globe(names: list[Any]) -> list[int] | None:
    """Where the latitude and the longitude are. Two unknown names are taken in that order."""
    words = [_words(str(name)) for name in names]
    (latitudes, longitudes), sky, plane = ([part.split() for part in pair] for pair in _SPELLINGS)

    def whole(spellings: list[str]) -> list[int]:
        bare = ["".join(word for word in name if word not in _FILLERS) for name in words]
        return [at for at, name in enumerate(bare) if name in spellings]

    def partly(spellings: list[str]) -> list[int]:
        return [
            at
            for at, name in enumerate(words)
            if any(word.endswith(tuple(spellings)) for word in name)
        ]

    rules = [
        (whole, [latitudes, longitudes]),
        (whole, sky),
        (partly, [latitudes, longitudes]),
        (whole, plane),
    ]
    found = [[find(spellings) for spellings in pair] for find, pair in rules]
    for north, east in found:
        if len(north) == len(east) == 1 and north != east:
            return _in_degrees(names, north + east)
        if north and east:
            raise ValueError(
                f"several of the columns {names} could be the latitude or the longitude; choose two"
            )
    # Of two columns, one name is enough.
    for north, east in found[:2] if len(names) == 2 else []:
        if len(north + east) == 1:
            return _in_degrees(names, [north[0], 1 - north[0]] if north else [1 - east[0], east[0]])
    return _in_degrees(names, [0, 1]) if len(names) == 2 else None


def _words(name: str) -> list[str]:
    bare = re.sub(r"(?<=.)[(\[].*", "", name)
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).lower())


def _in_degrees(names: list[Any], order: list[int]) -> list[int]:
    for name in (str(names[at]) for at in order):
        if re.search(
            r"(^|[\W_])(ra|dec?|lat(itude)?|lon(gitude)?)[\W_]*(h|hr|hours?|rad|radians)\W*$",
            name.lower(),
        ):
            raise ValueError(f"column {name!r} is not in degrees")
    return order
