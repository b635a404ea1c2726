"""What a version's shaking means for the places and the people that were posted."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from yuremap.formats.exposure.population import read_population
from yuremap.formats.files.document import Document
from yuremap.messages import Message, say
from yuremap.model.assets import Assets
from yuremap.products.stored_map import open_stored
from yuremap.service.outputs.rasters import in_degrees
from yuremap.service.outputs.refit import changes, refit, with_measures
from yuremap.service.outputs.version import Version
from yuremap.shaking.exposure.answer import Answer, people_by_class
from yuremap.shaking.exposure.classes import RANKED_BY, SCALES
from yuremap.shaking.exposure.people import take_census


@dataclass(frozen=True)
class Exposure:
    places: Answer | None
    # By scale and class. It is empty if no population was given.
    people: dict[str, dict[str, int]]
    warnings: list[Message]


def assess(version: Version, places: Assets | None, population: list[Document]) -> Exposure:
    answer = None if places is None else Answer(places)
    warnings, people = _answer_points(version, answer) if answer else [], {}
    if population or (answer and answer.assets.shapes):
        with open_stored(in_degrees(version, *SCALES)) as stored:
            batches = chain.from_iterable(read_population(file, warnings) for file in population)
            census = take_census(stored, batches) if population else None
            if answer and answer.assets.shapes:
                answer.add_shapes(stored, census)
            warnings += stored.warnings
        if census is not None:
            people = {name: people_by_class(census, scale) for name, scale in SCALES.items()}
    if (counts := people.get(RANKED_BY.name)) and (unclassed := counts["outside"] + counts["no_data"]):
        warnings.append(say("people_not_classed", count=unclassed, total=counts["total"]))
    if answer:
        warnings = [*answer.unanswered(), *warnings, *answer.warnings]
    return Exposure(answer, people, warnings)


def assess_point(version: Version, lon: float, lat: float) -> tuple[Answer, list[Message]]:
    position = np.array([[lon], [lat], [np.nan]])
    answer = Answer(Assets([1], [None], [None], {}, position[0], position[1], position[2], {}, {}, []))
    return answer, [*_answer_points(version, answer), *answer.warnings]


def _answer_points(version: Version, answer: Answer) -> list[Message]:
    """Returns the warnings of what has changed."""
    if not (placed := np.isfinite(answer.assets.lon)).any():
        return []
    with refit(version, measures=with_measures(version, *SCALES)) as shaking:
        answer.add_points(shaking)
        return changes(version, shaking, answer.assets.lon[placed], answer.assets.lat[placed])
