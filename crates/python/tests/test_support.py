"""Walks every question under every metric and by every way in, and holds docs/support.md to that.

`python crates/python/tests/test_support.py` writes the page. The command is the one that the
variable CLOSEPAIRS names, or else the one that `cargo test` builds.
"""

import os
import re
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import dask
import dask.array as da
import numpy as np
import pytest

import closepairs
import closepairs.dask

ROOT = Path(__file__).parents[3]
PAGE = ROOT / "docs/support.md"
COMMAND = Path(os.environ.get("CLOSEPAIRS", ROOT / "target/debug/closepairs"))

N = 24
RNG = np.random.default_rng(1)
POINTS, HASHES = 1 + RNG.random((N, 2)), RNG.integers(0, 256, (N, 8), np.uint8)
TEXTS = np.array(["".join(RNG.choice([*"wxyz"], 4)) for _ in range(N)], object)
ONES, EDGES = np.ones(N), [0, 0.3, 0.6]


class Column(NamedTuple):
    points: np.ndarray
    r: float
    options: dict
    flags: str


def metric(name, points, r):
    return Column(points, r, {"metric": name}, f"--metric {name}")


COLUMNS = {
    "Euclidean": metric("euclidean", POINTS, 0.3),
    "Other Lp": metric("minkowski:3", POINTS, 0.3),
    "Haversine": metric("haversine", POINTS, 3e4),
    "Cosine": metric("cosine", POINTS, 0.01),
    "Hamming": metric("hamming", HASHES, 28),
    "Jaccard": metric("jaccard", HASHES, 0.6),
    "Edits": metric("levenshtein", TEXTS, 2),
    "Normalised edits": metric("normalized-levenshtein", TEXTS, 0.5),
    "Mismatches": metric("mismatches", TEXTS, 2),
    "`box`": Column(POINTS, 0.3, {"box": [1, 1]}, "--box 1,1"),
    "`to`": Column(POINTS, 0.3, {"to": POINTS[::-1]}, "--to FILE"),
    "`by`": Column(POINTS, 0.3, {"by": np.arange(N) % 2}, "--by key"),
    "`Index`": Column(POINTS, 0.3, {}, ""),
}


class Row(NamedTuple):
    """R stands for the radius. With no command, that is the reason."""

    python: str
    arguments: tuple
    rust: str
    command: str
    # A keyword that takes a number for each point.
    each: str | None = None


GRID = "!Its answer is a grid for further calculation, so it is in Python and Rust"
ROWS = {
    "The closest pairs": Row("k_closest", (3,), "k_closest", "closest"),
    "Pairs within r": Row("within", ("R",), "within", "within -r R"),
    "Each point's nearest": Row("nearest", (2,), "nearest", "nearest"),
    "The farthest pairs": Row("k_farthest", (3,), "k_farthest", "farthest"),
    "Pairs with their own radii": Row("within", ("R",), "touching", "within --radii w", "radii"),
    "Every periodic image": Row(
        "neighbor_list", ("R",), "neighbor_list", "within -r R --all-images"
    ),
    "The count of pairs": Row("count_within", ("R",), "count_within", "count -r R"),
    "A weighted count": Row(
        "count_within", ("R",), "weighted_counts_within", "count -r R --weights w", "weights"
    ),
    "Each point's count": Row("count_neighbors", ("R",), "count_neighbors", "count -r R --each"),
    "The k-th distance": Row("kth_distance", (50,), "kth_distance", "select -k 50"),
    "A quantile": Row("quantile", (0.5,), "quantile", "select --quantile 0.5"),
    "Counts in (rp, π)": Row("count_rp_pi", (EDGES, EDGES), "count_rp_pi", GRID),
    "Counts in (s, μ)": Row("count_s_mu", (EDGES, EDGES), "count_s_mu", GRID),
    "Groups": Row("groups", ("R",), "groups", "groups -r R"),
    "Thinning": Row("thin", ("R",), "thin", "thin -r R"),
    "Density clusters": Row("dbscan", ("R",), "dbscan", "dbscan -r R"),
    "The spanning tree": Row("spanning_tree", (), "spanning_tree", "tree"),
    "Matching": Row("match", ("R",), "matching", "match -r R"),
    "Given pairs": Row(
        "distances", ([[0, 1]],), "distances", "!The command reads no table of pairs"
    ),
}


