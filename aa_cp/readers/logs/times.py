"""The times in a column, as exact numbers that sort. One order of day, month and year holds for all of it."""

import re
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import lru_cache

Instant = tuple[str, int | Decimal]
"""A frame and a number. Only times of one frame can be compared: "UTC" for a known offset, "" for no zone."""

NUMBER = "number"
_SECOND = 10**12
_NUMBER = re.compile(r"[+-]?\d{1,30}(?:[.,]\d{1,30})?(?:[eE][+-]?\d{1,3})?")
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6}0*)?)?(?:Z|[+-]\d\d:[0-5]\d)?")
_DAY_ONE = {"": datetime.min, "UTC": datetime.min.replace(tzinfo=UTC)}
_CLOCK = re.compile(
    r"(?<![\d+])(?P<hour>\d{1,2}):(?P<minute>\d\d?)(?::(?P<second>\d\d?)(?:[.,:](?P<fraction>\d{1,30}))?)?(?!\d)"
    r"\s*(?:(?P<half>[AaPp])\.?\s?[Mm]\b\.?)?\s*"
    r"(?P<zone>[A-Z][a-z]+(?:/\w+)+|[A-Z]{1,5}(?![A-Za-z])|z)?\s*"
    r"(?:(?P<sign>[+\u2212-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?(?!\d))?"
    r"\s*(?:\[[\w/+-]+\]|\([\w ]+\)|[A-Z]{3,5}$)?"
)
_DOTTED_CLOCK = re.compile(r"(?:(?<=\d[ T:])|(?<=\d{4}-\d\d-\d\d-))(\d\d?)\.(\d\d)(?:\.(\d\d))?(?=$|[ .,Z+-])")
_COMPACT = re.compile(r"(\d{8})[T ](\d\d)(\d\d)(\d\d)?")
_NUMERIC_DATE = re.compile(r"(\d{1,4})\s*[-/.年 ]\s*(\d{1,2})\s*[-/.月 ]\s*(\d{1,4})[.日]?")
# Abbreviations with one meaning; hours ahead of UTC.
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
_ZONES |= {"EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "JST": 9}


def instant(text: str, order: str) -> Instant | None:
    """Read a time whose numeric date is in the order "dmy", "mdy" or "ymd"; a year of four digits may always lead."""
    if _ISO.fullmatch(text) and (usual := _iso_instant(text)):
        return usual
    if _NUMBER.fullmatch(text):
        return NUMBER, Decimal(text.replace(",", "."))
    if (clock := _CLOCK.search(text)) is None:
        if compact := _COMPACT.match(text):
            text = f"{compact[1]} {compact[2]}:{compact[3]}:{compact[4] or 0}{text[compact.end() :]}"
        else:
            text = _DOTTED_CLOCK.sub(lambda clock: f"{clock[1]}:{clock[2]}:{clock[3] or 0}", text)
        clock = _CLOCK.search(text)
    day = _day(text if clock is None else f"{text[: clock.start()].removesuffix('T')} {text[clock.end() :]}", order)
    time = ("", 0) if clock is None else _time_of_day(clock.groups())
    if day is None or time is None:
        return None
    return time[0], day * 86_400 * _SECOND + time[1]


def _iso_instant(text: str) -> Instant | None:
    """A short cut for the commonest form, where no digit is finer than a microsecond. It agrees with the long way."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    frame = "UTC" if moment.tzinfo else ""
    since = moment - _DAY_ONE[frame]
    return frame, ((since.days + 1) * 86_400 + since.seconds) * _SECOND + since.microseconds * 10**6


def is_date(text: str) -> bool:
    return not _NUMBER.fullmatch(text) and any(instant(text, order) for order in ("dmy", "mdy", "ymd"))


def is_clock(text: str) -> bool:
    """Tell whether this is a time of day without a date."""
    return _CLOCK.fullmatch(text) is not None


@lru_cache(maxsize=1 << 14)
def _time_of_day(fields: tuple[str | None, ...]) -> tuple[str, int] | None:
    hour, minute, second, hours, minutes = (int(fields[index] or 0) for index in (0, 1, 2, 7, 8))
    fraction, half, zone, sign = (fields[index] or "" for index in (3, 4, 5, 6))
    if hour > (12 if half else 23) and (hour, minute, second, half) != (24, 0, 0, ""):
        return None
    if minute > 59 or second > 60 or hours > 23 or minutes > 59:
        return None
    if half:
        hour = hour % 12 + 12 * (half in "Pp")
    zone = zone.upper()
    ahead = (hours * 60 + minutes) * (1 if sign == "+" else -1) if sign else _ZONES.get(zone, 0) * 60
    seconds = (hour * 60 + minute - ahead) * 60 + second
    return "UTC" if sign or zone in _ZONES else zone, seconds * _SECOND + int(fraction.ljust(12, "0")[:12])


@lru_cache(maxsize=1 << 14)
def _day(text: str, order: str) -> int | None:
    text = text.strip(" ,_:-\xa0")
    try:
        numeric = _NUMERIC_DATE.fullmatch(text)
        if numeric is None:
            return _spelled_day(text, order)
        fields = dict(zip("ymd" if len(numeric[1]) == 4 else order, numeric.groups(), strict=True))
        year = int(fields["y"])
        if len(fields["y"]) == 2:
            year += 2000 if year < 69 else 1900
        elif len(fields["y"]) != 4:
            return None
        return date(year, int(fields["m"]), int(fields["d"])).toordinal()
    except (ValueError, ArithmeticError):
        return None


def _spelled_day(text: str, order: str) -> int | None:
    """Read a date such as "Tue, 3 Mar 2020" or "20200303"."""
    if re.fullmatch(r"\d{8}|\d{4}-W\d\d-\d", text):
        return date.fromisoformat(text).toordinal()
    if weekday := re.fullmatch(r"[^\W\d]+[.,]*\s+(\d+([-/.])\d+\2\d+)", text):
        return _day(weekday[1], order)
    if len(text) > 40 or ":" in text or not re.search(r"[A-Za-z]{3}", text) or len(re.findall(r"\d+", text)) != 2:
        return None
    from dateutil.parser import parse

    # dateutil fills in what is missing from the default, which two different defaults bring to light.
    first, second = (
        parse(text, default=default, yearfirst=order == "ymd", ignoretz=True)
        for default in (datetime(2000, 1, 1), datetime(2004, 3, 3))
    )
    return int(first.toordinal()) if first == second else None
