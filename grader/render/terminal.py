"""A check's summary for the terminal."""

from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from grader.authoring.facts import ProblemSet
from grader.authoring.markup import to_plain
from grader.levels import Show
from grader.marking import Result, Status
from grader.printable import number, printable
from grader.render.feedback import READ, Feedback, feedback, untouched

_COLOURS = {"correct": "green", "partial": "yellow", "wrong": "red", "review": "cyan"}


def print_check(result: Result, problem_set: ProblemSet, show: Show) -> None:
    console = Console()
    told, scored = feedback(result, problem_set, show), show is not Show.FORMAT
    who = " · ".join(filter(None, (result.name, result.student_id)))
    console.print(Text(printable(f"{problem_set.title}: {who}"), "bold"))
    for exercise in problem_set.exercises:
        own = [told[fact.id] for fact in exercise.facts]
        skipped = untouched(exercise, own)
        own = [f for f in own if f.fact.option not in skipped]
        score = f"  {number(result.subtotals[exercise.id])} / {number(exercise.points)}" * scored
        console.print(Text(f"\n{exercise.id} {to_plain(exercise.title)}{score}", "bold"))
        if right := sum(f.status == Status.CORRECT for f in own):
            console.print(Text(f"  {right} of {len(own)} correct", "green"))
        for f in own:
            if f.status not in (Status.CORRECT, Status.BLANK):
                _print_fact(console, f)
        if blank := [f.fact.id for f in own if f.status == Status.BLANK]:
            console.print(Padding(Text(f"not answered: {', '.join(blank)}"), (0, 2), expand=False))
    console.print()
    for note in result.notes:
        console.print(Text(f"Note: {printable(note)}"))
    read = sum(f.status == READ for f in told.values())
    waiting = sum(told[key].status == Status.REVIEW for key in result.waiting)
    total = (
        f"Total {number(result.total)} / {number(result.max_total)}" if scored else f"{read} read"
    )
    console.print(Text(f"{total}; {waiting} for a TA to mark.", "bold"))


def _print_fact(console: Console, f: Feedback) -> None:
    typed, read_as = (printable(" ".join(text.split())) for text in (f.answer, f.read_as))
    line = Text.assemble(
        (f"  {f.status:8}", _COLOURS.get(f.status, "")), (f"{f.fact.id}  ", "bold")
    )
    line.append(typed if len(typed) < 90 else f"{typed[:87]}...")
    if read_as and read_as != typed:
        line.append(f"  (read as {read_as})", "dim")
    console.print(line)
    if f.text:
        console.print(Padding(Text(printable(f.text)), (0, 0, 0, 10), expand=False))
