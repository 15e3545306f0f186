"""The first pass: find the answers in each file, without reading its simulations."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, MutableMapping, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import groupby, islice
from pathlib import Path
from typing import Any

from grader.errors import GraderError
from grader.intake import answer_table, wide_table
from grader.intake.files import read_bytes
from grader.intake.headings import Questions
from grader.intake.responses import Reading, Response
from grader.intake.submission import AnswerArea, InputFile
from grader.intake.typed import Rows, is_number
from grader.sheets import limits, open_sheets
from grader.sheets.cells import Grid, Sheet, Stored, address
from grader.sheets.formats import HAND_IN, NoTableError, plain_errors

Mapper = Callable[[Any, Any], Iterable[Any]]
Memo = MutableMapping[str, str]

_GLANCE = 200  # a sheet is left once this many cells have shown no answer table
_GARBLED = "Some letters in this file may be misread; save it as 'CSV UTF-8' or as .xlsx."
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
        if not reading.unopened:
            memo[f"{digest}:{asked}"] = codec.dump_json(reading).decode()
    return readings


@cache
def _code() -> bytes:
    """The readers' source, so that no reading outlives the code that made it."""
    folders = (Path(__file__).parent, Path(__file__).parents[1] / "sheets")
    return b"".join(path.read_bytes() for f in folders for path in sorted(f.rglob("*.py")))


def _read_file(prompts: Mapping[str, str], file: InputFile) -> Reading:
    try:
        data = read_bytes(file)
    except GraderError as error:
        return Reading(failure=str(error), broken=True, unopened=True)
    try:
        with plain_errors():
            return _read(data, Questions(prompts))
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
    long: list[tuple[Sheet, Rows, list[answer_table.AnswerColumns]]] = []
    wide: list[tuple[Sheet, Rows, wide_table.ResponseColumns]] = []
    names, warnings = [], []
    prose = False
    for sheet in sheets:
        names.append(sheet.name)
        grid = Grid[Stored](lambda cell: cell)
        grid.fill(_whole_rows(sheet.cells, _GLANCE))
        tables = answer_table.layouts(grid.rows, questions)
        if not (tables and tables[0].labelled) and (
            table := wide_table.layout(grid.rows, questions)
        ):
            grid.fill(sheet.cells)
            wide.append((sheet, grid.rows, table))
        elif tables:
            grid.fill(_without_runs(sheet.cells))
            long.append((sheet, grid.rows, answer_table.layouts(grid.rows, questions) or tables))
        else:
            prose = bool(sheet.delimiter) and not _has_numbers(grid)
            continue
        warnings += [stray_warning(sheet, cell) for cell in grid.strays[:1]]
        warnings += [_GARBLED] if sheet.garbled else []
    # Beside a proper answer table, other lists of ids are checklists or the titles of runs.
    if labelled := [found for found in long if found[2][0].labelled]:
        long, wide = labelled, [found for found in wide if found[2].is_certain]
    if wide:
        warnings += [_passed_over(sheet) for sheet, _, _ in labelled]
        return _class_reading(wide, names, warnings, questions)
    if not long:
        return Reading(failure=_NO_ANSWERS, attachment=prose)
    answers = answer_table.AnswerSheet(questions)
    for sheet, rows, tables in long:
        answers.add(sheet, rows, tables)
    return Reading((answers.response(),), tuple(answers.areas), tuple(warnings))


def _class_reading(
    wide: Sequence[tuple[Sheet, Rows, wide_table.ResponseColumns]],
    names: Sequence[str],
    warnings: list[str],
    questions: Questions,
) -> Reading:
    responses: list[Response] = []
    for sheet, rows, table in wide:
        more, said = wide_table.responses(rows, table, questions, bool(sheet.delimiter))
        responses += more
        warnings += said
    if not responses:
        raise GraderError("This table has headings but no responses; export it again.")
    # No sheet of a class's workbook is any one student's simulation.
    own = names if len(responses) > 1 else [sheet.name for sheet, _, _ in wide]
    return Reading(tuple(responses), tuple(map(AnswerArea, own)), tuple(warnings))


def _passed_over(sheet: Sheet) -> str:
    return f"Sheet '{sheet.name}' was not graded, since this workbook is a table of responses."


def _without_runs(cells: Iterator[Stored]) -> Iterator[Stored]:
    """Answers may go on below a long run. Of a row of bare numbers, one cell is enough."""
    for count, (_, group) in enumerate(groupby(cells, key=lambda cell: cell.row)):
        row = list(islice(group, limits.MAX_ROWS))
        numbers = all(not isinstance(cell.value, str) or is_number(cell) for cell in row)
        yield from row[:1] if numbers and count > _GLANCE else row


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
