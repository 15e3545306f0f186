"""From a platform's download, or any other folder, to a class. This is the one way in."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from grader.course import Course
from grader.intake import Problem, Submission
from grader.intake.collecting import into_works, read_items
from grader.intake.reading import Mapper, Memo
from grader.intake.work import Item, Work, settle
from grader.lms.corrections import Corrections, left_out, with_attachments
from grader.lms.deadlines import hand_in_of, late_work
from grader.lms.deliveries import Delivery, latest_attempts, receive
from grader.lms.groups import find_members, possible_groups, share
from grader.lms.identity import Identities
from grader.lms.lateness import Lateness
from grader.lms.platform import RosterEntry
from grader.lms.roster import Roster

T = TypeVar("T")


@dataclass(frozen=True)
class ClassIntake:
    submissions: tuple[Submission, ...]  # sorted by student id, which is unique
    problems: tuple[Problem, ...]
    missing: tuple[RosterEntry, ...] = ()  # on the roster, and handed in nothing
    late: Mapping[str, int] = field(default_factory=dict)  # days begun, by student id
    # For each student's report: their group, their deadline, a corrected id.
    notes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    deliveries: tuple[Delivery, ...] = ()


def collect_class(
    paths: Sequence[Path],
    questions: Mapping[str, str],
    roster: Roster | None = None,
    *,
    course: Course | None = None,
    mapper: Mapper = map,
    memo: Memo | None = None,
    skip: Sequence[Path] = (),
    earlier: Sequence[Delivery] = (),
) -> ClassIntake:
    """Find every student's work under `paths`, and hold it against the roster and the course.

    `earlier` is what former runs were given, where this one adds to them.
    """
    course, students = course or Course(), roster.by_id if roster else {}
    new = receive(paths, roster, course.encoding, skip)
    deliveries = [*(each for each in earlier if each != new), new]
    works, problems = _find_work(deliveries, questions, Corrections(course), mapper, memo)

    identities = Identities(works, roster)
    problems += _assign(works, identities, roster, course.group_size)
    works, problems = _without_replaced(works, problems)
    for work in works:
        work.hand_ins = (hand_in_of(work, students),)
    works = share(with_attachments(works), students, problems)
    intake = settle(works, problems)

    present = {work.student_id for work in works} | identities.possible
    missing = tuple(student for student in students.values() if student.student_id not in present)
    late, doubts = late_work(works, students, course)
    days_late = {student_id: lateness.days for student_id, lateness in late.items()}
    return ClassIntake(
        intake.submissions,
        tuple(dict.fromkeys([*intake.problems, *_of_roster(roster, missing, works), *doubts])),
        missing,
        _of_graded(days_late, intake.submissions),
        _of_graded(_notes(works, late), intake.submissions),
        tuple(deliveries),
    )


def _assign(
    works: Sequence[Work], identities: Identities, roster: Roster | None, group_size: int
) -> list[Problem]:
    """Give each work to its group, or else to one student."""
    problems = []
    for work in works:
        members, said = find_members(work, identities, roster, group_size)
        problems += said
        if members:
            identities.assign_to(work, members)
    problems += possible_groups(works, identities, group_size)
    identities.assign_each([work for work in works if not (work.group or work.owners)])
    return problems + identities.problems


def _of_graded(by_id: Mapping[str, T], submissions: Sequence[Submission]) -> dict[str, T]:
    """The values of the students who are graded, other than zero and empty ones."""
    return {s.student_id: by_id[s.student_id] for s in submissions if by_id.get(s.student_id)}


def _find_work(
    deliveries: Sequence[Delivery],
    questions: Mapping[str, str],
    corrections: Corrections,
    mapper: Mapper,
    memo: Memo | None,
) -> tuple[list[Work], list[Problem]]:
    """Read and group the files of each delivery. Several works may claim one student."""
    unwanted = set(filter(corrections.leaves_out, (n for each in deliveries for n in each.names)))
    deliveries, problems = latest_attempts([each.without(unwanted) for each in deliveries])
    works = []
    for number, delivery in enumerate(deliveries):
        items, said = read_items(delivery.files, delivery.problems, questions, mapper, memo)
        unwanted.update(filter(corrections.leaves_out, (item.label for item in items)))  # rows
        items = [item for item in items if item.label not in unwanted]
        found = _grouped(items, delivery, corrections, said)
        for work in found:
            work.delivery = number
            corrections.correct_ids(work)
        works += found
        sent_again = {name for later in deliveries[number + 1 :] for name in later.names}
        problems += [problem for problem in said if problem.file not in sent_again]
    return works, problems + left_out(unwanted) + corrections.unused()


def _grouped(
    items: Sequence[Item], delivery: Delivery, corrections: Corrections, problems: list[Problem]
) -> list[Work]:
    """A file with no sheet whose owner the course file states stays apart, to be joined later."""
    owned, others = [], []
    for item in items:
        if not item.response and (owners := corrections.owners_of(item)):
            owned.append(Work("", items=[item], owners=owners))
        else:
            others.append(item)
    works = into_works(others, delivery.origins, problems)
    return [part for work in works for part in corrections.with_owners(work)] + owned


def _labels(works: Sequence[Work]) -> set[str]:
    return {item.label for work in works for item in work.items}


def _without_replaced(
    works: Sequence[Work], problems: Sequence[Problem]
) -> tuple[list[Work], list[Problem]]:
    """A sheet that was added later takes the place of the same students' earlier work."""
    by_age = sorted((work for work in works if work.entries), key=lambda work: work.delivery)
    newest = {member: work for work in by_age for member in work.members}

    def is_replaced(work: Work) -> bool:
        if not work.responses and (work.has_drawings or work.owners):  # it joins the later sheet
            return False
        return all(m in newest and newest[m].delivery > work.delivery for m in work.members)

    kept = [work for work in works if not is_replaced(work)]
    replaced = [work for work in works if is_replaced(work)]
    gone = _labels(replaced) - _labels(kept)
    said = [problem for problem in problems if problem.file not in gone]
    for work in replaced:
        later = newest[work.members[0]]
        if work.entries != later.entries:
            text = f"This no longer counts for {work.members[0]}, since {later.label} was added."
            said.append(Problem(work.label, text, ungraded=False))
    return kept, said


def _notes(works: Sequence[Work], late: Mapping[str, Lateness]) -> dict[str, tuple[str, ...]]:
    notes: dict[str, list[str]] = defaultdict(list)
    for work in works:
        notes[work.student_id] += work.notes
    for student_id, lateness in late.items():
        notes[student_id].append(lateness.note)
    return {each: tuple(dict.fromkeys(filter(None, own))) for each, own in notes.items()}


def _of_roster(
    roster: Roster | None, missing: Sequence[RosterEntry], works: Sequence[Work]
) -> list[Problem]:
    if roster is None:
        return []
    texts = [roster.export.doubt] if roster.export.doubt else []
    texts += [f"{who} is on the roster, and no work of theirs was found." for who in missing]
    graded = {work.student_id for work in works if work.responses}
    texts += [
        f"The work of {student} is a draft that was never submitted; it was graded all the same."
        for student in roster.students
        if student.draft and student.student_id in graded
    ]
    return [Problem(roster.path.name, text, ungraded=False) for text in texts]
