"""Digests that change when the exercises do, so that no kept mark or figure outlives its key."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from grader.answers import Answer, Context, Number
from grader.authoring.cautions import figure_faults
from grader.authoring.contents import contents
from grader.authoring.facts import Exercise, Fact
from grader.authoring.importing import ImportedSet, import_set
from grader.authoring.inputs import built_in_folder, file_digest
from grader.authoring.loading import as_written
from grader.course import Course


def exercises_digest(course: Course) -> str:
    """Follows the exercises' code, the files and modules that it reads, and what it produces.

    It does not depend on where the folder lies, or on the course's points and weights.
    """
    imported, built_in = import_set(course), source_digest(built_in_folder())
    if imported.built_in:
        return _digest([built_in, course.problem_set])
    versions = _of_all_versions(course.model_dump_json(), imported)  # first, as it finds more files
    files = sorted((path.name, digest) for path, digest in imported.inputs.files.items())
    return _digest([built_in, versions, files])


def source_digest(package: Path) -> str:
    """Changes with any file in a package of the grader's own."""
    paths = (path.relative_to(package) for path in package.rglob("[!.]*.*"))
    kept = sorted(path for path in paths if "__pycache__" not in path.parts)
    return _digest([(path.as_posix(), file_digest(package / path)) for path in kept])


def _digest(parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


@lru_cache(maxsize=16)
def _of_all_versions(settings: str, imported: ImportedSet) -> str:
    """Every version as it loads. This also sees what comes from a database or the environment."""
    course = Course.model_validate_json(settings)
    figure_faults(course)  # a figure may read its data only when it is drawn
    digests = []
    for version in range((course.variants or 0) + 1):
        exercises = as_written(course, version)
        with imported.watching():
            digests.append(_digest(contents([exercises, _tried_rules(exercises)])))
    return _digest(digests)


def _tried_rules(exercises: list[Exercise]) -> list[Any]:
    """What each `follows` and `explain` makes of the usual answers; they may read files too."""
    facts = {fact.id: fact for exercise in exercises for fact in exercise.facts}
    calls: list[tuple[Callable[..., Any], list[str]]] = []
    for fact in facts.values():
        calls += [(route.rule, route.ids) for route in fact.routes]
        if fact.explain:
            calls.append((fact.explain, [fact.id]))
    results = []
    for function, ids in calls:
        usual = [_usual_values(facts[each]) for each in ids if each in facts]
        for values in _one_wrong_at_most(usual):
            with suppress(Exception):  # marking deals with a rule that fails
                results.append(function(*values))
    return results


def _one_wrong_at_most(usual: list[list[Any]]) -> Iterator[list[Any]]:
    right = [values[0] for values in usual]
    yield right
    for at, values in enumerate(usual):
        yield from ([*right[:at], wrong, *right[at + 1 :]] for wrong in values[1:])


def _usual_values(fact: Fact) -> list[Any]:
    """What the marker gives a rule for the right answer, and then for some wrong ones."""
    answer = fact.answer
    if not isinstance(answer, Answer):
        return [None]
    try:
        right = answer.plain(answer.read(fact.key, Context(decimal_mark="."))[0])
    except Exception:  # prose, or a fault that loading names
        return [None]
    wrong = [mistake.value for mistake in fact.mistakes]
    if isinstance(answer, Number):
        wrong += [right / 2, right * 2]
    return [right, *wrong]
