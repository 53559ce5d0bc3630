import numpy as np
import pytest

from mbio._analysis import radau


@pytest.mark.parametrize("degree", range(1, 6))
def test_the_scheme_is_real_and_integrates_polynomials_exactly(degree):
    scheme = radau.scheme(degree)
    assert not any(map(np.iscomplexobj, vars(scheme).values()))
    for power in range(2 * degree - 1):
        assert scheme.weights @ scheme.nodes[1:] ** power == pytest.approx(1 / (power + 1))
