import numpy as np

from lpdp_cp.runtime.kernels import sorted_order
from tests.brute import seeds


@seeds(50)
def test_sorting_equals_numpys_stable_sort(seed):
    random = np.random.default_rng(seed)
    keys = random.integers(0, 2 ** random.integers(1, 63), random.integers(0, 3000) >> seed % 8)
    assert sorted_order(keys).tolist() == np.argsort(keys, kind="stable").tolist()
