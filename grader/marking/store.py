"""What TAs decided, in SQLite. Rows are only ever added, so no mark is lost to a later one."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import astuple, fields
from pathlib import Path

from grader.errors import GraderError
from grader.intake import Submission
from grader.marking import rubric
from grader.marking.mark import same_spacing
from grader.marking.ta_mark import TAMark, now

# The statements that lead to each version of the schema from the one before.
_MIGRATIONS = (
    [
        """CREATE TABLE marks (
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
    ],
    [
        "ALTER TABLE marks ADD COLUMN rubric TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE marks ADD COLUMN meant TEXT",
        "ALTER TABLE marks ADD COLUMN source TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE marks ADD COLUMN bare INTEGER NOT NULL DEFAULT 0",
        "UPDATE marks SET bare = 1",
        """CREATE TABLE rubrics (
            serial INTEGER PRIMARY KEY,
            fact_id TEXT NOT NULL,
            items TEXT NOT NULL,
            original TEXT NOT NULL,
            marker TEXT NOT NULL,
            changed_at TEXT NOT NULL
        )""",
        """CREATE TABLE links (
            token TEXT PRIMARY KEY,
            marker TEXT NOT NULL,
            withdrawn_at TEXT
        )""",
    ],
)
SCHEMA_VERSION = len(_MIGRATIONS)
_COLUMNS = ", ".join(column.name for column in fields(TAMark))


class MarkStore:
    def __init__(self, folder: Path) -> None:
        self.path = folder / "marks.sqlite"

    def history(self) -> list[TAMark]:
        """Every mark ever given, the oldest first."""
        with self.transaction() as db:
            rows = db.execute(f"SELECT {_COLUMNS} FROM marks ORDER BY serial")
            return [TAMark(*row) for row in rows]

    def by_student(self) -> dict[str, list[TAMark]]:
        found = defaultdict(list)
        for mark in self.history():
            found[mark.student_id].append(mark)
        return dict(found)

    def bearing_on(self, submissions: Sequence[Submission]) -> dict[str, list[TAMark]]:
        """By student: their points under the present rubrics, and the readings of what they typed.

        A reading holds for all who typed the same, whoever's answer the TA had in view.
        Points for one member of a group count for all.
        """
        history, edits = self.history(), self._rubric_edits()
        # A member with rival sheets shares no marks until it is settled which one counts.
        groups = {s.student_id: s.group for s in submissions if not s.rival_for}
        found = defaultdict(list)
        for mark in (mark for mark in history if not mark.is_reading):
            edit = edits.get(mark.fact_id)
            for student_id in groups.get(mark.student_id) or (mark.student_id,):
                found[student_id].append(mark.under(*edit) if edit else mark)
        readings = latest_readings(history)
        for submission in submissions if readings else ():
            for fact_id, entry in submission.entries.items():
                if reading := readings.get(fact_id, {}).get(same_spacing(entry.text)):
                    found[submission.student_id].append(reading)
        return dict(found)

    def add(self, marks: Iterable[TAMark]) -> None:
        """Store all of these marks or, after any failure, none."""
        places = ", ".join("?" * len(fields(TAMark)))
        with self.transaction() as db:
            db.executemany(f"INSERT INTO marks ({_COLUMNS}) VALUES ({places})", map(astuple, marks))

    def rubrics(self) -> dict[str, rubric.Rubric]:
        """The rubrics that were edited, by fact id."""
        return {fact_id: edited for fact_id, (edited, _) in self._rubric_edits().items()}

    def edit_rubric(
        self, fact_id: str, edited: rubric.Rubric, original: rubric.Rubric, marker: str
    ) -> None:
        """`original` is the author's, which marks that name no rubric were given under."""
        row = (fact_id, rubric.to_json(edited), rubric.to_json(original), marker, now())
        with self.transaction() as db:
            db.execute("INSERT INTO rubrics VALUES (NULL, ?, ?, ?, ?, ?)", row)

    def _rubric_edits(self) -> dict[str, tuple[rubric.Rubric, rubric.Rubric]]:
        with self.transaction() as db:
            rows = db.execute("SELECT fact_id, items, original FROM rubrics ORDER BY serial")
            return {key: (rubric.from_json(new), rubric.from_json(old)) for key, new, old in rows}

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        # The default journal keeps everything in one file, which is safe to copy or sync.
        try:
            with closing(sqlite3.connect(self.path, timeout=30, isolation_level=None)) as db:
                db.execute("BEGIN IMMEDIATE")
                self._migrate(db)
                yield db
                db.execute("COMMIT")
        except sqlite3.Error as error:
            raise GraderError(
                f"The TAs' marks in {self.path} cannot be used ({error}): close any program "
                "that has the file open, or restore it from a copy."
            ) from None

    def _migrate(self, db: sqlite3.Connection) -> None:
        version = db.execute("PRAGMA user_version").fetchone()[0]
        if version > SCHEMA_VERSION:
            raise GraderError(f"{self.path} is from a newer eco-grader: upgrade eco-grader.")
        if version < SCHEMA_VERSION:
            for statements in _MIGRATIONS[version:]:
                for statement in statements:
                    db.execute(statement)
            db.execute(f"PRAGMA user_version = {SCHEMA_VERSION}")


def latest_readings(history: Iterable[TAMark]) -> dict[str, dict[str, TAMark]]:
    """The readings that stand, by fact id and then by the text as typed."""
    found: dict[str, dict[str, TAMark]] = defaultdict(dict)
    for mark in (mark for mark in history if mark.is_reading):
        if mark.meant:
            found[mark.fact_id][mark.identity] = mark
        else:
            found[mark.fact_id].pop(mark.identity, None)
    return {fact_id: readings for fact_id, readings in found.items() if readings}
