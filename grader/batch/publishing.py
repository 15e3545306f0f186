"""Turn a run and the TAs' marks into the gradebook, the reports and the platform's files."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from grader.authoring.loading import load
from grader.authoring.versions import folded
from grader.batch.folder import Folder, GradedClass, Published, Standing, rules_digest
from grader.batch.reporting import write_reports
from grader.batch.students import Student, students_of, versions_of
from grader.batch.tables import write_tables
from grader.batch.workers import Workers
from grader.intake import Problem
from grader.levels import Reports
from grader.lms import Grade, Returned, read_roster, write_back
from grader.marking import MarkStore, Result
from grader.output import remove, write
from grader.printable import count, number
from grader.render.class_report import class_report
from grader.render.strips import why_no_pdf

_SUFFIXES = {Reports.ALL: (".html", ".pdf"), Reports.HTML: (".html",), Reports.NONE: ()}


@dataclass(frozen=True)
class Summary:
    results: Sequence[Result]
    problems: Sequence[Problem]
    suffixes: Sequence[str]  # of the reports that each student has
    changes: Sequence[str]  # whose total changed since the last run, and why
    returned: Returned
    notes: Sequence[str]


def publish(folder: Folder, run: GradedClass, workers: Workers) -> Summary:
    course, output = run.course, folder.path
    by_hand = MarkStore(output).by_student()
    students = students_of(run, by_hand)
    versions = versions_of(students, course)
    notes, suffixes = [], _SUFFIXES[run.reports]
    if run.reports is Reports.ALL and why_no_pdf():
        notes, suffixes = [why_no_pdf()], _SUFFIXES[Reports.HTML]
    if absent := by_hand.keys() - run.keys.keys():
        notes.append(f"TAs' marks for {count(len(absent), 'id')} not in this run are kept.")
    known = set(map(folded, [*run.keys, *(student.student_id for student in run.intake.missing)]))
    for setting, ids in (("late_waived", course.late_waived), ("versions", course.versions)):
        if strangers := [each for each in ids if folded(each) not in known]:
            notes.append(f"{setting} names {', '.join(strangers)}: no such student_id was graded.")
    before = folder.recall("published", Published) or Published()
    reports, failures = write_reports(folder, course, students, suffixes, before, workers)
    workers.close()  # frees their memory before the whole class is loaded

    results, problems = [], list(run.intake.problems)
    for student in students:
        marked = folder.marked(student.key)
        results.append(student.result(marked, versions[student.version], course))
        problems += marked.problems
    problems = list(dict.fromkeys(problems + failures))

    write_tables(folder, load(course), versions, results, problems)
    if suffixes:
        links = {s.id: [s.stem + x for x in suffixes if reports[s.stem + x]] for s in students}
        missing = [f"{s.student_id} {s.name}".strip() for s in run.intake.missing]
        page = class_report(load(course), results, links, problems, missing)
        write(output / "index.html", page)
    elif before.reports:
        remove(output / "index.html")
    returned = _return(folder, run, students, results, reports)

    rules = rules_digest(course)
    standings = {s.id: _standing(s, r, rules) for s, r in zip(students, results, strict=True)}
    folder.keep("published", Published, Published(standings, reports))
    changes = list(_changes(before.standings, standings)) if before.standings else []
    return Summary(results, problems, suffixes, changes, returned, [*notes, *returned.notes])


def _return(
    folder: Folder,
    run: GradedClass,
    students: Sequence[Student],
    results: Sequence[Result],
    reports: Mapping[str, str],
) -> Returned:
    grades = []
    for student, r in zip(students, results, strict=True):
        parts = [f"{key}: {number(points)}" for key, points in r.subtotals.items()]
        parts += [f"late penalty: -{number(r.penalty)}"] * bool(r.penalty)
        parts += [f"{count(r.pending, 'answer')} still to be marked"] * bool(r.pending)
        summary = f"Total {number(r.total)} of {number(r.max_total)} ({'; '.join(parts)})"
        name = f"{student.stem}.pdf"
        pdf = folder.path / "students" / name if reports.get(name) else None
        grades.append(Grade(r.student_id, r.total, r.max_total, r.pending, summary, pdf))
    copy = folder.memory / "roster" / run.roster
    roster = read_roster(copy, run.course.assignment) if run.roster else None
    release = run.course.release_pending
    return write_back(folder.path / "lms", roster, run.intake, grades, release_pending=release)


def _standing(student: Student, result: Result, rules: str) -> Standing:
    points = {key: round(earned, 4) for key in result.marks if (earned := result.points(key))}
    return Standing(result.total, result.penalty, points, student.work, len(student.by_hand), rules)


def _changes(before: Mapping[str, Standing], now: Mapping[str, Standing]) -> Iterator[str]:
    for student_id, new in now.items():
        old = before.get(student_id)
        if old is None:
            yield f"{student_id}: new, {number(new.total)}"
        elif old.total != new.total:
            keys = {**new.points, **old.points}
            facts = [key for key in keys if old.points.get(key) != new.points.get(key)]
            causes = {
                "their files changed": facts and old.work != new.work,
                "a TA's marks": facts and old.by_hand != new.by_hand,
                "the key or the settings changed": facts and old.rules != new.rules,
                "the late penalty changed": old.penalty != new.penalty,
            }
            why = " and ".join(cause for cause, holds in causes.items() if holds)
            where = ", ".join(facts[:3]) + f" and {len(facts) - 3} more" * (len(facts) > 3)
            change = f"{number(old.total)} -> {number(new.total)}"
            yield f"{student_id}: {change}, {why}" + f" ({where})" * bool(facts)
    yield from (f"{gone}: no longer among the files" for gone in before if gone not in now)
