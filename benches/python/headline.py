"""Measures every row of the README on this machine, and those where a peer is close.

Usage: headline.py [--write] [--alone] [PART OF A NAME]... With --write, the tables replace those in
the README and in docs/performance.md. `cargo xtask bench --suite headline` builds what this runs.
"""

import platform
import re
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib import metadata
from itertools import chain
from pathlib import Path

import finished
import floors
import hashes
import index
import physics
import points
import texts
import vectors
from floors import Floor, memory, product, sort
from products import CORES
from timing import Job, Timing, is_chosen, measure, times

ROOT = Path(__file__).parents[2]
# We and the fastest peer have at least so many runs.
RUNS = 3
MB = 10**6


@dataclass
class Row:
    suite: Callable[[], Iterable[Job]]
    # The job's name in its suite, or the start of it, and its name in the tables.
    job: str
    words: str
    floor: Floor
    # For a row of the README: the kind of data, and its page.
    data: tuple[str, str] | None = None


NEAR, ATOMS = "guide/near-duplicates.md", "guide/simulation.md"

# fmt: off
ROWS = [
    Row(points.jobs, "closest: uniform 3-D", "the closest pair of a million in 3-D",
        sort(10**6), ("Points", "spaces.md")),
    Row(points.jobs, "places", "ten million close pairs of a million places",
        memory(16 * MB, 160 * MB), ("Places", "spaces.md#the-globe")),
    Row(physics.lists, "100,000 atoms, half", "a neighbour list of 100,000 in a skewed cell",
        memory(2 * MB, 126 * MB), ("Atoms", ATOMS)),
    Row(physics.counts, "1,000,000 points, 20 bins", "pair counts of a million, in 20 bins",
        sort(10**6), ("Catalogues", ATOMS)),
    Row(vectors.jobs, "20,000 in 768-D, 1/i, cos ≥ 0.9, c", "near duplicates of 20,000 in 768-D",
        memory(61 * MB), ("Embeddings", NEAR)),
    Row(hashes.jobs, "1,000,000 hashes", "a million image hashes, within 3 bits",
        sort(10**6), ("Hashes", NEAR)),
    Row(texts.jobs, "200,000 words, r = 2", "200,000 words, within 2 edits",
        sort(200_000), ("Texts", NEAR)),
    Row(index.scans, "scans: 30 of 10,000 points, k = 1", "30 scans against two million points",
        memory(55 * MB, 4 * MB), ("Any of them, in an index", "guide/index.md")),
    Row(vectors.jobs, "20,000 in 768-D, 1/i, 10 nearest", "The 10 nearest of 20,000 in 768-D",
        product(20_000**2 // 2 * 768)),
    Row(vectors.jobs, "32,000 in 256-D, real, 10 nearest", "The same of 32,000 real ones in 256-D",
        product(32_000**2 // 2 * 256)),
    Row(vectors.jobs, "4,000 to 500", "The nearest of 500 centres for 4,000 rows in 6,000-D",
        product(4000 * 500 * 6000)),
    Row(vectors.jobs, "32,000 in 256-D, flat, k = 32000", "The n closest pairs of 32,000 in 256-D",
        product(32_000**2 // 2 * 256)),
    Row(vectors.jobs, "32,000 in 256-D, flat, cos ≥ 0.9, c", "Their near duplicates",
        memory(33 * MB)),
    Row(points.jobs, "nearest: uniform 2-D", "Each point's nearest, 10⁶ in 2-D", sort(10**6)),
    Row(points.jobs, "nearest: uniform 3-D", "The same in 3-D", sort(10**6)),
    Row(finished.groups, "groups", "Their groups", sort(10**6)),
    Row(points.jobs, "command: n pairs", "n pairs of 10⁶ in 2-D blobs, by the command",
        sort(10**6)),
    Row(points.jobs, "command: k = n", "The same, k = n", sort(2 * 10**6)),
    Row(texts.jobs, "20,000 words, r = 1", "20,000 words, within 1 edit", sort(20_000)),
    Row(texts.jobs, "200,000 words, r = 1", "200,000 words, within 1 edit", sort(200_000)),
]
# fmt: on


@dataclass
class Result:
    row: Row
    ours: Timing
    peer: str
    theirs: Timing
    floor: float

    def lead(self) -> str:
        return f"**{times(self.theirs.best / self.ours.best)}** {self.peer.split(',')[0]}"

    def line(self) -> str:
        words = f"{self.row.data[0]}: {self.row.words}" if self.row.data else self.row.words
        floor = f"{milliseconds(self.floor)}, {self.row.floor.name}"
        return line([words, spread(self.ours), spread(self.theirs), self.lead(), floor])


def milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:,.{0 if seconds >= 0.01 else 1}f}"


def spread(timing: Timing) -> str:
    return f"{milliseconds(timing.best)}–{milliseconds(max(timing.runs))}"


def line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |\n"


def results() -> Iterator[Result]:
    for row in (row for row in ROWS if is_chosen(row.words)):
        ours, peers = measure(
            next(job for job in row.suite() if job.name.startswith(row.job)), RUNS
        )
        peer = min(peers, key=lambda name: peers[name].best, default="")
        result = Result(row, ours, peer, peers.get(peer, ours), floors.seconds(row.floor))
        others = ", ".join(f"{name} {milliseconds(own.best)}" for name, own in peers.items())
        print(result.line().strip(), others, flush=True)
        yield result


def circumstances() -> str:
    """The commit, the processor, and the version of each peer that is installed."""
    info = Path("/proc/cpuinfo").read_text() if sys.platform == "linux" else ""
    name = next(iter(re.findall(r"model name\s*: (.*)", info)), platform.machine())
    known = {"avx2": "AVX2", "avx512_vnni": "AVX-512", "amx_int8": "AMX", "asimd": "NEON"}
    sets = ", ".join(words for flag, words in known.items() if flag in info.split())
    commit = subprocess.check_output(
        ["git", "describe", "--always", "--dirty"], cwd=ROOT, text=True
    )
    pinned = re.findall(r"^(\S+)==", (ROOT / "benches/python/requirements.txt").read_text(), re.M)
    found = [next(iter(metadata.distributions(name=peer)), None) for peer in [*pinned, "Corrfunc"]]
    versions = [f"{peer.name} {peer.version}" for peer in found if peer]
    kiddo = re.findall(r'name = "kiddo"\nversion = "(.*)"', (ROOT / "Cargo.lock").read_text())[0]
    return (
        f"Measured at commit {commit.strip()}, on {CORES} cores of: {name} ({sets}). "
        f"The peers are kiddo {kiddo}, {', '.join(versions)}.\n"
    )


def replace(page: str, table: Iterable[str]) -> None:
    """Puts the table between the page's two marks."""
    mark = "<!-- written by `cargo xtask bench --suite headline --write` -->\n"
    before, _, after = (ROOT / page).read_text(encoding="utf-8").split(mark)
    (ROOT / page).write_text(f"{before}{mark}{''.join(table)}\n{mark}{after}", encoding="utf-8")


def main() -> None:
    if "--write" in sys.argv and len(sys.argv) > 2:
        sys.exit("--write needs every row and every peer")
    head = line(["Job", "Ours, ms", "Peer, ms", "Lead", "Floor, ms"]) + "|---|--:|--:|---|---|\n"
    where = circumstances()
    print(where, head, sep="\n", end="")
    found = list(results())
    if "--write" in sys.argv:
        replace("docs/performance.md", chain([head], map(Result.line, found), ["\n", where]))
        last = "On two cores, [against the best specialist](docs/performance.md)"
        rows = [
            line([f"[{data[0]}](docs/{data[1]})", result.row.words, result.lead()])
            for result in found
            if (data := result.row.data)
        ]
        replace("README.md", [line(["Data", "A typical job", last]), "|---|---|---|\n", *rows])


if __name__ == "__main__":
    main()
