import numpy as np

from zcurve_xl.arrays import solve


def test_a_singular_matrix_spoils_only_its_own_answer():
    matrices = np.array([[[2.0, 0], [0, 4]], [[1, 2], [2, 4]], [[np.nan, 0], [0, 1]], [[0, 1], [1, 0]]])
    with np.errstate(all="ignore"):
        answers = solve(matrices, np.full((4, 2, 1), 8.0))[..., 0]
    assert answers[[0, 3]].tolist() == [[4, 2], [8, 8]]
    assert np.isnan(answers[1]).all() and np.isnan(answers[2, 0])
