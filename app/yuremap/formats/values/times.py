"""Times in their usual spellings. A zone is never assumed."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from yuremap.formats.values.untyped import as_number, plain
from yuremap.messages import Message, UnusableError, say
from yuremap.model.text import quoted

JST = timezone(timedelta(hours=9))
_ZONES = {"z": UTC, "utc": UTC, "ut": UTC, "gmt": UTC, "jst": JST, "日本時間": JST, "日本標準時": JST}
_ERAS = {"令和|r": 2018, "平成|h": 1988, "昭和|s": 1925}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<m>{'|'.join(_MONTHS)})[a-z]*\.?"
_DATES = (
    r"(?P<y>\d{4}) ?[-/.年] ?(?P<m>\d\d?) ?[-/.月] ?(?P<d>\d\d?)日?",
    r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)",
    rf"(?P<d>\d\d?)(?:st|nd|rd|th)?[- ]{_MONTH}[-, ]+(?P<y>\d{{4}})",
    rf"{_MONTH} (?P<d>\d\d?)(?:st|nd|rd|th)?,? (?P<y>\d{{4}})",
    r"(?P<a>\d\d?)[-/.](?P<b>\d\d?)[-/.](?P<y>\d{4})",
)
_CLOCK = (
    r"(?:(?:t|_|,? (?:at )?)?(?P<half>午前|午後)? ?(?P<H>\d\d?)[:時]? ?(?P<M>\d\d|\d(?=[分:]))"
    r"(?:[:分]? ?(?P<S>\d\d?(?:[.,]\d+)?)秒?|分)?(?:頃|ころ|ごろ)? ?(?P<ampm>[ap]m)?)? ?(?P<zone>.*)"
)
_WEEKDAY = r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |\([月火水木金土日]\)"


def _unreadable(why: Message) -> UnusableError:
    return UnusableError(say("time_unreadable", why=why))


def parse_zone(name: str) -> tzinfo:
    """UTC, JST, an offset such as +09:00, or a name such as Asia/Tokyo."""
    text = plain(name).strip("()[] ")
    if text.lower() in _ZONES:
        return _ZONES[text.lower()]
    offset = re.fullmatch(r"(?:utc|gmt)? ?([-+])(\d\d?):?([0-5]\d)?(?: ?[(\[]?[a-z/_]+)?", text.lower())
    if offset and int(offset[2]) <= 14:
        return timezone(int(f"{offset[1]}1") * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)))
    if re.fullmatch(r"[A-Za-z]+(/[A-Za-z_-]+){1,2}", text):
        with suppress(KeyError, ValueError, OSError):
            return ZoneInfo(text.title() if text.islower() else text)
    raise UnusableError(say("not_a_time_zone", value=quoted(name)))


def parse_time(value: object) -> datetime:
    """The time, with a zone only if it states one. Raises UnusableError with the fix.

    >>> parse_time("令和6年1月1日 16時10分 JST").isoformat()
    '2024-01-01T16:10:00+09:00'
    """
    if isinstance(value, datetime):
        return value
    text = re.sub(r"\s+", " ", re.sub(_WEEKDAY, "", plain(str(value)[:100]).lower()))
    text = re.sub(r"\.0$", "", text)
    for era, start in _ERAS.items():
        if year := re.match(rf"(?:{era})\.? ?(\d\d?|元)(?= ?[-/.年])", text):
            text = f"{start + int(year[1].replace('元', '1'))}{text[year.end() :]}"
    # A date and its hour would pass for seconds since 1970, in the 2030s.
    if re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([01]\d|2[0-3])", text):
        text += "00"
    text = re.sub(r"(?<=\d時)(?! ?\d)", "00分", text)
    count = as_number(text)
    # Digits alone are a date and a clock run together, or seconds or milliseconds since 1970.
    if count is not None and not re.fullmatch(r"(19|20)\d{6}(\d{4}|\d{6}(\.\d+)?)?", text):
        # Seconds after 2036 are a date with a year of two digits.
        if not 1e8 <= abs(count) < 1e13 or 2.1e9 <= count <= 1e10:
            raise _unreadable(say("not_an_epoch_time"))
        return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=count / (1e3 if abs(count) > 1e10 else 1))
    for date in _DATES:
        if found := re.fullmatch(date + _CLOCK, text):
            return _from_fields(found.groupdict())
    raise _unreadable(say("not_a_time"))


def _from_fields(fields: dict[str, str]) -> datetime:
    if "a" in fields:
        month, day = sorted((int(fields["a"]), int(fields["b"])))
        if month != day and day <= 12:
            raise _unreadable(say("date_is_ambiguous"))
    else:
        month, day = (
            _MONTHS.index(fields["m"]) + 1 if fields["m"] in _MONTHS else int(fields["m"]),
            int(fields["d"]),
        )
    hour = int(fields["H"] or 0)
    if half := fields["half"] or fields["ampm"]:
        hour = hour % 12 + 12 * (half in ("pm", "午後"))
    seconds = float((fields["S"] or "0").replace(",", "."))
    try:
        zone = parse_zone(fields["zone"]) if fields["zone"] else None
        if seconds >= 61 or not 1 < int(fields["y"]) < 9999:
            raise ValueError("is out of range")
        minute = datetime(int(fields["y"]), month, day, hour, int(fields["M"] or 0), tzinfo=zone)
    except UnusableError as error:
        raise _unreadable(error.message) from None
    except ValueError as error:
        raise _unreadable(say("time_impossible", error=error)) from None
    return minute + timedelta(seconds=seconds)


def agency_time(value: object, zone: tzinfo, notes: list[Message] | None = None) -> datetime | None:
    """A time in a format whose definition fixes the zone. What was assumed or lost goes to `notes`."""
    notes = [] if notes is None else notes
    if value is None or value == "":
        return None
    try:
        time = parse_time(value)
    except UnusableError as error:
        notes.append(say("event_time_left_out", value=quoted(value), why=error.message))
        return None
    if time.tzinfo is None:
        name = "JST" if zone is JST else zone
        notes.append(say("event_time_zone_from_format", zone=name))
    return time.replace(tzinfo=time.tzinfo or zone)
