"""The equation that `gmpe: auto` stands for."""

from yuremap.gmpe import boore_akkar_2014, si_midorikawa_1999, yuremap_japan
from yuremap.gmpe.equation import Equation
from yuremap.model.event import Event
from yuremap.model.japan import in_japan
from yuremap.model.request import AUTO, Options
from yuremap.model.source import event_type


def choose_equation(event: Event, options: Options) -> Equation:
    """It depends on the event and the options alone, so that a later station cannot change it."""
    if options.method == "adaptive" and in_japan(event):
        return yuremap_japan.EQUATION
    if options.method == "adaptive" and _is_shallow_crustal(event):
        return boore_akkar_2014.EQUATION
    # The published method's own. Abroad, it also scores best for deep and subduction events.
    return si_midorikawa_1999.EQUATION


def _is_shallow_crustal(event: Event) -> bool:
    return event_type(event) == "crustal" and event.depth_km <= boore_akkar_2014.EQUATION.max_depth_km


def infers_fault(options: Options) -> bool:
    """Whether to seek a fault that is not given. A request that names a published equation has to ask."""
    by_default = options.gmpe in (None, AUTO, yuremap_japan.EQUATION.name)
    return options.method == "adaptive" and (
        by_default if options.infer_fault is None else options.infer_fault
    )
