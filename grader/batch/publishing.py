"""Turn a run and the TAs' marks into the gradebook, the reports and the platform's files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from grader.authoring.loading import load
from grader.batch.changes import changes, settings_of
from grader.batch.copying import SimilarPair, similar_in
from grader.batch.folder import Folder, GradedClass, Published
from grader.batch.idle_settings import idle_settings
from grader.batch.reporting import write_reports
from grader.batch.shares import Share, renew_shares
from grader.batch.students import Student, students_of
from grader.batch.tables import results_file, write_gradebook, write_problems, write_similar
from grader.batch.workers import Workers
from grader.intake import Problem
from grader.levels import Reports
from grader.lms import Grade, Returned, write_back
from grader.marking import MarkStore
from grader.output import remove, write
from grader.printable import count, number
from grader.render.class_report import class_report
from grader.render.pdf import why_no_pdf
from grader.render.totals import Totals

_SUFFIXES = {Reports.ALL: (".html", ".pdf"), Reports.HTML: (".html",), Reports.NONE: ()}

_IDS_NAMED = 10


@dataclass(frozen=True)
class Summary:
    results: Sequence[Totals]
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
    course, store = run.course, MarkStore(folder.path)
    students = students_of(run, store.bearing_on(run.intake.submissions))
    suffixes, notes = _report_suffixes(run)
    if absent := _absent(store, students):
        notes.append(_kept_marks_note(absent))
    notes += idle_settings(run)
    before = folder.recall("published", Published) or Published()
    reports, failures = write_reports(folder, course, students, suffixes, before, workers)
    kept = renew_shares(folder, course, students, workers)
    workers.close()  # frees their memory before the whole class is loaded

    shares = _write_results(folder, kept)
    results = [share.totals for share in shares.values()]
    found = (problem for share in shares.values() for problem in share.problems)
    problems = list(dict.fromkeys([*run.intake.problems, *found, *failures]))
    write_gradebook(folder, load(course), results)
    write_problems(folder, problems)
    similar = similar_in(folder, run, {key: shares[key].traits for key in _to_compare(run)})
    write_similar(folder, similar)
    if similar:
        notes.append(
            f"Work that is unusually alike, for you to judge: {count(len(similar), 'pair')} "
            f"in {folder.path / 'similar.csv'}."
        )
    if suffixes:
        links = {student.id: _links(student, suffixes, reports) for student in students}
        _write_class_report(folder, run, results, links, problems, similar)
    elif before.reports:
        remove(folder.path / "index.html")
    returned = write_back(
        folder.path / "lms",
        folder.roster(run),
        run.intake,
        [_grade(folder, student, shares[student.id].totals, reports) for student in students],
        release_pending=course.release_pending,
    )

    standings = {key: share.standing for key, share in shares.items()}
    now = Published(standings, reports, settings_of(course))
    folder.keep("published", Published, now)
    pending = _pending(students, shares)
    notes += returned.notes
    return Summary(results, problems, suffixes, changes(before, now), returned, notes, pending)


def _report_suffixes(run: GradedClass) -> tuple[Sequence[str], list[str]]:
    """Those of the reports that can be written, and a note if PDFs were asked for and cannot."""
    if run.reports is Reports.ALL and (no_pdf := why_no_pdf(run.course.pdf_engine)):
        return _SUFFIXES[Reports.HTML], [no_pdf]
    return _SUFFIXES[run.reports], []


def _links(student: Student, suffixes: Sequence[str], reports: Mapping[str, str]) -> list[str]:
    return [student.stem + suffix for suffix in suffixes if reports[student.stem + suffix]]


def _write_class_report(
    folder: Folder,
    run: GradedClass,
    results: Sequence[Totals],
    links: Mapping[str, Sequence[str]],
    problems: Sequence[Problem],
    similar: Sequence[SimilarPair],
) -> None:
    missing = [f"{student.student_id} {student.name}".strip() for student in run.intake.missing]
    pairs = [(pair.student_a, pair.student_b, pair.evidence) for pair in similar]
    page = class_report(load(run.course), results, links, problems, missing, pairs)
    write(folder.path / "index.html", page)


def _pending(students: Sequence[Student], shares: Mapping[str, Share]) -> int:
    """A group's answers count once."""
    by_work = {s.group or s.id: shares[s.id].totals.pending for s in students}
    return sum(by_work.values())


def _write_results(folder: Folder, kept: Sequence[str]) -> dict[str, Share]:
    """Write results.csv, and return the rest of each share. The lines would fill the memory."""
    shares = {}
    with results_file(folder) as file:
        for name in kept:
            share = folder.require(name, Share)
            file.write(share.lines)
            shares[share.totals.student_id] = replace(share, lines="")
    return shares


def _to_compare(run: GradedClass) -> set[str]:
    """One member of each group, and no rival sheets: those are alike for good reason."""
    submissions = (s for s in run.intake.submissions if not s.rival_for)
    return set({frozenset(s.group) or s.student_id: s.student_id for s in submissions}.values())


def _absent(store: MarkStore, students: Sequence[Student]) -> list[str]:
    """The ids whose marks reach nobody. Those of a corrected id were copied."""
    in_use = {(m.work, m.fact_id, m.marked_at) for student in students for m in student.by_hand}
    present = {student.id for student in students}
    idle = (m for m in store.history() if (m.work, m.fact_id, m.marked_at) not in in_use)
    return sorted({mark.student_id for mark in idle if not mark.is_reading} - present)


def _kept_marks_note(ids: Sequence[str]) -> str:
    named = ", ".join(f"'{each}'" for each in ids[:_IDS_NAMED])
    more = f" and {len(ids) - _IDS_NAMED} more" if len(ids) > _IDS_NAMED else ""
    return (
        f"TAs marked work that is not in this run: {named}{more}. Those marks change no total, "
        "and are kept in case it comes back. If it was left out on purpose, there is nothing to do."
    )


def _grade(folder: Folder, student: Student, result: Totals, reports: Mapping[str, str]) -> Grade:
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
