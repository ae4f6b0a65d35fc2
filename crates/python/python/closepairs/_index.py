"""An index to keep, change and save."""

import os
from typing import Any, Self, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from closepairs._arguments import Points, chosen_metric, periodic_cell, whole
from closepairs._indexed import Incoming, IndexBase, incoming
from closepairs._native import Kept
from closepairs._sets import of_words


class Index(IndexBase):
    """Points that are kept ready for queries. It holds a copy of them, and needs no radius.

    It goes wherever points go, as either set, and brings its metric and its box. The keywords mean
    what they do for a search; see `help(closepairs)`.

    >>> import closepairs
    >>> index = closepairs.Index([[0, 0], [3, 4], [9, 9]])
    >>> closepairs.nearest([[3, 5]], 1, to=index).index.tolist()
    [[1]]

    Each point has a number, which follows on from the last ever given and stays while others come
    and go. An array with a row for each point keeps one for a removed number.

    >>> index.add([[3, 6]]).tolist()
    [3]
    >>> index.remove(1)
    >>> closepairs.groups(index, 7).tolist()
    [0, 1, 0, 0]

    Many threads may search it at once. A search sees it as it was when the search began.
    """

    def __init__(
        self,
        points: Points,
        *,
        metric: str | None = None,
        p: float | None = None,
        shingles: int | None = None,
        box: ArrayLike | None = None,
        pbc: ArrayLike = True,
        unit: str | None = None,
        skip_invalid: bool = False,
        threads: int | None = None,
    ) -> None:
        notes = points._kept.snapshot().notes if isinstance(points, Index) else {}
        if isinstance(points, Index):
            metric = points.metric if metric is None and p is None else metric
            shingles = points.shingles if shingles is None and metric == points.metric else shingles
            unit = points.unit if unit is None and metric == points.metric else unit
            if box is None and (box := points.box) is not None:
                pbc = box.any(axis=1) if box.ndim == 2 else box > 0
            points = points.take(points.ids)
        chosen, unit = chosen_metric([points], metric, p, unit, shingles)
        new, count = incoming(points, chosen, None, skip_invalid), whole("threads", threads or 0)
        cell = periodic_cell(box, pbc, [new.points])
        kept = Kept(new.points, _rows(new), new.notes | notes, chosen.name, cell, unit, count)
        self._adopt(kept, count)

    def add(self, points: Points, *, skip_invalid: bool = False) -> NDArray[np.uint32]:
        """Adds points, and returns their numbers. If that fails, the index is as it was.

        A row that `skip_invalid` leaves out uses up its number, as if it had been removed.
        """
        if isinstance(points, Index):
            points = points.take(points.ids)
        new = incoming(points, self._metric, self._kept.snapshot(), skip_invalid)
        start, end = self._kept.add(new.points, _rows(new), new.notes, self._threads)
        return np.arange(start, end, dtype=np.uint32)

    def remove(self, ids: ArrayLike) -> None:
        """Removes the points of these numbers. If one is not in the index, none is removed."""
        self._kept.remove(_numbers(ids), self._threads)

    def take(self, ids: ArrayLike) -> Any:
        """The points of some numbers: rows of coordinates or bytes, or a list of texts or sets."""
        points = self._kept.snapshot().take(_numbers(ids))
        are_sets = self._metric.measures == "sets" and isinstance(points, list)
        return [of_words(text) for text in points] if are_sets else points

    @property
    def ids(self) -> NDArray[np.uint32]:
        """The numbers of its points, in ascending order."""
        return self._kept.snapshot().numbers()

    @property
    def metric(self) -> str:
        """The name of its metric."""
        return "jaccard" if self.shingles else self._metric.name

    @property
    def shingles(self) -> int | None:
        """The words in a shingle, if it takes texts as sets."""
        return self._metric.shingles

    @property
    def unit(self) -> str | None:
        """The unit of distances, on the globe."""
        return self._unit

    @property
    def box(self) -> NDArray[np.float64] | None:
        """Its periodic box, as lengths or as cell vectors. What does not repeat is 0."""
        now = self._kept.snapshot()
        if (text := now.space()[2]) is None:
            return None
        numbers = np.array(text.split(","), np.float64)
        return numbers if len(numbers) == now.width else numbers.reshape(now.width, now.width)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the index to a file, by custom a `.cpx`, which every later release opens.

        An older file is replaced only once the new one is whole on the disk, so it may be the one
        that this index was loaded from.
        """
        self._kept.snapshot().save(path, self._threads)

    @classmethod
    def load(
        cls, path: str | os.PathLike[str], *, verify: bool = True, threads: int | None = None
    ) -> Self:
        """Maps a saved index into memory. No other program may write into the file meanwhile.

        A truncated, altered or newer file raises `ValueError`. Without `verify` only its first
        pages are read; if the rest is damaged, a query may then be wrong or fail, but is safe.
        The first change to a loaded index checks it, and builds it anew in memory.
        """
        index, count = cls.__new__(cls), whole("threads", threads or 0)
        index._adopt(Kept.load(path, bool(verify), count), count)
        return index

    def __len__(self) -> int:
        """The number of points, without those that were removed."""
        return len(self._kept.snapshot())

    def __contains__(self, number: SupportsIndex) -> bool:
        """Whether it has a point of this number."""
        own = whole("the number", number, -(2**63))
        return own >= 0 and own in self._kept.snapshot()

    def __repr__(self) -> str:
        return f"<closepairs.Index of {len(self)} points, by {self.metric}>"

    def __getstate__(self) -> tuple[bytes, int]:
        return self._kept.snapshot().to_bytes(self._threads), self._threads

    def __setstate__(self, state: tuple[bytes, int]) -> None:
        self._adopt(Kept.from_bytes(*state), state[1])


# A pickle names the class, and must outlive this module's name.
Index.__module__ = "closepairs"


def _rows(new: Incoming) -> tuple[NDArray[np.uint32], int] | None:
    return None if new.rows is None else (new.rows, new.size)


def _numbers(ids: Any) -> NDArray[np.uint32]:
    array = np.asarray(ids if np.ndim(ids) or not hasattr(ids, "__iter__") else _listed(ids))
    if array.size and array.dtype.kind not in "iu":
        hint = "; for a mask, pass `np.flatnonzero(mask)`" if array.dtype == bool else ""
        raise ValueError(f"the numbers of points must be integers, not {array.dtype}{hint}")
    numbers = array.astype(np.uint32).ravel()
    if len(wrong := array.ravel()[numbers != array.ravel()]):
        raise ValueError(f"the index has no point {wrong[0]}")
    return numbers


def _listed(ids: Any) -> Any:
    """A set or an iterator. An array of no dimensions says that it iterates, and does not."""
    return ids if isinstance(ids, np.ndarray | str) else list(ids)
