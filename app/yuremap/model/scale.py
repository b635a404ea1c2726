"""Which scale of intensity people expect of an earthquake."""

from yuremap.model.event import Event
from yuremap.model.japan import in_japan
from yuremap.model.measures.jma_intensity import INTENSITY
from yuremap.model.measures.measure import Measure
from yuremap.model.measures.mmi import MMI


def leading_scale(event: Event) -> Measure:
    """The scale to show first: JMA's in Japan, and MMI elsewhere."""
    return INTENSITY if in_japan(event) else MMI
