import numpy as np
import pytest

from yuremap.model.measures.jma_intensity import JMA_CLASSES
from yuremap.summary.cells import claimed_step
from yuremap.summary.ranking import Place, step_of, whole_people, worst_first


def amounts(size, by_class):
    values = np.zeros(size)
    for label, amount in by_class.items():
        values[step_of(label, JMA_CLASSES)] = amount
    return values


@pytest.mark.parametrize(
    ("km2", "cell_km2", "claimed"),
    [
        ({"5+": 80, "7": 0.06}, 0.06, "5+"),
        ({"5+": 80, "6+": 0.6, "7": 0.5}, 0.06, "6+"),
        ({"5+": 80, "7": 1.04}, 1.04, "5+"),
        ({"5+": 3.1, "7": 1.04}, 1.04, "5+"),
        ({"5+": 80, "7": 2.08}, 1.04, "7"),
        ({"6-": 0.2}, 1.04, "6-"),
        ({}, 1.04, None),
    ],
)
def test_a_class_needs_more_than_a_stray_cell_but_a_tiny_place_has_one(km2, cell_km2, claimed):
    assert claimed_step(amounts(11, km2), cell_km2) == step_of(claimed, JMA_CLASSES)


def place(name, observed, estimated, km2=1, people=None, **fields):
    steps = {"observed": step_of(observed, JMA_CLASSES), "estimated": step_of(estimated, JMA_CLASSES)}
    if people is not None:
        fields |= {"people": amounts(12, {estimated: people}), "people_partial": False}
    return Place(name, km2=amounts(11, {estimated: km2}), **steps, **fields)


def test_the_order_of_the_worst():
    expected = [
        place("both at 7", "7", "7"),
        place("observed at 7", "7", "6-"),
        place("silent at 6+", None, "6+", not_received=1),
        place("crowded", "6+", "6+", km2=2, people=90_000),
        place("uncounted", None, "6+", km2=5),
        place("wide and empty", "6+", "6+", km2=50, people=100),
        place("silent, though estimated low", None, "3", not_received=1),
        place("observed at 5-", "5-", "5-"),
        place("beyond the map", "2", None),
        place("unknown", None, None),
    ]
    for seed in range(5):
        shuffled = np.random.default_rng(seed).permutation(expected)
        assert [p.name for p in worst_first(shuffled, JMA_CLASSES)] == [p.name for p in expected]


def test_rounded_people_add_up():
    assert sum(whole_people(np.full(10, 0.4))) == 4
