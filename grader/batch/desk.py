"""The class as a TA works on it: answers by question, and the marks given to them."""

import getpass
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from grader.answers import Prose
from grader.authoring.facts import Fact, ProblemSet
from grader.authoring.loading import load
from grader.batch.folder import Folder, GradedClass, digest, exercises_digest
from grader.batch.publishing import Summary, publish
from grader.batch.students import Student, students_of, versions_of
from grader.batch.workers import Workers
from grader.course import Course
from grader.errors import GraderError
from grader.marking import Mark, Marked, MarkStore, Result, Status, TAMark
from grader.marking.scoring import standing
from grader.printable import number


@dataclass(frozen=True)
class Pile:
    """Identical answers to one question, which are marked once."""

    key: str
    fact: Fact
    worth: float
    students: Sequence[Student]
    mark: Mark  # as it stands
    automatic: Mark
    given: TAMark | None  # the TA's mark that stands, or that an earlier answer had

    @property
    def seen(self) -> str:
        """Changes with every mark given to this pile, which shows when two TAs cross."""
        return digest(
            [(s.id, [m for m in s.by_hand if m.fact_id == self.fact.id]) for s in self.students]
        )

    def answer_of(self, key: str) -> bool:
        """Whether the pile with that key had this answer. Marking can merge and split piles."""
        return self.key.partition("-")[0] == key.partition("-")[0]


class Desk:
    """Call `refresh` before use: another TA, or a regrade, may have been at work."""

    def __init__(self, path: Path, course: Course | None = None) -> None:
        self.folder, self.store = Folder(path), MarkStore(path)
        self._course = course
        self.run = self._run()
        self._graded_at = self._modified()
        self._automatic: dict[str, Marked] = {}
        self.students: dict[str, Student] = {}
        self.results: dict[str, Result] = {}
        self.refresh()

    def _run(self) -> GradedClass:
        """The last run. A course file that is given can tell where its exercises lie now."""
        run = self.folder.run()
        course = self._course or run.course
        moved = run.course.model_copy(update={"problem_set": course.problem_set})
        if course != moved or exercises_digest(course) != run.exercises:
            raise GraderError(
                f"{self.folder.path} was graded with other settings or exercises than these: "
                "run 'grader grade' again, or give the course file that it was graded with."
            )
        return replace(run, course=course)

    def _modified(self) -> int:
        return (self.folder.memory / "run.json").stat().st_mtime_ns

    def refresh(self) -> None:
        if self._modified() != self._graded_at:
            self._graded_at, self.run, self.students = self._modified(), self._run(), {}
        course = self.run.course
        students = students_of(self.run, self.store.by_student())
        self.printed = load(course)
        self.versions = versions_of(students, course)
        for s in (s for s in students if s != self.students.get(s.id)):
            if s.key not in self._automatic:
                self._automatic[s.key] = self.folder.marked(s.key)
            self.results[s.id] = s.result(self._automatic[s.key], self.versions[s.version], course)
        self.students = {s.id: s for s in students}
        self.results = {s.id: self.results[s.id] for s in students}

    def problem_set(self, student: Student) -> ProblemSet:
        return self.versions[student.version]

    def worth(self, fact_id: str) -> float:
        """What a TA may give, even in an alternative that does not count so far."""
        return self.printed.exercise_of[fact_id].worth[fact_id]

    def pending(self) -> Counter[str]:
        return Counter(key for result in self.results.values() for key in result.waiting)

    def piles(self, fact_id: str, *, everything: bool = False, only: str = "") -> list[Pile]:
        """The answers that need or have a TA's mark, or all of them; the commonest first.

        `only` is the key of one student's marks, to mark them apart from the others.
        """
        groups: dict[tuple[object, ...], list[Student]] = defaultdict(list)
        exercise = self.printed.exercise_of[fact_id].id
        prose = isinstance(self.printed.facts[fact_id].answer, Prose)
        for student in (s for s in self.students.values() if only in ("", s.key)):
            mark = self.results[student.id].marks[fact_id]
            if everything or mark.by_hand or mark.status is Status.REVIEW:
                # The same words can be right in one version and wrong in another.
                numbers = "" if prose else self.problem_set(student).fingerprints[exercise]
                auto = self._automatic_mark(student, fact_id)
                answer = digest(numbers, mark.identity, auto.status, auto.credit, auto.note)
                groups[answer, mark.status, mark.credit, mark.comment].append(student)
        piles = [self._pile(fact_id, str(key[0]), students) for key, students in groups.items()]
        size = Counter(key[0] for key, students in groups.items() for _ in students)
        return sorted(piles, key=lambda pile: (-size[pile.key.partition("-")[0]], pile.key))

    def _automatic_mark(self, student: Student, fact_id: str) -> Mark:
        return next(mark for mark in self._automatic[student.key].marks if mark.id == fact_id)

    def _pile(self, fact_id: str, answer: str, students: list[Student]) -> Pile:
        first = students[0]
        mark = self.results[first.id].marks[fact_id]
        return Pile(
            f"{answer}-{digest(first.id)[:8]}",
            self.problem_set(first).facts[fact_id],
            self.worth(fact_id),
            students,
            mark,
            self._automatic_mark(first, fact_id),
            standing(mark, first.by_hand),
        )

    def comments(self, fact_id: str) -> list[str]:
        """The comments in use for a question, in the order in which they were first given."""
        given = [m for s in self.students.values() for m in s.by_hand if m.fact_id == fact_id]
        in_use = {result.marks[fact_id].comment for result in self.results.values()} - {""}
        by_age = sorted(given, key=lambda mark: mark.marked_at)
        return list(dict.fromkeys(mark.comment for mark in by_age if mark.comment in in_use))

    def ta_mark(
        self,
        student: Student,
        fact_id: str,
        points: float | None,
        comment: str,
        marker: str,
        ticks: str = "",
    ) -> TAMark:
        """A mark for the student's present answer; no points withdraws the earlier ones."""
        mark, worth = self.results[student.id].marks[fact_id], self.worth(fact_id)
        credit = None
        if points is not None:
            if not worth:
                raise GraderError(f"{fact_id} carries no points in this course.")
            # Points are shown to two decimals, so the maximum as shown is full marks.
            if not 0 <= points <= worth + 0.005:
                raise GraderError(f"{points:g} points is outside the range 0 to {number(worth)}.")
            credit = 1.0 if points >= worth - 0.005 else points / worth
        who = (student.id, student.work, fact_id, mark.answer, mark.identity)
        return TAMark(*who, credit, worth, comment.strip(), marker, ticks)

    def publish(self, workers: Workers) -> Summary:
        return publish(self.folder, self.run, workers)


def default_marker() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "TA"
