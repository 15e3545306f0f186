"""Write output so that an interruption leaves the old file, never half of a new one."""

import csv
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from grader.errors import GraderError
from grader.printable import inert, number

PARTIAL = ".partial"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path to write to, which takes the place of `path` once it is complete."""
    temporary = path.with_name(f".{path.name}.{os.getpid()}{PARTIAL}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        temporary.replace(path)
    except OSError as error:
        raise GraderError(
            f"{path} cannot be written ({error.strerror}): close it if it is open, "
            "or choose another place."
        ) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def suffix_of(path: Path, allowed: Sequence[str]) -> str:
    if path.suffix.lower() not in allowed:
        raise GraderError(
            f"{path} is no kind of file to write here: end it in {' or '.join(allowed)}."
        )
    return path.suffix.lower()


def write(path: Path, content: str | bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(
            content.encode(errors="replace") if isinstance(content, str) else content
        )


@contextmanager
def csv_file(path: Path) -> Iterator[TextIO]:
    # The byte-order mark makes Excel read UTF-8.
    with (
        replacing(path) as temporary,
        temporary.open("w", encoding="utf-8-sig", errors="replace", newline="") as file,
    ):
        yield file


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    with csv_file(path) as file:
        csv.writer(file).writerows(map(csv_cell, row) for row in rows)


def csv_cell(value: object) -> object:
    if isinstance(value, str):
        return inert(value)
    return number(value, 4) if isinstance(value, float) else value


def remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise GraderError(
            f"{path} is out of date and cannot be removed ({error.strerror}): close it first."
        ) from None
