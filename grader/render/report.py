"""The documents: a student's report, the worked solutions and the question paper."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

from grader.answers import Prose
from grader.authoring.facts import Exercise, Fact, ProblemSet
from grader.levels import Show
from grader.marking import Mark, Result, Status
from grader.render.feedback import READ, Feedback, feedback, literal, to_revise, untouched
from grader.render.figures import Gallery, figures_of
from grader.render.overlays import layer
from grader.render.pages import Block, Document, Picture
from grader.render.run_chart import run_chart
from grader.simulations import Simulation, Trace

T = TypeVar("T")
Traces = Mapping[str, Sequence[Trace]]


def report(
    result: Result, problem_set: ProblemSet, show: Show, traces: Traces, gallery: Gallery
) -> Document:
    """`traces` and `gallery` are used only in a full report."""
    told = feedback(result, problem_set, show)
    full, scored = show is Show.FULL, show is not Show.FORMAT
    waiting = [told[key] for key in result.waiting if told[key].status == Status.REVIEW]
    blocks = [Block("masthead", (problem_set, result, scored))]
    for exercise in problem_set.exercises:
        own = [told[fact.id] for fact in exercise.facts]
        points = result.subtotals[exercise.id] if scored else None
        pending = sum(problem_set.exercise_of[f.fact.id] is exercise for f in waiting)
        tally = (pending, sum(f.status == READ for f in own))
        blocks.append(Block("score", (exercise, points, *tally, len(_missing(exercise, own)))))
    blocks.append(Block("standing", (result, len(waiting), _parts(problem_set, waiting), scored)))
    if full and (topics := to_revise(result, problem_set)):
        blocks.append(Block("subheading", ("Most worth revising",), keep=True))
        blocks += [Block("topic", (topic,)) for topic in topics]
    for exercise in problem_set.exercises:
        blocks += _heading(exercise, result.subtotals[exercise.id] if scored else None)
        blocks += _marks(exercise, [told[fact.id] for fact in exercise.facts], scored)
        if full:
            blocks += _runs(exercise, traces)
            blocks += _figures(problem_set, exercise, gallery, result.marks)
    who = " · ".join(dict.fromkeys(filter(None, (result.name, result.student_id))))
    return Document(f"{problem_set.title}: {who}", who, blocks)


def solutions(problem_set: ProblemSet, gallery: Gallery) -> Document:
    blocks = [Block("cover", (problem_set, "Worked solutions"))]
    for exercise in problem_set.exercises:
        blocks += _heading(exercise, None)
        for fact in exercise.facts:
            blocks += [
                _question(exercise, fact, "key", None, exercise.worth[fact.id]),
                _working(fact),
            ]
        blocks += _figures(problem_set, exercise, gallery, {})
    return Document(f"{problem_set.title}: worked solutions", "Worked solutions", blocks)


def questions(problem_set: ProblemSet, student_id: str) -> Document:
    subtitle = f"Questions for {student_id}" if student_id else "Questions"
    blocks = [Block("cover", (problem_set, subtitle))]
    for exercise in problem_set.exercises:
        blocks += _heading(exercise, None)
        blocks += [
            Block("asked", (exercise.part(f), f, exercise.worth[f.id])) for f in exercise.facts
        ]
    return Document(f"{problem_set.title}: questions", subtitle, blocks)


def _heading(exercise: Exercise, points: float | None) -> list[Block]:
    title = f"{exercise.id} {exercise.title}"
    blocks = [Block("heading", (exercise, points), keep=True, bookmark=title)]
    return blocks + [Block("given", (exercise.given,), keep=True)] * bool(exercise.given)


def _question(
    exercise: Exercise, fact: Fact, status: str, points: float | None, most: float
) -> Block:
    return Block("question", (exercise.part(fact), fact.ask, status, points, most), keep=True)


def _working(fact: Fact) -> Block:
    answer = fact.answer
    if isinstance(answer, Simulation):
        return Block("working", ("", fact.solution, ()))
    if isinstance(answer, Prose):
        return Block("working", (answer.key, fact.solution, answer.rubric))
    return Block("working", (answer.typeset(), fact.solution, ()))


def _missing(exercise: Exercise, own: Sequence[Feedback]) -> list[Feedback]:
    skipped = untouched(exercise, own)
    return [f for f in own if f.status == Status.BLANK and f.fact.option not in skipped]


def _parts(problem_set: ProblemSet, told: Sequence[Feedback]) -> list[str]:
    exercises = problem_set.exercise_of
    return list(dict.fromkeys(exercises[f.fact.id].part(f.fact) for f in told))


def _marks(exercise: Exercise, own: Sequence[Feedback], scored: bool) -> Iterator[Block]:
    skipped = untouched(exercise, own)
    counted = next((f.fact.option for f in own if f.fact.option and f.max_points), "")
    if counted and scored:
        yield Block("alternatives", (counted, skipped))
    brief = []
    needed = (f for f in own if f.fact.option not in skipped)
    for f in (f for f in needed if f.max_points or f.status != Status.BLANK):
        if f.status in (Status.CORRECT, READ) and not f.remarks and len(f.answer) < 150:
            brief.append((exercise.part(f.fact), f))
            continue
        shown = None if f.status == Status.REVIEW else f.points
        yield _question(exercise, f.fact, f.status, shown, f.max_points)
        yield Block("answer", (f,), keep=f.solved)
        if f.solved:
            yield _working(f.fact)
    if brief:
        yield Block("subheading", ("Right" if scored else "Read as",), keep=True)
        yield from (Block("brief", entry, half=True) for entry in brief)


def _runs(exercise: Exercise, traces: Traces) -> Iterator[Block]:
    charts = [
        Picture(f"{fact.name}: {literal(trace.where)}", run_chart(trace, fact.answer.model))
        for fact in exercise.facts
        if isinstance(fact.answer, Simulation)
        for trace in traces.get(fact.id, ())[:3]
        if len(trace.times) > 1
    ]
    if charts:
        title = "Your runs (thin lines) over the true solution from the same start (grey bands)"
        yield Block("subheading", (title,), keep=True)
        yield from (Block("pictures", ("runs",), row) for row in _rows(charts, 3))


def _figures(
    problem_set: ProblemSet, exercise: Exercise, gallery: Gallery, marks: Mapping[str, Mark]
) -> Iterator[Block]:
    pictures = []
    for key, figure in figures_of(problem_set).items():
        if figure in exercise.figures:
            sketch, legend = layer(figure, gallery[key], marks)
            pictures.append(Picture(figure.caption, sketch, gallery[key], " ".join(legend)))
    return (Block("pictures", ("figures",), row) for row in _rows(pictures, 2))


def _rows(items: Sequence[T], width: int) -> list[tuple[T, ...]]:
    return [tuple(items[start : start + width]) for start in range(0, len(items), width)]
