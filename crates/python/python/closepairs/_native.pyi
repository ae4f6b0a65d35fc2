from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

__version__: str

class Texts:
    def __new__(cls, sets: Sequence[list[object]]) -> Texts: ...

class Query:
    def __new__(
        cls,
        sets: Sequence[object],
        split: int | None,
        metric: str,
        cell: Sequence[float] | Sequence[Sequence[float]] | None,
        skip_duplicates: bool,
        algorithm: str,
        threads: int,
        seed: int,
    ) -> Query: ...
    def k_closest(self, k: int) -> NDArray[np.uint64]: ...
    def within(self, radius: float, sorted: bool) -> NDArray[np.uint64]: ...
    def counts_within(self, radii: Sequence[float]) -> list[int]: ...
    def kth_distance(self, k: int) -> float | None: ...
    def quantile(self, quantile: float) -> float | None: ...
    def batches(self, radius: float, size: int) -> Iterator[NDArray[np.uint64]]: ...
