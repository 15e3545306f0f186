"""Read files, and group them by whose they are."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from grader.intake import folders
from grader.intake.files import unpack
from grader.intake.reading import Mapper, Memo, read_all
from grader.intake.responses import Reading
from grader.intake.submission import InputFile, Intake, Origin, Problem
from grader.intake.work import Item, Work, settle


def collect_one(files: Sequence[InputFile], questions: Mapping[str, str]) -> Intake:
    """Read files that are all one student's. There is at most one submission."""
    found, refused = unpack(files)
    items, problems = _items(found, refused, questions, map, None)
    items = _own(items, problems)
    if not items:
        return settle([], problems)
    work = Work("", items=items)
    work.student_id = work.typed("student_id") or folders.stem(work.label.rpartition("/")[2])
    intake = settle([work], problems)
    if len(intake.submissions) < 2:
        return intake
    first, second = (submission.files[0].name for submission in intake.submissions[:2])
    text = f"This and {second} are different answer sheets; hand in only the one that counts."
    return settle([], [*problems, Problem(first, text)])


def find_work(
    files: Sequence[InputFile],
    refused: Sequence[Problem],
    origins: Mapping[str, Origin],
    questions: Mapping[str, str],
    mapper: Mapper,
    memo: Memo | None,
) -> tuple[list[Work], list[Problem]]:
    """Read and group files; `origins` is by file name. Several works may claim one student."""
    superseded = _superseded(origins)
    items, problems = _items(
        [file for file in files if file.name not in superseded],
        [problem for problem in refused if problem.file not in superseded],
        questions,
        mapper,
        memo,
    )
    text = "This belongs to an earlier attempt; only the latest attempt counts."
    problems += [Problem(name, text, ungraded=False) for name in superseded]
    works = folders.group([item for item in items if item.file.name not in origins], problems)
    attempts = defaultdict(list)
    for item in items:
        if origin := origins.get(item.file.name):
            attempts[origin.platform, origin.user, origin.attempt].append(item)
    for attempt in attempts.values():
        origin = origins[attempt[0].file.name]
        works.append(Work(origin.user, origin.name, _own(attempt, problems), origin))
    return works, problems


def _superseded(origins: Mapping[str, Origin]) -> set[str]:
    ordered = {name: origin for name, origin in origins.items() if origin.ordered}
    by_time = sorted(ordered.values(), key=lambda origin: origin.attempt)
    latest = {(origin.platform, origin.user): origin.attempt for origin in by_time}
    return {name for name, o in ordered.items() if o.attempt != latest[o.platform, o.user]}


def _items(
    files: Sequence[InputFile],
    refused: Sequence[Problem],
    questions: Mapping[str, str],
    mapper: Mapper,
    memo: Memo | None,
) -> tuple[list[Item], list[Problem]]:
    readings = read_all(files, questions, mapper, memo)
    read = [(file, readings[file.digest]) for file in files]
    read += [(InputFile(p.file), Reading(failure=p.problem, broken=True)) for p in refused]
    items, problems = [], []
    for file, reading in read:
        problems += [Problem(file.name, warning, ungraded=False) for warning in reading.warnings]
        if reading.broken:
            problems.append(Problem(file.name, reading.failure))
        items += [Item(file, reading, r) for r in reading.responses] or [Item(file, reading)]
    return items, problems


def _own(items: Sequence[Item], problems: list[Problem]) -> list[Item]:
    """One student's files, in which a table of a whole class is out of place."""
    text = "This table holds the answers of several students; hand in one student's answer sheet."
    refusal = Reading(failure=text, broken=True)
    tables = {item.file.name: Item(item.file, refusal) for item in items if item.reading.is_class}
    problems += [Problem(name, text) for name in tables]
    return [item for item in items if not item.reading.is_class] + list(tables.values())
