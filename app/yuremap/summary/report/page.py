"""The page. Its head and foot take the room that they need, up to a limit, and the map has the rest."""

from dataclasses import replace
from pathlib import Path

from yuremap.messages import say
from yuremap.products.panel.draw import around_the_strongest, draw_panel
from yuremap.products.panel.lettering import any_script
from yuremap.products.panel.marks import NOTICE_COLOUR, key_of
from yuremap.products.panel.monochrome import pattern_of, printed_colours
from yuremap.products.paper import HEIGHT, LEADING, WIDTH, Paper, lines_of, width_of
from yuremap.summary.report.facts import Facts

# In points.
_MARGIN, _GAP = 30.0, 7.0
_ACROSS = WIDTH - 2 * _MARGIN
_TICKS, _MAP, _TABLE, _ROW, _LEGEND = 12.0, 325.0, 190.0, 13.0, 52.0
_WARNING_LINES = 12
_FAINT = "#444444"


def draw_report(facts: Facts) -> Paper:
    paper = Paper()
    top = _warnings(paper, facts, _figures(paper, facts, _heading(paper, facts)))
    bottom = _foot(paper, facts) - _LEGEND
    _legend(paper, facts, bottom)
    _map(paper, facts, top, bottom - _GAP)
    _table(paper, facts, top, bottom - _GAP)
    return paper


def write_report(facts: Facts, path: Path) -> None:
    with any_script():
        draw_report(facts).save(path, " - ".join([*facts.content.notices, facts.name, facts.edition]))


def _heading(paper: Paper, facts: Facts) -> float:
    top = _MARGIN
    for banner in facts.banners:
        paper.box(_MARGIN, top, _ACROSS, 24, facecolor=NOTICE_COLOUR, linewidth=0)
        paper.write(banner, _MARGIN, top + 3, _ACROSS, 13, ha="center", color="white")
        top += 27
    paper.write(facts.words(say("report_title")), _MARGIN, top, _ACROSS / 3, 9, color=_FAINT)
    top = paper.write(facts.edition, _MARGIN + _ACROSS / 3, top, _ACROSS * 2 / 3, 9, ha="right")
    size = 19 if width_of(facts.name, 19) <= _ACROSS else 12
    top = paper.write(facts.name, _MARGIN, top + 2, _ACROSS, size, most=2)
    return paper.write(facts.earthquake, _MARGIN, top, _ACROSS, 10.5) + _GAP


def _figures(paper: Paper, facts: Facts, top: float) -> float:
    each = _ACROSS / len(facts.figures)
    for number, (caption, figure) in enumerate(facts.figures):
        left = _MARGIN + number * each
        paper.box(left, top, each, 48, fill=False, linewidth=0.6)
        paper.write(caption, left + 2, top + 3, each - 4, 8, ha="center")
        size = 24 if figure else 11
        paper.write(
            figure or facts.words(say("report_none")),
            left + 2,
            top + 27 - size / 2,
            each - 4,
            size,
            ha="center",
        )
    return top + 48 + _GAP


def _warnings(paper: Paper, facts: Facts, top: float) -> float:
    """As many as fit, and a count of the rest."""
    if not (critical := facts.critical):
        return top
    left, width, size, room, end = _MARGIN + 18, _ACROSS - 24, 8, _WARNING_LINES, top + 4
    for number, warning in enumerate(critical):
        room -= len(lines_of(warning, size, width, 4))
        if room < 0:
            more = facts.words(say("report_more_warnings", count=len(critical) - number))
            end = paper.write(more, left, end, width, size)
            break
        paper.write("⚠", _MARGIN + 5, end, 12, size, color=NOTICE_COLOUR)
        end = paper.write(warning, left, end, width, size, most=4)
    paper.box(_MARGIN, top, _ACROSS, end + 4 - top, fill=False, edgecolor=NOTICE_COLOUR, linewidth=1.5)
    return end + 4 + _GAP


