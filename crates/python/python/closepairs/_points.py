"""From the sets that a user passes to the arrays or lists that the native search takes."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from closepairs._column import Column
from closepairs._columns import chosen, like, names_a_position
from closepairs._coordinates import coordinates
from closepairs._intake import columns_of, is_sky, stacked
from closepairs._metric import measures_places


class PointSet(NamedTuple):
    """A row for each point that was given, and which of them are valid, unless all are."""

    rows: NDArray[Any]
    is_valid: NDArray[np.bool_] | None = None
    # Those of the columns that it came in.
    names: tuple[str, ...] = ()

    def valid(self) -> NDArray[Any]:
        return self.rows if self.is_valid is None else self.rows[self.is_valid]

    def mended(self) -> NDArray[Any]:
        """With a valid row in place of each other one, so that a fault keeps its row's number."""
        if self.is_valid is None:
            return self.rows
        own = np.arange(len(self.rows))
        return self.rows[np.where(self.is_valid, own, self.is_valid.argmax())]


def point_sets(
    sets: list[Any], metric: str, skip_invalid: bool = False, order: Sequence[str] = ()
) -> list[PointSet]:
    """Tables with the same names are read in the `order` of those, or else in the first's."""
    are_places = measures_places(metric)
    if not are_places and all(type(one) is np.ndarray and one.dtype.kind in "iuf" for one in sets):
        return [PointSet(*coordinates([Column(one)], skip_invalid)) for one in sets]
    if any(map(is_sky, sets)) and not are_places:
        raise ValueError(f"places on the sky are measured by haversine, not by {metric}")
    if len(sets) == 2 and all(map(is_sky, sets)):
        sets = [sets[0], sets[1].transform_to(sets[0])]
    tables = [_table(one) for one in sets]
    names = order or [str(column.name) for column in tables[0]]
    return [
        PointSet(*coordinates(chosen(like(table, names), metric), skip_invalid), _names(table))
        for table in tables
    ]


def _names(table: list[Column]) -> tuple[str, ...]:
    return tuple(str(column.name) for column in table)


def _table(data: Any) -> list[Column]:
    columns = [stacked(column) for column in columns_of(data)]
    # Its values could be columns, or the vectors of named points.
    if isinstance(data, Mapping) and not names_a_position(columns):
        raise ValueError(
            "a dict is taken as columns only if its keys name them, as x and y do; pass "
            "`pandas.DataFrame(d)` for other columns, or `list(d.values())` for points"
        )
    return columns
