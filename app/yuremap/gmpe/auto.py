"""The equation that `gmpe: auto` stands for."""

from yuremap.gmpe import si_midorikawa_1999
from yuremap.gmpe.equation import Equation
from yuremap.model.event import Event
from yuremap.model.request import Options


def choose_equation(event: Event, options: Options) -> Equation:
    """It depends on the event and the options alone, so that a later station cannot change it."""
    return si_midorikawa_1999.EQUATION
