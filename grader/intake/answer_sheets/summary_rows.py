"""Tell a row of totals or units, which an instructor added to a form's export, from a student's."""

import re
from collections.abc import Sequence

from grader.intake.headings import key, keys
from grader.sheets.cells import Stored

_LABELS = keys(
    "total, totals, grand total, average, averages, avg, class average, overall average, "
    "class mean, median, count, minimum, maximum, sd, stdev, standard deviation, unit, units, "
    "totaal, gemiddelde, eenheid, summe, gesamt, mittelwert, durchschnitt, einheit, "
    "moyenne, unité, promedio, unidad, unidades"
)
_LABELS_OR_NAMES = keys("sum, mean, min, max")  # a student may be called any of these
_OVER_A_COLUMN = re.compile(r"\(\$?([A-Z]{1,3})\$?\d+:\$?\1\$?\d+[,;)]", re.IGNORECASE)


def is_summary(who: Sequence[str], beside: Sequence[str], answers: Sequence[Stored]) -> bool:
    """Whether a row is plainly no student's. In any doubt it is a student's, so nobody is lost.

    `who` is its id, name and login, and `beside` its time and its first cell if that is no answer.
    """
    texts = [text for text in (*who, *beside) if text]
    if any(key(text) not in _LABELS | _LABELS_OR_NAMES for text in texts):
        return False
    if answers and all(_OVER_A_COLUMN.search(cell.formula) for cell in answers):
        return True
    return bool(texts) and not any(key(text) in _LABELS_OR_NAMES for text in who)
