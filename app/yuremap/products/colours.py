"""The legend of each layer, which is the same in every product. A measure gives its own."""

from dataclasses import dataclass

from yuremap.model.measures import MEASURES
from yuremap.model.measures.measure import Measure
from yuremap.model.measures.steps import Steps, colours, numbered_steps
from yuremap.shaking.report import Json

AVS30 = "avs30"
# The page's style sheet has the first two as well.
SEA_COLOUR, LAND_COLOUR, SHORE_COLOUR = "#cfdfe9", "#dedcd5", "#33475a"
_STIFFNESS = numbered_steps(
    (150, 200, 250, 300, 400, 500, 700), colours("7a3b0c ad6a24 d6a55c efdcae c9e3d3 86c2b2 3f9488 14625c")
)


@dataclass(frozen=True)
class Scale:
    title: str
    unit: str
    steps: Steps
    # What a legend puts after its labels. The name of a class has no unit.
    legend_unit: str


def scale_of(layer: str) -> Scale:
    """The scale of a measure, of a measure's sigma, or of AVS30.

    >>> scale_of("pgv").steps.labels[:2], scale_of("intensity").steps.labels[-2:]
    (('< 1', '1–2'), ('6+', '7'))
    """
    if layer == AVS30:
        return Scale("AVS30", "m/s", _STIFFNESS, "m/s")
    measure = MEASURES[layer.removesuffix("_sigma")]
    if layer == measure.sigma_name:
        unit = measure.sigma_unit
        return Scale(f"Sigma of {measure.label}", unit, measure.sigma_legend, _unless_label(measure, unit))
    return Scale(measure.label, measure.unit, measure.legend, "" if measure.classes else shown_unit(measure))


def shown_unit(measure: Measure) -> str:
    """What follows a value."""
    return _unless_label(measure, measure.unit)


def _unless_label(measure: Measure, unit: str) -> str:
    """The unit of a scale such as JMA's is only its name again."""
    return "" if unit == measure.label else unit


def classed_first(names: list[str]) -> list[str]:
    """Measures in the order of showing: people know a scale's classes best."""
    return sorted(names, key=lambda name: MEASURES[name].classes is None)


def legend(layer: str) -> list[Json]:
    steps = scale_of(layer).steps
    edges = [None, *(round(edge, 6) for edge in steps.edges), None]
    return [
        {"label": label, "colour": colour, "from": edges[step], "to": edges[step + 1]}
        for step, (label, colour) in enumerate(zip(steps.labels, steps.colours, strict=True))
    ]


def describe_measure(measure: Measure) -> Json:
    """What a client needs to show a measure."""
    classes = measure.classes and [
        step | {"label_ja": label_ja, "span": measure.classes.spans[step["label"]]}
        for step, label_ja in zip(legend(measure.name), measure.classes.labels_ja, strict=True)
    ]
    return {
        "name": measure.name,
        "label": measure.label,
        "label_ja": measure.label_ja,
        "unit": measure.unit,
        "shown_unit": shown_unit(measure),
        "logarithmic": measure.logarithmic,
        "ceiling": measure.ceiling,
        "classes": classes,
    }
