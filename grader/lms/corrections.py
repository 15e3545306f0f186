"""What the course file says of files and ids: `leave_out`, `[owners]` and `[ids]`."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace

from grader.authoring.versions import folded
from grader.course import Course
from grader.intake import Problem
from grader.intake.student_ids import ids_in, plain_id
from grader.intake.work import Item, Work


class Corrections:
    """Looks corrections up, and remembers which were used, so that a slip in one is noticed."""

    def __init__(self, course: Course) -> None:
        self._left_out = {_path(name) for name in course.leave_out}
        self._owners = {_path(name): tuple(ids) for name, ids in course.owners.items()}
        self._ids = {folded(plain_id(typed)): (typed, right) for typed, right in course.ids.items()}
        self._unused = {
            *(("leave_out", name) for name in self._left_out),
            *(("[owners]", name) for name in self._owners),
            *(("[ids]", typed) for typed in course.ids),
        }

    def leaves_out(self, label: str) -> bool:
        found = self._left_out.intersection(_itself_and_folders(label))
        self._unused -= {("leave_out", name) for name in found}
        return bool(found)

    def owners_of(self, item: Item) -> tuple[str, ...]:
        for name in (item.label, *_itself_and_folders(item.file.name)):
            if name in self._owners:
                self._unused.discard(("[owners]", name))
                return self._owners[name]
        return ()

    def with_owners(self, work: Work) -> list[Work]:
        """The work with its stated owners; in parts, if its sheets have different ones."""
        sheets = [item for item in work.items if item.response]
        stated = dict.fromkeys(map(self.owners_of, sheets))
        if len(stated) < 2:
            return [replace(work, owners=next(iter(stated), ()))]
        parts = []
        for owners in stated:
            items = [item for item in sheets if self.owners_of(item) == owners]
            if not owners:  # the other files stay with the student in whose folder they are
                items += [item for item in work.items if not item.response]
            parts.append(replace(work, items=items, owners=owners))
        if () not in stated:
            parts[0].items += [item for item in work.items if not item.response]
        return parts

    def correct_ids(self, work: Work) -> None:
        if work.origin is None:  # its id may be the name of its file
            work.student_id = self._corrected(work.student_id, work)
        for at, item in enumerate(work.items):
            if response := item.response:
                right = self._corrected(plain_id(response.student_id), work)
                work.items[at] = replace(item, response=replace(response, student_id=right))

    def _corrected(self, text: str, work: Work) -> str:
        typed = [text] if folded(text) in self._ids else ids_in(text)
        if not any(folded(each) in self._ids for each in typed):
            return text
        for at, each in enumerate(typed):
            if folded(each) in self._ids:
                key, typed[at] = self._ids[folded(each)]
                self._unused.discard(("[ids]", key))
                work.notes += (f"The id {each} on this work was corrected to {typed[at]}.",)
        return ", ".join(typed)

    def unused(self) -> list[Problem]:
        problems = []
        for setting, name in sorted(self._unused):
            cause = "no file has that name; write it as problems.csv does"
            if setting == "[ids]":
                cause = "no sheet gives that id"
            text = f"{setting} names {name}, but {cause}."
            problems.append(Problem("the course file", text, ungraded=False))
        return problems


def left_out(labels: Iterable[str]) -> list[Problem]:
    return [Problem(label, "The course file leaves this out.", ungraded=False) for label in labels]


def with_attachments(works: Sequence[Work]) -> list[Work]:
    """Join each file that has a stated owner, and no answers, to that student's sheet."""
    kept = [work for work in works if work.responses or not work.owners]
    for loose in (work for work in works if work.owners and not work.responses):
        theirs = [w for w in kept if w.responses and set(w.members) & set(loose.members)]
        for work in theirs:
            work.items = work.items + loose.items
        if not theirs:
            kept.append(loose)
    return kept


def _path(name: str) -> str:
    return unicodedata.normalize("NFC", name).replace("\\", "/").strip().rstrip("/")


def _itself_and_folders(name: str) -> list[str]:
    parts = name.split("/")
    return ["/".join(parts[:depth]) for depth in range(len(parts), 0, -1)]
