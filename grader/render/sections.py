"""The part of a report that goes through one exercise."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from grader.answers import Prose
from grader.authoring.facts import Exercise, Fact, ProblemSet
from grader.levels import Show
from grader.marking import Result, Status
from grader.printable import count, printable
from grader.render.feedback import (
    FOLLOWS,
    READ,
    Feedback,
    literal,
    named,
    untouched,
    worth_telling,
)
from grader.render.figures import DrawnFigures
from grader.render.pages import Block, Link, anchor
from grader.render.pictures import FigurePlan, Runs, other_runs, own_runs
from grader.simulations import RunDisplay, Simulation

_BRIEF = 150  # characters; a right answer that is longer gets the page's whole width
_LONGEST = 4000  # characters of one answer that are shown
_LINES_PER_BLOCK = 8  # a page can end only between blocks


def link_to(problem_set: ProblemSet, key: str) -> Link:
    return Link(named(problem_set, key), anchor("question", key))


def heading(exercise: Exercise, points: float | None) -> Block:
    return Block(
        "heading",
        (exercise, points),
        keep=True,
        anchor=anchor("exercise", exercise.id),
        bookmark=f"{exercise.id} {exercise.title}",
        section=True,
    )


def given(exercise: Exercise) -> list[Block]:
    return [Block("given", (exercise.given,), continues=True)] if exercise.given else []


def question(
    problem_set: ProblemSet, fact: Fact, status: str, points: float | None, most: float
) -> Block:
    part, link = problem_set.exercise_of[fact.id].part(fact), link_to(problem_set, fact.id)
    arguments = (part, fact.ask, status, points, most)
    return Block("question", arguments, keep=True, anchor=link.target, bookmark=link.text)


def working(fact: Fact, figures: Sequence[Link], *, with_rubric: bool = True) -> Iterator[Block]:
    answer = fact.answer
    key = "" if isinstance(answer, Simulation) else answer.typeset()
    rubric = answer.rubric if isinstance(answer, Prose) and with_rubric else ()
    yield Block("working", (key, fact.solution, rubric), keep=bool(figures), continues=True)
    if figures:
        yield Block("see", (figures,), continues=True)


def written(f: Feedback) -> Iterator[Block]:
    """What the student wrote. Its last block stays with whatever is said of it."""
    lead = "Your run" if isinstance(f.fact.answer, Simulation) else "You wrote"
    differs = f.read_as.replace(" ", "").lower() != f.answer.replace(" ", "").lower()
    read_as = f.read_as if differs else ""
    for label, text, reading in ((lead, f.answer, read_as), ("Your reason", f.why, "")):
        lines = printable(text if len(text) <= _LONGEST else f"{text[:_LONGEST]}...").splitlines()
        for start in range(0, len(lines), _LINES_PER_BLOCK):
            end = start + _LINES_PER_BLOCK
            part = "\n".join(lines[start:end])
            arguments = ("" if start else label, part, reading if end >= len(lines) else "")
            yield Block("written", arguments, keep=end >= len(lines), continues=True)


@dataclass
class Sections:
    """Goes through a student's exercises in order, and remembers which slips it has explained."""

    result: Result
    problem_set: ProblemSet
    show: Show
    told: dict[str, Feedback]
    runs: Runs
    figures: DrawnFigures
    self_check: bool  # blanks are folded away, and unread answers are listed elsewhere
    _explained: list[Feedback] = field(default_factory=list)

    def blocks(self, exercise: Exercise) -> Iterator[Block]:
        own = worth_telling(exercise, self.told)
        blank = [f for f in own if self.self_check and f.status == Status.BLANK]
        answered = [f for f in own if f not in blank and not (self.self_check and f.unread)]
        brief = [f for f in answered if _needs_no_comment(f)]
        in_full = [f for f in answered if not _needs_no_comment(f)]
        solved = [f.fact.id for f in in_full if f.solved]
        plan = FigurePlan(self.problem_set, exercise, self.figures, solved, self.result.marks)
        scored = self.show is not Show.FORMAT

        yield heading(exercise, self.result.subtotals[exercise.id] if scored else None)
        if answered:
            yield from given(exercise)
            yield from self._alternatives(exercise)
        for f in in_full:
            yield from self._in_full(f, plan)
        if brief:
            yield Block("subheading", ("Right" if scored else "Read as",), keep=True)
            yield from self._brief(exercise, brief)
        if blank:
            inside = [] if answered else given(exercise)
            inside += [block for f in blank for block in self._blank(exercise, f, plan)]
            title = f"{count(len(blank), 'question')} not answered"
            yield Block("subheading", (title,), keep=True, folded=inside)
        if not answered and not blank:
            yield Block("aside", ("Retype the answers that are listed at the top.",))
        yield from other_runs([f.fact for f in brief], self.runs)
        yield from plan.at_the_end()

    def _alternatives(self, exercise: Exercise) -> Iterator[Block]:
        own = [self.told[fact.id] for fact in exercise.facts]
        counted = next((f.fact.option for f in own if f.fact.option and f.max_points), "")
        if counted and self.show is not Show.FORMAT:
            text = f"{counted} counts towards your score."
            if skipped := untouched(exercise, own):
                text += f" Not tried, and not needed: {', '.join(skipped)}."
            yield Block("aside", (text,), continues=True)

    def _in_full(self, f: Feedback, plan: FigurePlan) -> Iterator[Block]:
        points = None if f.status == Status.REVIEW else f.points
        blocks = [question(self.problem_set, f.fact, f.status, points, f.max_points), *written(f)]
        diagnosis, links = self._diagnosis(f)
        if diagnosis or f.remarks:
            blocks.append(Block("remarks", (diagnosis, links, f.remarks), continues=True))
        if display := self._display(f):
            blocks.append(Block("cells", (display,), continues=True))
        if f.rubric:
            blocks.append(Block("rubric", (f.rubric,), continues=True))
        if f.solved:
            blocks += working(f.fact, plan.links(f.fact), with_rubric=not f.rubric)
        yield from blocks[:-1]
        yield replace(blocks[-1], keep=False)
        yield from own_runs(f.fact, self.runs)
        yield from plan.after(f.fact)

    def _display(self, f: Feedback) -> RunDisplay | None:
        """The cells at fault. There is no diagnosis where a TA overruled the checker."""
        run = self.runs.get(f.fact.id)
        return run.display if run and f.solved and f.diagnosis else None

    def _diagnosis(self, f: Feedback) -> tuple[str, list[Link]]:
        """The text, and the earlier questions that it ends by pointing to."""
        if f.follows:
            return FOLLOWS, [link_to(self.problem_set, key) for key in f.follows]
        if not f.slip:
            return f.diagnosis, []
        alike = [earlier for earlier in self._explained if earlier.slip == f.slip]
        for earlier in alike:
            if earlier.diagnosis == f.diagnosis:
                return "The same slip as in", [link_to(self.problem_set, earlier.fact.id)]
        self._explained.append(f)
        if not alike:
            return f.diagnosis, []
        # Other words say something new, such as another value, unless the corrected cells say it.
        display = self._display(f)
        text = literal(self.runs[f.fact.id].note) if display and display.corrections else f.diagnosis
        link = link_to(self.problem_set, alike[0].fact.id)
        return f"{text} It is the same kind of slip as in", [link]

    def _brief(self, exercise: Exercise, brief: Sequence[Feedback]) -> Iterator[Block]:
        for index, f in enumerate(brief):
            place = anchor("question", f.fact.id)
            arguments = (exercise.part(f.fact), f)
            yield Block("brief", arguments, columns=2, continues=index > 0, anchor=place)

    def _blank(self, exercise: Exercise, f: Feedback, plan: FigurePlan) -> Iterator[Block]:
        if f.solved:
            yield from self._in_full(f, plan)
        else:
            yield Block("blank", (exercise.part(f.fact), f), anchor=anchor("question", f.fact.id))


def _needs_no_comment(f: Feedback) -> bool:
    quiet = not (f.diagnosis or f.remarks or f.rubric or f.solved)
    return f.status in (Status.CORRECT, READ) and quiet and len(f.answer + f.why) < _BRIEF
