"""What a TA is shown of a sketch, and of a student's pictures."""

from typing import Any

from grader.answers import points_elsewhere
from grader.authoring.facts import ProblemSet
from grader.batch.review.piles import Pile
from grader.marking import Marked
from grader.marking.on_paper import OnPaper
from grader.render.feedback import named
from grader.render.sketches.chart import sketch_chart
from grader.sketches import Sketch
from grader.sketches.subject import Merit


def sketch_view(pile: Pile, marked: Marked, problem_set: ProblemSet) -> dict[str, Any]:
    """The values that sketch.html and place_photos.html use."""
    evidence, fact_id = marked.evidence, pile.fact.id
    machine = next(mark for mark in marked.marks if mark.id == fact_id)
    on_paper, sketch = OnPaper(evidence, problem_set), problem_set.sketches.get(fact_id)
    photos = [photo for photo in evidence.photos if photo.digest in machine.photos]
    is_personal = len({student.work for student in pile.students}) == 1  # or one group's
    if sketch is None:
        # "See my photo", or a picture on the cell that cannot be told from the others.
        unsure = "" in on_paper.entry(fact_id).pictures
        if (unsure or (not photos and points_elsewhere(machine.answer))) and is_personal:
            photos = list(evidence.photos)
        return {"photos": photos, "place_first": False, "to_place": (), "met": {}}
    place_first = bool(on_paper.unplaced) and pile.waits and not machine.drawing
    to_place = evidence.photos if is_personal else photos
    return {
        "photos": photos,
        "chart": sketch_chart(sketch, machine.drawing, machine.faulty).svg(),
        "met": _met(sketch, machine.drawing),
        "place_first": place_first,
        "to_place": on_paper.unplaced if place_first else to_place,
        "photo_places": on_paper.places,
        "sketches": {key: named(problem_set, key) for key in problem_set.sketches},
    }


def _met(sketch: Sketch, drawing: str) -> dict[int, float]:
    """What a drawing on screen plainly earns of each criterion. These are ticked for the TA."""
    rulings = sketch.assess(sketch.strokes(drawing)).rulings if drawing else ()
    earns = {Merit.MET: 1.0, Merit.FOLLOWS: sketch.follow_through}
    return {at: earns[found.merit] for at, (_, found) in enumerate(rulings) if found.merit in earns}
