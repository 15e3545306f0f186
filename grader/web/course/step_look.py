"""Step 3: the problems with their cures, the list of students, and what changed."""

import io
import re
from collections.abc import Mapping

from flask import abort, request, send_file
from flask.typing import ResponseReturnValue

from grader.errors import GraderError
from grader.intake import read_bytes
from grader.lms.names import Directory
from grader.web.course import decisions, problems, records
from grader.web.course.problems import Trouble, Troubles
from grader.web.course.site import Action, Site, tell
from grader.web.course.uploads import safe_name


def look(site: Site) -> ResponseReturnValue:
    return site.page(_show, _ACTIONS)


def _show(site: Site, errors: Mapping[str, str]) -> str:
    with site.desk() as desk:
        return site.render(
            "look.html",
            errors=errors,
            desk=desk,
            troubles=problems.of_class(site, desk),
            record=records.recall(site.folder),
            decisions=list(decisions.decisions_in(site.course)),
            course=site.course,
            outdated=records.inputs_changed(site.folder),
        )


def handed_in(site: Site) -> ResponseReturnValue:
    """Always a download: a student's HTML or SVG must not run on a page that holds grades."""
    with site.desk() as desk:
        file = problems.files_of(desk).get(request.args.get("name", ""))
    if file is None:
        abort(404)
    try:
        content = io.BytesIO(read_bytes(file))
    except (GraderError, OSError):
        raise GraderError(f"{file.name} has moved or changed: grade again.") from None
    name = safe_name(file.name.rpartition("/")[2])
    return send_file(content, "application/octet-stream", as_attachment=True, download_name=name)


def _asked(site: Site) -> tuple[Trouble, Troubles]:
    with site.desk() as desk:
        troubles = problems.of_class(site, desk)
    trouble = troubles.with_key(request.form.get("place", ""))
    if trouble is None:
        raise GraderError("That problem is settled already, or has changed: look at it again.")
    return trouble, troubles


def _ids_in(site: Site, typed: str) -> list[str]:
    """Ids with commas between them. A name on the roster, even "Wu, Cy", stands for its id."""
    with site.desk() as desk:
        roster = desk.folder.roster(desk.run)
    directory = Directory(roster.students if roster else ())
    ids = []
    for part in (
        [typed] if typed.strip() and directory.with_name(typed) else re.split("[,;]", typed)
    ):
        named = [] if directory.with_key(part.strip()) else directory.with_name(part)
        if len(named) > 1:
            choices = " or ".join(each.student_id for each in named)
            raise GraderError(f"Several students have that name: give the id, {choices}.")
        ids.append(named[0].student_id if named else part.strip())
    return list(dict.fromkeys(filter(None, ids)))


def _say_whose(site: Site) -> None:
    trouble, _ = _asked(site)
    typed = request.form.get("pick") or request.form.get("ids", "")
    ids = _ids_in(site, typed)
    if not ids or trouble.owner is None:
        raise GraderError("Give the student's id, or several with commas between them.")
    with site.deciding() as edit:
        edit.set_entry("owners", trouble.owner.files[0], ids if ids[1:] else ids[0])
    tell(f"{trouble.file} is the work of {', '.join(ids)}.")


def _leave_out(site: Site) -> None:
    trouble, _ = _asked(site)
    with site.deciding() as edit:
        edit.add_to("leave_out", *trouble.leave_out)
    tell(f"{trouble.file} is left out.")


def _let_count(site: Site) -> None:
    chosen, troubles = _asked(site)
    sheets = troubles.rivals[chosen.rival.rival_for] if chosen.rival else []
    others = [name for sheet in sheets if sheet is not chosen for name in sheet.leave_out]
    with site.deciding() as edit:
        if set(chosen.leave_out) & set(edit.course.leave_out):
            raise GraderError("You have just left this one out: undo that first.")
        edit.add_to("leave_out", *others)
    tell(f"{chosen.file} counts.")


_ACTIONS: dict[str, Action] = {
    "owner": _say_whose,
    "leave-out": _leave_out,
    "counts": _let_count,
    "undo": decisions.undo,
}
