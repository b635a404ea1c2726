"""Attenuation equations, one file for each paper."""

from yuremap.gmpe import si_midorikawa_1999
from yuremap.gmpe.equation import Equation
from yuremap.model.errors import InputError, Problem
from yuremap.model.text import quoted

EQUATIONS = {equation.name: equation for equation in (si_midorikawa_1999.EQUATION,)}


def find_equation(name: str | None) -> Equation:
    if name is None:
        return si_midorikawa_1999.EQUATION
    if name not in EQUATIONS:
        raise InputError(Problem("options.gmpe", f"choose one of {', '.join(EQUATIONS)}", quoted(name)))
    return EQUATIONS[name]
