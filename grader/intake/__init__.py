"""Files, folders and archives to submissions."""

from grader.intake.collecting import collect, collect_one
from grader.intake.files import input_files, read_bytes
from grader.intake.limits import (
    MAX_ANSWER_CHARS,
    MAX_ARCHIVE_DEPTH,
    MAX_CELLS,
    MAX_FILE_BYTES,
    MAX_UNPACKED_BYTES,
)
from grader.intake.runs import read_tables, tables
from grader.intake.safe_text import file_names, from_inert, inert
from grader.intake.submission import (
    Cell,
    Entry,
    InputFile,
    Intake,
    Origin,
    Problem,
    Submission,
    Table,
)

__all__ = [
    "MAX_ANSWER_CHARS",
    "MAX_ARCHIVE_DEPTH",
    "MAX_CELLS",
    "MAX_FILE_BYTES",
    "MAX_UNPACKED_BYTES",
    "Cell",
    "Entry",
    "InputFile",
    "Intake",
    "Origin",
    "Problem",
    "Submission",
    "Table",
    "collect",
    "collect_one",
    "file_names",
    "from_inert",
    "inert",
    "input_files",
    "read_bytes",
    "read_tables",
    "tables",
]
