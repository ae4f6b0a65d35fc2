"""One column of whatever a user holds, and how to warn the user about it."""

import os
import sys
import warnings
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Column(NamedTuple):
    """A value for each point, or a row of values. A bare array is one column without a name."""

    values: NDArray[Any]
    # Which values are missing, in their shape. What `values` holds there means nothing.
    gaps: NDArray[np.bool_] | None = None
    name: Hashable | None = None
    # An Astropy unit.
    unit: Any = None
    # Whether the values are the ticks of a clock.
    is_time: bool = False

    def all_gaps(self) -> NDArray[np.bool_]:
        return np.zeros(self.values.shape, bool) if self.gaps is None else self.gaps

    def missing_rows(self) -> NDArray[np.bool_]:
        return np.asarray(self.all_gaps().any(axis=tuple(range(1, self.values.ndim))))


def objects(items: Sequence[Any]) -> NDArray[np.object_]:
    """The items as they are, where `np.array` would look into them."""
    return np.fromiter(items, object, len(items))


def warn(message: str) -> None:
    """Warns at the user's own line, however deep in this package the call is."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(os.path.dirname(__file__) + os.sep):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
