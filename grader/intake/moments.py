"""Read the timestamps that platforms and forms write, without guessing day or month."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta, timezone

# The first letters of the months in English, Dutch, German, French and Spanish.
_MONTHS = [
    "jan|ene",
    "feb|fév",
    "mar|maa|mrt|mär",
    "apr|avr|abr",
    "may|mei|mai",
    "jun|juin",
    "jul|juil",
    "aug|aoû|ago",
    "sep",
    "oct|okt",
    "nov",
    "dec|dez|déc|dic",
]
_CLOCK = re.compile(
    r"(\d\d?):(\d\d)(?::(\d\d))?\s*(?:([ap])\.?m\.?)?\s*(?:(?:gmt|utc)([-+]\d\d?)(?::(\d\d))?)?"
)


def read_moments(texts: Sequence[str]) -> list[datetime | None]:
    """Read a column of timestamps. One date such as 25/3 settles the order for all of them."""
    day_first, month_first = ([_read(text, order) for text in texts] for order in (True, False))
    if day_first.count(None) != month_first.count(None):
        return min(day_first, month_first, key=lambda moments: moments.count(None))
    return [a if a == b else None for a, b in zip(day_first, month_first, strict=True)]


def _read(text: str, day_first: bool) -> datetime | None:
    text = text[:100].lower()
    clock = _CLOCK.search(text)
    if not clock:
        return None
    date = text[: clock.start()]
    numbers = [int(number) for number in re.findall(r"\d+", date)]
    named = [i for i, month in enumerate(_MONTHS, start=1) if re.search(rf"\b({month})", date)]
    if len(named) == 1 and len(numbers) == 2:
        (day, year), month = sorted(numbers), named[0]
    elif len(numbers) != 3:
        return None
    elif numbers[0] > 31:
        year, month, day = numbers
    else:
        day, month, year = numbers if day_first else (numbers[1], numbers[0], numbers[2])
    hour, minute, second = (int(number or 0) for number in clock.group(1, 2, 3))
    if clock[4]:
        hour = hour % 12 + (12 if clock[4] == "p" else 0)
    try:
        zone = None
        if clock[5]:
            minutes = int(clock[5][0] + (clock[6] or "0"))
            zone = timezone(timedelta(hours=int(clock[5]), minutes=minutes))
        return datetime(year + 2000 * (year < 100), month, day, hour, minute, second, tzinfo=zone)
    except (ValueError, OverflowError):
        return None
