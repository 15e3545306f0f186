"""Blackboard: Problem Set 3_aokafor_attempt_2026-03-05-23-41-07_answers.xlsx, with a receipt."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import takewhile

from grader.errors import GraderError
from grader.intake import InputFile, Origin, headings, read_bytes
from grader.intake.headings import key, keys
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

_PART = re.compile(r"(.+?)_(?:attempt|poging|Versuch)_(\d{4}(?:-\d\d){5})(\.txt|_.+)")
_RECEIPT = re.compile(r"\W*\w+: *(.*) \(([^()]+)\)\s*")
_COLUMN = re.compile(r"(.*?) *(?:\[[^\[]*?(\d[\d.,]*)[^\[]*\])? *\|\d+ *", re.S)
_CALCULATED = keys("total, weighted total")
_FEEDBACK = ("Grading Notes", "Notes Format", "Feedback to Learner", "Feedback Format")


class Blackboard(Platform):
    name = "Blackboard"
    users_are_logins = True

    def recognises(self, export: Export) -> bool:
        own = export.column(keys("last access, availability")) is not None
        own = own or any(_COLUMN.fullmatch(heading) for heading in export.header)
        return own and export.column(headings.LOGIN) is not None

    def students(self, export: Export) -> Iterator[RosterEntry]:
        for index, row in enumerate(export.rows):
            user = export.cell(row, headings.LOGIN)
            if user and not user.endswith("_previewuser"):
                number = export.cell(row, headings.STUDENT_ID)
                yield RosterEntry("", export.first_and_last_name(row), index, number, (user,), user)

    def assignments(self, export: Export) -> list[Assignment]:
        return [
            Assignment(column, match[1], number_in(match[2] or ""))
            for column, heading in enumerate(export.header)
            if (match := _COLUMN.fullmatch(heading)) and key(match[1]) not in _CALCULATED
        ]

    def filled(
        self, export: Export, assignment: Assignment, fillings: Mapping[int, Filling]
    ) -> list[Row]:
        graded = any(number_in(export.rows[row][assignment.column]) is not None for row in fillings)
        # Beside a grade there may be a comment that this export does not show.
        if "Feedback to Learner" not in export.header and not graded:
            rows = tuple(row + ("",) * len(_FEEDBACK) for row in export.rows)
            export = replace(export, header=export.header + _FEEDBACK, rows=rows)
        changes = {row: {assignment.column: filling.grade} for row, filling in fillings.items()}
        if (comment := export.column(keys("feedback to learner"))) is not None:
            style = export.column(keys("feedback format"))
            for row, filling in fillings.items():
                changes[row][comment] = with_summary(export.rows[row][comment], filling.summary)
                if style is not None:
                    changes[row][style] = export.rows[row][style] or "SMART_TEXT"
        columns = [
            column
            for column, heading in enumerate(export.header)
            if column == assignment.column or not _COLUMN.fullmatch(heading)
        ]
        names = [export.column(headings.FIRST_NAME), export.column(headings.LAST_NAME)]
        return narrowed(export, columns, changes, names)

    def origins(
        self, files: Sequence[InputFile], students: Sequence[RosterEntry]
    ) -> dict[str, Origin]:
        parts = [(file, part) for file in files if (part := named_part(_PART, file.name))]
        people = {}
        for file, part in parts:
            receipt = _receipt(file) if part[3] == ".txt" else None
            if receipt and part[1].endswith(f"_{receipt[2]}"):
                people[part[1]] = receipt[2], receipt[1]
        users = {student.user for student in students} | {user for user, _ in people.values()}
        title = _title({part[1] for _, part in parts}, users)
        origins = {}
        for file, part in parts:
            user, name = people.get(part[1], (part[1].removeprefix(title), ""))
            origins[file.name] = Origin(self.name, user, name, part[2], _time(part[2]))
        return origins


def _receipt(file: InputFile) -> re.Match[str] | None:
    """The name and user name in the first line of an attempt's receipt."""
    try:
        return _RECEIPT.fullmatch(read_bytes(file)[:500].decode("utf-8", "replace").split("\n")[0])
    except GraderError:
        return None


def _title(heads: Collection[str], users: Collection[str]) -> str:
    """The assignment's title with its underscore. Both title and user name may hold more."""
    votes = Counter(
        head[: cut.end()]
        for head in sorted(heads)
        for cut in re.finditer("_", head)
        if head[cut.end() :] in users
    )
    if votes:
        return votes.most_common(1)[0][0]
    columns = zip(*(head.split("_")[:-1] for head in heads), strict=False)
    return "".join(f"{same[0]}_" for same in takewhile(lambda c: len(set(c)) == 1, columns))


def _time(stamp: str) -> datetime | None:
    with suppress(ValueError):
        return datetime.strptime(stamp, "%Y-%m-%d-%H-%M-%S")
    return None
