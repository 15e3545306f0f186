"""Brightspace: 108812-55120 - Ada Okafor-Lind - Mar 5, 2026 1141 PM/answers.xlsx.

The numbers in it are not in the gradebook, so students are found by name.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from grader.intake import InputFile, Origin, Submission, headings
from grader.intake.headings import key, keys
from grader.intake.moments import read_moments
from grader.lms.export import Export, Row, number_in
from grader.lms.platform import Assignment, Filling, Platform, RosterEntry, named_part, narrowed

_PART = re.compile(
    r"(?P<prefix>(?P<user>\d+)-\d+ - (?P<who>.+?) - "
    r"(?P<day>(?:(?! - ).)*?\d{4}.*?) (?P<hour>\d\d?)(?P<minute>\d\d)(?P<half> [AaPp][Mm])?)"
    r"(?P<file> - .+)?"
)
_COLUMN = re.compile(r"(.*) Points Grade(?: <.*?(?:MaxPoints:([\d.,]+).*)?>)?", re.S | re.I)
_NUMBER = keys("org defined id")
_END = "End-of-Line Indicator"


class Brightspace(Platform):
    name = "Brightspace"

    def recognises(self, export: Export) -> bool:
        return export.column(_NUMBER | keys(_END)) is not None

    def students(self, export: Export) -> Iterator[RosterEntry]:
        for index, row in enumerate(export.rows):
            number, *logins = (
                export.cell(row, column).removeprefix("#")
                for column in (_NUMBER, headings.LOGIN, headings.EMAIL)
            )
            yield RosterEntry("", export.first_and_last_name(row), index, number, tuple(logins))

    def assignments(self, export: Export) -> list[Assignment]:
        return [
            Assignment(column, match[1], number_in(match[2] or ""))
            for column, heading in enumerate(export.header)
            if (match := _COLUMN.fullmatch(heading.strip()))
        ]

    def filled(
        self, export: Export, assignment: Assignment, fillings: Mapping[int, Filling]
    ) -> list[Row]:
        ids = [export.column(_NUMBER), export.column(headings.LOGIN)]
        columns = [*(column for column in ids if column is not None), assignment.column]
        changes = {row: {assignment.column: filling.grade} for row, filling in fillings.items()}
        header, *rows = narrowed(export, columns, changes)
        return [(*header, _END), *((*row, "#") for row in rows)]

    def origins(
        self, files: Sequence[InputFile], students: Sequence[RosterEntry]
    ) -> dict[str, Origin]:
        parts = {file.name: part for file in files if (part := named_part(_PART, file.name))}
        stamps = [f"{p['day']} {p['hour']}:{p['minute']}{p['half'] or ''}" for p in parts.values()]
        moments = zip(parts, read_moments(stamps), strict=True)
        times = {name: moment.time if moment else None for name, moment in moments}
        undated = {part["user"] for name, part in parts.items() if not times[name]}
        return {
            name: Origin(
                self.name,
                part["user"],
                part["who"],
                attempt=time.isoformat() if (time := times[name]) else part["prefix"],
                submitted=time,
                ordered=part["user"] not in undated,
            )
            for name, part in parts.items()
        }

    def is_index(self, file: InputFile, origins: Mapping[str, Origin]) -> bool:
        folder, _, name = file.name.rpartition("/")
        if key(name) != "indexhtml" or file.name in origins:
            return False
        return any(other.startswith(folder) for other in origins)

    def feedback_name(self, submission: Submission, student: RosterEntry | None) -> str | None:
        if submission.origin is None:  # a partner of the student who handed it in
            return None
        part = named_part(_PART, submission.files[0].name)
        return part and part["prefix"] + (" - feedback.pdf" if part["file"] else "/feedback.pdf")
