"""Quick ways, against the plain ones that they stand for."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import map_coordinates

from yuremap.model.arrays import between_nodes, read_between
from yuremap.model.fields import as_stored
from yuremap.model.station import Station, as_entry

NAMES = st.sampled_from([*Station.model_fields, "nresp", "sa1", "code"])
VALUES = st.sampled_from(
    [None, "", "5弱", "IV", "a\x00\ud800", "7", 4, 35.5, True, float("nan"), float("inf"), [1]]
)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.dictionaries(NAMES.filter(lambda name: name != "problems"), VALUES, max_size=4))
def test_an_entry_is_what_the_model_would_store(row):
    assert list(as_entry(row).items()) == list(as_stored(Station.model_validate(row)).items())


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_table_is_read_linearly_and_held_at_its_ends(dtype):
    table, at = np.random.default_rng(0).normal(size=9), np.linspace(-2, 10, 97, dtype=dtype)
    found = read_between(table, *between_nodes(np.append(at, dtype("nan")), len(table)))
    assert found.dtype == dtype
    assert np.isnan(found[-1])
    assert found[:-1] == pytest.approx(map_coordinates(table, [at], order=1, mode="nearest"), abs=1e-6)
