"""The parameters that each exercise refuses, because a question would have no clear answer."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from grader.models import LotkaVolterra, OutcomeKind, ResourceCompetition, RosenzweigMacArthur

from ..guards import close, sized
from .monod import r_stars
from .wasp_equations import hump

TIE = 0.01  # relative: students' rounding could put two such values in either order
EDGE_OF_STABILITY = 0.005  # the same, between an equilibrium and the hump of its nullcline
SLOWEST_INVASION = 0.005  # as a share of the prey's r


def checked_pair(model: LotkaVolterra, name: str) -> LotkaVolterra:
    """Refuse a pair for which the questions have no single clear answer."""
    if (np.diag(model.a) >= 0).any() or not model.a.all() or not model.r.all():
        raise ValueError(f"{name} needs negative a11 and a22, and no r, a12 or a21 of zero")
    if model.equilibrium([0, 1]) is None and abs(np.linalg.det(model.a)) > 1e-9:
        raise ValueError(f"the nullclines of {name} meet on an axis, where stability is undecided")
    if model.outcome().kind in (OutcomeKind.NEUTRAL, OutcomeKind.UNBOUNDED, OutcomeKind.WASHOUT):
        raise ValueError(f"the outcome of {name} is {model.outcome().kind}, with nothing to find")
    return model


def check_systems(models: dict[int, LotkaVolterra], arrows: Sequence[Sequence[float]]) -> None:
    """5.1."""
    for k, model in models.items():
        for point in arrows:
            if np.abs(model.rates(point) / point).min() < 1e-9:
                raise ValueError(f"the point {point} lies on a nullcline of system ({k})")
        if interior := model.interior():
            J = model.jacobian(interior.state)
            trace, det = np.trace(J), np.linalg.det(J)
            if abs(trace**2 - 4 * det) < 1e-3 * trace**2:
                raise ValueError(f"system ({k}) is on the boundary between a node and a spiral")


def check_scenarios(r: float, intra: float, a12: Sequence[float], a21: Sequence[float]) -> None:
    """5.3."""
    sized("r", [r], 1)
    sized("intra", [intra], 1)
    sized("a12", a12, 3)
    sized("a21", a21, 3)
    if r <= 0 or max(intra, *a12, *a21) >= 0:
        raise ValueError("competitors need a positive r, and negative intra, a12 and a21")


def check_one_nutrient(model: ResourceCompetition) -> None:
    """5.5."""
    needs = r_stars(model)[:, 0]
    for i, j in combinations(range(3), 2):
        if close(needs[i], needs[j], TIE):
            raise ValueError(
                f"species {i + 1} and {j + 1} tie in R* ({needs[i]:.3g}), so there is no ranking"
            )
    if needs.min() >= model.S[0]:
        raise ValueError(f"S must be above the lowest R* ({needs.min():.3g}), or no species wins")
    net = model.r - model.m
    if close(np.sort(net)[1], net.max(), TIE):
        raise ValueError("two species tie for the highest r - m, so neither is the fastest")


def checked_crossing(model: ResourceCompetition) -> tuple[float, float]:
    """5.6."""
    r_stars(model)  # refuses a species that has none
    cross = model.crossing()
    if cross is None:
        raise ValueError("the nullclines do not cross in one point, which 5.6(b) asks for")
    if np.linalg.matrix_rank(model.c) < 2:
        raise ValueError("the consumption vectors are parallel, so coexistence is undecided")
    return cross


def check_experiments(models: list[RosenzweigMacArthur]) -> None:
    """6.1."""
    if models[0].responses_cross() is None:
        raise ValueError("the responses never cross: give one wasp both the higher a and Th")
    for k, model in enumerate(models, start=1):
        needs = [model.break_even(i) or 0 for i in (0, 1)]
        for i in (0, 1):
            if model.equilibrium(i) is None:
                raise ValueError(
                    f"P{i + 1} cannot persist in experiment {k}, so it has no equilibrium"
                )
            if close(needs[i], hump(model, i), EDGE_OF_STABILITY):
                raise ValueError(
                    f"in experiment {k}, P{i + 1} alone is on the very edge of stability"
                )
        if close(needs[0], needs[1], TIE):
            raise ValueError(f"in experiment {k} both wasps need the same prey density, a tie")
        if min(abs(model.invasion_rate(1 - i, i)) for i in (0, 1)) < SLOWEST_INVASION * model.r:
            raise ValueError(
                f"experiment {k} is so near a tie that no spreadsheet would show its end"
            )
