"""How the judge of sketches does on invented drawings. The figures are in docs/sketches.md.

python -m benchmarks.sketches [--list]
"""

import sys
from collections import Counter

from grader.authoring.loading import load
from grader.course import Course
from tests.sketches.students import drawings_of, outcome

COURSE = Course(variants=99, seed="sketches")
SHAKES = (0.005, 0.01, 0.015)


def main(versions: range = range(30, 35)) -> None:
    for shake in SHAKES:
        tally: Counter[str] = Counter()
        for version in (0, *versions):
            for place, (key, sketch) in enumerate(load(COURSE, version).sketches.items()):
                seed = (version, place, round(1000 * shake))
                for name, drawing, expected in drawings_of(sketch, seed, shake):
                    result, found = outcome(sketch, drawing, expected)
                    tally[result] += 1
                    if "--list" in sys.argv and result != "as labelled":
                        got = "".join("-?f+"[ruling.merit] for _, ruling in found.rulings)
                        print(f"{result}: v{version} {key}, {name}: {got} for {expected}")
                        print(f"    {found.detail}")
        print(f"shake {shake:.1%}: {tally.total()} drawings, {dict(tally)}")


if __name__ == "__main__":
    main()
