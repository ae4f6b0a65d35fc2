"""What the suites in Python share: jobs, their timing, and the table."""

import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass

# Runs a job, and gives a number that says whether two answers agree.
Runner = Callable[[], float]

# A runner repeats until it has had so long, and at most so many times.
SECONDS, RUNS = 1.5, 9


@dataclass
class Job:
    """One row of a table."""

    name: str
    ours: Runner
    peers: dict[str, Runner]
    # The share by which the answers may differ, where a peer rounds.
    tolerance: float = 0.0
    # Makes the data, before anything is timed.
    prepare: Callable[[], object] = lambda: None
    # The share of the job that the peers are given, where the whole would take many minutes.
    # Their time is scaled up, and their answer is not compared.
    share: float = 1.0


def best_time(run: Runner) -> tuple[float, float]:
    """The least seconds, and the answer."""
    times: list[float] = []
    while sum(times) < SECONDS and len(times) < RUNS:
        start = time.perf_counter()
        answer = run()
        times.append(time.perf_counter() - start)
    return min(times), answer


def report(jobs: Iterable[Job]) -> None:
    """Times the jobs whose names hold any of the arguments, and fails if answers disagree."""
    parts = [part for part in sys.argv[1:] if part != "--alone"] or [""]
    print("| Job | Answer | Lead | ours | Peers |\n|---|--:|--:|--:|---|")
    for job in (job for job in jobs if any(part in job.name for part in parts)):
        job.prepare()
        own, answer = best_time(job.ours)
        times = {}
        for name, peer in [] if "--alone" in sys.argv else list(job.peers.items()):
            times[name], theirs = best_time(peer)
            times[name] /= job.share
            if job.share == 1 and abs(theirs - answer) > job.tolerance * answer:
                sys.exit(f"{job.name}: we have {answer}, and {name} has {theirs}")
        lead = (
            f"**{min(times.values()) / own:.{1 if min(times.values()) > own else 2}f}×**"
            if times
            else ""
        )
        peers = ", ".join(f"{name} {1000 * seconds:.0f}" for name, seconds in times.items())
        print(f"| {job.name} | {answer:.8g} | {lead} | {1000 * own:.1f} | {peers} |", flush=True)
