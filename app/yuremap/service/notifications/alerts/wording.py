"""An alert's few lines, answer first."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from yuremap.messages import Message, first_few, say
from yuremap.messages.wording import Language
from yuremap.model.headline import magnitude_text, time_text
from yuremap.model.measures.jma_intensity import INTENSITY
from yuremap.model.text import printable
from yuremap.service.notifications.alerts.situation import Situation, threshold_class
from yuremap.settings import Settings
from yuremap.shaking.report import Json
from yuremap.summary.model import MunicipalitySummary

_CLASSES_SHOWN, _PLACES_SHOWN, _WARNINGS_SHOWN = 3, 6, 3
_LONGEST_TITLE, _LONGEST_LINE = 150, 400
# What starts a tag, a mention, a link, emphasis, a template or an encoded header in some channel.
_MARKUP = re.compile(r"[<>@*~`\[\]{}|\\]|&(?=#?\w+;)|(?<![^\W_])_|_(?![^\W_])|:(?=//)|=(?=\?)|^[#/]")
_FULL_WIDTH = 0xFEE0


def as_text(line: str, limit: int = _LONGEST_LINE) -> str:
    """One line that no channel can take for markup. Escapes differ by channel, and look-alikes do not.

    >>> print(as_text("<!here> @channel\\n*a* _b_ default_avs30"))
    ＜!here＞ ＠channel ＊a＊ ＿b＿ default_avs30
    """
    text = _MARKUP.sub(lambda mark: chr(ord(mark[0]) + _FULL_WIDTH), printable(" ".join(line.split())))
    return text if len(text) <= limit else text[: limit - 1] + "…"


@dataclass(frozen=True)
class Wording:
    language: Language
    event_id: str
    # A version's brief.
    version: Json
    drill: bool
    link: str

    def of_map(self, now: Situation, news: Sequence[Message], critical: Sequence[Message]) -> Json:
        scale, summary = self.version["scale"], now.summary
        observed, estimated, worst = map(now.label, (now.observed, now.estimated, now.worst))
        if now.observed and now.observed == now.worst:
            answer = say("alert_observed", scale=_scale(scale), level=observed)
        else:
            answer = say("alert_estimated", scale=_scale(scale), level=worst)
        if now.is_narrowed:
            answer = say("alert_within", areas=first_few(now.watch.names, 2), answer=answer)
        lines = [say("alert_maxima", scale=_scale(scale), observed=observed, estimated=estimated)]
        if self.version["scenario"]:
            lines = [say("alert_no_observations", scale=_scale(scale), estimated=estimated)]
        if now.is_narrowed:
            lines = [say("alert_within", areas=first_few(now.watch.names), answer=lines[0])]
        whole = (summary.max_observed_class or "–", summary.max_estimated_class or "–")
        if whole != (observed, estimated):
            lines.append(say("alert_whole_map", observed=whole[0], estimated=whole[1]))
        lines += [say("alert_changes", changes=news)] if news else []
        lines += self._places(now)
        if now.not_received:
            lines.append(say("alert_not_received", names=first_few(now.not_received)))
        shown = [*filter(None, [now.doubt]), *critical[:_WARNINGS_SHOWN]]
        lines += [say("alert_warning", warning=each) for each in shown]
        if (more := len(critical) - _WARNINGS_SHOWN) > 0:
            lines.append(say("alert_more_warnings", count=more))
        return self._alert(
            say("alert_update", answer=answer) if news else answer, lines, self.version["links"]["report.pdf"]
        )

    def of_no_map(self, stated: str | None) -> Json:
        lines = [say("alert_stated", level=stated)] if stated else []
        return self._alert(say("alert_unjudged"), [*lines, say("alert_unjudged_why")])

    def of_cancellation(self, by: str) -> Json:
        return self._alert(say("alert_cancelled"), [say("alert_cancelled_by", by=by)])

    def _places(self, now: Situation) -> list[Message]:
        by_class: dict[str | None, list[str]] = {}
        for place in now.places:
            if now.step(place) >= min(now.threshold, now.worst):
                by_class.setdefault(place.worst_class, []).append(self._name(place))
        scale = _scale(self.version["scale"])
        return [
            say("alert_places", scale=scale, level=label, names=first_few(names, _PLACES_SHOWN))
            for label, names in [*by_class.items()][:_CLASSES_SHOWN]
        ]

    def _name(self, place: MunicipalitySummary) -> str:
        name = ((self.language == "en" and place.name_en) or place.name)[:40]
        is_observed = place.observed_class == place.worst_class
        return name if is_observed else self._words(say("alert_place_estimated", name=name))

    def _alert(self, answer: Message, lines: Sequence[Message], *links: str) -> Json:
        event = self.version["event"]
        magnitude = magnitude_text(event["mj"], event["mw"])
        name = f"{(event['name'] or self.event_id)[:60]} {magnitude}"
        title = say("alert_title", answer=answer, earthquake=name)
        about = say(
            "alert_earthquake",
            earthquake=" ".join(filter(None, [self._time(), name])),
            depth_km=event["depth_km"],
            version=self.version["version"],
        )
        if self.drill:
            title, lines = say("alert_drill_title", title=title), [say("alert_drill"), *lines]
        body = [*(as_text(self._words(line)) for line in (*lines, about)), *links, self.link]
        return {"title": as_text(self._words(title), _LONGEST_TITLE), "body": "\n".join(body)}

    def _time(self) -> str | None:
        if (given := self.version["event"]["time"]) is None:
            return None
        return time_text(datetime.fromisoformat(given), self.version["scale"] == INTENSITY.name)

    def _words(self, message: Message) -> str:
        return message.ja if self.language == "ja" else message.en


def _scale(name: str) -> Message:
    return say("alert_scale_jma") if name == INTENSITY.name else say("alert_scale_mmi")


def trial_alert(settings: Settings) -> tuple[str, str]:
    """A test's title and body. With no language set, it is in both."""
    level, languages = settings.alert_intensity, settings.alert_language or "ja en"
    title, line = say("alert_test_title"), say("alert_test", level=level, mmi=threshold_class(level, "mmi"))
    lines = [*(line.details[each] for each in languages.split()), *filter(None, [settings.public_url])]
    return " / ".join(title.details[each] for each in languages.split()), "\n".join(lines)
