"""Invent a class of students, from strong to weak. None of them exists.

python -m scripts.invent_class     rewrites submissions/ and submissions-unreadable/
"""

import random
import shutil
from dataclasses import replace
from pathlib import Path

from grader import Number, Point, Points, Prose, Simulation, Sketch
from grader.answers import Context, Unclear
from grader.authoring.facts import Fact, ProblemSet
from grader.authoring.loading import load
from grader.authoring.markup import to_plain
from grader.authoring.versions import stamp
from grader.course import Course
from grader.output import write, write_csv
from grader.render.answer_sheet import csv_rows, workbook
from grader.sketches.drawings import PenStroke, to_text

ROOT = Path(__file__).parent.parent
NAMES = ["Ada", "Zoë 李", "Bram", "Chidi", "Dana", "Emre", "Freya", "Goran", "Hana", "Iñigo"]
NAMES += ["Jun", "Kira"]
SPELLINGS = {
    "negative": ("-", "<0", "Negative", "minus"),
    "positive": ("+", "> 0", "Positive", "plus"),
    "stable": ("Stable", "stabiel", "it is stable"),
    "unstable": ("not stable", "Unstable"),
    "none": ("does not exist", "no interior equilibrium"),
    "stable spiral": ("stable focus",),
    "coexistence": ("they coexist", "both persist"),
    "depends on initial conditions": ("founder control", "depends on the start"),
    "yes": ("Yes", "ja"),
    "no": ("No", "nee"),
    "cycles": ("limit cycle", "oscillations"),
}
VAGUE = ("not sure", "see my sketch", "1 or 2?", "same as above")
OPENINGS = ("", "I think: ", "In short, ", "As in the lecture: ", "From my notes: ")


class Student:
    """Writes one submission; `skill` is the chance of getting a question right."""

    def __init__(self, problem_set: ProblemSet, student_id: str, name: str, skill: float) -> None:
        self.problem_set, self.skill = problem_set, skill
        self.luck = random.Random(student_id)
        self.answers = {"student_id": student_id, "name": name}
        self.runs: dict[str, Simulation] = {}
        for exercise in problem_set.exercises:
            options = list(exercise.options)
            tried = self.luck.sample(options, min(len(options), 1 + self.succeeds(0.5)))
            # Those with follow-through come last, so that their sources are there.
            typed = (fact for fact in exercise.facts if not isinstance(fact.answer, Sketch))
            for fact in sorted(typed, key=lambda fact: bool(fact.routes)):
                if fact.option in ("", *tried) and self.luck.random() > (1 - skill) / 4:
                    self.attempt(fact)

    def succeeds(self, ease: float = 1) -> bool:
        return self.luck.random() < self.skill * ease

    def attempt(self, fact: Fact) -> None:
        answer = fact.answer
        if isinstance(answer, Simulation):
            self.runs[fact.id] = self.run(answer)
        elif isinstance(answer, Prose):
            said = [to_plain(item) for item in answer.rubric if self.succeeds()] or ["They compete"]
            self.luck.shuffle(said)
            self.answers[fact.id] = self.luck.choice(OPENINGS) + ". ".join(said) + "."
        elif self.luck.random() < (1 - self.skill) / 25:
            self.answers[fact.id] = self.luck.choice(VAGUE)
        else:
            key = self.follow(fact) if self.succeeds() else self.slip(fact)
            text = fact.key if key is None else answer.with_key(key).typed()
            if isinstance(answer, Number) and "/" not in text:
                text = f"{float(text):.{self.luck.choice((3, 4, 5))}g}"
            if isinstance(answer, Points):
                points = text.split("; ")
                text = self.luck.choice(("; ", ", ")).join(self.luck.sample(points, len(points)))
            self.answers[fact.id] = self.luck.choice((text, *SPELLINGS.get(text, ())))

    def follow(self, fact: Fact) -> object:
        """What the student's own earlier answers imply, right or wrong."""
        for route in fact.routes:
            values = [self.value(key) for key in route.ids]
            if None not in values and (key := route.rule(*values)) is not None:
                return key
        return None

    def value(self, fact_id: str) -> object:
        answer = self.problem_set.facts[fact_id].answer
        if isinstance(answer, Simulation) or fact_id not in self.answers:
            return None
        try:
            return answer.plain(answer.read(self.answers[fact_id], Context("."))[0])
        except Unclear:
            return None

    def slip(self, fact: Fact) -> object:
        answer = fact.answer
        assert not isinstance(answer, Simulation)
        if fact.mistakes and self.luck.random() < 0.7:
            return self.luck.choice(fact.mistakes[:3]).value
        if isinstance(answer, Number):
            return round(answer.key * self.luck.uniform(1.1, 1.9), 2)
        if isinstance(answer, Point):
            return (answer.key[0], answer.key[1] + self.luck.randint(1, 9))
        if isinstance(answer, Points):
            return [*answer.key[:-1], (self.luck.randint(1, 8) / 2, self.luck.randint(1, 8) / 2)]
        if isinstance(answer.key, bool):
            return not answer.key
        return self.luck.choice(answer.choices()) if answer.key in answer.choices() else None

    def run(self, right: Simulation) -> Simulation:
        starts = [[round(x * self.luck.uniform(0.9, 1.1), 2) for x in s] for s in right.starts]
        run = replace(right, starts=starts, step=max(right.step, right.duration / 4000))
        if self.succeeds():
            return run
        name, value = self.luck.choice(list(right.model.parameters().items()))
        return self.luck.choice(
            [
                replace(run, model=right.model.with_parameters({name: value * 1.5})),
                replace(run, duration=right.duration / 10),
                *(replace(run, model=wrong) for wrong in right.model.misbuilt().values()),
            ]
        )

    def hand_in(self, path: Path) -> None:
        if path.suffix == ".csv":
            write_csv(path, csv_rows(self.problem_set, self.answers))
        else:
            write(path, workbook(self.problem_set, self.answers, self.runs))


