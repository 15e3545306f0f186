"""Write the students' reports that are missing or out of date, and remove the stale ones."""

import math
import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from functools import partial

from grader.authoring.loading import load
from grader.batch.folder import Folder, Published, digest, result_rules_digest
from grader.batch.photos import recall_photos
from grader.batch.students import Student, versions_of
from grader.batch.workers import Workers
from grader.course import Course
from grader.errors import GraderError
from grader.intake import Problem
from grader.levels import Show
from grader.marking.by_hand import with_readings
from grader.output import PARTIAL, remove, write
from grader.render.figures import Drawn, DrawnFigures, FigureCache, NotDrawn, figures_of
from grader.render.pages import Document
from grader.render.pdf import BrowserError, Printer, printer, uses_browser
from grader.render.pdf.stacking import shared_strips
from grader.render.report import report

FEW_REPORTS = 4  # so many are not worth a worker of their own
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
    _remove_stale(folder, before.reports.keys() - fresh)
    # Listed before they are written, so that an interrupted run's files are known as ours.
    promised = {name: wanted[name] if name in fresh else "" for name in wanted}
    folder.keep("published", Published, replace(before, reports=promised))

    todo = [s for s in students if any(s.stem + suffix not in fresh for suffix in suffixes)]
    if not todo:
        return wanted, []
    spoilt, problems = _write_all(folder, course, todo, suffixes, workers)
    return wanted | spoilt, list(dict.fromkeys(problems))


def _remove_stale(folder: Folder, names: Iterable[str]) -> None:
    """Only files that an earlier run wrote are removed: the folder may hold the user's own too."""
    place = folder.path / "students"
    for name in names:
        if (place / name).parent == place:
            remove(place / name)
    for path in (*folder.path.glob(f".*{PARTIAL}"), *place.glob(f".*{PARTIAL}")):
        remove(path)


def _write_all(
    folder: Folder,
    course: Course,
    todo: Sequence[Student],
    suffixes: Sequence[str],
    workers: Workers,
) -> tuple[dict[str, str], list[Problem]]:
    """Returns _FLAWED for each report with a flaw, "" for each that is missing, and the causes."""
    stacks = ".pdf" in suffixes and not uses_browser(course.pdf_engine)
    figures = _figures(course, todo, workers, typeset=stacks)
    batches = [
        _Batch(some, {student.version: figures[student.version] for student in some})
        for some in _shares(todo, workers.jobs)
    ]
    spoilt: dict[str, str] = {}
    problems = []
    with ExitStack() as running:
        print_all, few = None, 1
        if ".pdf" in suffixes:
            if not stacks:  # one browser serves the class, so this process does all
                workers.close()
                few = len(batches)
            try:
                print_all = running.enter_context(printer(course.paper, course.pdf_engine))
            except GraderError as error:
                problems.append(Problem("students", str(error), ungraded=False))
                spoilt |= {f"{student.stem}.pdf": "" for student in todo}
        job = _Writer(folder, course, suffixes, print_all).write
        for flaws in workers.map(job, batches, stage="Writing reports", few=few):
            for name, problem in flaws:
                is_missing = problem.ungraded or spoilt.get(name) == ""
                spoilt[name] = "" if is_missing else _FLAWED
                problems.append(problem)
    return spoilt, problems


def _shares(students: Sequence[Student], jobs: int) -> list[Sequence[Student]]:
    """Equal shares for the workers, with those who have the same numbers together."""
    ordered = sorted(students, key=lambda student: student.version)
    rounds = math.ceil(len(ordered) / _BATCH / jobs)
    size = max(math.ceil(len(ordered) / rounds / jobs), FEW_REPORTS)
    return [ordered[start : start + size] for start in range(0, len(ordered), size)]


def _figures(
    course: Course, students: Sequence[Student], workers: Workers, *, typeset: bool
) -> dict[int, DrawnFigures]:
    """The figures of each version in use. The workers draw those that are not in the cache.

    The shared blocks will then be missing too. With `typeset`, one worker lays them out meanwhile,
    so that the others need not each do it later.
    """
    kept = FigureCache(course)
    keys = {v: list(figures_of(own)) for v, own in versions_of(students, course).items()}
    version_of = {key: version for version, own in keys.items() for key in own}
    figures: dict[str, Drawn | NotDrawn] = {
        key: drawn for key in version_of if (drawn := kept.recall(key))
    }
    new = {key: version for key, version in version_of.items() if key not in figures}
    jobs = [partial(_draw, course, kept, key, version) for key, version in new.items()]
    if new and typeset:
        jobs.insert(0, partial(_typeset, course))
    for drawn_now in workers.map(operator.call, jobs, stage="Drawing figures", few=4):
        figures |= drawn_now
    return {version: {key: figures[key] for key in own} for version, own in keys.items()}


def _draw(course: Course, kept: FigureCache, key: str, version: int) -> DrawnFigures:
    return {key: kept.draw(key, figures_of(load(course, version))[key])}


def _typeset(course: Course) -> DrawnFigures:
    with suppress(Exception):  # it fails again for each report, which then says so
        shared_strips(course.paper, [load(course)])
    return {}


@dataclass(frozen=True)
class _Batch:
    students: Sequence[Student]
    figures: Mapping[int, DrawnFigures]  # of their versions


@dataclass(frozen=True)
class _Writer:
    folder: Folder
    course: Course
    suffixes: Sequence[str]
    print_all: Printer | None

    def write(self, batch: _Batch) -> list[tuple[str, Problem]]:
        """Returns the name of each report that is flawed or could not be made, and why."""
        try:
            return list(self._write(batch))
        except Exception as error:
            if isinstance(error, GraderError) and not isinstance(error, BrowserError):
                raise  # a full disk, say, which would stop the others too
            if batch.students[1:]:  # find the one at fault, so that the others get their reports
                singles = (replace(batch, students=[student]) for student in batch.students)
                return [flaw for single in singles for flaw in self.write(single)]
            name = batch.students[0].stem + self.suffixes[-1]
            text = f"This report could not be made ({error!r}); the marks are in results.csv."
            return [(name, Problem(f"students/{name}", text))]

    def _write(self, batch: _Batch) -> Iterator[tuple[str, Problem]]:
        documents, place = self._documents(batch), self.folder.path / "students"
        for student, document in zip(batch.students, documents, strict=True):
            name = f"{student.stem}.html"
            write(place / name, document.html())
            for warning in document.warnings:
                yield name, Problem("students", warning, ungraded=False)
        if self.print_all:
            pdfs = self.print_all(documents)
            for student, document, printed in zip(batch.students, documents, pdfs, strict=True):
                name = f"{student.stem}.pdf"
                write(place / name, printed.pdf)
                for warning in printed.warnings(document):
                    yield name, Problem(f"students/{name}", warning, ungraded=False)

    def _documents(self, batch: _Batch) -> list[Document]:
        versions, figures = versions_of(batch.students, self.course), batch.figures
        documents = []
        for student in batch.students:
            marked, problem_set = self.folder.marked(student.key), versions[student.version]
            result = student.result(marked, problem_set, self.course)
            runs = with_readings(marked, problem_set, self.course, student.by_hand).runs
            photos = recall_photos(self.folder, student.key, marked.evidence.photos)
            own = figures[student.version]
            document = report(result, problem_set, Show.FULL, runs, own, photos=photos)
            if student.version:  # most blocks are those of the printed numbers
                document = replace(document, worked=[load(self.course), problem_set])
            documents.append(document)
        return documents
