"""A rock record moved to rock of another velocity (Midorikawa 1987; Kuse et al. 2008, eqs. 2.2, 2.3)."""


def rock_factor(from_vs: float, to_vs: float) -> float:
    """What to multiply the acceleration by. Velocities are in m/s.

    >>> round(rock_factor(1500, 500), 3)
    1.634
    """
    return _amplification(to_vs) / _amplification(from_vs)


def _amplification(vs: float) -> float:
    return float(170 * vs**-0.6) if vs < 1100 else 2.5
