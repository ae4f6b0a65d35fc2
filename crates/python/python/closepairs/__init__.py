"""Which points are close to each other? Exact answers, fast.

>>> import closepairs
>>> closepairs.closest([[0, 0], [3, 4], [3, 5], [9, 9]])
Pair(i=1, j=2, distance=1.0)

Points are any array-like or tensor with one row a point, a table, a column of vectors or a
`SkyCoord`; a 1-D array is points on a line. An `Index` keeps points ready for many searches, and
goes wherever they go. Every search takes these keywords:

metric
    "euclidean", "manhattan", "chebyshev" or "minkowski:P"; "cosine", which is 1 - cos θ;
    "haversine" for rows of latitude and longitude in degrees, with distances in metres;
    "levenshtein", "normalized-levenshtein" or "mismatches" for strings; "hamming" for hashes:
    integers, `bytes`, rows of `bool` or of integers, RDKit's bit vectors, or whatever prints as
    hexadecimal; "jaccard", also "tanimoto", for the same, and for sets, lists of tokens and the
    rows of a sparse matrix. The names of SciPy and scikit-learn work too: "cityblock", "l1", "l2",
    "infinity", and "minkowski" with `p`.
shingles
    Take each string as the set of its runs of so many words, under "jaccard", which it implies.
p
    The exponent of the metric "minkowski", which it implies.
to
    A second set. Only pairs between the sets count, and `j` is an index into this one.
by
    A key for each point, such as its country: only points with equal keys pair. Several columns
    make one key. With `to`, give `by=(first, second)`. A missing key is an error, unless invalid
    rows are skipped: that point then pairs with none.
box
    A periodic box: a length for each axis, with 0 for an open one, or a matrix of cell vectors.
pbc
    Whether each axis of the box repeats: True, False, or one for each. The cell vector of an open
    axis is not used, and may be zero.
unit
    On the globe, the unit of distances and radii: "m", "km", "mi", or an angle such as "deg" or
    "arcsec". A radius may bring its own unit, as "2arcsec" or as an Astropy quantity.
skip_duplicates
    Leave out the pairs at distance 0.
skip_invalid
    Leave out the rows with a missing, infinite or unreadable value. The others keep their numbers.
algorithm
    "auto", or any name that the command line takes, such as "brute-force" or "salowe".
threads
    The most threads to use. The default is all.
progress
    Show a bar, in a terminal or a notebook, if the search takes more than half a second.
seed
    Seeds random choices. It never changes a distance.

The names of a frame's columns are used. Under "haversine" they say which is the latitude and which
the longitude, as `lat` and `lon`, `s_dec` and `s_ra`, or `y` and `x` do; if they do not, the
latitude comes first, with a warning. A second frame with the same names is read in the order of the
first.

Bad input, such as a number that would change in conversion, raises ValueError, and an answer that
does not fit raises MemoryError. A search releases the GIL and reads the array in place, so no other
thread may change it meanwhile.
"""

from closepairs._correlation import Rdf, count_rp_pi, count_s_mu, rdf
from closepairs._finished import count_neighbors, dbscan, distances, match, spanning_tree, thin
from closepairs._index import Index
from closepairs._lists import VerletList, neighbor_list
from closepairs._native import __version__
from closepairs._questions import (
    closest,
    count_within,
    groups,
    iter_within,
    k_closest,
    k_farthest,
    kth_distance,
    nearest,
    quantile,
    within,
)
from closepairs._results import NeighborList, Neighbors, Pair, Pairs
from closepairs._scipy import query_pairs

__all__ = [
    "Index",
    "NeighborList",
    "Neighbors",
    "Pair",
    "Pairs",
    "Rdf",
    "VerletList",
    "__version__",
    "closest",
    "count_neighbors",
    "count_rp_pi",
    "count_s_mu",
    "count_within",
    "dbscan",
    "distances",
    "groups",
    "iter_within",
    "k_closest",
    "k_farthest",
    "kth_distance",
    "match",
    "nearest",
    "neighbor_list",
    "quantile",
    "query_pairs",
    "rdf",
    "spanning_tree",
    "thin",
    "within",
]