def _foot(paper: Paper, facts: Facts) -> float:
    """Returns where it begins."""
    key = " · ".join([*key_of(facts.content), facts.words(say("report_ground_key"))])
    paragraphs = [(key, 7.0, 2), *((line, 8.5, 4) for line in filter(None, [facts.not_received]))]
    paragraphs += [(line, 6.5, 5) for line in facts.small_print]
    heights = [
        len(lines_of(text, size, _ACROSS, most)) * size * LEADING + 3 for text, size, most in paragraphs
    ]
    top = start = HEIGHT - _MARGIN - sum(heights)
    for text, size, most in paragraphs:
        top = paper.write(text, _MARGIN, top, _ACROSS, size, most) + 3
    return start


def _legend(paper: Paper, facts: Facts, top: float) -> None:
    """Each class's colour and hatching, over its name and its people."""
    classes, side = facts.classes, 44
    each = (_ACROSS - side) / len(classes.labels)
    paper.write(facts.words(say("report_estimated")), _MARGIN, top + 16, side, 8)
    paper.write(facts.words(say("report_people")), _MARGIN, top + 31, side, 8)
    for step, (label, colour) in enumerate(
        zip(classes.labels, printed_colours(classes), strict=True), start=1
    ):
        left = _MARGIN + side + (step - 1) * each
        paper.box(left, top, each, 14, facecolor=colour, edgecolor="black", linewidth=0.4)
        paper.box(left, top, each, 14, **pattern_of(classes, step))
        paper.write(facts.label(label), left, top + 15, each, 9.5, ha="center")
        people = facts.people_in(label)
        paper.write(people, left, top + 31, each, min(8, (each - 3) / width_of(people, 1)), ha="center")
    paper.rule(_MARGIN, top + _LEGEND - 5, _ACROSS)


def _map(paper: Paper, facts: Facts, top: float, bottom: float) -> None:
    title = facts.words(say("report_map", scale=facts.scale))
    top = paper.write(title, _MARGIN + _TICKS, top, _MAP, 10) + 2
    height, scale = bottom - top - _TICKS, facts.summary.scale
    axes = paper.axes(_MARGIN + _TICKS, top, _MAP, height)
    shown = around_the_strongest(facts.content, scale, height / _MAP)
    draw_panel(
        axes,
        replace(shown, top_class=facts.summary.max_estimated_class),
        scale,
        facts.language,
        for_print=True,
    )


def _table(paper: Paper, facts: Facts, top: float, bottom: float) -> None:
    left, is_towns = WIDTH - _MARGIN - _TABLE, facts.summary.basis == "towns"
    title = say("report_towns") if is_towns else say("report_municipalities")
    top = paper.write(facts.words(title), left, top, _TABLE, 10) + 2

    def row(top: float, size: float, *cells: str) -> None:
        columns = ((0, 96, "left"), (96, 24, "center"), (120, 24, "center"), (144, 46, "right"))
        for text, (start, width, side) in zip(cells, columns, strict=True):
            # A little smaller is better than cut short.
            fitted = max(min(size, (width - 1) / (width_of(text, 1) or 1)), 6)
            paper.write(text, left + start, top + 1.5 + size - fitted, width, fitted, ha=side)

    paper.rule(left, top, _TABLE)
    heads = say("report_observed_column"), say("report_estimated_column"), say("report_people")
    row(top, 7.5, "", *map(facts.words, heads))
    paper.rule(left, top := top + _ROW, _TABLE)
    places = [place for place in facts.summary.municipalities if place.worst_class]
    shown = places[: int((bottom - top) / _ROW) - 1]
    for place in shown:
        name = " ".join(filter(None, [facts.name_of(place), place.prefecture]))
        classes = map(facts.label, (place.observed_class, place.estimated_class))
        row(top, 8, name, *classes, facts.people_of(place))
        paper.rule(left, top := top + _ROW, _TABLE, 0.25, "#999999")
    if rest := places[len(shown) :]:
        more = say("report_more_places", count=len(rest), level=facts.label(rest[0].worst_class))
        paper.write(facts.words(more), left, top + 2, _TABLE, 7.5, color=_FAINT, ha="right")
    elif not places:
        paper.write(facts.words(say("report_no_places")), left, top + 2, _TABLE, 7.5, color=_FAINT)
