"""Observations too close together to be told apart."""

import numpy as np
from scipy.spatial import KDTree

from yuremap.kriging.covariance import Floats


def group_labels(x: Floats, y: Floats, radius: float) -> np.ndarray:
    """A label from 0 up for each point, shared by points within `radius` of their group's first point.

    Points are taken from west to east, so the result does not depend on their order, and a line of
    close points does not chain into one long spot.

    >>> group_labels(np.array([0.0, 5.0, 0.03]), np.zeros(3), 0.05)
    array([0, 1, 0])
    """
    points = np.column_stack([x, y])
    leaders = np.arange(len(x))
    if len(x) > 1:
        tree = KDTree(points)
        taken = tree.query_ball_point(points, radius, return_length=True) == 1
        order = np.lexsort((y, x))
        for leader in order[~taken[order]]:
            if not taken[leader]:
                members = np.array(tree.query_ball_point(points[leader], radius))
                leaders[members[~taken[members]]] = leader
                taken[members] = True
    return np.unique(leaders, return_inverse=True)[1]


def group_means(labels: np.ndarray, values: Floats) -> Floats:
    """The mean of the values in each group."""
    means: Floats = np.bincount(labels, values) / np.bincount(labels)
    return means
