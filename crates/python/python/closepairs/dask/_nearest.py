"""Each point's nearest neighbours across cells.

A cell gives *candidates*: for some points, their nearest there. The best of a point's candidates
are its neighbours. Where cells share the pairs within the radius, one round gives them all.

Regions of space need no radius. Each point first finds its nearest in its own region. It then goes
as a *guest* to every other region that is no farther than the last of those. Few have to go.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import dask
import numpy as np
import pandas as pd
from numpy.typing import NDArray

import closepairs
from closepairs._arguments import query
from closepairs.dask import _shuffle
from closepairs.dask._cell import Cell, Search, pairs_frame
from closepairs.dask._cells import Pairs
from closepairs.dask._layout import searchable
from closepairs.dask._source import Source
from closepairs.dask._space import Regions, Rows

# A sample of at most so many points is sent to every cell.
_SAMPLE = 20_000


class Wanted(NamedTuple):
    k: int
    r: float


class _Plan:
    """For regions. The sample is of the points that may be neighbours."""

    def __init__(
        self, wanted: Wanted, regions: Regions, sample: NDArray[Any], length: float
    ) -> None:
        self.wanted, self.regions, self.sample, self.length = wanted, regions, sample, length


def nearest(source: Source, wanted: Wanted) -> list[Any]:
    """The delayed partitions of the result."""
    search, others = dask.delayed(source.search, traverse=False), source.sample(-1)
    router = _regions(source, others, wanted) or source.router(wanted.r)
    if not isinstance(router, Regions):
        tables = source.cells(router).by_block(_in_cell, wanted, partial(best, k=wanted.k))
        return [dask.delayed(named)(table, search) for table in tables]
    plan = _Plan(wanted, router, others[:: len(others) // _SAMPLE + 1], source.length)
    homes = source.cells(router.without_halo()).each(_itself, None)
    plan, count = dask.delayed(plan, traverse=False), len(homes)
    first = [dask.delayed(_at_home, nout=3)(home, plan, search) for home in homes]
    guests = _shuffle.exchange([own[2] for own in first], count)
    replies = [
        dask.delayed(_host)(*each, wanted, search) for each in zip(homes, guests, strict=True)
    ]
    return [
        dask.delayed(_finished)(own[0], own[1], tables, wanted.k, search)
        for own, tables in zip(first, _shuffle.exchange(replies, count), strict=True)
    ]


def _regions(source: Source, others: NDArray[Any], wanted: Wanted) -> Regions | None:
    """Unless one would get too many guests, judged by the sample. Keys defeat that judgement."""
    asking, search, regions = source.sample(0), source.search, source.router(0.0)
    if (
        not (isinstance(regions, Regions) and len(asking) and len(others))
        or "by 0" in search.values
    ):
        return None
    asking = asking[:: len(asking) // _SAMPLE + 1]
    rank = 1 + wanted.k * len(others) // source.first_rows[-1][-1] + (not search.has_two_sets)
    radii = closepairs.nearest(asking, rank, to=others, **search.options).distance[:, -1]
    visits = regions.near(asking, np.minimum(radii, wanted.r) / source.length)
    most = max((len(rows) for _, rows in visits), default=0)
    return regions if most <= source.largest_share * len(asking) else None


def found(cell: Cell, first: slice | Rows, second: slice | Rows | None, wanted: Wanted) -> Pairs:
    """From each point of a part to its nearest there, or in another. A part's rows must rise."""
    most = len(cell.rows[first if second is None else second])
    table = cell.ask(closepairs.nearest, first, second, min(wanted.k, most), r=wanted.r)
    i, j, distance = table.to_dataframe().to_dict("series").values()
    others = cell.positions(first if second is None else second, j.to_numpy())
    return cell.positions(first, i.to_numpy()), others, distance.to_numpy()


def candidates(cell: Cell, pairs: Pairs) -> pd.DataFrame:
    """With all that orders them as one machine does: where distances round alike, their keys do."""
    i, j, distance = pairs
    keys = np.zeros((len(i), 2), np.uint64)
    if len(i) and cell.points.dtype not in (object, np.uint64):
        native = query(searchable(cell.points), **cell.search.options).native
        keys = native.keys(i.astype(np.uint32), j.astype(np.uint32)).reshape(-1, 2)
    table = {
        "row": cell.rows[i],
        "distance": distance,
        "high": keys[:, 0],
        "low": keys[:, 1],
        "other": cell.rows[j],
    }
    if "id" in cell.frame:
        table |= {"i": cell.names(i).astype(object), "j": cell.names(j).astype(object)}
    return pd.DataFrame(table, copy=False)


