"""Refuse a course's parameters if a question would have no single clear answer under them."""

import math

import numpy as np

from grader.models import Outcome, OutcomeKind, ResourceCompetition


def sized(name: str, values: object, *shape: int) -> None:
    """Refuse a parameter that does not have the shape that the exercise's facts need."""
    if np.array(values, dtype=object).shape != shape:
        raise ValueError(f"{name} must hold {' by '.join(map(str, shape))} numbers")


def close(a: float, b: float, margin: float = 0.02) -> bool:
    """Whether two values are too near for a student to tell which is the larger."""
    return math.isclose(a, b, rel_tol=margin)


def clear_outcome(model: ResourceCompetition, name: str) -> Outcome:
    """The outcome at the model's supply point. Refuses one that a nudge would change."""
    outcome, axes = model.outcome(), np.eye(len(model.S))
    near = (model.with_supply(model.S * (1 + 1e-3 * way)) for way in (*axes, *-axes))
    if outcome.kind is OutcomeKind.NEUTRAL or any(each.outcome() != outcome for each in near):
        raise ValueError(f"{name} lies on the boundary between two outcomes")
    return outcome
