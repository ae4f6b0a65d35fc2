"""What a search does to the process that runs it."""

import signal
import subprocess
import sys
import threading
import tracemalloc
import types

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
        "closepairs.quantile(big[:2048, :6], 0.5, p=2.5, box=1)",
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


@posix
def test_an_iterator_from_before_a_fork_raises_in_the_child_and_goes_on_in_the_parent():
    code = """
batches = closepairs.iter_within(points((100_000, 2)), 1.0, batch_size=5)
next(batches)
if os.fork() == 0:
    try:
        next(batches)
    except RuntimeError as error:
        del batches
        print("fork" in str(error), next(closepairs.iter_within([0, 1], 1)).size)
    os._exit(0)
os.wait()
print(next(batches).size)
"""
    assert start(code).communicate(timeout=60)[0] == "True 1\n5\n"


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
def test_a_batch_that_does_not_fit_is_a_memory_error():
    code = """
import resource
many = points((100_000, 2))
print(next(closepairs.iter_within(many, 0.001, batch_size=10**12)).size > 0)
with open("/proc/self/statm") as sizes:
    cap = int(sizes.read().split()[0]) * resource.getpagesize() + 2**29
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
try:
    next(closepairs.iter_within(many, 2.0, batch_size=10**8))
except MemoryError as error:
    print("batch_size" in str(error))
"""
    assert start(code).communicate(timeout=60)[0] == "True\nTrue\n"


@pytest.fixture
def long_count(monkeypatch):
    monkeypatch.setattr(closepairs._progress, "_DELAY", 0)
    monkeypatch.setattr(closepairs._progress, "_PAUSE", 0)
    points = np.random.default_rng(1).random((40_000, 8))
    return lambda **options: closepairs.count_within(points, 1.0, metric="l1", threads=1, **options)


def test_progress_is_a_rising_bar_on_a_terminal_and_only_if_asked_for(long_count, capsys):
    expected = long_count()
    assert capsys.readouterr().err == ""
    assert long_count(progress=True) == expected
    lines = capsys.readouterr().err.split("\r")[1:]
    shares = [int(line.split("%")[0].split()[-1]) for line in lines if "%" in line]
    assert len(set(shares)) > 3
    assert shares[-3:] == sorted(shares[-3:])
    assert (shares[-1], lines[-1][-1]) == (100, "\n")


def test_progress_updates_one_display_in_a_notebook(long_count, monkeypatch, capsys):
    shown = []
    handle = types.SimpleNamespace(update=lambda bundle, raw: shown.append(bundle["text/html"]))
    notebook = types.SimpleNamespace(
        get_ipython=lambda: types.SimpleNamespace(kernel=object()),
        display=types.SimpleNamespace(display=lambda *_, **__: handle),
    )
    monkeypatch.setitem(sys.modules, "IPython", notebook)
    long_count(progress=True)
    assert shown[-1].startswith('<progress value="1.000">')
    assert capsys.readouterr().err == ""
