import numpy as np
import pytest

import reference
from yuremap.ground.amplification import amplification_of

AVS30 = np.repeat(np.geomspace(100, 1500, 12), 60)


@pytest.mark.parametrize("measure", ["pgv", "pga", "si", "intensity"])
def test_both_directions_match_the_printed_equations(measure):
    base = np.tile(np.linspace(0, 9.5 if measure == "intensity" else 4.5, 60), 12)
    amplification, v = amplification_of(measure), np.log10(AVS30)
    np.testing.assert_allclose(
        amplification.to_surface(base, v), reference.amplify(measure, base, AVS30), atol=1e-9
    )
    recovered, _ = amplification.to_base(base, v)
    np.testing.assert_allclose(recovered, reference.deamplify(measure, base, AVS30), atol=1e-5)


def test_intensity_saturates_at_6_55_on_150_m_per_s():
    v = np.log10(np.array([150.0, 150.0]))
    base, saturated = amplification_of("intensity").to_base(np.array([6.5, 6.7]), v)
    assert saturated.tolist() == [False, True]
    assert base[1] == pytest.approx(1.15 + 2.4 * v[1])
