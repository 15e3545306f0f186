import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from grader.errors import GraderError
from grader.marking import MarkStore, TAMark


def mark(student="s1", credit=1.0):
    return TAMark(student, "work", "V.why", "text", "text", credit, 4, "'; DROP TABLE marks", "ta")


def test_two_tas_at_once_lose_nothing(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: MarkStore(tmp_path).add([mark(f"s{n}")]), range(40)))
    assert len(MarkStore(tmp_path).by_student()) == 40


def test_a_crash_in_mid_write_keeps_what_was_there(tmp_path):
    first = mark()
    MarkStore(tmp_path).add([first])
    crash = f"""
import os, pathlib
from grader.marking import MarkStore, TAMark
def marks():
    yield from [TAMark("s2", "w", "V.why", "x" * 9999, "x", 1, 4, "", "ta")] * 999
    os._exit(9)
MarkStore(pathlib.Path({str(tmp_path)!r})).add(marks())
"""
    assert subprocess.run([sys.executable, "-c", crash], check=False).returncode == 9
    assert MarkStore(tmp_path).by_student() == {"s1": [first]}


def test_the_first_released_schema_opens(tmp_path):
    with closing(sqlite3.connect(tmp_path / "marks.sqlite")) as db:
        db.executescript("""
            CREATE TABLE marks (serial INTEGER PRIMARY KEY, student_id, work, fact_id, answer,
                identity, credit, max_points, comment, marker, ticks, marked_at);
            INSERT INTO marks VALUES (1, 's1', 'w', 'V.why', 'a', 'a', 0.5, 4, 'c', 'ta', '0', 't');
            PRAGMA user_version = 1;""")
    old = TAMark("s1", "w", "V.why", "a", "a", 0.5, 4, "c", "ta", "0", "t", bare=True)
    assert MarkStore(tmp_path).by_student() == {"s1": [old]}


def test_a_newer_or_damaged_file_is_refused_and_left_alone(tmp_path):
    with closing(sqlite3.connect(tmp_path / "marks.sqlite")) as db:
        db.execute("PRAGMA user_version = 99")
    with pytest.raises(GraderError, match="upgrade eco-grader"):
        MarkStore(tmp_path).by_student()
    (tmp_path / "marks.sqlite").write_bytes(b"not a database" * 99)
    with pytest.raises(GraderError, match="restore it from a copy"):
        MarkStore(tmp_path).add([mark()])
    assert (tmp_path / "marks.sqlite").read_bytes() == b"not a database" * 99
