"""Write the students' reports that are missing or out of date, and remove the stale ones."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from grader.authoring.loading import load
from grader.batch.folder import Folder, Published, digest, rules_digest
from grader.batch.students import Student, versions_of
from grader.batch.workers import Workers
from grader.course import Course
from grader.errors import GraderError
from grader.intake import Problem
from grader.levels import Show
from grader.output import PARTIAL, remove, write
from grader.render.figures import Drawn, draw, figures_of
from grader.render.pdf import to_pdfs
from grader.render.report import report

_BATCH = 25  # students whose new blocks are laid out together; more take more memory


def write_reports(
    folder: Folder,
    course: Course,
    students: Sequence[Student],
    suffixes: Sequence[str],
    before: Published,
    workers: Workers,
) -> tuple[dict[str, str], list[Problem]]:
    """Return what went into each report that now exists, and the ones that failed."""
    rules, place = rules_digest(course), folder.path / "students"
    wanted = {s.stem + suffix: digest(rules, s) for s in students for suffix in suffixes}
    fresh = {n for n in wanted if before.reports.get(n) == wanted[n] and (place / n).is_file()}
    # Only files that an earlier run wrote are removed: the folder may hold the user's own too.
    for name in before.reports.keys() - fresh:
        if (place / name).parent == place:
            remove(place / name)
    for path in (*folder.path.glob(f".*{PARTIAL}"), *place.glob(f".*{PARTIAL}")):
        remove(path)
    # Listed before they are written, so that an interrupted run's files are known as ours.
    promised = {name: wanted[name] if name in fresh else "" for name in wanted}
    folder.keep("published", Published, replace(before, reports=promised))

    todo = [s for s in students if any(s.stem + suffix not in fresh for suffix in suffixes)]
    if not todo:
        return wanted, []
    prefix = _draw_figures(folder, course, students, workers)
    todo.sort(key=lambda student: student.version)
    rounds = math.ceil(len(todo) / _BATCH / workers.jobs)
    size = max(math.ceil(len(todo) / rounds / workers.jobs), 4)
    batches = [todo[start : start + size] for start in range(0, len(todo), size)]
    job = partial(_write_batch, folder, course, suffixes, prefix)
    failures = workers.map(job, batches, stage="Writing reports", few=1)
    problems = [problem for batch in failures for problem in batch]
    failed = {problem.file.removeprefix("students/") for problem in problems}
    return {name: "" if name in failed else made for name, made in wanted.items()}, problems


def _draw_figures(
    folder: Folder, course: Course, students: Sequence[Student], workers: Workers
) -> str:
    """Draw each figure in use that is not kept yet, and return the prefix of their names."""
    prefix = rules_digest(course, leave_out=Course.model_fields.keys() - {"problem_set"})
    versions = versions_of(students, course)
    needed = {key: version for version, own in versions.items() for key in figures_of(own)}
    folder.forget_all_but("figures", {f"{prefix}-{key}" for key in needed})
    new = [job for job in needed.items() if not folder.recall(f"figures/{prefix}-{job[0]}", Drawn)]
    list(workers.map(partial(_draw, folder, course, prefix), new, stage="Drawing figures", few=4))
    return prefix


def _draw(folder: Folder, course: Course, prefix: str, job: tuple[str, int]) -> None:
    key, version = job
    folder.keep(f"figures/{prefix}-{key}", Drawn, draw(figures_of(load(course, version))[key]))


def _write_batch(
    folder: Folder, course: Course, suffixes: Sequence[str], prefix: str, batch: Sequence[Student]
) -> list[Problem]:
    try:
        _write(folder, course, suffixes, prefix, batch)
    except GraderError:
        raise
    except Exception as error:
        if batch[1:]:  # find the one at fault, so that the others get their reports
            return [p for s in batch for p in _write_batch(folder, course, suffixes, prefix, [s])]
        text = f"This report could not be made ({error!r}); the marks are in results.csv."
        return [Problem(f"students/{batch[0].stem}{suffixes[-1]}", text)]
    return []


def _write(
    folder: Folder, course: Course, suffixes: Sequence[str], prefix: str, batch: Sequence[Student]
) -> None:
    versions, place = versions_of(batch, course), folder.path / "students"
    figures = {key: figure for own in versions.values() for key, figure in figures_of(own).items()}
    gallery = {
        key: folder.recall(f"figures/{prefix}-{key}", Drawn) or draw(figure)
        for key, figure in figures.items()
    }
    documents = []
    for student in batch:
        marked, problem_set = folder.marked(student.key), versions[student.version]
        result = student.result(marked, problem_set, course)
        documents.append(report(result, problem_set, Show.FULL, marked.traces, gallery))
        write(place / f"{student.stem}.html", documents[-1].html())
    if ".pdf" in suffixes:
        for student, pdf in zip(batch, to_pdfs(documents, course.paper), strict=True):
            write(place / f"{student.stem}.pdf", pdf)
