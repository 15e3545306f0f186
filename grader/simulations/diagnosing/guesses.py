"""Slips that are tried outright, because a fit that starts from the right values misses them.

A parameter may have no effect until it is far off, such as K for a resource that is not limiting.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations, permutations

import numpy as np

from grader.models import System
from grader.simulations.diagnosing.changes import Slip, families
from grader.simulations.methods import EULER, Method, Rates
from grader.simulations.verifying.steps import Steps

LARGEST_SHUFFLED = 4  # in a larger family only pairs are exchanged


def closest_guesses(
    steps: Steps, model: System, method: Method, places: list[tuple[int, ...]]
) -> list[Slip]:
    """The two that come closest to the student's steps, if they beat the right model."""
    sample = steps.sample
    moved = sample.after - sample.before

    def misfit(rates: Rates) -> float:
        slope = rates(sample.before)
        if method != EULER:
            slope = (slope + rates(sample.after)) / 2
        shares = abs(moved - sample.elapsed * slope) / (abs(moved) + sample.rounding_error)
        return float(np.fmin(shares, 1).sum())

    guesses = [*_guesses(model, places[0], only_omissions=False)]
    for equations in places[1:]:
        guesses += _guesses(model, equations, only_omissions=True)
    scored = sorted(((misfit(rates), slip) for slip, rates in guesses), key=lambda pair: pair[0])
    to_beat = 0.8 * misfit(model.rates)
    return [slip for score, slip in scored[:2] if score < to_beat]


@lru_cache(maxsize=512)
def _guesses(
    model: System, equations: tuple[int, ...], *, only_omissions: bool
) -> list[tuple[Slip, Rates]]:
    right = model.parameters()
    groups = [*([name] for name in right), *families(model)]
    tried = [dict.fromkeys(group, 0.0) for group in groups]
    if not only_omissions:
        tried += [{name: -right[name] for name in group} for group in groups]
        tried += [{name: factor * right[name]} for name in right for factor in (0.1, 10)]
        tried += _mix_ups(model)
    distinct = dict.fromkeys(
        tuple((name, value) for name, value in values.items() if value != right[name])
        for values in tried
    )
    slips = [Slip(dict(changes), equations) for changes in sorted(distinct, key=len) if changes]
    return [(slip, slip.rates(model)) for slip in slips]


def _mix_ups(model: System) -> Iterator[dict[str, float]]:
    """Values that were taken from the wrong cell of their own table."""
    right = model.parameters()
    for family in families(model):
        yield from ({name: right[other]} for name, other in permutations(family, 2))
        yield from ({a: -right[a], b: -right[b]} for a, b in combinations(family, 2))
        shuffled = [family] if len(family) <= LARGEST_SHUFFLED else combinations(family, 2)
        for names in shuffled:
            for order in permutations(names):
                yield {name: right[other] for name, other in zip(names, order, strict=True)}
