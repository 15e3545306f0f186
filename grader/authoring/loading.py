"""Load a folder of exercises, built in or an instructor's own, with a course's settings."""

import hashlib
import importlib
import importlib.machinery
import importlib.util
import inspect
import json
import os
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

from grader.answers import Number
from grader.authoring.checks import check_exercise, check_model_runs, check_set, telling_mistakes
from grader.authoring.facts import Exercise, ProblemSet
from grader.authoring.versions import Dice
from grader.course import BUILT_IN, Course, suggestion
from grader.errors import GraderError

_SOURCE = (".py", ".toml", ".lark", ".json", ".csv", ".txt")


def load(course: Course, version: int = 0) -> ProblemSet:
    """The checked problem set; version 0 has the printed numbers."""
    return _load(course.model_dump_json(), version, source_digest(folder_of(course)))


def folder_of(course: Course) -> Path:
    if course.problem_set in BUILT_IN:
        return Path(importlib.import_module("grader.exercises").__path__[0]) / course.problem_set
    return Path(course.problem_set)


def source_digest(folder: Path, suffixes: tuple[str, ...] = _SOURCE) -> str:
    """Changes whenever the code or data in a folder, or in its packages and templates, does."""
    digest = hashlib.sha256()
    for path in sorted(folder.glob("[!.]*")):
        if path.name == "templates" or (path / "__init__.py").is_file():
            digest.update(source_digest(path, suffixes).encode())
        elif path.is_file() and (path.suffix in suffixes or folder.name == "templates"):
            content = path.read_bytes().replace(b"\r\n", b"\n")  # as a Windows checkout has it
            digest.update(os.fsencode(path.name) + b"\0" + content)
    return digest.hexdigest()


@lru_cache(maxsize=128)
def _load(settings: str, version: int, digest: str) -> ProblemSet:
    course = Course.model_validate_json(settings)
    folder = folder_of(course)
    title, modules = _import(folder, digest)
    _known("parameters", course.parameters, [k for k, m in modules.items() if _owner(m) == k])
    _known("points", course.points, list(modules))
    written, exercises, fingerprints = [], [], {}
    for key, module in modules.items():
        with _blaming(module.__file__):
            numbers = _parameters(modules[_owner(module)], course, version)
            written.append(_build(module, numbers, course))
            exercises.append(_set_up(written[-1], course))
            fingerprints[key] = _fingerprint(key, _defaults(module) | numbers)
    problem_set = ProblemSet(course.title or title, exercises, version, fingerprints)
    files = {key: str(module.__file__) for key, module in modules.items()}
    printed = not version and not course.parameters
    check_set(problem_set, files, (fact for each in written for fact in each.facts if printed))
    _known("weights", course.weights, list(problem_set.facts))
    _known("tolerances", course.tolerances, list(problem_set.facts))
    return problem_set


@lru_cache(maxsize=16)
def _import(folder: Path, digest: str) -> tuple[str, dict[str, ModuleType]]:
    """The set's title and its exercise modules by id, in the order of their file names."""
    if not folder.is_dir():
        raise GraderError(
            f"The problem set {folder} is not a folder: "
            f"set problem_set to {', '.join(BUILT_IN)} or a folder of exercises."
        )
    # A package of its own lets exercises import each other, and keeps two sets apart.
    package = f"_exercises_{abs(hash((folder, digest))):x}"
    spec = importlib.machinery.ModuleSpec(package, None, is_package=True)
    spec.submodule_search_locations = [str(folder)]
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    title, modules = folder.name, {}
    for path in sorted(folder.glob("[!.]*.py"), key=_naturally):
        with _blaming(path):
            module = _execute(f"{spec.name}.{path.stem.replace('.', '_')}", path)
            if path.stem == "__init__":
                title = (module.__doc__ or title).splitlines()[0].rstrip(".")
            elif hasattr(module, "exercise") or hasattr(module, "ID"):
                if not hasattr(module, "exercise") or not isinstance(vars(module).get("ID"), str):
                    raise ValueError('it needs both a line ID = "..." and a function exercise()')
                if module.ID in modules:
                    raise ValueError(f"another file has the ID {module.ID} too; change one")
                modules[module.ID] = module
    if not modules:
        raise GraderError(f"{folder} holds no exercise: add a .py file with ID and exercise().")
    return title, modules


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
def _blaming(file: Path | str | None) -> Iterator[None]:
    """Turn a fault in an author's code into one sentence that names the file and line."""
    try:
        yield
    except GraderError:
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(file)]
        where = f"{file}, line {lines[-1]}" if lines else file
        kind = "" if type(error) is ValueError else f"{type(error).__name__}: "
        raise GraderError(f"Mend {where}: {kind}{str(error).rstrip('.')}.") from None


