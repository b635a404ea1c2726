"""The one measure by which places are ranked and people are counted, and its classes."""

from yuremap.model.measures.jma_intensity import INTENSITY, JMA_CLASSES

RANKED_BY, CLASSES = INTENSITY, JMA_CLASSES
CLASS_FIELD = f"{RANKED_BY.name}_class"
# What each step of `CLASSES.of` stands for. Step 0 is a cell with no value, which is water.
STEP_NAMES = ("no_data", *CLASSES.labels)
