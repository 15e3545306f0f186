"""No platform: a table with the columns student_id and name."""

from collections.abc import Iterator, Mapping

from grader.intake import headings
from grader.intake.headings import keys
from grader.lms.export import Export, Row
from grader.lms.platform import Assignment, Filling, Platform, RosterEntry
from grader.printable import from_inert, inert

_ID = (headings.STUDENT_ID, keys("id"))


class Plain(Platform):
    name = "a plain table"

    def recognises(self, export: Export) -> bool:
        return any(export.column(spellings) is not None for spellings in _ID)

    def students(self, export: Export) -> Iterator[RosterEntry]:
        ids = next(spellings for spellings in _ID if export.column(spellings) is not None)
        for index, row in enumerate(export.rows):
            name = export.cell(row, headings.NAME) or export.first_and_last_name(row)
            logins = export.cell(row, headings.LOGIN), export.cell(row, headings.EMAIL)
            if row != export.header:
                yield RosterEntry(
                    "", from_inert(name), index, from_inert(export.cell(row, ids)), logins
                )

    def assignments(self, export: Export) -> list[Assignment]:
        column = export.column(keys("grade"))
        return [Assignment(len(export.header) if column is None else column, "")]

    def filled(
        self, export: Export, assignment: Assignment, fillings: Mapping[int, Filling]
    ) -> list[Row]:
        added = assignment.column == len(export.header)
        rows = [[*row, ""] if added else list(row) for row in export.rows]
        for index, filling in fillings.items():
            rows[index][assignment.column] = filling.grade
        header = (*export.header, "grade") if added else export.header
        return [tuple(inert(from_inert(cell)) for cell in row) for row in [header, *rows]]
