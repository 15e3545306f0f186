import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from grader.models import OutcomeKind, ResourceCompetition


def two_by_two(S, c=((2, 1), (1, 2))):
    return ResourceCompetition(r=4, m=1, K=[[6, 3], [3, 9]], c=c, S=S)


def test_the_lowest_r_star_wins():
    model = ResourceCompetition(r=[5, 6, 4], m=[1, 3, 2], K=[6, 2, 1], S=10)
    assert [model.r_star(i) for i in range(3)] == [1.5, 2, 1]
    assert model.ranking() == (2, 0, 1)
    assert model.outcome().winner == 2
    assert [p.state for p in model.equilibria() if p.stable] == [approx((0, 0, 4.5, 1))]


def test_a_species_that_cannot_outgrow_its_losses_has_no_r_star():
    model = ResourceCompetition(r=[1, 6], m=[1, 3], K=[0.1, 2], S=10)
    assert (model.r_star(0), model.corner(0), model.ranking()) == (None, None, (1, 0))


def test_a_tie_in_r_star_is_neutral():
    assert ResourceCompetition(r=[2, 3], m=1, K=[1, 2], S=10).outcome().kind == "neutral"


@pytest.mark.parametrize(
    ("S", "kind", "survivors"),
    [
        ((3, 3.25), "exclusion", (0,)),
        ((3, 4), "coexistence", (0, 1)),
        ((3, 5.25), "exclusion", (1,)),
        ((1.5, 2), "washout", ()),
    ],
)
def test_outcome_at_a_supply_point(S, kind, survivors):
    outcome = two_by_two(S).outcome()
    assert (outcome.kind, outcome.survivors) == (kind, survivors)


def test_reversed_consumption_gives_founder_control():
    assert two_by_two((3, 4), c=[[1, 2], [2, 1]]).outcome().kind is OutcomeKind.FOUNDER_CONTROL


def test_rows_are_species():
    model = ResourceCompetition(r=[4, 3], m=1, K=[[6, 3], [1, 8]], c=[[3, 1], [2, 5]], S=(9, 9))
    assert (model.corner(0), model.corner(1), model.crossing()) == ((2, 1), (0.5, 4), (2, 4))
    assert model.consumption(1) == (2, 5)
    assert model.parameters()["c21"] == 2
    # Species 1 alone, at mu = 2: it takes 3 of resource 1 for each 1 of resource 2.
    assert model.rates([1, 0, 6, 9]) == approx([1, 0, 3 - 6, -2])


def test_nested_nullclines_do_not_cross():
    assert ResourceCompetition(r=4, m=1, K=[[1, 1], [2, 2]], S=(5, 5)).crossing() is None


@given(st.integers(0, 10**6))
def test_analysis_agrees_with_a_long_run(seed):
    draw = np.random.default_rng(seed).uniform
    model = ResourceCompetition(
        r=draw(2, 5, 3), m=1, K=draw(1, 9, (3, 2)), c=draw(0.5, 3, (3, 2)), S=draw(1, 12, 2)
    )
    points = model.equilibria()
    assume(min(abs(z.real) for point in points for z in point.eigenvalues) > 0.01)
    end = model.simulate([0.1, 0.2, 0.3, *model.S], [0, 1000, 3000])[:, -1]
    assert any(end == approx(point.state, abs=1e-3) for point in points if point.stable)
    outcome, survivors = model.outcome(), set(np.flatnonzero(end[:3] > 1e-6))
    if outcome.kind is OutcomeKind.FOUNDER_CONTROL:
        assert survivors < set(outcome.survivors)
    else:
        assert survivors == set(outcome.survivors)
