"""What the Jaccard distance measures: sets of tokens, rows of a sparse matrix, or bits."""

import json
from collections.abc import Iterator, Mapping, Set
from itertools import compress, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from closepairs._column import warn
from closepairs._intake import columns_of, is_missing, is_table
from closepairs._items import hashes, is_array, listed
from closepairs._native import Sets, Texts, set_as_words


class Side(NamedTuple):
    """One of the two sets of a search, as collections of tokens or as a matrix in CSR form."""

    rows: Any
    is_valid: NDArray[np.bool_]

    def collections(self) -> list[Any]:
        """One for each row, valid or not."""
        if isinstance(self.rows, list):
            return self.rows
        tokens = self.rows.indices.tolist()
        return [tokens[start:end] for start, end in pairwise(self.rows.indptr.tolist())]


def sets(given: list[Any], skip_invalid: bool) -> tuple[Any, list[NDArray[np.bool_]]]:
    """The native sets or hashes of one side or two, and which rows of each are valid."""
    given = [reusable(one) for one in given]
    sides = [side(one, skip_invalid) for one in given]
    if not any(one is not None and len(one.is_valid) for one in sides):
        return hashes(
            [one if found is None else [] for one, found in zip(given, sides, strict=True)],
            "jaccard",
            skip_invalid,
        )
    known = [one for one in sides if one is not None]
    if len(known) < len(sides):
        # What is empty, or looks like bits only by chance, goes with the other side.
        known = [
            one or as_tokens(data, skip_invalid) for one, data in zip(sides, given, strict=True)
        ]
    masks = [one.is_valid for one in known]
    if any(isinstance(one.rows, list) for one in known):
        return Sets.of_tokens(
            [list(compress(one.collections(), one.is_valid)) for one in known]
        ), masks
    if len({one.rows.shape[1] for one in known}) > 1:
        raise ValueError(
            f"the two matrices have {' and '.join(str(one.rows.shape[1]) for one in known)} columns"
        )
    matrices = [one.rows if one.is_valid.all() else one.rows[one.is_valid] for one in known]
    columns = np.concatenate([one.indices[: one.nnz] for one in matrices])
    if matrices[0].shape[1] > 2**31:
        columns = np.unique(columns, return_inverse=True)[1]
    starts = np.concatenate([[0], *(np.diff(one.indptr) for one in matrices)]).cumsum()
    return Sets.of_numbers(columns.astype(np.uint32), starts.astype(np.uintp)), masks


def as_words(data: Any, found: Side | None, skip_invalid: bool) -> tuple[Texts, NDArray[np.bool_]]:
    """The valid sets as an index keeps them, and which those are."""
    one = found or as_tokens(data, skip_invalid)
    valid = compress(enumerate(one.collections()), one.is_valid)
    return Texts([[set_as_words(at, row) for at, row in valid]], "jaccard"), one.is_valid


def of_words(text: str) -> set[Any]:
    """A set that an index has kept."""
    return {
        json.loads(word) if word[0] == '"' else int(word) if _is_integer(word) else word
        for word in text.split()
    }


def _is_integer(word: str) -> bool:
    return word.isascii() and word.removeprefix("-").isdigit()


def reusable(data: Any) -> Any:
    """What can be looked at more than once."""
    return list(data) if isinstance(data, Iterator) else data


def side(data: Any, skip_invalid: bool) -> Side | None:
    """None if the data are strings of bits, or must be taken for such."""
    if hasattr(type(data), "tocsr"):
        return _of_matrix(data, skip_invalid)
    if isinstance(data, np.ndarray) and data.dtype.kind in "biuf":
        _warn_of_wide_integers(data)
        return None
    rows = _rows(data)
    first = next((row for row in rows or [] if not is_missing(row)), None)
    if rows is None or not _is_collection(first) or _are_bits(rows, first):
        return None
    return _checked(rows, skip_invalid)


def as_tokens(data: Any, skip_invalid: bool) -> Side:
    if isinstance(data, np.ndarray) and data.dtype != object and len(data):
        raise ValueError("an array holds bits, which do not go with sets of tokens")
    return _checked(_rows(data) or [], skip_invalid)


