"""Whose numbers a submission is marked against, where each student has their own."""

from grader.authoring.loading import load
from grader.authoring.versions import folded, mismatch, version_of
from grader.course import Course
from grader.intake import Submission
from grader.intake.student_ids import ids_in


def version_for(submission: Submission, course: Course) -> int:
    """The student's version; for a group, that of its first member.

    A sheet that was made for another member, or for the id before its correction, keeps its own.
    """
    if not course.variants:
        return 0
    # Rival sheets are listed under ids of their own, but have the numbers of the id they claim.
    own = submission.rival_for or submission.student_id
    ids = list(submission.group) or (ids_in(own) if course.group_size > 1 else []) or [own]
    known = set(map(folded, ids))
    ids += [typed for typed, right in course.ids.items() if folded(right) in known]
    versions = list(dict.fromkeys(version_of(course, student_id) for student_id in ids))
    if len(versions) > 1:
        for version in versions:
            other_numbers, _ = mismatch(submission.version, load(course, version))
            if not other_numbers:
                return version
    return versions[0]
