"""Attenuation equations, one file for each paper."""

from yuremap.gmpe import ikemoto_2008, morikawa_fujiwara_2013, si_midorikawa_1999
from yuremap.gmpe.equation import Equation
from yuremap.model.errors import InputError, Problem
from yuremap.model.text import quoted

EQUATIONS = {
    equation.name: equation
    for equation in (
        si_midorikawa_1999.EQUATION,
        morikawa_fujiwara_2013.EQUATION,
        morikawa_fujiwara_2013.MODEL_2_EQUATION,
        ikemoto_2008.EQUATION,
    )
}
DEFAULT_EQUATION = si_midorikawa_1999.EQUATION
# It gives every measure, so it stands in where the chosen equation has none.
FALLBACK_EQUATION = morikawa_fujiwara_2013.EQUATION


def find_equation(name: str | None) -> Equation:
    if name is None:
        return DEFAULT_EQUATION
    if name not in EQUATIONS:
        raise InputError(Problem("options.gmpe", f"choose one of {', '.join(EQUATIONS)}", quoted(name)))
    return EQUATIONS[name]