def _rows(data: Any) -> list[Any] | None:
    """The items of one column. None for a table of several, or for rows of packed bits."""
    if isinstance(data, Mapping):
        return list(data.values())
    if not is_array(data):
        return listed(data, "jaccard")
    if is_table(data) and len(data.columns) > 1:
        return None
    column, *others = columns_of(data)
    if others or column.values.ndim == 0 or column.values.dtype in (np.bool_, np.uint8, np.uint64):
        return None
    if column.values.ndim > 1:
        values = np.ma.MaskedArray(column.values, column.all_gaps())
        return [
            None if row and all(token is None for token in row) else row for row in values.tolist()
        ]
    return [None if gap else row for row, gap in zip(column.values, column.all_gaps(), strict=True)]


def _is_collection(row: Any) -> bool:
    if isinstance(row, np.ndarray):
        return row.ndim == 1
    return isinstance(row, Set | list | tuple | range) or type(row).__name__ == "SparseBitVect"


def _are_bits(rows: list[Any], first: Any) -> bool:
    """Lists of one length are bits if their type says so, or if they are bytes that repeat."""
    if not isinstance(first, list | tuple | np.ndarray):
        return False
    given = [row for row in rows if not is_missing(row)]
    if not all(
        isinstance(row, list | tuple | np.ndarray) and len(row) == len(first) for row in given
    ):
        return False
    if len(first) == 0 or not isinstance(first[0], int | np.integer | np.bool_):
        return False
    if isinstance(first[0], bool | np.bool_ | np.uint8 | np.uint64):
        return True
    try:
        matrix = np.sort(np.asarray(given))
    except (TypeError, ValueError):
        return False
    if matrix.dtype.kind not in "iu" or matrix.min() < 0 or matrix.max() > 255:
        return False
    repeats = bool((matrix[:, 1:] == matrix[:, :-1]).any())
    if repeats and matrix.max() > 1:
        warn(
            "the lists have one length and repeat bytes, so they are read as packed bits; "
            "make each a `set` if they are tokens"
        )
    return repeats


def _warn_of_wide_integers(array: NDArray[Any]) -> None:
    """Counts and the numbers of tokens are easily passed where packed bits are taken."""
    is_wide = array.ndim > 1 and array.dtype.kind in "iu" and array.itemsize > 1
    if (
        is_wide
        and array.min(initial=0) >= 0
        and 1 < array.max(initial=0) < 2 ** (6 * array.itemsize)
    ):
        warn(
            "each integer of the array is read as packed bits; if they are counts pass "
            "`array != 0`, and if they are tokens a list of sets"
        )


def _checked(rows: list[Any], skip_invalid: bool) -> Side:
    is_valid = np.ones(len(rows), np.bool_)
    if set(map(type, rows)) <= {set, frozenset, list, tuple}:
        return Side(rows, is_valid)
    each: list[Any] = []
    for at, row in enumerate(rows):
        if not _is_collection(row):
            if not skip_invalid:
                raise ValueError(
                    f"point {at}: jaccard takes a set of tokens, not {type(row).__name__}"
                )
            is_valid[at], row = False, ()
        each.append(
            row.tolist()
            if isinstance(row, np.ndarray)
            else row.GetOnBits()
            if hasattr(row, "GetOnBits")
            else row
        )
    return Side(each, is_valid)


def _of_matrix(matrix: Any, skip_invalid: bool) -> Side:
    """A row is the set of its columns that are not 0."""
    if matrix.ndim != 2:
        raise ValueError(
            f"a sparse matrix needs one row for each set, not the shape {matrix.shape}"
        )
    rows = matrix.tocsr()
    if not (rows.has_canonical_format and rows.data.all()):
        rows = rows.copy()
        rows.sum_duplicates()
        rows.eliminate_zeros()
    is_valid = np.ones(rows.shape[0], np.bool_)
    is_valid[np.searchsorted(rows.indptr, np.flatnonzero(rows.data != rows.data), "right") - 1] = (
        False
    )
    if not (skip_invalid or is_valid.all()):
        raise ValueError(f"point {is_valid.argmin()}: the row has a NaN")
    return Side(rows, is_valid)