def sketch_rows(student: Student) -> list[tuple[str, str]]:
    """The sketchpad's file, with about half of the sketches drawn."""
    student_id, problem_set = student.answers["student_id"], student.problem_set
    luck = random.Random(f"sketches of {student_id}")
    rows = [("id", "answer"), ("student_id", student_id), ("version", stamp(problem_set))]
    for key, sketch in problem_set.sketches.items():
        if luck.random() < 0.5:
            strokes = list(sketch.model_drawing)
            if luck.random() > student.skill - 0.15:
                strokes = misdrawn(strokes, luck)
            limits = sketch.key.frame.limits
            rows.append((key, to_text([shaky(stroke, limits, luck) for stroke in strokes])))
    return rows


def misdrawn(strokes: list[PenStroke], luck: random.Random) -> list[PenStroke]:
    """With an arrow turned round, or with two curves or two kinds of point mixed up."""
    arrows = [stroke for stroke in strokes if stroke.pen == "flow"]
    if arrows and luck.random() < 0.5:
        turned = luck.choice(arrows)
        return [replace(s, points=s.points[::-1]) if s is turned else s for s in strokes]
    pens = list(dict.fromkeys(stroke.pen for stroke in strokes))
    first, second = ("stable", "unstable") if arrows else ("N2", "N3") if "N3" in pens else pens[:2]
    return [replace(s, pen={first: second, second: first}.get(s.pen, s.pen)) for s in strokes]


def shaky(stroke: PenStroke, limits: tuple[float, float], luck: random.Random) -> PenStroke:
    width, height = limits
    right, up = luck.gauss(0, 0.007), luck.gauss(0, 0.007)
    points = (
        (x + width * luck.gauss(right, 0.002), y + height * luck.gauss(up, 0.002))
        for x, y in stroke.points
    )
    return replace(
        stroke, points=tuple((round(max(x, 0), 3), round(max(y, 0), 3)) for x, y in points)
    )


def main() -> None:
    problem_set, folder = load(Course()), ROOT / "submissions"
    shutil.rmtree(folder, ignore_errors=True)
    for rank, name in enumerate(NAMES):
        student_id = f"{700101 + rank:08}"
        student = Student(problem_set, student_id, f"{name} (invented)", 0.99 - 0.06 * rank)
        student.hand_in(folder / f"{student_id}.{'csv' if rank % 2 and rank > 1 else 'xlsx'}")
        if rank % 3 == 1:
            write_csv(folder / f"{student_id}-sketches.csv", sketch_rows(student))
    cut_off = (folder / "00700101.xlsx").read_bytes()[:3000]
    write(ROOT / "submissions-unreadable" / "cut-off-download.xlsx", cut_off)


if __name__ == "__main__":
    main()
