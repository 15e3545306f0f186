"""Grade the demo class on the lowest version of each library that pyproject.toml allows."""

import csv
import os
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).parent.parent


def lowest_pins() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [each.partition(",")[0].replace(">=", "==") for each in project["dependencies"]]


def grader(python: Path, *arguments: str | Path) -> None:
    done = subprocess.run([python, "-m", "grader", *arguments], capture_output=True, text=True)
    warnings = [line for line in done.stderr.splitlines() if not line.endswith("...")]
    if done.returncode or warnings or "lsoda" in done.stdout:
        sys.exit(f"grader {arguments[0]} went wrong with {python}:\n{done.stdout}{done.stderr}")


def marks(output: Path) -> list[tuple[str, ...]]:
    with (output / "results.csv").open(encoding="utf-8-sig", newline="") as file:
        return [(r["student_id"], r["id"], r["status"], r["points"]) for r in csv.DictReader(file)]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        place = Path(scratch)
        venv.create(place / "venv", with_pip=True)
        python = place / "venv" / ("Scripts" if os.name == "nt" else "bin") / "python"
        subprocess.run([python, "-m", "pip", "install", "-q", ROOT, *lowest_pins()], check=True)
        os.chdir(place)  # so that the installed package is run, and not this folder
        demo, lowest, present = ROOT / "submissions", place / "lowest", place / "present"
        grader(python, "--help")
        grader(python, "grade", demo, "-o", lowest)
        grader(Path(sys.executable), "grade", demo, "-o", present, "--reports", "none")
        if marks(lowest) != marks(present):
            sys.exit("The lowest versions give other marks.")
        pdfs, students = list(lowest.glob("students/*.pdf")), {row[0] for row in marks(present)}
        if len(pdfs) != len(students):
            sys.exit(f"The lowest versions give {len(pdfs)} PDFs for {len(students)} students.")
    print(f"The lowest versions give the same marks, and {len(pdfs)} PDFs.")


if __name__ == "__main__":
    main()
