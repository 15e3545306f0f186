"""Grade the blind drawings with `grader grade`, and hold each mark against its label."""

import csv
import inspect
import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.blind_sketches import curves, phase_planes
from benchmarks.blind_sketches.hand import Hand
from grader import Dice, read_results
from grader.models import LotkaVolterra, ResourceCompetition, RosenzweigMacArthur

VERSIONS, STUDENTS = 4, 10  # version 0 is the printed one; so many students draw each
CASES = {
    "5.1": dict.fromkeys(phase_planes.RIGHT, "") | phase_planes.WRONG,
    "5.5": curves.COURSES,
    "5.6": curves.RESOURCES,
    "6.1c": curves.RESPONSES,
    "6.1d": curves.WASPS,
}
Labels = dict[tuple[str, str], dict[str, Any]]


def grader(*arguments: object) -> None:
    command = [sys.executable, "-m", "grader", *map(str, arguments)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


@cache
def numbers(exercise: str, seed: str, version: int) -> dict[str, Any]:
    module = import_module(f"grader.exercises.competition.ex{exercise.replace('.', '_')}")
    printed = {k: p.default for k, p in inspect.signature(module.exercise).parameters.items()}
    return printed | (module.vary(Dice(seed, exercise, version)) if version else {})


def draw(hand: Hand, sketch: str, p: dict[str, Any], case: str) -> None:
    index = [int(digit) - 1 for digit in re.findall(r"\d", sketch[4:])]
    if sketch.startswith("5.1"):
        k = index[0] - 1
        phase_planes.draw(hand, LotkaVolterra(p["r"][k], p["a"][k]), case)
    elif sketch.startswith("5.3"):
        a = [[p["intra"], p["a12"][index[0]]], [p["a21"][index[0]], p["intra"]]]
        phase_planes.draw(hand, LotkaVolterra([p["r"]] * 2, a), case)
    elif sketch.startswith("5.5"):
        curves.time_course(hand, ResourceCompetition(**p), case)
    elif sketch.startswith("5.6"):
        model = ResourceCompetition(r=p["r"], m=p["m"], K=p["K"], c=p["C"], S=p["supply"][0])
        curves.resources(hand, model, np.array(p["supply"]), case)
    elif sketch.startswith("6.1c"):
        curves.responses(hand, RosenzweigMacArthur(**p), case)
    else:
        wasps = RosenzweigMacArthur(**p | {"d": p["d"][index[0]]})
        curves.wasp_plane(hand, wasps, index[1], case)


def in_turn(cases: dict[str, str]) -> Iterator[tuple[str, str]]:
    """Right and wrong cases by turns."""
    right = cycle([case for case in cases.items() if not case[1]])
    for wrong in cycle([case for case in cases.items() if case[1]]):
        yield next(right)
        yield wrong


def write_class(folder: Path, seed: int) -> Labels:
    """A course file and the students' sketches, in a folder for each version."""
    labels: Labels = {}
    turns = {kind: in_turn(cases) for kind, cases in CASES.items()}
    secret = f"blind {seed}"
    for version in range(VERSIONS):
        home = folder / str(version)
        (home / "class").mkdir(parents=True)
        students = [f"{version + 1}0{k}" for k in range(STUDENTS)]
        course = "sketch_share = 0.2\n"
        if version:
            course += f'variants = {VERSIONS}\nseed = "{secret}"\n[versions]\n'
            course += "".join(f'"{student}" = {version}\n' for student in students)
        (home / "course.toml").write_text(course)
        pad = home / "pad.html"
        grader("sketchpad", "-o", pad, "--course", home / "course.toml", "--student", students[0])
        block = pad.read_text(encoding="utf-8").split('id="settings"')[1]
        settings = json.loads(block[block.index(">") + 1 : block.index("</script")])
        rows = {s: [("student_id", s), ("version", settings["version"])] for s in students}
        for k, sketch in enumerate(settings["sketches"]):
            name = sketch["id"]
            kind = next((kind for kind in CASES if name.startswith(kind)), "5.1")
            for student in students:
                hand = Hand([seed, k, int(student)], sketch["limits"])
                case, fails = next(turns[kind])
                draw(hand, name, numbers(name[:3], secret, version), case)
                rows[student].append((name, hand.text()))
                labels[student, name] = {"case": case, "fails": fails, "drawing": hand.text()}
        for student, answers in rows.items():
            with (home / "class" / f"{student}.csv").open("w", newline="") as file:
                csv.writer(file).writerows([("id", "answer"), *answers])
    return labels


def measure(folder: Path, labels: Labels) -> None:
    tally: Counter[str] = Counter()
    for home in sorted(folder.glob("[0-9]")):
        options = ["--course", home / "course.toml", "--reports", "none", "--jobs", 1]
        grader("grade", home / "class", "-o", home / "out", *options)
        for row in read_results(home / "out").to_dict("records"):
            if not (label := labels.get((row["student_id"], row["id"]))):
                continue
            if row["status"] == "review":
                verdict = "left to a TA"
            elif (row["status"] == "correct") == (not label["fails"]):
                verdict = "as labelled"
            else:
                verdict = "false credit" if label["fails"] else "false deduction"
            tally[verdict] += 1
            if verdict != "as labelled":
                print(f"{verdict}: {row['student_id']} {row['id']}, {label['case']}")
    print(f"{tally.total()} drawings:", ", ".join(f"{n} {what}" for what, n in tally.items()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch), write_class(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 1))
