"""Read the timestamps that platforms and forms write, without guessing day, month or zone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone

from grader.answers.months import named_month

_CLOCK = re.compile(
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\b\.?)?(?:\s*(?:uhr|uur|o'clock|h)\b)?(?P<rest>.*)",
    re.IGNORECASE | re.DOTALL,
)
_YEARS = range(2000, 2100)  # any other is a slip, or of another calendar
_OFFSET = re.compile(r"(?:GMT|UTC)?\s*([-+−])(\d\d?):?(\d\d)?(?: .*)?", re.IGNORECASE)
# Hours ahead of UTC, for the names that mean one thing. CST and IST each name several zones.
_ZONES = {
    **dict.fromkeys(("Z", "UTC", "GMT", "WET"), 0),
    **dict.fromkeys(("CET", "MEZ", "WEST", "BST"), 1),
    **dict.fromkeys(("CEST", "MESZ", "EET", "OEZ"), 2),
    **dict.fromkeys(("EEST", "OESZ"), 3),
    **{"EDT": -4, "EST": -5, "CDT": -5, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8},
    **{"AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
}


@dataclass(frozen=True)
class Moment:
    time: datetime  # with its offset from UTC, if the text settles that
    zone: str = ""  # the name of a zone that does not, such as CST

    def __str__(self) -> str:
        return f"{self.time.isoformat()} {self.zone}".strip()

    @classmethod
    def from_text(cls, text: str) -> "Moment":
        """The inverse of `str`."""
        time, _, zone = text.partition(" ")
        return cls(datetime.fromisoformat(time), zone)


@dataclass(frozen=True)
class HandIn:
    """What is known of when work came in. A file's own date shows nothing."""

    moment: Moment | None = None
    late_by: timedelta | None = None  # the least that the platform's word "late" stands for
    doubt: str = ""  # why it may have been later than these show


def read_moments(texts: Sequence[str]) -> list[Moment | None]:
    """Read a column of timestamps. One date such as 25/3 settles the order for all of them."""
    day_first, month_first = ([_read(text, order) for text in texts] for order in (True, False))
    if day_first.count(None) != month_first.count(None):
        return min(day_first, month_first, key=lambda moments: moments.count(None))
    return [a if a == b else None for a, b in zip(day_first, month_first, strict=True)]


def _read(text: str, day_first: bool) -> Moment | None:
    clock = _CLOCK.search(text[:200])
    date = _date(text[: clock.start()], day_first) if clock else None
    if not clock or not date:
        return None
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] in "pP" else 0)
    rest = clock["rest"].strip(" ().")
    try:
        zone = _zone(rest)
        time = datetime(*date, hour, minute, second, tzinfo=zone)
    except (ValueError, OverflowError):
        return None
    return Moment(time, "" if zone else rest)


def _date(text: str, day_first: bool) -> tuple[int, int, int] | None:
    """Year, month and day."""
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    if len(numbers) == 2:
        # The weekday comes first, and in Spanish and French "mar" is also Tuesday.
        words = reversed(re.findall(r"[^\W\d_]{3,}", text))
        month = next(filter(None, map(named_month, words)), 0)
        day, year = sorted(numbers) if numbers[0] > 31 else numbers
    elif len(numbers) != 3:
        return None
    elif numbers[0] > 31:
        year, month, day = numbers
    elif day_first:
        day, month, year = numbers
    else:
        month, day, year = numbers
    year = year + 2000 if year < 100 else year
    return (year, month, day) if year in _YEARS else None


def _zone(text: str) -> timezone | None:
    if offset := _OFFSET.fullmatch(text):
        ahead = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(ahead if offset[1] == "+" else -ahead)
    if text.upper() in _ZONES:
        return timezone(timedelta(hours=_ZONES[text.upper()]))
    return None
