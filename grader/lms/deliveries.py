"""The files that a run was given, and which of them count when there are several attempts."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from grader.intake import InputFile, Origin, Problem, input_files
from grader.intake.files import unpack
from grader.lms.roster import PLATFORMS, Roster
from grader.sheets.code_pages import Clues


@dataclass(frozen=True)
class Delivery:
    """What one `grade` was given. `grade --add` puts another after it."""

    files: tuple[InputFile, ...]
    problems: tuple[Problem, ...]  # of what could not be listed
    origins: Mapping[str, Origin]  # by file name, for those that a platform named

    @property
    def names(self) -> list[str]:
        return [file.name for file in self.files] + [problem.file for problem in self.problems]

    def without(self, names: Collection[str]) -> "Delivery":
        return replace(
            self,
            files=tuple(file for file in self.files if file.name not in names),
            problems=tuple(problem for problem in self.problems if problem.file not in names),
            origins={name: origin for name, origin in self.origins.items() if name not in names},
        )


def receive(
    paths: Sequence[Path], roster: Roster | None, encoding: str, skip: Sequence[Path]
) -> Delivery:
    clues = Clues(encoding, [student.name for student in roster.students] if roster else ())
    files, problems = unpack(input_files(paths), [*skip, roster.path] if roster else skip, clues)
    refused = [InputFile(problem.file) for problem in problems if problem.ungraded]
    origins: dict[str, Origin] = {}
    for platform in PLATFORMS:
        unplaced = [file for file in (*files, *refused) if file.name not in origins]
        own = roster.students if roster and roster.platform.name == platform.name else ()
        found = platform.origins(unplaced, own)
        files = [file for file in files if not platform.is_index(file, found)]
        origins |= found
    return Delivery(tuple(files), tuple(problems), origins)


def latest_attempts(deliveries: Sequence[Delivery]) -> tuple[list[Delivery], list[Problem]]:
    """The deliveries without the files of earlier attempts, and a warning for each such file."""
    origins = _ordered(origin for each in deliveries for origin in each.origins.values())
    latest = {(origin.platform, origin.user): origin.attempt for origin in origins}
    kept, problems = [], []
    text = "This belongs to an earlier attempt; only the latest attempt counts."
    for delivery in deliveries:
        earlier = {
            name
            for name, origin in delivery.origins.items()
            if origin.ordered and origin.attempt != latest[origin.platform, origin.user]
        }
        kept.append(delivery.without(earlier))
        problems += [Problem(name, text, ungraded=False) for name in earlier]
    return kept, problems


def _ordered(origins: Iterable[Origin]) -> list[Origin]:
    return sorted((origin for origin in origins if origin.ordered), key=lambda o: o.attempt)
