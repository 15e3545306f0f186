"""Mark one submission. An answer is marked only when every reading of it earns the same."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from grader.answers import Answer, Context, Unclear, decimal_mark, is_blank
from grader.authoring.facts import Fact, Follows, ProblemSet
from grader.authoring.versions import mismatch
from grader.course import Course
from grader.intake import Entry, Problem, RunTables, Submission
from grader.marking.mark import Mark, Marked, Status
from grader.simulations import RunVerdict, Simulation, Trace, judge_runs


@np.errstate(all="ignore")  # students' numbers can overflow, which is no cause for a warning
def mark_submission(
    submission: Submission, sheets: RunTables, problem_set: ProblemSet, course: Course
) -> Marked:
    marker = _Marker(submission, sheets, problem_set, course)
    marks = tuple(marker.mark(fact_id) for fact_id in problem_set.facts)
    notes, problems = [*submission.notes], marker.problems
    notes += [f"{problem.file}: {problem.problem}" for problem in problems]
    if marker.other_numbers:
        warning = f"{marker.why} Its answers to {', '.join(marker.other_numbers)} await a TA."
        notes.append(warning)
        cure = "To mark it, see [versions] and check_version in the course file's manual."
        problems.append(Problem(submission.files[0].name, f"{warning} {cure}", ungraded=False))
    traces: dict[str, tuple[Trace, ...]] = {
        key: run.traces
        for key, run in marker.runs.items()
        if problem_set.exercise_of[key].id not in marker.other_numbers
    }
    return Marked(marks, tuple(notes), tuple(problems), traces)


def _fault(error: Exception) -> str:
    return f"The grader failed on this answer ({type(error).__name__}), so a TA will mark it."


class _Marker:
    """Marks facts on demand, so that follow-through finds its sources in any order."""

    def __init__(
        self, submission: Submission, sheets: RunTables, problem_set: ProblemSet, course: Course
    ) -> None:
        self.submission, self.problem_set, self.course = submission, problem_set, course
        self.decimal_mark = decimal_mark([entry.text for entry in submission.entries.values()])
        written = submission.version if course.check_version else ""
        self.other_numbers, self.why = mismatch(written, problem_set)
        self.marks: dict[str, Mark] = {}
        self.unfounded: set[str] = set()  # wrong, and resting on degenerate answers
        self.runs: dict[str, RunVerdict] = {}
        self.problems = list(sheets.problems)
        self.missed_runs = ""  # why a run that was not found may still be there
        try:
            self.runs = judge_runs(sheets.tables, problem_set.simulations) if sheets.tables else {}
        except Exception as error:
            self.missed_runs = _fault(error)
        if unread := [problem.file for problem in self.problems if problem.ungraded]:
            self.missed_runs = f"No run was found, but {unread[0]} could not be read in full."

    def mark(self, fact_id: str) -> Mark:
        if fact_id not in self.marks:
            fact = self.problem_set.facts[fact_id]
            entry = self.submission.entries.get(fact_id, Entry(""))
            try:
                if isinstance(fact.answer, Simulation):
                    mark = self._simulation(fact, entry)
                else:
                    mark = self._typed(fact, fact.answer, entry)
            except Unclear as reason:
                mark = Mark(fact_id, Status.REVIEW, entry.text, note=str(reason))
            except Exception as error:
                mark = Mark(fact_id, Status.REVIEW, entry.text, note=_fault(error))
            exercise = self.problem_set.exercise_of[fact_id]
            if exercise.id in self.other_numbers and mark.status is not Status.BLANK:
                kept = (mark.answer, mark.read_as)
                mark = Mark(
                    fact_id, Status.REVIEW, *kept, note=self.why, runs_digest=mark.runs_digest
                )
            self.marks[fact_id] = mark
        return self.marks[fact_id]

    def _simulation(self, fact: Fact, entry: Entry) -> Mark:
        run = self.runs.get(fact.id)
        if run is None and is_blank(entry.text) and not self.missed_runs:
            return Mark(fact.id, Status.BLANK)
        digest = self._runs_digest(run.traces if run else ())
        if run is None:
            note = self.missed_runs or "No run was found in the files, only this remark."
            return Mark(fact.id, Status.REVIEW, entry.text, note=note, runs_digest=digest)
        return Mark(
            fact.id,
            Status.REVIEW if run.credit is None else Status.of(run.credit),
            run.where,
            run.read_as,
            run.credit or 0.0,
            run.note,
            run.detail,
            mistake=run.slip,
            runs_digest=digest,
        )

    def _runs_digest(self, traces: Sequence[Trace]) -> str:
        """What a TA's mark is tied to: the runs' numbers or, with none to go by, the files."""
        # Single precision hides the last digits, which another spreadsheet recalculates.
        numbers = b"".join(np.array([t.times, *t.states], "<f4").tobytes() for t in traces)
        files = "".join(sorted(file.digest for file in self.submission.files))
        return hashlib.sha256(numbers or files.encode()).hexdigest()[:16]

    def _typed(self, fact: Fact, answer: Answer[Any], entry: Entry) -> Mark:
        if entry.doubt and not entry.originals:
            raise Unclear(entry.doubt)
        if is_blank(entry.text) and not entry.originals:
            return Mark(fact.id, Status.BLANK)
        context = self.course.context(fact.id, self.decimal_mark)
        readings = []
        for text in entry.originals or [entry.text]:
            try:
                readings += answer.read(text, context)
            except Unclear:
                if not entry.originals:
                    raise
        read_as = " or ".join(dict.fromkeys(map(answer.show, readings)))
        try:
            marks = [self._reading(fact, answer, reading, context) for reading in readings]
            if len({mark.credit for mark in marks}) != 1:
                raise Unclear(entry.doubt or f"This can be read as {read_as}.")
        except Unclear as reason:
            return Mark(fact.id, Status.REVIEW, entry.text, read_as, note=str(reason))
        mark = replace(marks[0], answer=entry.text, read_as=read_as)
        if all(other.read_as == read_as for other in marks):
            return mark
        # The readings agree on the mark, but not on what the student meant.
        return Mark(fact.id, mark.status, entry.text, read_as, mark.credit)

    def _reading(self, fact: Fact, answer: Answer[Any], reading: Any, context: Context) -> Mark:
        verdict, value = answer.judge(reading, context), answer.plain(reading)
        mark = Mark(
            fact.id,
            Status.of(verdict.credit),
            read_as=answer.show(reading),
            credit=verdict.credit,
            note=verdict.note,
            detail=verdict.detail,
            value=value if _is_data(value) else None,
        )
        if verdict.credit >= 1:
            return mark

        def matches(key: Any) -> bool:
            try:
                return answer.with_key(key).judge(reading, context).credit >= 1
            except (Unclear, ValueError):  # an earlier slip can imply an impossible key
                return False

        for slips, key in self._implied(fact) if self.course.follow_through else ():
            if matches(key):
                credit = max(mark.credit, self.course.follow_through)
                return replace(mark, status=Status.PARTIAL, credit=credit, inherits=slips)
        for known in fact.mistakes:
            if matches(known.value):
                credit, name = max(mark.credit, known.credit), known.name or known.message
                return replace(
                    mark,
                    status=Status.of(credit),
                    credit=credit,
                    mistake=name,
                    advice=known.message,
                )
        if fact.explain and (remark := fact.explain(value)):
            return replace(mark, detail=f"{mark.detail or mark.note} {remark}".strip())
        return mark

    def _implied(self, fact: Fact) -> Iterator[tuple[tuple[str, ...], Any]]:
        """For each route from earlier slips: where they were made, and the key that they imply."""
        for route in fact.routes:
            sources = [self.mark(source) for source in route.ids]
            slips = [mark for mark in sources if mark.status is not Status.CORRECT]
            values = [self._value(mark) for mark in sources]
            if not slips or any(value is None for value in values):
                continue
            if (key := _apply(route, values)) is None:
                self.unfounded.add(fact.id)
            else:
                roots = (root for mark in slips for root in mark.inherits or [mark.id])
                yield tuple(dict.fromkeys(roots)), key

    def _value(self, mark: Mark) -> Any:
        if run := self.runs.get(mark.id):
            return run.distorted
        return None if mark.id in self.unfounded and not mark.inherits else mark.value


def _apply(route: Follows, values: list[Any]) -> Any:
    try:
        return route.rule(*values)
    except (ValueError, ArithmeticError):  # the model cannot take the student's numbers
        return None


def _is_data(value: Any) -> bool:
    """Whether a reading can be stored as JSON, which a parsed formula cannot."""
    if isinstance(value, list | tuple):
        return all(map(_is_data, value))
    return isinstance(value, str | int | float)
