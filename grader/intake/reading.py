"""The first pass: find the answers in each file, without reading its simulations."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, MutableMapping, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from grader.errors import GraderError
from grader.intake import answer_table, wide_table
from grader.intake.files import plain_errors, read_bytes
from grader.intake.formats import HAND_IN, NoTableError
from grader.intake.headings import Questions
from grader.intake.responses import Reading, Response
from grader.intake.sheets import open_sheets
from grader.intake.sheets.cells import Grid, Sheet, Stored, address
from grader.intake.submission import AnswerArea, InputFile
from grader.intake.typed import is_number

Mapper = Callable[[Any, Any], Iterable[Any]]
Memo = MutableMapping[str, str]

# A sheet is left once this many cells have shown no answer table; an answer sheet, once this
# many have gone by, since the rest can only be a run.
_GLANCE = 400
_ANSWER_SHEET_CELLS = 50_000
_NO_ANSWERS = f"This file has no table with the columns 'id' and 'answer' and known ids; {HAND_IN}."


def read_all(
    files: Sequence[InputFile], questions: Mapping[str, str], mapper: Mapper, memo: Memo | None
) -> dict[str, Reading]:
    """The reading of each file, by digest. Each content is read once, and not if remembered."""
    unread = {file.digest: file for file in files}
    read = partial(_read_file, dict(questions))
    if memo is None:
        return dict(zip(unread, mapper(read, list(unread.values())), strict=True)) if unread else {}

    from pydantic import TypeAdapter

    codec = TypeAdapter(Reading)
    asked = hashlib.sha256(_code() + json.dumps(list(questions.items())).encode()).hexdigest()[:16]
    readings = {}
    for digest in unread:
        with suppress(KeyError, ValueError):  # a spoilt entry is as good as none
            readings[digest] = codec.validate_json(memo[f"{digest}:{asked}"])
    new = [file for digest, file in unread.items() if digest not in readings]
    for digest, reading in read_all(new, questions, mapper, None).items():
        readings[digest] = reading
        if not reading.broken:  # the cause, such as a locked file, may pass
            memo[f"{digest}:{asked}"] = codec.dump_json(reading).decode()
    return readings


@cache
def _code() -> bytes:
    """The readers' source, so that no reading outlives the code that made it."""
    return b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))


def _read_file(prompts: Mapping[str, str], file: InputFile) -> Reading:
    try:
        with plain_errors():
            return _read(read_bytes(file), Questions(prompts))
    except NoTableError as error:
        return Reading(failure=str(error), attachment=True)
    except GraderError as error:
        return Reading(failure=str(error), broken=True)


def _read(data: bytes, questions: Questions) -> Reading:
    """Hidden sheets hold drop-down lists and old drafts, so they count only as a last resort."""
    reading = _read_sheets((sheet for sheet in open_sheets(data) if not sheet.hidden), questions)
    if not reading.responses and not reading.attachment:
        hidden = _read_sheets((sheet for sheet in open_sheets(data) if sheet.hidden), questions)
        if any(response.entries for response in hidden.responses):
            return hidden
    return reading


def _read_sheets(sheets: Iterable[Sheet], questions: Questions) -> Reading:
    found = []
    rows: list[Response] = []
    names, warnings = [], []
    prose = False
    for sheet in sheets:
        names.append(sheet.name)
        grid = Grid[Stored](lambda cell: cell)
        grid.fill(_whole_rows(sheet.cells, _GLANCE))
        tables = answer_table.layouts(grid.rows, questions)
        wide = None if tables and tables[0].labelled else wide_table.layout(grid.rows, questions)
        if wide:
            grid.fill(sheet.cells)
            more, said = wide_table.responses(grid.rows, wide, questions, bool(sheet.delimiter))
            rows += more
            warnings += said
        elif tables:
            grid.fill(_whole_rows(sheet.cells, _ANSWER_SHEET_CELLS))
            found.append((sheet, grid.rows, answer_table.layouts(grid.rows, questions) or tables))
        else:
            prose = bool(sheet.delimiter) and not _has_numbers(grid)
        if grid.strays and (wide or tables):
            warnings.append(stray_warning(sheet, grid.strays[0]))
    if len(rows) > 1 or (rows and not found):
        areas = tuple(AnswerArea(name) for name in names if len(rows) > 1)
        return Reading(tuple(rows), areas, tuple(warnings))
    if not found:
        return Reading(failure=_NO_ANSWERS, attachment=prose)
    answers = answer_table.AnswerSheet(questions)
    # Beside a proper answer table, a list of ids without one is a checklist or an index.
    for sheet, cells, tables in [each for each in found if each[2][0].labelled] or found:
        answers.add(sheet, cells, tables)
    return Reading((answers.response(),), tuple(answers.areas), tuple(warnings))


def stray_warning(sheet: Sheet, cell: Stored) -> str:
    where = f" of sheet '{sheet.name}'" if sheet.name else ""
    return f"Cell {address(cell)}{where} lies far from all others and was left out; delete it."


def _whole_rows(cells: Iterator[Stored], count: int) -> Iterator[Stored]:
    """About `count` cells: on to the end of that row, and one cell more."""
    last_row = 0
    for seen, cell in enumerate(cells):
        yield cell
        if seen > count and cell.row > last_row:
            return
        last_row = cell.row


def _has_numbers(grid: Grid[Stored]) -> bool:
    return any(is_number(cell) for row in grid.rows for cell in row)
