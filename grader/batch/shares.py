"""Each student's share of the class's tables. It is kept, so a regrade scores only who changed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from grader.authoring.loading import load
from grader.batch.changes import standing_of
from grader.batch.copying import Traits, traits_of
from grader.batch.folder import Folder, Standing, digest, result_rules_digest
from grader.batch.students import Student
from grader.batch.tables import result_lines
from grader.batch.workers import Workers
from grader.course import Course
from grader.intake import Problem
from grader.render.totals import Totals, totals_of


@dataclass(frozen=True)
class Share:
    totals: Totals
    standing: Standing
    traits: Traits
    problems: tuple[Problem, ...]
    lines: str  # of results.csv


def renew_shares(
    folder: Folder, course: Course, students: Sequence[Student], workers: Workers
) -> list[str]:
    """Work out those that are not kept yet, and return where each student's is."""
    rules = result_rules_digest(course)
    keys = [digest(rules, student) for student in students]
    folder.forget_all_but("shares", set(keys))
    jobs = [job for job in zip(students, keys, strict=True) if not folder.has(f"shares/{job[1]}")]
    list(workers.map(partial(_keep, folder, course, rules), jobs, stage="Adding up", few=100))
    return [f"shares/{key}" for key in keys]


def _keep(folder: Folder, course: Course, rules: str, job: tuple[Student, str]) -> None:
    student, key = job
    marked, problem_set = folder.marked(student.key), load(course, student.version)
    result = student.result(marked, problem_set, course)
    share = Share(
        totals_of(result),
        standing_of(student, result, rules),
        traits_of(marked, problem_set),
        marked.problems,
        result_lines(result, problem_set),
    )
    folder.keep(f"shares/{key}", Share, share)
