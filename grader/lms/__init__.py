"""From a learning platform and back: one module for each, behind `Platform`."""

from grader.lms.collecting import ClassIntake, collect_class
from grader.lms.platform import RosterEntry
from grader.lms.returning import Grade, Returned, write_back
from grader.lms.roster import Roster, read_roster

__all__ = [
    "ClassIntake",
    "Grade",
    "Returned",
    "Roster",
    "RosterEntry",
    "collect_class",
    "read_roster",
    "write_back",
]
