"""Marking in Excel: export what is pending, and import it all or not at all."""

import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from grader.batch.desk import Desk
from grader.batch.students import Student
from grader.errors import GraderError
from grader.intake import InputFile, read_tables
from grader.marking import Mark, Status, TAMark
from grader.output import write, write_csv
from grader.printable import PLAIN_NUMBER, count, from_inert
from grader.render.gradebook import table_workbook
from grader.sheets.table import Cell

COLUMNS = ("student_id", "id", "answer", "points", "max_points", "comment")
_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T].*)?|\d{1,2}[-/. ][A-Za-z]{3,4}\.?|\d+[-/.]\d+[-/.]\d+")


def export_pending(desk: Desk, path: Path) -> int:
    """One question after another, with identical answers together. Returns the number of rows."""
    if _holds_new_marks(desk, path):
        raise GraderError(f"{path} holds marks that are not imported: import it, or name another.")
    rows: list[tuple[object, ...]] = [COLUMNS]
    pending = desk.pending()
    for fact_id in (key for key in desk.printed.facts if key in pending):
        rows += [
            (
                s.id,
                fact_id,
                _exported(desk.results[s.id].marks[fact_id]),
                "",
                round(pile.worth, 2),
                "",
            )
            for pile in desk.piles(fact_id)
            if pile.mark.status is Status.REVIEW
            for s in pile.students
        ]
    if path.suffix.lower() == ".xlsx":
        write(path, table_workbook("Marks", rows, (16, 26, 80, 9, 12, 50)))
    else:
        write_csv(path, rows)
    return len(rows) - 1


def _exported(mark: Mark) -> str:
    """The cells of a run stay the same when its numbers change, so their digest goes along."""
    return f"{mark.answer} [{mark.runs_digest[:6]}]".strip() if mark.runs_digest else mark.answer


def _holds_new_marks(desk: Desk, path: Path) -> bool:
    with suppress(GraderError):
        rows = _rows(path).values()
        for row in (row for row in rows if (row["points"] + row.get("comment", "")).strip()):
            with suppress(GraderError, KeyError):
                student = _student(desk, row["student_id"].strip())
                if not desk.results[student.id].marks[row["id"]].by_hand:
                    return True
    return False


def import_marks(desk: Desk, path: Path, marker: str) -> tuple[int, int]:
    """Returns how many marks were new, and how many rows had no points."""
    marks: dict[tuple[str, str], TAMark] = {}
    faults, unmarked = [], 0
    for line, row in _rows(path).items():
        if not row["points"].strip():
            unmarked += 1
            continue
        try:
            mark = _mark(desk, row, marker)
            other = marks.setdefault((mark.student_id, mark.fact_id), mark)
            if (other.credit, other.comment) != (mark.credit, mark.comment):
                raise GraderError("an earlier row gives this answer another mark.")
        except GraderError as error:
            faults.append(f"  row {line}: {error}")
    if faults:
        cure = f"Nothing was imported: mend {count(len(faults), 'row')} of {path} and try again."
        raise GraderError("\n".join([cure, *faults[:40]]))
    now = {key: desk.results[key[0]].marks[key[1]] for key in marks}
    new = [
        mark
        for key, mark in marks.items()
        if (now[key].by_hand, now[key].credit, now[key].comment)
        != (True, mark.credit, mark.comment)
    ]
    desk.store.add(new)
    return len(new), unmarked


def _rows(path: Path) -> dict[int, dict[str, str]]:
    """The rows under the header, by their number in Excel."""
    if not path.is_file():
        raise GraderError(f"{path} does not exist: check the path.")
    for table in read_tables(InputFile(path.name, path.resolve())):
        cells = [[_text(cell, csv=not table.sheet) for cell in row] for row in table.rows]
        for at, header in enumerate(cells):
            names = ["_".join(name.casefold().split()) for name in header]
            if {"student_id", "id", "points"} <= set(names):
                return {
                    line: dict(zip(names, row + [""] * len(names), strict=False))
                    for line, row in enumerate(cells[at + 1 :], start=at + 2)
                    if any(map(str.strip, row))
                }
    raise GraderError(
        f"{path} has no columns student_id, id and points: use the file that --export writes."
    )


def _text(cell: Cell, *, csv: bool) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return from_inert(cell or "") if csv else cell or ""


def _mark(desk: Desk, row: Mapping[str, str], marker: str) -> TAMark:
    student = _student(desk, row["student_id"].strip())
    facts = {key.casefold(): key for key in desk.printed.facts}
    fact_id = facts.get(row["id"].strip().casefold())
    if fact_id is None:
        raise GraderError(f"there is no fact '{row['id']}'.")
    current = desk.results[student.id].marks[fact_id]
    # An override may leave the answer out; the answer of an exported row must still hold.
    saved, forms = row.get("answer", ""), (current.answer, _exported(current))
    if saved.strip() and not any(_same_answer(saved, form) for form in forms):
        raise GraderError(f"the answer of {student.id} to {fact_id} has changed; export again.")
    worth = desk.worth(fact_id)
    stated = _number(row.get("max_points", ""))
    if stated and abs(stated - worth) > 0.006:
        raise GraderError(f"{fact_id} is now worth {worth:.3g} points, not {stated:g}.")
    points = _number(row["points"])
    if points is None:
        raise GraderError(f"the points '{row['points']}' are not a number.")
    return desk.ta_mark(student, fact_id, points, row.get("comment", ""), marker)


def _student(desk: Desk, written: str) -> Student:
    if written in desk.students:
        return desk.students[written]
    # Excel drops the leading zeros of an id when it opens a CSV file.
    fits = [s for s in desk.students.values() if written.isdigit() and s.id.lstrip("0") == written]
    if len(fits) != 1:
        raise GraderError(f"'{written}' is not the id of just one student in this class.")
    return fits[0]


def _number(text: str) -> float | None:
    found = PLAIN_NUMBER.fullmatch(text.strip())
    return float(found[0].replace(",", ".")) if found else None


def _same_answer(saved: str, answer: str) -> bool:
    """Whether `saved` is the answer, allowing for what Excel does to a cell that it re-saves."""
    saved, answer = (" ".join(unicodedata.normalize("NFC", t).split()) for t in (saved, answer))
    if saved.lstrip("'") == answer.lstrip("'"):
        return True
    if (value := _number(saved)) is not None and (typed := _number(answer)) is not None:
        return abs(value - typed) <= 1e-9 * abs(typed)
    if _DATE.fullmatch(saved) and (_DATE.fullmatch(answer) or re.fullmatch(r"\d+[-/.]\d+", answer)):
        return True
    if answer.casefold() in ("true", "false"):
        return saved.casefold() == answer.casefold()
    # A CSV file in an old encoding has a question mark for each letter that it lacks.
    return saved == answer.encode("cp1252", errors="replace").decode("cp1252")
