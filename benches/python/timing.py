"""What the suites in Python share: jobs, their timing, and the table."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

# OpenBLAS is to choose its own best kernel. It reads these when NumPy is imported, so a suite that
# they would change starts again without them.
if [name for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE") if os.environ.pop(name, None)]:
    os.execv(sys.executable, [sys.executable, *sys.argv])

# Runs a job, and gives a number that says whether two answers agree.
Runner = Callable[[], float]

# A runner repeats until it has had so long, and at most so many times.
SECONDS, RUNS = 1.5, 9


@dataclass
class Timing:
    """The seconds of each run, and the answer."""

    runs: list[float]
    answer: float

    @property
    def best(self) -> float:
        return min(self.runs)


@dataclass
class Elsewhere:
    """A runner in another process, which times itself."""

    run: Callable[[], Timing]


@dataclass
class Job:
    """One row of a table."""

    name: str
    ours: Runner | Elsewhere
    peers: Mapping[str, Runner | Elsewhere]
    # The share by which the answers may differ, where a peer rounds.
    tolerance: float = 0.0
    # Makes the data, before anything is timed.
    prepare: Callable[[], object] = lambda: None
    # The share of the job that the peers are given, where the whole would take many minutes.
    # Their time is scaled up, and their answer is not compared.
    share: float = 1.0


def timed(run: Runner | Elsewhere, least_runs: int = 1) -> Timing:
    if isinstance(run, Elsewhere):
        return run.run()
    runs: list[float] = []
    while len(runs) < least_runs or (sum(runs) < SECONDS and len(runs) < RUNS):
        start = time.perf_counter()
        answer = run()
        runs.append(time.perf_counter() - start)
    return Timing(runs, answer)


def measure(job: Job, least_runs: int = 1) -> tuple[Timing, dict[str, Timing]]:
    """Ours and each peer's. The fastest peer has as many runs as we do. Fails if answers differ."""

    def of_peer(name: str, least_runs: int) -> Timing:
        theirs = timed(job.peers[name], least_runs)
        if job.share == 1 and abs(theirs.answer - own.answer) > job.tolerance * own.answer:
            sys.exit(f"{job.name}: we have {own.answer}, and {name} has {theirs.answer}")
        return Timing([seconds / job.share for seconds in theirs.runs], theirs.answer)

    job.prepare()
    own = timed(job.ours, least_runs)
    peers = {name: of_peer(name, 1) for name in job.peers if "--alone" not in sys.argv}
    for name in sorted(peers, key=lambda name: peers[name].best)[:1]:
        if len(peers[name].runs) < least_runs:
            peers[name].runs += of_peer(name, least_runs - len(peers[name].runs)).runs
    return own, peers


def times(ratio: float) -> str:
    return f"{ratio:.{0 if ratio >= 10 else 1 if ratio >= 1 else 2}f}×"


def is_chosen(name: str) -> bool:
    """Whether the name holds any of the arguments, or there are none."""
    return any(part in name for part in [part for part in sys.argv[1:] if part[:2] != "--"] or [""])


def report(jobs: Iterable[Job]) -> None:
    print("| Job | Answer | Lead | ours | Peers |\n|---|--:|--:|--:|---|")
    for job in (job for job in jobs if is_chosen(job.name)):
        own, peers = measure(job)
        lead = times(min(peer.best for peer in peers.values()) / own.best) if peers else ""
        others = ", ".join(f"{name} {1000 * peer.best:.0f}" for name, peer in peers.items())
        cells = [job.name, f"{own.answer:.8g}", lead, f"{1000 * own.best:.1f}", others]
        print(f"| {' | '.join(cells)} |", flush=True)
