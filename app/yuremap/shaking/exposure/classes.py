"""The scales in whose classes places and people are counted, and the one that ranks places."""

from dataclasses import dataclass

from yuremap.model.measures.jma_intensity import INTENSITY, JMA_CLASSES
from yuremap.model.measures.measure import Measure
from yuremap.model.measures.mmi import MMI, MMI_CLASSES
from yuremap.model.measures.steps import Classes


@dataclass(frozen=True, eq=False)
class Counted:
    """A scale. `prefix` starts the names of its counts, so that no count can be taken for the other's."""

    measure: Measure
    classes: Classes
    prefix: str

    @property
    def name(self) -> str:
        return self.measure.name

    @property
    def class_field(self) -> str:
        return f"{self.name}_class"

    @property
    def step_names(self) -> tuple[str, ...]:
        """What each step of `classes.of` stands for. Step 0 is a cell with no value, which is water."""
        return ("no_data", *self.classes.labels)


RANKED_BY = Counted(INTENSITY, JMA_CLASSES, "")
SCALES = {scale.name: scale for scale in (RANKED_BY, Counted(MMI, MMI_CLASSES, "mmi_"))}
