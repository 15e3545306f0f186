"""Moodle: Ada Okafor-Lind_5501_assignsubmission_file/answers.xlsx, with the participant id."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence

from grader.intake import InputFile, Origin, Submission, headings
from grader.intake.headings import key, keys
from grader.intake.moments import read_moments
from grader.lms.export import Export, Row, number_in
from grader.lms.platform import (
    Assignment,
    Filling,
    Platform,
    RosterEntry,
    named_part,
    narrowed,
    with_summary,
)

_PART = re.compile(r"(.*?)_(\d+)_assignsubmission_[a-z]+(_.*)?")
_PARTICIPANT = re.compile(r"[^\W\d]\D*?(\d+)")

# Moodle translates its headings. These are the English, Dutch and German ones.
_FULL_NAME = keys("full name, volledige naam, vollständiger name")
_NUMBER = keys("id number, id-nummer, matrikelnummer")
_GRADE = keys("grade, cijfer, bewertung")
_MAXIMUM = keys("maximum grade, maximumcijfer, bestwertung")
_CHANGEABLE = keys(
    "grade can be changed, cijfer kan gewijzigd worden, bewertung kann geändert werden"
)
_SUBMITTED = keys(
    "last modified (submission), laatst gewijzigd (inzending), zuletzt geändert (abgabe)"
)
_COMMENT = keys("feedback comments, feedback als commentaar, feedback als kommentar")
_ONLINE_TEXT = keys("online text, online tekst, texteingabe online")
_LATE = re.compile(r" [-–] ([^-–]*) (late|te laat|zu spät|verspätet)\b")
_DAYS = {"y": 365, "j": 365, "d": 1, "t": 1}  # by a unit's first letter; other units are shorter


class Moodle(Platform):
    name = "Moodle"

    def recognises(self, export: Export) -> bool:
        numbered = any(_participant(export, row) for row in export.rows[:1])
        worksheet = export.column(_MAXIMUM | {"identifier"}) is not None
        return numbered and worksheet and export.column(_GRADE) is not None

    def students(self, export: Export) -> Iterator[RosterEntry]:
        times = read_moments([export.cell(row, _SUBMITTED) for row in export.rows])
        for index, row in enumerate(export.rows):
            if participant := _participant(export, row):
                yield RosterEntry(
                    "",
                    export.cell(row, _FULL_NAME),
                    index,
                    export.cell(row, _NUMBER),
                    (export.cell(row, headings.LOGIN), export.cell(row, headings.EMAIL)),
                    participant[1],
                    times[index],
                    _days_late(export.cell(row, {"status"})),
                )

    def assignments(self, export: Export) -> list[Assignment]:
        column = export.column(_GRADE)
        if column is None or export.column({"scale"}) is not None:  # a scale takes no points
            return []
        maximum = next((number_in(export.cell(row, _MAXIMUM)) for row in export.rows), None)
        return [Assignment(column, "", maximum)]

    def is_locked(self, export: Export, assignment: Assignment, row: Row) -> bool:
        return key(export.cell(row, _CHANGEABLE)) in ("no", "nee", "nein")

    def filled(
        self, export: Export, assignment: Assignment, fillings: Mapping[int, Filling]
    ) -> list[Row]:
        changes = {row: {assignment.column: filling.grade} for row, filling in fillings.items()}
        if (comment := export.column(_COMMENT)) is not None:
            for row, filling in fillings.items():
                changes[row][comment] = with_summary(export.rows[row][comment], filling.summary)
        # Students write the online text, and the import has no use for it.
        columns = [i for i, text in enumerate(export.header) if key(text) not in _ONLINE_TEXT]
        return narrowed(export, columns, changes, [export.column(_FULL_NAME)])

    def origins(
        self, files: Sequence[InputFile], students: Sequence[RosterEntry]
    ) -> dict[str, Origin]:
        return {
            file.name: Origin(self.name, part[2], "" if part[1] == "Participant" else part[1])
            for file in files
            if (part := named_part(_PART, file.name))
        }

    def feedback_name(self, submission: Submission, student: RosterEntry | None) -> str | None:
        origin = submission.origin
        if student and student.user:
            name, user = student.name, student.user
        elif origin:
            name, user = origin.name, origin.user
        else:
            return None
        # Moodle splits the name at underscores, and skips one that starts with "." or "~".
        name = re.sub(r'[_/\\:*?"<>|]', " ", name).lstrip(".~ ")[:100] or "Participant"
        return f"{name}_{user}_assignsubmission_file_feedback.pdf"


def _participant(export: Export, row: Row) -> re.Match[str] | None:
    return _PARTICIPANT.fullmatch(row[export.column({"identifier"}) or 0].strip())


def _days_late(status: str) -> int:
    late = _LATE.search(status)
    spans = re.findall(r"(\d{1,4}) (\w)", late[1].lower()) if late else []
    return math.ceil(sum(int(count) * _DAYS.get(unit, 1e-6) for count, unit in spans))
