"""How alike texts are, by the runs of letters that they share (character TF-IDF)."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from grader.models.arrays import Array

_RUN_LENGTHS = (3, 4, 5)
_LETTERS_COMPARED = 2000  # of each text


def likeness(texts: Sequence[str]) -> Array:
    """For each pair of texts, from 0 for nothing in common to 1 for the same words."""
    from scipy.sparse import csr_array, diags_array

    columns: dict[str, int] = {}
    rows, places, counts = [], [], []
    for row, text in enumerate(texts):
        for run, times in _runs(text).items():
            rows.append(row)
            places.append(columns.setdefault(run, len(columns)))
            counts.append(times)
    if not columns:
        return np.eye(len(texts))
    rarity = 1 + np.log((1 + len(texts)) / (1 + np.bincount(places)))
    weights = (1 + np.log(counts)) * rarity[places]
    vectors = csr_array((weights, (rows, places)), shape=(len(texts), len(columns)))
    lengths = np.sqrt(vectors.multiply(vectors).sum(axis=1))
    unit = diags_array(1 / np.where(lengths > 0, lengths, 1)) @ vectors
    return np.asarray((unit @ unit.T).toarray())


def alike_in_a_row(alike: Array, first: int) -> list[int]:
    """An order that starts at one text, and always goes on to the most alike one that is left."""
    order, left = [first], np.delete(np.arange(len(alike)), first)
    while len(left):
        nearest = int(alike[order[-1], left].argmax())
        order.append(int(left[nearest]))
        left = np.delete(left, nearest)
    return order


def _runs(text: str) -> Counter[str]:
    words = re.findall(r"\w+", text[:_LETTERS_COMPARED].casefold())
    padded = f" {' '.join(words)} "
    return Counter(padded[i : i + n] for n in _RUN_LENGTHS for i in range(len(padded) - n + 1))
