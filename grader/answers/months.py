"""The names of the months: as Excel shortens them, and as platforms write them in any language."""

from collections import defaultdict
from functools import cache

# As Excel writes them into a CSV file in English, Dutch and German. Every check of a sheet
# needs these, so they do not wait for Babel's data to load.
_SHORT = (
    *("jan", "feb", "mar mrt mär mrz", "apr", "may mei mai", "jun"),
    *("jul", "aug", "sep sept", "oct okt", "nov", "dec dez"),
)
_NUMBER_OF = {name: number for number, names in enumerate(_SHORT, 1) for name in names.split()}

_LANGUAGES = ("en", "nl", "de", "de_AT", "fr", "es", "it", "pt", "da", "nb", "sv", "pl", "cs", "ru")


def short_month(word: str) -> int | None:
    """3 for "Mar" or "mrt": the month of a date that Excel wrote."""
    return _NUMBER_OF.get(word.casefold())


def named_month(word: str) -> int | None:
    """The month that a whole word names in a timestamp: "maart" is March, and "maandag" nothing."""
    if month := short_month(word):
        return month
    months = _months_by_name().get(word.casefold(), set())
    return next(iter(months)) if len(months) == 1 else None


@cache
def _months_by_name() -> dict[str, set[int]]:
    from babel import Locale

    months: dict[str, set[int]] = defaultdict(set)
    for language in _LANGUAGES:
        for forms in Locale.parse(language).months.values():
            for number, name in (*forms["wide"].items(), *forms["abbreviated"].items()):
                months[name.casefold().rstrip(".")].add(number)
    return months
