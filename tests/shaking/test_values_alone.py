import numpy as np
import pytest

from synthetic import PLANE, body, station
from yuremap import workflow
from yuremap.model.request import Request
from yuremap.settings import load_settings


@pytest.mark.parametrize("method", ["adaptive", "sawada2008"])
def test_values_without_sigmas_are_the_same_where_the_variance_moves_them(method):
    """Far-off strong records are restrained toward the fault, and the two measures disagree."""
    records = [
        station(
            f"S{at}",
            35 + 0.3 * np.sin(at),
            135 + 0.3 * np.cos(at),
            **({"pgv": 150} if at % 2 else {"intensity": 5.2}),
        )
        for at in range(12)
    ]
    request = Request.model_validate(
        body(records, {"fault": [PLANE], "mw": 7.3}, method=method, measures=["pgv", "intensity", "mmi"])
    )
    lon, lat = np.random.default_rng(0).normal([[135], [35]], 0.5, (2, 400))
    with workflow.open_shaking(request, load_settings()) as shaking:
        places = shaking.locate.on_ground(lon, lat, np.where(np.arange(400) % 50, 200, np.nan))
        whole = shaking.at(places)
        for name, values in shaking.values_at(places).items():
            np.testing.assert_allclose(values, whole[name], rtol=1e-6)
