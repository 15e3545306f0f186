"""Mark a drawing. Its text is long, so tables and the terminal get a short name for it."""

import hashlib
from dataclasses import replace

from grader.answers import Unclear, is_blank
from grader.intake import Entry
from grader.marking.mark import Mark, Status, same_spacing
from grader.sketches import Sketch, is_drawing


def mark_drawing(fact_id: str, sketch: Sketch, entry: Entry) -> Mark:
    if is_blank(entry.text) and not entry.doubt:
        if is_blank(entry.why):
            return Mark(fact_id, Status.BLANK)
        return Mark(fact_id, Status.REVIEW, note="There is no drawing, only a remark.")
    waiting = Mark(fact_id, Status.REVIEW, _name(entry.text), note=entry.doubt)
    try:
        strokes = sketch.strokes(entry.text)
    except Unclear as reason:
        return replace(waiting, note=entry.doubt or str(reason), unread=True)
    if not strokes:
        return Mark(fact_id, Status.BLANK)
    read = replace(waiting, read_as=sketch.show(strokes), drawing=entry.text)
    if entry.doubt:
        return read
    found = sketch.assess(strokes)
    merits = tuple(int(ruling.merit) for _, ruling in found.rulings)
    judged = replace(read, note=found.note, detail=found.detail, merits=merits, faulty=found.faulty)
    return judged if found.credit is None else judged.earning(found.credit)


def _name(text: str) -> str:
    """It changes with every stroke, so a TA's mark holds for this drawing only."""
    if not is_drawing(text):
        return text
    return f"drawing {hashlib.sha256(same_spacing(text).encode()).hexdigest()[:8]}"
