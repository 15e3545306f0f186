"""The rows of problems.csv, sorted by what the instructor can do about them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from grader.batch.folder import digest
from grader.batch.review.desk import Desk
from grader.course import Course
from grader.intake import Cure, InputFile, Problem, Submission
from grader.web.course import records
from grader.web.course.site import Site
from grader.web.course.wording import without_lines_to_paste


@dataclass(frozen=True)
class Trouble:
    """One problem, with what the page offers for it."""

    file: str
    text: str
    ungraded: bool
    download: InputFile | None
    owner: Cure | None
    leave_out: tuple[str, ...]
    student: str = ""  # whose work the file is graded as
    rival: Submission | None = None  # the sheet, where it is one of several for a student

    @property
    def key(self) -> str:
        return digest(self.file, self.text)


@dataclass(frozen=True)
class Troubles:
    rivals: dict[str, list[Trouble]]  # by the id that the sheets claim
    ungraded: list[Trouble]
    warnings: list[Trouble]

    @property
    def to_settle(self) -> int:
        return len(self.rivals) + len(self.ungraded)

    @property
    def off_the_roster(self) -> list[Trouble]:
        """Work that is graded, but whose grade reaches nobody on the platform."""
        return [t for t in self.warnings if t.owner and " is not on the roster" in t.text]

    def with_key(self, key: str) -> Trouble | None:
        sheets = [sheet for own in self.rivals.values() for sheet in own]
        return next((t for t in (*sheets, *self.ungraded, *self.warnings) if t.key == key), None)


def of_class(site: Site, desk: Desk) -> Troubles:
    intake = desk.run.intake
    found = [*intake.problems, *records.recall(site.folder).report_problems]
    found += [problem for s in desk.students.values() for problem in desk.marked(s).problems]
    # The page lists these two kinds elsewhere.
    missing = tuple(f"{student} is on the roster, and no work" for student in intake.missing)
    found = [p for p in dict.fromkeys(found) if not p.problem.startswith(missing)]
    found = [p for p in found if not _is_left_out(p.file, desk.run.course)]

    files = files_of(desk)
    names = {name for delivery in intake.deliveries for name in delivery.names}
    sheets = [submission for submission in intake.submissions if submission.rival_for]
    owners = {file.name: s.student_id for s in intake.submissions for file in s.files}
    shared = Counter(file.name for s in intake.submissions if not s.group for file in s.files)
    rivals, others = defaultdict(list), []
    for problem in found:
        trouble = _trouble(problem, files.get(problem.file), problem.file in names)
        if shared[problem.file] < 2:  # a form's export is everyone's file
            trouble = replace(trouble, student=owners.get(problem.file, ""))
        if sheet := _rival_in(problem, sheets):
            rivals[sheet.rival_for].append(replace(trouble, rival=sheet))
        else:
            others.append(trouble)
    others = _one_for_a_file(others)
    ungraded = [trouble for trouble in others if trouble.ungraded]
    warnings = sorted((t for t in others if not t.ungraded), key=lambda t: t.owner is None)
    return Troubles(dict(rivals), ungraded, warnings)


def _one_for_a_file(troubles: list[Trouble]) -> list[Trouble]:
    """Problems of one file that have the same cures are settled together."""
    texts: dict[Trouble, list[str]] = defaultdict(list)
    for trouble in troubles:
        texts[replace(trouble, text="")].append(trouble.text)
    return [replace(trouble, text="\n".join(own)) for trouble, own in texts.items()]


def files_of(desk: Desk) -> dict[str, InputFile]:
    """Every file that was handed in, by its name."""
    intake = desk.run.intake
    files = [file for delivery in intake.deliveries for file in delivery.files]
    files += [file for submission in intake.submissions for file in submission.files]
    return {file.name: file for file in files}


def _trouble(problem: Problem, download: InputFile | None, handed_in: bool) -> Trouble:
    cures = {cure.setting: cure for cure in problem.cures}
    leave_out = cures["leave_out"].files if "leave_out" in cures else ()
    if not cures and problem.ungraded and handed_in:
        leave_out = (problem.file,)
    text = without_lines_to_paste(problem)
    return Trouble(problem.file, text, problem.ungraded, download, cures.get("owners"), leave_out)


def _rival_in(problem: Problem, sheets: Sequence[Submission]) -> Submission | None:
    if not any(cure.setting == "leave_out" for cure in problem.cures):
        return None
    return next((s for s in sheets if f"'{s.student_id}'" in problem.problem), None)


def _is_left_out(name: str, course: Course) -> bool:
    return any(name == out or name.startswith(f"{out}/") for out in course.leave_out)
