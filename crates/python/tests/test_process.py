"""What a search does to the process that runs it."""

import signal
import subprocess
import sys
import threading
import tracemalloc

import numpy as np
import pytest

import closepairs

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and fork")


def start(code):
    prelude = "import closepairs, numpy as np, os; points = np.random.default_rng(1).random\n"
    return subprocess.Popen(
        [sys.executable, "-uc", prelude + code], stdout=subprocess.PIPE, text=True
    )


def test_contiguous_input_and_the_results_are_not_copied():
    points = np.random.default_rng(1).random((200_000, 2), dtype=np.float32)
    points.flags.writeable = False
    tracemalloc.start()  # It sees NumPy's allocations, and not the search's own.
    pairs = closepairs.within(points, 0.003)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(pairs.i) > 500_000
    assert peak < 50_000
    assert np.may_share_memory(pairs.i, pairs.distance)


def test_other_threads_run_during_a_search():
    points, turns = np.random.default_rng(1).random((12_000, 64)), 0
    search = threading.Thread(target=closepairs.closest, args=[points], kwargs={"threads": 1})
    search.start()
    while search.is_alive():
        search.join(0.001)
        turns += 1
    assert turns > 20


@posix
@pytest.mark.parametrize(
    "call",
    [
        "closepairs.closest(big)",
        "closepairs.closest(big, algorithm='brute-force')",
        "closepairs.quantile(big, 0.5)",
        "next(closepairs.iter_within(big, 1.0))",
    ],
)
def test_ctrl_c_stops_a_search_that_would_take_minutes(call):
    code = f"""
import signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
big = points((400_000, 32))
threading.Timer(0.5, print, ["searching"]).start()
try:
    {call}
except KeyboardInterrupt:
    print(closepairs.closest([0, 2]).distance)
"""
    with start(code) as child:
        try:
            assert child.stdout.readline() == "searching\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=10)[0] == "2.0\n"
        finally:
            child.kill()


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_threads_are_kept_between_calls():
    code = """
many = points((100_000, 2))
seen = [set(os.listdir("/proc/self/task"))]
for _ in range(3):
    closepairs.closest(many)
    seen.append(set(os.listdir("/proc/self/task")))
print(seen[0] < seen[1] == seen[2] == seen[3])
"""
    assert start(code).communicate(timeout=60)[0] == "True\n"


@posix
def test_a_forked_child_can_search_and_an_open_iterator_does_not_block_exit():
    code = """
many = points((100_000, 2))
expected = closepairs.closest(many)
if os.fork() == 0:
    os._exit(closepairs.closest(many) != expected)
print(os.wait()[1])
batches = closepairs.iter_within(many, 1.0, batch_size=5)
next(batches)
"""
    child = start(code)
    assert (child.communicate(timeout=60)[0], child.returncode) == ("0\n", 0)
