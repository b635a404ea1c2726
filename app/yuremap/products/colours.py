"""The colours of each measure."""

from yuremap.model.measures import INTENSITY_CLASSES

# JMA's colours for classes 1 to 7, with white for class 0.
CLASS_COLOURS = dict(
    zip(
        INTENSITY_CLASSES,
        (
            "#ffffff",
            "#f2f2ff",
            "#00aaff",
            "#0041ff",
            "#fae696",
            "#ffe600",
            "#ff9900",
            "#ff2800",
            "#a50021",
            "#b40068",
        ),
        strict=True,
    )
)
WATER_COLOUR = "#d5dde3"
