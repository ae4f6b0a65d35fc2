from collections.abc import Iterator, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

__version__: str

def route(
    points: NDArray[np.float64],
    cuts: Sequence[object],
    sides: Sequence[float],
    reach: float,
    is_second: bool,
) -> list[NDArray[np.int64]]: ...
def place_columns(names: Sequence[str]) -> list[int] | None: ...
def metric_row(
    name: str,
) -> tuple[str, Literal["coordinates", "places", "bits", "texts"], str | None, bool]: ...
def read_arrow(data: object) -> tuple[str, list[tuple[Any, ...]]]: ...
def compress_rows(
    arrays: tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.float64]],
    shape: Sequence[int],
    include_self: bool,
    columns: NDArray[np.uint32],
    values: NDArray[np.float64],
) -> NDArray[np.uint64]: ...

class Texts:
    def __new__(cls, sets: Sequence[list[object]], metric: str) -> Texts: ...

class Query:
    def __new__(
        cls,
        sets: Sequence[object],
        split: int | None,
        metric: str,
        cell: Sequence[float] | tuple[Sequence[Sequence[float]], Sequence[bool]] | None,
        unit: str | None,
        skip_duplicates: bool,
        algorithm: str,
        threads: int,
        seed: int,
        bar: object,
    ) -> Query: ...
    def validate(self) -> None: ...
    def k_closest(self, k: int) -> NDArray[np.uint64]: ...
    def length(self, text: str) -> float: ...
    def within(
        self, radius: float, radii: NDArray[np.float64] | None, sorted: bool
    ) -> NDArray[np.uint64]: ...
    def neighbor_list(
        self, radius: float, radii: NDArray[np.float64] | None, full: bool
    ) -> tuple[NDArray[np.uint64], NDArray[np.int32], int]: ...
    def weighted_counts(
        self, radii: Sequence[float], weights: NDArray[np.float64]
    ) -> list[float]: ...
    def k_farthest(self, k: int) -> NDArray[np.uint64]: ...
    def nearest(
        self, k: int, radius: float
    ) -> tuple[NDArray[np.float64], NDArray[np.uint32], tuple[int, int], int]: ...
    def groups(self, radius: float) -> NDArray[np.uint32]: ...
    def counts_within(self, radii: Sequence[float]) -> list[int]: ...
    def kth_distance(self, k: int) -> float | None: ...
    def quantiles(self, quantiles: Sequence[float]) -> list[float | None]: ...
    def batches(
        self, radius: float, radii: NDArray[np.float64] | None, size: int
    ) -> Iterator[NDArray[np.uint64]]: ...