def best(tables: Sequence[pd.DataFrame], k: int) -> pd.DataFrame:
    """Each point's first `k`, in order. Hashes may meet in several cells."""
    table = pd.concat(tables, ignore_index=True)
    ranks = [table[name].to_numpy() for name in ["other", "low", "high", "distance", "row"]]
    table = table.take(np.lexsort(ranks)).drop_duplicates(["row", "other"])
    return table.groupby("row", sort=False).head(k)


def named(table: pd.DataFrame, search: Search) -> pd.DataFrame:
    ends = (
        [table["row"].to_numpy(), table["other"].to_numpy()]
        if "i" not in table
        else [table["i"], table["j"]]
    )
    return pairs_frame(ends[0], ends[1], table["distance"].to_numpy(), search)


def _in_cell(frame: pd.DataFrame, wanted: Wanted, search: Search) -> pd.DataFrame:
    cell = Cell(frame, search)
    ways = cell.ways_across if cell.is_cross else [(cell.own, None)]
    each = [found(cell, one, other, wanted) for one, other in ways]
    i, j, distance = map(np.concatenate, zip(*each, strict=True))
    return candidates(cell, (i, j, distance))


def empty(source: Source, frame: pd.DataFrame) -> pd.DataFrame:
    """A result with no lines, from a cell with no points."""
    return named(_in_cell(frame, Wanted(1, 0.0), source.search), source.search)


def _itself(frame: pd.DataFrame, *_: Any) -> pd.DataFrame:
    return frame


def _at_home(frame: pd.DataFrame, plan: _Plan, search: Search) -> tuple[pd.DataFrame, ...]:
    """The result for the points that stay, the guests' candidates, and the guests in packs."""
    cell, (k, r) = Cell(frame, search), plan.wanted
    i, j, distance = found(cell, cell.own, cell.halo if search.has_two_sets else None, plan.wanted)
    ends = np.bincount(i, minlength=cell.size).cumsum()
    is_short, radii = np.diff(ends, prepend=0) < k, np.full(cell.size, r)
    radii[~is_short] = distance[ends[~is_short] - 1] if k else 0
    rank = k + (not search.has_two_sets)
    if is_short.any() and "by 0" not in frame and rank <= len(plan.sample):
        # The sample bounds the search of a point that has too few at home.
        short = cell.points[cell.own][is_short]
        bounds = closepairs.nearest(short, rank, to=plan.sample, **search.options).distance[:, -1]
        radii[is_short] = np.minimum(r, bounds)
    visits = plan.regions.near(cell.points[cell.own], radii / plan.length)
    packs, is_guest = [], np.zeros(cell.size, np.bool_)
    for number, rows in (visit for visit in visits if visit[0] != cell.number):
        guests = frame.iloc[rows].assign(home=cell.number)
        packs.append((number, guests.astype({"id": object}) if "id" in frame else guests))
        is_guest[rows] = True
    goes, stays = is_guest[i], ~is_guest[i]
    settled = pairs_frame(cell.names(i[stays]), cell.names(j[stays]), distance[stays], search)
    return settled, candidates(cell, (i[goes], j[goes], distance[goes])), _shuffle.pack(packs)


def _host(
    frame: pd.DataFrame, guests: list[pd.DataFrame], wanted: Wanted, search: Search
) -> pd.DataFrame:
    """The guests' candidates here, in packs for their homes."""
    hosts = frame[frame["halo"]] if search.has_two_sets else frame.assign(halo=True)
    if not guests or not len(hosts):
        return _shuffle.pack([])
    homes = np.concatenate([own["home"].to_numpy() for own in guests])
    cell = Cell(pd.concat([*(own.drop(columns="home") for own in guests), hosts]), search)
    pairs = found(cell, cell.own, cell.halo, wanted)
    return _shuffle.pack(_shuffle.parts(candidates(cell, pairs), homes[pairs[0]]))


def _finished(
    settled: pd.DataFrame, own: pd.DataFrame, replies: list[pd.DataFrame], k: int, search: Search
) -> pd.DataFrame:
    both = pd.concat([settled, named(best([own, *replies], k), search)], ignore_index=True)
    return pairs_frame(both["i"], both["j"], both["distance"].to_numpy(), search)
