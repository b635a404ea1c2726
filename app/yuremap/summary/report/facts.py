"""What a report says, in its reader's language."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from yuremap.messages import Message, as_message, first_few, say
from yuremap.messages.message import UNTRANSLATED
from yuremap.messages.wording import Language
from yuremap.model.headline import magnitude_text, time_text
from yuremap.model.measures import MEASURES
from yuremap.model.measures.jma_intensity import INTENSITY
from yuremap.model.measures.steps import Classes
from yuremap.products.panel.content import NO_OBSERVATIONS, Content
from yuremap.summary.model import MunicipalitySummary, VersionSummary

_SILENT_SHOWN, _LONGEST_NAME = 8, 24


@dataclass(frozen=True)
class Facts:
    summary: VersionSummary
    content: Content
    made: datetime
    warnings: Sequence[Message]
    language: Language

    def words(self, message: Message) -> str:
        return message.ja if self.language == "ja" else message.en

    @property
    def classes(self) -> Classes:
        classes = MEASURES[self.summary.scale].classes
        assert classes is not None
        return classes

    @property
    def scale(self) -> Message:
        return say("report_scale_jma") if self.summary.scale == INTENSITY.name else say("report_scale_mmi")

    def label(self, name: str | None) -> str:
        if name is None:
            return "–"
        return self.classes.labels_ja[self.classes.labels.index(name)] if self.language == "ja" else name

    @property
    def name(self) -> str:
        return self.content.event.name or self.summary.event_id

    @property
    def banners(self) -> list[str]:
        words = {
            "CANCELLED": say("report_cancelled"),
            "DRILL": say("report_drill"),
            "SYNTHETIC": say("report_synthetic"),
            NO_OBSERVATIONS: say("report_no_observations"),
        }
        return [self.words(words[notice]) for notice in self.content.notices]

    @property
    def earthquake(self) -> str:
        event = self.content.event
        about = say(
            "report_earthquake",
            magnitude=magnitude_text(event.mj, event.mw),
            depth_km=round(event.depth_km, 1),
            position=f"{abs(event.lat):.2f}°{'NS'[event.lat < 0]} {abs(event.lon):.2f}°{'EW'[event.lon < 0]}",
        )
        when = [] if event.time is None else [self._time(event.time)]
        return " · ".join([*when, self.words(about)])

    @property
    def edition(self) -> str:
        return self.words(say("report_edition", version=self.summary.version, made=self._time(self.made)))

    @property
    def figures(self) -> list[tuple[str, str | None]]:
        """The headline: each figure under its caption."""
        summary = self.summary
        observed, estimated = (
            each and self.label(each) for each in (summary.max_observed_class, summary.max_estimated_class)
        )
        figures = [
            (say("report_max_observed", scale=self.scale), observed),
            (say("report_max_estimated", scale=self.scale), estimated),
            (say("report_stations_used"), f"{summary.stations_used:,}"),
        ]
        if summary.scale == INTENSITY.name:
            figures.append((say("report_stations_silent"), f"{len(summary.not_received):,}"))
        return [(self.words(caption), figure) for caption, figure in figures]

    @property
    def critical(self) -> list[str]:
        """Release 1's warnings have no level, so any may be critical. A banner tells of no observations."""
        return [
            self.words(each)
            for each in dict.fromkeys(self.warnings)
            if (each.level == "critical" or each.code == UNTRANSLATED) and each.code != "no_observations"
        ]

    def people_in(self, label: str) -> str:
        count = None if self.summary.population is None else self.summary.population.get(label, 0)
        return self._people(count, label in self.summary.partial_classes)

    def people_of(self, place: MunicipalitySummary) -> str:
        return self._people(place.people, place.people_partial)

    def name_of(self, place: MunicipalitySummary) -> str:
        name = ((self.language == "en" or self.content.is_abroad) and place.name_en) or place.name
        return "△ " * bool(place.not_received) + name

    @property
    def not_received(self) -> str | None:
        names = [(each.name or each.id)[:_LONGEST_NAME] for each in self.summary.not_received]
        line = say("report_not_received", count=len(names), names=first_few(names, _SILENT_SHOWN))
        return self.words(line) if names else None

    @property
    def small_print(self) -> list[str]:
        tags, is_abroad = self.content.tags, self.content.is_abroad
        estimate = say("report_estimate_abroad") if is_abroad else say("report_estimate")
        method = say("report_method", method=tags["method"], cell_m=tags["resolution_m"], grid=tags["grid"])
        notes = [as_message(each.model_dump()) for each in self.summary.warning_details]
        credits = say("report_credits", credits="; ".join(self.content.credits(*self.summary.credits)))
        lines = [notes, [estimate, method], [credits]]
        return [" ".join(map(self.words, line)) for line in lines if line]

    def _people(self, count: int | None, is_partial: bool) -> str:
        if count is None or (is_partial and not count):
            return self.words(say("report_unknown"))
        return "≥" * is_partial + f"{count:,}"

    def _time(self, time: datetime) -> str:
        return time_text(time, not self.content.is_abroad)
