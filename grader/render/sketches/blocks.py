"""Sketches in a report and in the worked solutions."""

from collections.abc import Iterator

from grader.authoring.facts import Fact
from grader.levels import Show
from grader.marking import Mark
from grader.render.feedback import literal
from grader.render.pages import Block, Picture
from grader.render.sketches.chart import sketch_chart
from grader.sketches import Merit, Sketch

_SIGNS = {Merit.MET: "✓", Merit.FOLLOWS: "◐", Merit.DOUBTFUL: "?", Merit.MISSED: "✗"}


def model_sketch(fact: Fact) -> Iterator[Block]:
    if isinstance(sketch := fact.answer, Sketch):
        items = [("•", each.sentence, each.share) for each in sketch.criteria]
        yield Block("sketch", (items,), Picture("A model drawing.", sketch_chart(sketch)))


def own_sketch(fact: Fact, mark: Mark, show: Show) -> Iterator[Block]:
    """Only a full report has the reference, and says which strokes and criteria are at fault."""
    sketch = fact.answer
    if not isinstance(sketch, Sketch) or not mark.drawing:
        return
    if show is not Show.FULL:
        alone = sketch_chart(sketch, mark.drawing, reference=False)
        yield Block("sketch", ([],), Picture(literal(f"Your sketch: {mark.read_as}."), alone))
        return
    caption = "Your sketch (thin lines) over a model drawing (pale bands)."
    if mark.faulty:
        caption += " Strokes at fault are marked in pink."
    judged = zip(sketch.criteria, mark.merits, strict=False)  # none where a TA overruled them
    items = [(_SIGNS[Merit(merit)], each.sentence, each.share) for each, merit in judged]
    picture = Picture(caption, sketch_chart(sketch, mark.drawing, mark.faulty))
    yield Block("sketch", (items,), picture)
