import math

import pytest

from yuremap.service.store.tables import Packed


@pytest.mark.parametrize("text", ["志賀町", "\ud800\x00"])
def test_any_text_and_any_number_comes_back(text):
    value = {"name": text, "numbers": [0.1 + 0.2, 1e-320, 10**30, math.inf, 4.0], "none": None}
    back = Packed().process_result_value(Packed().process_bind_param(value, None), None)
    assert repr(back) == repr(value)
