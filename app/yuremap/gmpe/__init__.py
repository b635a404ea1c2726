"""Attenuation equations, one file for each paper."""

from yuremap.gmpe import (
    akkar_2014,
    boore_2014,
    boore_akkar_2014,
    ikemoto_2008,
    morikawa_fujiwara_2013,
    si_midorikawa_1999,
    yuremap_japan,
)

EQUATIONS = {
    equation.name: equation
    for equation in (
        si_midorikawa_1999.EQUATION,
        morikawa_fujiwara_2013.EQUATION,
        morikawa_fujiwara_2013.MODEL_2_EQUATION,
        ikemoto_2008.EQUATION,
        boore_2014.EQUATION,
        akkar_2014.EQUATION,
        boore_akkar_2014.EQUATION,
        yuremap_japan.EQUATION,
    )
}
DEFAULT_EQUATION = si_midorikawa_1999.EQUATION
# It gives every measure, so it stands in where the chosen equation has none.
FALLBACK_EQUATION = morikawa_fujiwara_2013.EQUATION
