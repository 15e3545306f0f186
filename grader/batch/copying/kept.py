"""Search again only when someone's work has changed, and not after each mark of a TA."""

from collections.abc import Mapping

from grader.batch.copying.pairs import SimilarPair, similar_pairs
from grader.batch.copying.traits import Traits
from grader.batch.folder import Folder, GradedClass, digest

_Kept = dict[str, list[SimilarPair]]


def similar_in(
    folder: Folder, run: GradedClass, students: Mapping[str, Traits]
) -> list[SimilarPair]:
    basis = digest([(student, run.keys[student]) for student in sorted(students)])
    kept = folder.recall("similar", _Kept) or {}
    if basis not in kept:
        kept = {basis: similar_pairs(students)}
        folder.keep("similar", _Kept, kept)
    return kept[basis]
