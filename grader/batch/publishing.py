"""Turn a run and the TAs' marks into the gradebook, the reports and the platform's files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from grader.authoring.loading import load
from grader.batch.changes import changes, settings_of, standing_of
from grader.batch.copying import similar_pairs, traits_of
from grader.batch.folder import Folder, GradedClass, Published, rules_digest
from grader.batch.idle_settings import idle_settings
from grader.batch.reporting import write_reports
from grader.batch.students import Student, students_of, versions_of
from grader.batch.tables import write_similar, write_tables
from grader.batch.workers import Workers
from grader.intake import Problem
from grader.levels import Reports
from grader.lms import Grade, Returned, write_back
from grader.marking import MarkStore, Result
from grader.output import remove, write
from grader.printable import count, number
from grader.render.class_report import class_report
from grader.render.pdf import why_no_pdf

_SUFFIXES = {Reports.ALL: (".html", ".pdf"), Reports.HTML: (".html",), Reports.NONE: ()}


@dataclass(frozen=True)
class Summary:
    results: Sequence[Result]
    problems: Sequence[Problem]
    suffixes: Sequence[str]  # of the reports that each student has
    changes: Sequence[str]  # whose total changed since the last run, and why
    returned: Returned
    notes: Sequence[str]
    pending: int  # answers that await a TA; a group's count once


def publish(folder: Folder, run: GradedClass, workers: Workers) -> Summary:
    with folder.locked():
        return _publish(folder, run, workers)


def _publish(folder: Folder, run: GradedClass, workers: Workers) -> Summary:
    course, output, store = run.course, folder.path, MarkStore(folder.path)
    students = students_of(run, store.bearing_on(run.intake.submissions))
    versions = versions_of(students, course)
    notes, suffixes = [], _SUFFIXES[run.reports]
    if run.reports is Reports.ALL and (no_pdf := why_no_pdf(course.pdf_engine)):
        notes, suffixes = [no_pdf], _SUFFIXES[Reports.HTML]
    if absent := _absent(store, students):
        notes.append(f"TAs' marks for {count(absent, 'id')} not in this run are kept.")
    notes += idle_settings(run)
    before = folder.recall("published", Published) or Published()
    reports, failures = write_reports(folder, course, students, suffixes, before, workers)
    workers.close()  # frees their memory before the whole class is loaded

    results, traits, problems = [], {}, list(run.intake.problems)
    compared = _to_compare(run)
    for student in students:
        marked = folder.marked(student.key)
        results.append(student.result(marked, versions[student.version], course))
        problems += marked.problems
        if student.id in compared:
            traits[student.id] = traits_of(marked, versions[student.version])
    problems = list(dict.fromkeys(problems + failures))

    write_tables(folder, load(course), versions, results, problems)
    similar = similar_pairs(traits)
    write_similar(folder, similar)
    if similar:
        notes.append(
            f"Work that is unusually alike, for you to judge: {count(len(similar), 'pair')} "
            f"in {output / 'similar.csv'}."
        )
    if suffixes:
        links = {s.id: [s.stem + x for x in suffixes if reports[s.stem + x]] for s in students}
        missing = [f"{s.student_id} {s.name}".strip() for s in run.intake.missing]
        pairs = [(pair.student_a, pair.student_b, pair.evidence) for pair in similar]
        page = class_report(load(course), results, links, problems, missing, pairs)
        write(output / "index.html", page)
    elif before.reports:
        remove(output / "index.html")
    graded = list(zip(students, results, strict=True))
    grades = [_grade(folder, student, result, reports) for student, result in graded]
    returned = write_back(
        output / "lms",
        folder.roster(run),
        run.intake,
        grades,
        release_pending=course.release_pending,
    )

    rules = rules_digest(course)
    standings = {student.id: standing_of(student, result, rules) for student, result in graded}
    now = Published(standings, reports, settings_of(course))
    folder.keep("published", Published, now)
    pending = sum({student.group or student.id: r.pending for student, r in graded}.values())
    notes += returned.notes
    return Summary(results, problems, suffixes, changes(before, now), returned, notes, pending)


def _to_compare(run: GradedClass) -> set[str]:
    """One member of each group, and no rival sheets: those are alike for good reason."""
    submissions = (s for s in run.intake.submissions if not s.rival_for)
    return set({frozenset(s.group) or s.student_id: s.student_id for s in submissions}.values())


def _absent(store: MarkStore, students: Sequence[Student]) -> int:
    """The number of ids whose marks reach nobody. Those of a corrected id were copied."""
    in_use = {(m.work, m.fact_id, m.marked_at) for student in students for m in student.by_hand}
    present = {student.id for student in students}
    idle = (m for m in store.history() if (m.work, m.fact_id, m.marked_at) not in in_use)
    return len({mark.student_id for mark in idle if not mark.is_reading} - present)


def _grade(folder: Folder, student: Student, result: Result, reports: Mapping[str, str]) -> Grade:
    parts = [f"{key}: {number(points)}" for key, points in result.subtotals.items()]
    if result.adjustment:
        parts.append(f"adjustment: {result.adjustment:+g}")
    if result.penalty:
        parts.append(f"late penalty: -{number(result.penalty)}")
    if result.pending:
        parts.append(f"{count(result.pending, 'answer')} still to be marked")
    summary = f"Total {number(result.total)} of {number(result.max_total)} ({'; '.join(parts)})"
    name = f"{student.stem}.pdf"
    pdf = folder.path / "students" / name if reports.get(name) else None
    return Grade(student.id, result.total, result.max_total, result.pending, summary, pdf)