def refusal(module, row, column, points, **more):
    """None if the question is answered."""
    options = column.options | more
    if row.each:
        options[row.each] = (ONES, ONES) if "to" in options else ONES
    arguments = [column.r if one == "R" else one for one in row.arguments]
    try:
        answer = getattr(module, row.python)(points, *arguments, **options)
    except (ValueError, AttributeError) as error:
        return str(error)
    assert dask.compute(answer, scheduler="sync")[0] is not None
    return None


def in_python(row, name):
    column = COLUMNS[name]
    points = closepairs.Index(column.points) if name == "`Index`" else column.points
    return refusal(closepairs, row, column, points)


def in_dask(row, column):
    with dask.config.set(scheduler="sync"):
        return refusal(closepairs.dask, row, column, da.from_array(column.points, chunks=N // 2))


def page():
    reasons = {}

    def cell(reason, otherwise="✓"):
        return otherwise if reason is None else f"✗ {reasons.setdefault(reason, len(reasons) + 1)}"

    lines = []
    for question, row in ROWS.items():
        command = cell(row.command[1:] if row.command[0] == "!" else None, f"`{row.command}`")
        python = f"`{row.python}({row.each}=)`" if row.each else f"`{row.python}`"
        shared = in_dask(row, COLUMNS["Euclidean"])
        ways = [python, f"`{row.rust}`", command, cell(shared and shared.split(": ", 1)[-1])]
        lines.append([question, *ways, *(cell(in_python(row, name)) for name in COLUMNS)])
    head = ["Question", "Python", "Rust", "Command", "Dask", *COLUMNS]
    table = "".join(f"| {' | '.join(line)} |\n" for line in [head, ["---"] * len(head), *lines])
    notes = "".join(
        f"{number}. {reason[0].upper()}{reason[1:]}.\n" for reason, number in reasons.items()
    )
    return (
        "<!-- written by `python crates/python/tests/test_support.py` -->\n"
        "# What works with what\n\n"
        "A ✓ under a [metric or an option](spaces.md) holds for every way in that has the\n"
        "question, except that Dask takes no `Index`, and a saved one has no radii or weights.\n"
        "A ✗ is an error, and its number gives the reason. Rust's names are methods of `Search`.\n"
        "[g(r)](guide/simulation.md#gr) has its own form, `rdf`, for frames in a periodic cell.\n\n"
        f"{table}\n{notes}"
    )


def test_the_page_is_that_of_today():
    assert PAGE.read_text(encoding="utf-8") == page()


def test_no_question_is_missing_and_rust_has_each():
    others = {"closest", "iter_within", "query_pairs", "rdf"}
    functions = {name for name in closepairs.__all__ if name[0].islower()}
    assert functions - others == {row.python for row in ROWS.values()}
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("crates/closepairs/src/*.rs"))
    assert {row.rust for row in ROWS.values()} <= set(re.findall(r"pub fn (\w+)", source))


@pytest.mark.parametrize("question", ROWS)
def test_dask_answers_wherever_python_does(question):
    row = ROWS[question]
    has_it = in_dask(row, COLUMNS["Euclidean"]) is None
    for name, column in COLUMNS.items():
        assert (in_dask(row, column) is None) == (has_it and in_python(row, name) is None), name


@pytest.mark.skipif(not COMMAND.exists(), reason="the command is not built")
@pytest.mark.parametrize("name", COLUMNS)
def test_the_command_answers_wherever_python_does(name):
    column = COLUMNS[name]
    if column.points is POINTS:
        cells, names = [f"{x},{y}" for x, y in POINTS], "x,y"
    else:
        cells, names = (
            [one if isinstance(one, str) else bytes(one).hex() for one in column.points],
            "item",
        )
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "points.csv")
        file.write_text(
            f"{names},w,key\n" + "".join(f"{one},1,{at % 2}\n" for at, one in enumerate(cells))
        )

        def run(line):
            words = [{"R": str(column.r), "FILE": file}.get(word, word) for word in line.split()]
            return subprocess.run([COMMAND, *words], capture_output=True, text=True, cwd=folder)

        source = f"FILE --columns {names} {column.flags}"
        if name == "`Index`":
            assert run(f"index {source} -o points.cpx").returncode == 0
            source = "points.cpx"
        for row in (row for row in ROWS.values() if row.command[0] != "!"):
            ended = run(f"{row.command} {source}")
            # A saved index keeps no columns of numbers.
            works = in_python(row, name) is None and not (name == "`Index`" and row.each)
            assert ended.returncode in ([0] if works else [1, 2]), (row, ended.stderr)
            assert ended.stdout if works else "error: " in ended.stderr


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
