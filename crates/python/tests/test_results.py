import pickle

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.cluster import DBSCAN
from sklearn.manifold import TSNE, Isomap
from sklearn.neighbors import LocalOutlierFactor, NearestNeighbors

import closepairs

POINTS = np.random.default_rng(1).integers(0, 60, (2000, 2)) / 7


def test_dbscan_takes_the_sparse_matrix_with_its_zeros():
    pairs = closepairs.within(POINTS, 0.15)
    matrix = pickle.loads(pickle.dumps(pairs)).to_sparse()
    assert (len(pairs), matrix.shape, matrix.nnz) == (3, (2000, 2000), 2 * pairs.size)
    assert (matrix.data == 0).sum() == 2 * closepairs.count_within(POINTS, 0) > 0
    labels = DBSCAN(0.15, min_samples=4, metric="precomputed").fit_predict(matrix)
    assert labels.max() > 20
    np.testing.assert_array_equal(labels, DBSCAN(0.15, min_samples=4).fit_predict(POINTS))


def test_two_sets_give_a_rectangle_and_last_points_without_pairs_keep_their_rows():
    first, second = np.r_[POINTS[:50], [[99, 99]]], POINTS[50:400]
    distances = cdist(first, second)
    matrix = closepairs.within(first, 0.8, to=second).to_sparse()
    np.testing.assert_allclose(matrix.toarray(), np.where(distances <= 0.8, distances, 0))
    assert closepairs.k_closest(first, 0).to_sparse().shape == (51, 51)
    own = closepairs.Pairs(*closepairs.k_closest(first, 3))
    assert own.to_sparse(51).nnz == 6
    with pytest.raises(ValueError, match="shape"):
        own.to_sparse()


def test_neighbours_are_a_graph_that_scikit_learn_reads():
    found = closepairs.nearest(POINTS, 4)
    model = NearestNeighbors(n_neighbors=3, metric="precomputed").fit(found.to_sparse())
    np.testing.assert_array_equal(model.kneighbors(found.to_sparse())[0], found.distance[:, :3])


def test_estimators_agree_with_themselves_on_the_points():
    points = np.random.default_rng(2).normal(size=(150, 3))
    graph = closepairs.nearest(points, 31).to_sparse(include_self=True)
    on_graph, on_points = (
        LocalOutlierFactor(10, metric=metric).fit(data).negative_outlier_factor_
        for metric, data in [("precomputed", graph), ("euclidean", points)]
    )
    np.testing.assert_allclose(on_graph, on_points)
    np.testing.assert_allclose(
        Isomap(n_neighbors=10, metric="precomputed").fit(graph).dist_matrix_,
        Isomap(n_neighbors=10).fit(points).dist_matrix_,
    )
    # A slow descent does not blow up the rounding of the distances.
    tsne = {
        "perplexity": 10,
        "init": "random",
        "random_state": 0,
        "max_iter": 250,
        "learning_rate": 0.01,
    }
    np.testing.assert_allclose(
        TSNE(metric="precomputed", **tsne).fit_transform(graph),
        TSNE(**tsne).fit_transform(points),
        rtol=1e-3,
        atol=1e-7,
    )


@pytest.mark.parametrize("r", [0.3, 1.5])
@pytest.mark.parametrize("include_self", [False, True])
def test_each_row_is_sorted_by_distance_and_then_by_column(r, include_self):
    points = np.r_[POINTS, np.random.default_rng(4).random((3000, 2)) * 20]
    i, j, distance = pairs = closepairs.within(points, r)
    own = np.arange(len(points) * include_self)
    rows, columns = np.r_[own, i, j], np.r_[own, j, i]
    values = np.r_[np.full(len(own), -1.0), distance, distance]
    order, matrix = np.lexsort((columns, values, rows)), pairs.to_sparse(include_self=include_self)
    np.testing.assert_array_equal(matrix.indices, columns[order])
    np.testing.assert_array_equal(matrix.data, values[order].clip(0))
    np.testing.assert_array_equal(np.diff(matrix.indptr), np.bincount(rows, minlength=len(points)))
    with pytest.raises(ValueError, match="do not fit"):
        pairs.to_sparse(100)


def test_each_result_becomes_a_frame():
    line = [0.0, 1.0, 5.0]
    assert closepairs.within(line, 1).to_dataframe().to_dict("list") == {
        "i": [0],
        "j": [1],
        "distance": [1],
    }
    assert closepairs.nearest(line, 9, r=1).to_dataframe().values.tolist() == [[0, 1, 1], [1, 0, 1]]
    frame = closepairs.neighbor_list(line, 0.5, box=5.5).to_dataframe()
    assert frame.to_dict("records") == [{"i": 0, "j": 2, "distance": 0.5, "shift_1": -1}]
