"""Time `grade` and `check` side by side with what they are measured against.

    python -m benchmarks.grading [--students 300] [--large 3000]

The invented class is kept in build/bench, since writing its workbooks takes minutes.
"""

import argparse
import contextlib
import random
import shutil
import statistics
import subprocess
import sys
import time
import zipfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import psutil

from grader.authoring.loading import load
from grader.course import Course
from scripts.invent_class import Student

PLACE = Path("build/bench")
GRADER = (sys.executable, "-m", "grader")
SAMPLE = 5  # reports laid out whole: all of them would take most of an hour


def invent(number: int) -> Path:
    """Mixed ability; six in seven hand in a workbook with simulations. The file names the id."""
    path = PLACE / "invented" / f"s{number:04}.{'xlsx' if number % 7 else 'csv'}"
    if not path.exists():
        skill = random.Random(number).triangular(0.3, 1.0, 0.85)
        student = Student(load(Course()), path.stem, f"Invented Student {number}", skill)
        student.answers["student_id"] = ""
        student.hand_in(path)
    return path


def lay_out_class(name: str, sources: list[Path], size: int) -> Path:
    """A folder of `size` files. Copies differ in their bytes, so that each one must be read."""
    folder = PLACE / name
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for number in range(size):
        source = sources[number % len(sources)]
        touch(Path(shutil.copy(source, folder / f"s{number:04}{source.suffix}")), str(number))
    return folder


def touch(path: Path, mark: str) -> None:
    if path.suffix == ".csv":
        path.write_bytes(path.read_bytes() + f",{mark},,\r\n".encode())
    else:
        with zipfile.ZipFile(path, "a") as archive:
            archive.comment = mark.encode()


def run(*command: object) -> tuple[float, float]:
    """Seconds, and the peak megabytes of the command and its workers together."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while True:
        with contextlib.suppress(subprocess.TimeoutExpired, psutil.TimeoutExpired):
            if process.wait(0.25):
                sys.exit(f"{command} failed")
            return time.perf_counter() - start, peak / 2**20
        with contextlib.suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def start_up(*commands: tuple[str, ...]) -> list[float]:
    """Median seconds. The commands take turns, so that the machine's moods hit them alike."""
    runs = [partial(subprocess.run, c, capture_output=True, check=True) for c in commands]
    rounds = [[timed(each) for each in runs] for _ in range(11)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def grade(folder: Path, *options: str, cold: bool = True) -> tuple[float, float]:
    if cold:
        shutil.rmtree(PLACE / "out", ignore_errors=True)
    return run(*GRADER, "grade", folder, "-o", PLACE / "out", "--jobs", 2, *options)


def whole_layout() -> float:
    """Seconds per report when WeasyPrint lays out the finished HTML, ready-made SVG and all."""
    from weasyprint import CSS, HTML

    same_look = CSS(string="@page { size: A4; margin: 42pt } main { font-size: 9pt; padding: 0 }")
    pages = sorted((PLACE / "out/students").glob("*.html"))[:SAMPLE]
    return timed(lambda: [HTML(p).write_pdf(stylesheets=[same_look]) for p in pages]) / len(pages)


def read_with_pandas(folder: Path) -> float:
    import pandas

    def read(path: Path) -> object:
        csv = path.suffix == ".csv"
        return pandas.read_csv(path) if csv else pandas.read_excel(path, None, engine="openpyxl")

    return sum(timed(partial(read, path)) for path in folder.iterdir())


def row(what: str, ours: float, against: float, target: str) -> None:
    print(f"{what:44}{ours:9.3f} s{against:9.3f} s{ours / against:8.3f}   {target}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=300)
    parser.add_argument("--large", type=int, default=3000, help="0 skips the large class")
    sizes = parser.parse_args()
    size = sizes.students
    with ProcessPoolExecutor() as pool:
        sources = list(pool.map(invent, range(size)))
    folder = lay_out_class("class", sources, size)
    print(f"{'':44}{'ours':>11}{'against':>11}{'ratio':>8}   target")

    imports, check, help_ = start_up(
        (sys.executable, "-c", "import pandas, scipy.integrate"),
        (*GRADER, "check", str(sources[0])),
        (*GRADER, "--help"),
    )
    row("check on one CSV sheet", check, imports, "1.5")
    row("--help", help_, imports, "0.3")
    row(
        "grade --reports none", grade(folder, "--reports", "none")[0], read_with_pandas(folder), "1"
    )

    cold, memory = grade(folder)
    row(f"grade with PDFs, per student of {size}", cold / size, whole_layout(), "0.067")
    largest = max(path.stat().st_size for path in (PLACE / "out/students").glob("*.pdf"))
    shutil.copy(sources[2], folder / sources[1].name)
    row("regrade after one file changed", grade(folder, cold=False)[0], cold, "0.1")
    marks = PLACE / "mark.csv"
    marks.write_text("student_id,id,points\ns0003,6.1g.explanation,1\n", encoding="utf-8")
    imported = run(*GRADER, "review", PLACE / "out", "--import", marks)[0]
    row("regrade after one mark changed", imported, cold, "0.1")
    print(f"peak memory {memory:.0f} MB; largest PDF {largest / 1000:.0f} kB", flush=True)

    if sizes.large:
        seconds, memory = grade(lay_out_class("large", sources, sizes.large))
        row(
            f"grade with PDFs, per student of {sizes.large}",
            seconds / sizes.large,
            cold / size,
            "1",
        )
        print(f"peak memory {memory:.0f} MB")
    for name in ("class", "large", "out"):
        shutil.rmtree(PLACE / name, ignore_errors=True)


if __name__ == "__main__":
    main()
