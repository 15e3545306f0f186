"""Run the files of a folder of exercises, and again when anything that they read has changed."""

import importlib.machinery
import importlib.util
import itertools
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

from grader.authoring.inputs import BUILT_IN_PACKAGE, Inputs, built_in_folder
from grader.course import BUILT_IN, Course
from grader.errors import GraderError


@dataclass(eq=False)
class ImportedSet:
    title: str
    built_in: bool
    sources: list[Path]
    modules: dict[str, ModuleType] = field(default_factory=dict)  # by id, in the files' order
    inputs: Inputs = field(default_factory=Inputs)

    def watching(self) -> AbstractContextManager[None]:
        """Wraps every call of the author's code. The built-in sets read no files."""
        return nullcontext() if self.built_in else self.inputs.watching()


_latest: dict[Path, ImportedSet] = {}
_serial = itertools.count()


def folder_of(course: Course) -> Path:
    if course.problem_set in BUILT_IN:
        return built_in_folder() / course.problem_set
    return Path(course.problem_set)


def import_set(course: Course) -> ImportedSet:
    """The same object for as long as nothing has changed, so that it can be a cache's key."""
    folder = folder_of(course)
    if not folder.is_dir():
        raise GraderError(
            f"The problem set {folder} is not a folder: "
            f"set problem_set to {', '.join(BUILT_IN)} or a folder of exercises."
        )
    sources = sorted(folder.glob("[!.]*.py"), key=_naturally)
    last = _latest.get(folder)
    if last and last.sources == sources and not last.inputs.changed():
        return last
    if last:
        _forget(_latest.pop(folder))
    imported = ImportedSet(folder.name, course.problem_set in BUILT_IN, sources)
    try:
        with imported.watching():
            _run_files(imported, folder)
    except GraderError:
        _forget(imported)
        raise
    _latest[folder] = imported
    return imported


def _forget(imported: ImportedSet) -> None:
    for name in imported.inputs.modules:
        sys.modules.pop(name, None)
    importlib.invalidate_caches()


def _run_files(imported: ImportedSet, folder: Path) -> None:
    # A package of its own lets exercises import each other, and keeps two sets apart. It stands
    # beside the built-in sets, so that a copy of one still finds the modules that those share.
    importlib.import_module(BUILT_IN_PACKAGE)
    package = f"{BUILT_IN_PACKAGE}._set{next(_serial)}"
    spec = importlib.machinery.ModuleSpec(package, None, is_package=True)
    spec.submodule_search_locations = [str(folder)]
    sys.modules[package] = importlib.util.module_from_spec(spec)
    for path in imported.sources:
        imported.inputs.add(path)
        with blaming(path):
            module = _execute(f"{package}.{path.stem.replace('.', '_')}", path)
            if path.stem == "__init__":
                imported.title = (module.__doc__ or imported.title).splitlines()[0].rstrip(".")
            elif hasattr(module, "exercise") or hasattr(module, "ID"):
                if not hasattr(module, "exercise") or not isinstance(vars(module).get("ID"), str):
                    raise ValueError('it needs both a line ID = "..." and a function exercise()')
                if module.ID in imported.modules:
                    raise ValueError(f"another file has the ID {module.ID} too; change one")
                imported.modules[module.ID] = module
    if not imported.modules:
        raise GraderError(f"{folder} holds no exercise: add a .py file with ID and exercise().")


def _execute(name: str, path: Path) -> ModuleType:
    """Run a file from its source: cached bytecode can miss an edit made within a second."""
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, path, submodule_search_locations=None)
        assert spec is not None
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            exec(compile(path.read_bytes(), path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _naturally(path: Path) -> list[Any]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", path.name)]


@contextmanager
def blaming(file: Path | str | None) -> Iterator[None]:
    """Turn a fault in an author's code into one sentence that names the file and line."""
    try:
        yield
    except GraderError:
        raise
    except Exception as error:
        raise GraderError(f"Mend {describe(error, file)}.") from None


def describe(error: Exception, file: Path | str | None) -> str:
    """Where in an author's file an error arose, and what it says."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(file)]
    where = f"{file}, line {lines[-1]}" if lines else file
    kind = "" if type(error) is ValueError else f"{type(error).__name__}: "
    return f"{where}: {kind}{str(error).strip().rstrip('.')}"
