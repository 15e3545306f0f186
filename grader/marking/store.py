"""TAs' marks in SQLite. Rows are only ever added, so no mark is lost to a later one."""

import sqlite3
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import astuple, dataclass, field, fields, replace
from datetime import UTC, datetime
from pathlib import Path

from grader.errors import GraderError

SCHEMA_VERSION = 1
_SCHEMA = """
CREATE TABLE marks (
    serial INTEGER PRIMARY KEY,
    student_id TEXT NOT NULL,
    work TEXT NOT NULL,
    fact_id TEXT NOT NULL,
    answer TEXT NOT NULL,
    identity TEXT NOT NULL,
    credit REAL CHECK (credit BETWEEN 0 AND 1),
    max_points REAL NOT NULL,
    comment TEXT NOT NULL,
    marker TEXT NOT NULL,
    ticks TEXT NOT NULL,
    marked_at TEXT NOT NULL
)"""


@dataclass(frozen=True)
class TAMark:
    student_id: str
    work: str  # a digest of the files, which finds the student again under another id
    fact_id: str
    answer: str  # as it stood when it was marked
    identity: str  # see Mark.identity
    credit: float | None  # a share of the fact's points; None withdraws earlier marks
    max_points: float  # what the fact was worth then
    comment: str
    marker: str
    ticks: str = ""  # the rubric items that were ticked, as "0,2"
    marked_at: str = field(default_factory=lambda: datetime.now(UTC).isoformat(timespec="seconds"))


_COLUMNS = ", ".join(column.name for column in fields(TAMark))


class MarkStore:
    def __init__(self, folder: Path) -> None:
        self.path = folder / "marks.sqlite"

    def by_student(self) -> dict[str, list[TAMark]]:
        """Every mark ever given, the oldest first."""
        found = defaultdict(list)
        with self._transaction() as db:
            for row in db.execute(f"SELECT {_COLUMNS} FROM marks ORDER BY serial"):
                found[row[0]].append(TAMark(*row))
        return dict(found)

    def add(self, marks: Iterable[TAMark]) -> None:
        """Store all of these marks or, after any failure, none."""
        places = ", ".join("?" * len(fields(TAMark)))
        with self._transaction() as db:
            db.executemany(f"INSERT INTO marks ({_COLUMNS}) VALUES ({places})", map(astuple, marks))

    def follow_renames(self, works: Mapping[str, str]) -> None:
        """Copy marks to the student who now has the same files under another id.

        That happens when the id came from a file's name. `works` is by student id.
        """
        history, uses = self.by_student(), Counter(works.values())
        owners = {work: student for student, work in works.items() if uses[work] == 1}
        copies = []
        for old_id in history.keys() - works.keys():
            if new_id := owners.get(history[old_id][-1].work):
                # What was marked under the new id stays on top.
                own = {mark.fact_id for mark in history.get(new_id, ())}
                marks = (mark for mark in history[old_id] if mark.fact_id not in own)
                copies += [replace(mark, student_id=new_id) for mark in marks]
        self.add(copies)

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        # The default journal keeps everything in one file, which is safe to copy or sync.
        try:
            with closing(sqlite3.connect(self.path, timeout=30, isolation_level=None)) as db:
                db.execute("BEGIN IMMEDIATE")
                version = db.execute("PRAGMA user_version").fetchone()[0]
                if version > SCHEMA_VERSION:
                    raise GraderError(
                        f"{self.path} is from a newer eco-grader: upgrade eco-grader."
                    )
                if version == 0:
                    db.execute(_SCHEMA)
                    db.execute(f"PRAGMA user_version = {SCHEMA_VERSION}")
                yield db
                db.execute("COMMIT")
        except sqlite3.Error as error:
            raise GraderError(
                f"The TAs' marks in {self.path} cannot be used ({error}): close any program "
                "that has the file open, or restore it from a copy."
            ) from None
