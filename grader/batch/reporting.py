"""Write the students' reports that are missing or out of date, and remove the stale ones."""

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial

from grader.authoring.facts import ProblemSet
from grader.authoring.loading import load
from grader.batch.folder import Folder, Published, digest, result_rules_digest, rules_digest
from grader.batch.photos import recall_photos
from grader.batch.students import Student, versions_of
from grader.batch.workers import Workers
from grader.course import Course
from grader.errors import GraderError
from grader.intake import Problem
from grader.levels import Show
from grader.marking.by_hand import with_readings
from grader.output import PARTIAL, remove, write
from grader.render.figures import Drawn, DrawnFigures, figures_of, try_to_draw
from grader.render.pages import Document
from grader.render.pdf import BrowserError, Printer, printer, uses_browser
from grader.render.report import report

_BATCH = 25  # students whose new blocks are laid out together; more take more memory
# In place of the digest of a report that lacks a font or a figure. The next run makes it anew,
# and so either mends it or warns again.
_FLAWED = "flawed"


def write_reports(
    folder: Folder,
    course: Course,
    students: Sequence[Student],
    suffixes: Sequence[str],
    before: Published,
    workers: Workers,
) -> tuple[dict[str, str], list[Problem]]:
    """Return what went into each report that now exists, and the ones that failed."""
    rules, place = result_rules_digest(course), folder.path / "students"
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
    batches = _batches(todo, workers.jobs)
    made, problems = dict(wanted), []
    with ExitStack() as running:
        print_all, few = None, 1
        if ".pdf" in suffixes:
            if uses_browser(course.pdf_engine):  # one serves the class, so this process does all
                workers.close()
                few = len(batches)
            try:
                print_all = running.enter_context(printer(course.paper, course.pdf_engine))
            except GraderError as error:
                problems.append(Problem("students", str(error), ungraded=False))
                made |= {f"{student.stem}.pdf": "" for student in todo}
        job = _Writer(folder, course, suffixes, prefix, print_all).write
        for flaws in workers.map(job, batches, stage="Writing reports", few=few):
            for name, problem in flaws:
                made[name] = _FLAWED if made[name] and not problem.ungraded else ""
                problems.append(problem)
    return made, list(dict.fromkeys(problems))


def _batches(students: Sequence[Student], jobs: int) -> list[Sequence[Student]]:
    """Equal shares for the workers, with those who have the same numbers together."""
    ordered = sorted(students, key=lambda student: student.version)
    rounds = math.ceil(len(ordered) / _BATCH / jobs)
    size = max(math.ceil(len(ordered) / rounds / jobs), 4)
    return [ordered[start : start + size] for start in range(0, len(ordered), size)]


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
    drawn = try_to_draw(figures_of(load(course, version))[key])
    if isinstance(drawn, Drawn):
        folder.keep(f"figures/{prefix}-{key}", Drawn, drawn)


@dataclass(frozen=True)
class _Writer:
    folder: Folder
    course: Course
    suffixes: Sequence[str]
    prefix: str  # of the kept figures' names
    print_all: Printer | None

    def write(self, batch: Sequence[Student]) -> list[tuple[str, Problem]]:
        """Returns the name of each report that is flawed or could not be made, and why."""
        try:
            return list(self._write(batch))
        except Exception as error:
            if isinstance(error, GraderError) and not isinstance(error, BrowserError):
                raise  # a full disk, say, which would stop the others too
            if batch[1:]:  # find the one at fault, so that the others get their reports
                return [flaw for student in batch for flaw in self.write([student])]
            name = batch[0].stem + self.suffixes[-1]
            text = f"This report could not be made ({error!r}); the marks are in results.csv."
            return [(name, Problem(f"students/{name}", text))]

    def _write(self, batch: Sequence[Student]) -> Iterator[tuple[str, Problem]]:
        documents, place = self._documents(batch), self.folder.path / "students"
        for student, document in zip(batch, documents, strict=True):
            name = f"{student.stem}.html"
            write(place / name, document.html())
            for warning in document.warnings:
                yield name, Problem("students", warning, ungraded=False)
        if self.print_all:
            pdfs = self.print_all(documents)
            for student, document, printed in zip(batch, documents, pdfs, strict=True):
                name = f"{student.stem}.pdf"
                write(place / name, printed.pdf)
                for warning in printed.warnings(document):
                    yield name, Problem(f"students/{name}", warning, ungraded=False)

    def _documents(self, batch: Sequence[Student]) -> list[Document]:
        versions = versions_of(batch, self.course)
        figures = {version: self._figures(own) for version, own in versions.items()}
        documents = []
        for student in batch:
            marked, problem_set = self.folder.marked(student.key), versions[student.version]
            result = student.result(marked, problem_set, self.course)
            runs = with_readings(marked, problem_set, self.course, student.by_hand).runs
            photos = recall_photos(self.folder, student.key, marked.evidence.photos)
            own = figures[student.version]
            documents.append(report(result, problem_set, Show.FULL, runs, own, photos=photos))
        return documents

    def _figures(self, problem_set: ProblemSet) -> DrawnFigures:
        return {
            key: self.folder.recall(f"figures/{self.prefix}-{key}", Drawn) or try_to_draw(figure)
            for key, figure in figures_of(problem_set).items()
        }
