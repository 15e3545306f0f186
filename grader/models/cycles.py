"""The limit cycle of a predator and its prey, as the orbit that returns to its own start.

Near the Hopf point, waiting for a run to settle would take too long. This does without SciPy,
because every check of a student's sheet needs a cycle, and the import takes a quarter of its time.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from grader.models.arrays import Array
from grader.models.equilibria import Equilibrium

# A state is one complex number, log(prey) + i log(predator), so that it adds like a vector.
Slope = Callable[[complex], complex]
_STEP = 0.04  # the most that a step may change a log density, or advance the quickest rate


@dataclass(frozen=True, eq=False)
class LimitCycle:
    """One turn of a predator's cycle with its prey, at evenly spaced times."""

    period: float
    prey: Array
    predator: Array


@cache
def find_cycle(
    centre: Equilibrium, power: int, r: float, K: float, a: float, Th: float, d: float, b: float
) -> LimitCycle:
    def slope(z: complex) -> complex:
        N, P = math.exp(z.real), math.exp(z.imag)
        risk = a * N ** (power - 1) / (1 + a * Th * N**power)
        return complex(r * (1 - N / K) - P * risk, b * risk * N - d)

    middle = complex(*np.log(centre.state))
    quickest = max(r, *map(abs, centre.eigenvalues))

    @cache
    def gain(height: float) -> float:
        """How much higher above the equilibrium an orbit comes back than it set out."""
        return (_turn(slope, middle + 1j * height, quickest)[1][-1] - middle).imag - height

    low, high = 0.25, 0.5
    while gain(high) > 0:
        low, high = high, high + 0.5
    while gain(low) < 0 and low > 1e-5:
        low, high = low / 4, low
    height = _root(gain, low, high) if gain(low) > 0 else low
    times, states = _turn(slope, middle + 1j * height, quickest)
    logs = np.interp(np.linspace(0, times[-1], 4000, endpoint=False), times, states)
    return LimitCycle(times[-1], np.exp(logs.real), np.exp(logs.imag))


def _turn(slope: Slope, start: complex, quickest: float) -> tuple[list[float], list[complex]]:
    """Follow the orbit until the prey falls through its starting density again."""
    times, states = [0.0], [start]
    while True:
        z = states[-1]
        step = _STEP / (quickest + abs(slope(z)))
        ahead = _runge_kutta(slope, z, step)
        if z.real > start.real >= ahead.real:
            for _ in range(3):  # shorten the last step to end on that density
                step -= (ahead - start).real / slope(ahead).real
                ahead = _runge_kutta(slope, z, step)
            return [*times, times[-1] + step], [*states, ahead]
        times.append(times[-1] + step)
        states.append(ahead)


def _runge_kutta(slope: Slope, z: complex, step: float) -> complex:
    first = slope(z)
    second = slope(z + step / 2 * first)
    third = slope(z + step / 2 * second)
    return z + step / 6 * (first + 2 * second + 2 * third + slope(z + step * third))


def _root(function: Callable[[float], float], x: float, y: float) -> float:
    """The zero between two points at which the function differs in sign (the Illinois method)."""
    at_x, at_y = function(x), function(y)
    while abs(y - x) > 1e-8 and at_y:
        between = y - at_y * (y - x) / (at_y - at_x)
        x, at_x = (y, at_y) if function(between) * at_y < 0 else (x, at_x / 2)
        y, at_y = between, function(between)
    return y
