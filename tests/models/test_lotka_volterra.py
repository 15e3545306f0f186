import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from grader.models import LotkaVolterra, MacArthur, OutcomeKind

competition = LotkaVolterra.from_competition


@pytest.mark.parametrize(
    ("K", "alpha", "kind", "survivors", "interior"),
    [
        ((9.8, 6.9), (1.25, 0.85), "exclusion", (0,), None),  # Gause's yeasts, aerobic
        ((6.25, 3.0), (3.05, 0.40), "exclusion", (1,), None),  # and anaerobic
        ((220, 340), (1, 2.2), "founder control", (0, 1), (100, 120)),  # Park
        ((330, 440), (0.235, 0.12), "coexistence", (0, 1), (233.2, 412.0)),  # Crombie
        ((900, 800), (0.5, 0.5), "coexistence", (0, 1), (666.7, 466.7)),
        ((105, 64), (1.64, 0.61), "neutral", (0, 1), None),  # Gause's Paramecium
    ],
)
def test_published_outcomes(K, alpha, kind, survivors, interior):
    model = competition(K, alpha)
    assert (model.outcome().kind, model.outcome().survivors) == (kind, survivors)
    point = model.interior()
    assert (point and point.state) == (interior and approx(interior, abs=0.05))


def test_removal_breaks_the_tie_between_gauses_paramecia():
    model = competition((105, 64), (1.64, 0.61), r=(1.1244, 0.7944)).with_removal(0.1)
    assert [model.carrying_capacity(i) for i in (0, 1)] == approx([95.66, 55.94], abs=0.005)
    assert model.outcome().winner == 0


@pytest.mark.parametrize(
    ("r", "a", "kind"),
    [
        ((1, 1), [[-2, 1], [1, -1]], "stable node"),
        ((-1, 3), [[-1, 2], [-1, -1]], "stable spiral"),
        ((1, 1), [[-1, -2], [-4, -1]], "saddle"),
        ((1, -1), [[0, -1], [1, 0]], "centre"),
        ((-1, -1), [[1, 0], [0, 1]], "unstable node"),
        ((1, -1), [[0.1, -1], [1, 0]], "unstable spiral"),
    ],
)
def test_type_of_the_interior_equilibrium(r, a, kind):
    assert LotkaVolterra(r, a).interior().type == kind


def test_weak_competition_is_not_enough_for_coexistence():
    model = LotkaVolterra((1, 1), [[-1, -2], [-0.25, -1]])
    assert model.interior() is None
    assert model.outcome().winner == 1
    assert model.equilibria(infeasible=True)[0].state == approx((-2, 1.5))


def test_an_interior_equilibrium_does_not_imply_invasion():
    model = LotkaVolterra((1, 1), [[-1, -2], [-4, -1]])
    assert model.interior().state == approx((1 / 7, 3 / 7))
    assert [model.invasion_rate(i) for i in (0, 1)] == approx([-1, -3])


def test_nullclines_that_meet_on_an_axis_give_one_degenerate_point():
    model = competition((1, 1), (1, 0.5))
    assert [p.state for p in model.equilibria()] == [(0, 0), (0, 1), (1, 0)]
    assert model.equilibria()[1].type == "degenerate"
    assert model.outcome().winner == 1


def test_strong_mutualists_blow_up():
    model = LotkaVolterra((1, 1), [[-1, 2], [2, -1]])
    assert model.outcome().kind is OutcomeKind.UNBOUNDED
    assert np.isnan(model.simulate([1, 1], [0, 0.1, 5, 6])[:, 2:]).all()


def test_rock_paper_scissors_has_no_stable_equilibrium():
    model = competition((1, 1, 1), [[1, 1.8, 0.6], [0.6, 1, 1.8], [1.8, 0.6, 1]])
    assert model.outcome().kind is OutcomeKind.UNDECIDED


def test_parameters_of_the_wrong_shape_are_named():
    with pytest.raises(ValueError, match="a must hold 2 by 2 numbers"):
        LotkaVolterra((1, 1), [1, 2, 3])


@given(st.lists(st.floats(0.3, 3), min_size=6, max_size=6))
def test_analysis_agrees_with_a_long_run(values):
    model = competition(values[:2], values[2:4], r=values[4:])
    assume(min(abs(model.invasion_rate(i)) for i in (0, 1)) > 0.02)
    stable = [point.state for point in model.equilibria() if point.stable]
    ends = [model.simulate(start, [0, 3000])[:, -1] for start in ([1, 1e-9], [1e-9, 1])]
    assert all(any(end == approx(state, abs=1e-4) for state in stable) for end in ends)
    survivors = {tuple(np.flatnonzero(end > 1e-6)) for end in ends}
    outcome = model.outcome()
    founder = outcome.kind is OutcomeKind.FOUNDER_CONTROL
    assert survivors == ({(0,), (1,)} if founder else {outcome.survivors})


@pytest.mark.parametrize(
    ("diets", "resources", "alpha", "beta"),
    [
        ([[1, 0], [0, 1]], {"K": (3, 7)}, 0, 0),
        ([[0.5, 0.5], [0.5, 0.5]], {"K": (3, 7)}, 1, 1),
        ([[0.75, 0.25], [0.25, 0.75]], {}, 0.6, 0.6),
        ([[0.75, 0.25], [0.25, 0.75]], {"K": (2, 1), "r": (0.5, 1)}, 0.4054, 1.1538),
    ],
)
def test_macarthurs_coefficients(diets, resources, alpha, beta):
    found = MacArthur(diets, **resources).alpha()
    assert (found[0, 1], found[1, 0]) == approx((alpha, beta), abs=5e-5)


def test_macarthurs_reduction_is_an_equilibrium_of_the_full_model():
    model = MacArthur(
        [[0.6, 0.3, 0.1], [0.1, 0.3, 0.6]], K=(9, 8, 7), r=(1, 2, 3), w=(1, 2, 1), T=8
    )
    consumers = np.array(model.lotka_volterra().interior().state)
    resources = model.K * (1 - consumers @ model.diets / model.r)
    assert model.diets @ (model.w * resources) == approx(model.T)
    assert model.alpha() @ consumers == approx(model.carrying_capacities())
