"""Note the files and modules that an author's code reads, so that a change to them is seen."""

import hashlib
import os
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pathlib import Path
from types import FrameType
from typing import Any

import grader

BUILT_IN_PACKAGE = "grader.exercises"
_opened: ContextVar[set[str] | None] = ContextVar("opened", default=None)


@dataclass
class Inputs:
    files: dict[Path, str] = field(default_factory=dict)  # with a digest of each, when first read
    modules: set[str] = field(default_factory=set)  # the author's own, in the folder or outside it

    def add(self, path: Path) -> None:
        if path not in self.files:
            self.files[path] = file_digest(path)

    def changed(self) -> bool:
        return any(file_digest(path) != digest for path, digest in list(self.files.items()))

    @contextmanager
    def watching(self) -> Iterator[None]:
        _listen()
        opened: set[str] = set()
        known, token = set(sys.modules), _opened.set(opened)
        # Cached bytecode would miss an edit that is made within a second and keeps the length.
        before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            yield
        finally:
            sys.dont_write_bytecode = before
            _opened.reset(token)
            for name in set(sys.modules) - known:
                file = getattr(sys.modules[name], "__dict__", {}).get("__file__")
                if file and not _is_installed(file):
                    self.modules.add(name)
                    opened.add(file)
            for file in opened:
                self.add(Path(file))


def file_digest(path: Path) -> str:
    """Empty for a file that is missing. Line ends do not count, since Windows changes them."""
    try:
        content = path.read_bytes() if path.is_file() else None
    except OSError:
        content = None
    return "" if content is None else hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


@cache
def _listen() -> None:
    """Python tells an audit hook of every file that is opened, by NumPy and pandas too."""
    sys.addaudithook(_note)


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or (opened := _opened.get()) is None:
        return
    file, _mode, flags = arguments
    if isinstance(file, int) or flags & (os.O_WRONLY | os.O_CREAT):
        return
    path = str(Path(os.fsdecode(file)).absolute())
    if not _is_installed(path) and _asked_by_author(sys._getframe()):
        opened.add(path)


def _asked_by_author(frame: FrameType | None) -> bool:
    """False for what is opened in the course of an import, such as Matplotlib's list of fonts."""
    while frame:
        file = frame.f_code.co_filename
        if file.startswith("<frozen importlib"):
            return False
        if not file.startswith("<") and not _is_installed(file):
            return True
        frame = frame.f_back
    return False


def _is_installed(file: str) -> bool:
    return os.path.normcase(os.path.realpath(file)).startswith(_libraries())


@cache
def _libraries() -> tuple[str, ...]:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    folders += [*grader.__path__, str(built_in_folder())]
    return tuple(os.path.normcase(os.path.realpath(folder)) + os.sep for folder in folders)


def built_in_folder() -> Path:
    return Path(import_module(BUILT_IN_PACKAGE).__path__[0])