def _known(table: str, given: dict[str, Any], known: list[str]) -> None:
    for key in given:
        if key not in known:
            cure = suggestion(key, known) if known else "remove it"
            raise GraderError(f"The course file's [{table}] cannot have a key {key}: {cure}.")


def _owner(module: ModuleType) -> str:
    """The exercise whose numbers this one uses."""
    return str(getattr(module, "NUMBERS_OF", module.ID))


def _defaults(module: ModuleType) -> dict[str, Any]:
    return {name: p.default for name, p in inspect.signature(module.exercise).parameters.items()}


def _parameters(module: ModuleType, course: Course, version: int) -> dict[str, Any]:
    """What differs from the printed numbers. The course's own parameters hold for all versions."""
    if given := course.parameters.get(module.ID):
        table, defaults = f'parameters."{module.ID}"', _defaults(module)
        _known(table, given, list(defaults))
        for name, value in given.items():
            if _numeric(defaults[name]) and not _numeric(value):
                raise GraderError(
                    f"In [{table}], {name} cannot be {value!r}: give numbers, with no quotes."
                )
        return given
    if version and hasattr(module, "vary"):
        return dict(module.vary(Dice(course.seed, module.ID, version)))
    return {}


def _numeric(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(map(_numeric, value))
    return isinstance(value, int | float) and not isinstance(value, bool)


def _build(module: ModuleType, numbers: dict[str, Any], course: Course) -> Exercise:
    try:
        exercise = module.exercise(**numbers)
    except ValueError as error:
        if not course.parameters.get(_owner(module)):
            raise
        raise GraderError(
            f'Change [parameters."{_owner(module)}"] in the course file: {error}.'
        ) from None
    if not isinstance(exercise, Exercise) or exercise.id != module.ID:
        raise ValueError("exercise() must return an Exercise whose id is ID")
    check_exercise(exercise)
    if course.problem_set not in BUILT_IN:  # it takes a second, and the tests do it for ours
        check_model_runs(exercise)
    return exercise


def _set_up(exercise: Exercise, course: Course) -> Exercise:
    """The exercise with the course's points, weights and tolerances."""
    facts = []
    for fact in exercise.facts:
        answer, weight = fact.answer, course.weights.get(fact.id, fact.weight)
        if fact.id in course.tolerances and isinstance(answer, Number):
            answer = replace(answer, tolerance=course.tolerances[fact.id])
        facts.append(replace(fact, answer=answer, weight=weight, mistakes=telling_mistakes(fact)))
    points = course.points.get(exercise.id, exercise.points)
    exercise = replace(exercise, facts=facts, points=points)
    _check_weights(exercise)
    return exercise


def _check_weights(exercise: Exercise) -> None:
    totals = {round(sum(f.weight for f in facts), 9) for facts in exercise.options.values()}
    if len(totals) > 1:
        raise GraderError(
            f"The alternatives of exercise {exercise.id} ({', '.join(exercise.options)}) "
            "differ in total weight: give them the same weights."
        )
    if not any(fact.weight for fact in exercise.facts):
        raise GraderError(f"Exercise {exercise.id} has no weight: set its [points] to 0 instead.")


def _fingerprint(key: str, numbers: dict[str, Any]) -> str:
    # 2 and 2.0 are the same number, and lists the same as tuples.
    same = json.loads(json.dumps(numbers, default=repr), parse_int=float)
    return hashlib.sha256(json.dumps([key, same], sort_keys=True).encode()).hexdigest()
