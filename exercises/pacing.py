"""The step and the duration of a simulation's model answer."""

from collections.abc import Sequence

from grader.models import System

# Both stand just off a round number. With neat parameters, a round limit would often equal a
# round step or duration exactly, and rounding errors would choose between two of them.
LARGEST_CHANGE = 0.2999  # per step, of the fastest process: Euler's method follows 30% well enough
DECAY_TIMES = 8.001  # of the slowest process: after 8, a run is within 0.03% of its equilibrium


def pace(model: System) -> tuple[float, float]:
    """A step and a duration for a model answer, from the fastest and the slowest eigenvalue."""
    points = model.equilibria()
    fastest = max(abs(z) for point in points for z in point.eigenvalues)
    slowest = min(-z.real for point in points if point.stable for z in point.eigenvalues)
    step = max(x for x in _round_numbers((1, 2, 5)) if x <= LARGEST_CHANGE / fastest)
    duration = min(x for x in _round_numbers((1, 1.5, 2, 3, 5, 8)) if x >= DECAY_TIMES / slowest)
    if duration / step > 50_000:
        raise ValueError("a simulation would need over 50,000 rows, as it does near a tie")
    return step, duration


def _round_numbers(leads: Sequence[float]) -> list[float]:
    return [float(f"{lead}e{power}") for power in range(-12, 13) for lead in leads]
