import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

from grader.models import LotkaVolterra, ResourceCompetition, RosenzweigMacArthur


def wasps(d):
    return RosenzweigMacArthur(r=0.1, K=200, a=[0.04, 0.02], Th=[1.2, 0.9], d=d)


def test_the_first_experiment_ends_with_one_wasp():
    model = wasps(0.75)
    assert [model.break_even(i) for i in (0, 1)] == approx([187.5, 115.385], abs=1e-3)
    assert model.invasion_rate(1, 0) == approx(0.1071, abs=5e-5)
    assert model.invasion_rate(0, 1) == approx(-0.0441, abs=5e-5)
    assert (model.outcome().winner, model.outcome().cycles) == (1, False)
    assert model.responses_cross() == approx(83.333, abs=1e-3)


def test_invasion_is_judged_on_the_cycle_not_at_the_unstable_equilibrium():
    model = wasps(0.65)
    cycle = model.limit_cycle(0)
    assert (cycle.prey.min(), cycle.prey.max()) == approx((24.8, 163.6), abs=0.05)
    assert model.limit_cycle(1) is None
    assert model.invasion_rate(1, 0, at_equilibrium=True) == approx(-0.0159, abs=5e-5)
    assert model.invasion_rate(1, 0) == approx(0.0074, abs=5e-5)
    assert (model.outcome().kind, model.outcome().cycles) == ("coexistence", True)


@pytest.mark.parametrize("d", [0.3, 0.65, 0.6755])  # a deep cycle, and one near the Hopf point
def test_an_independent_integration_goes_round_the_cycle(d):
    model = wasps(d).alone(0)
    cycle = model.limit_cycle(0)
    times = np.linspace(0, cycle.period, len(cycle.prey) + 1)
    prey = model.simulate([cycle.prey[0], cycle.predator[0]], times)[0]
    assert prey == approx([*cycle.prey, cycle.prey[0]], rel=2e-3)
    assert model.invasion_rate(0, 0) == approx(0, abs=1e-4)


def test_all_three_species_cycle_in_the_second_experiment():
    late = wasps(0.65).simulate([100, 2, 2], np.linspace(0, 20_000, 100_000))[:, -10_000:]
    assert late.min(axis=1) == approx([31.803, 1.058, 0.077], abs=0.005)
    assert late.max(axis=1) == approx([147.244, 12.078, 6.725], abs=0.005)


def test_a_third_predator_that_is_worse_everywhere_drops_out():
    model = RosenzweigMacArthur(r=0.1, K=200, a=[0.04, 0.02, 0.019], Th=[1.2, 0.9, 0.9], d=0.65)
    assert model.outcome().survivors == (0, 1)


def test_predators_that_cannot_break_even_die_out():
    assert wasps(1.2).break_even(0) is None
    assert wasps(1.2).outcome().kind == "washout"


@pytest.mark.parametrize("response", [2, 3])
def test_half_saturation_means_half_the_intake(response):
    model = RosenzweigMacArthur.from_saturation(r=1, K=9, E=3, H=2, d=1.5, response=response)
    assert model.intake(2) == approx([1.5])
    assert (model.break_even(0), *model.H) == approx((2, 2))


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from([2, 3]))
def test_analysis_agrees_with_a_long_run(seed, response):
    draw = np.random.default_rng(seed).uniform
    model = RosenzweigMacArthur.from_saturation(
        r=1, K=10, E=draw(1, 2, 2), H=draw(1.5, 6, 2), d=draw(0.5, 0.9, 2), response=response
    )
    assume(min(abs(model.invasion_rate(i, 1 - i)) for i in (0, 1)) > 0.03)
    assume(min(abs(z.real) for point in model.equilibria() for z in point.eigenvalues) > 0.02)
    outcome = model.outcome()
    late = model.simulate([5, 1, 1], np.linspace(0, 900, 3000))[:, -500:]
    assert tuple(np.flatnonzero(late[1:].max(axis=1) > 1e-4)) == outcome.survivors
    assert (np.ptp(late[0]) > 0.05) == outcome.cycles


@pytest.mark.parametrize(
    "model",
    [
        wasps(0.65),
        RosenzweigMacArthur(r=1, K=9, a=[1, 2], Th=[0.3, 0.7], d=[1, 2], b=[2, 3], response=3),
        LotkaVolterra((1, 2), [[-1, 3], [-4, -5]]),
        ResourceCompetition(r=[5, 6, 4], m=[1, 3, 2], K=[6, 2, 1], c=[1, 2, 3], S=10),
        ResourceCompetition(r=[4, 3], m=1, K=[[6, 3], [1, 8]], c=[[3, 1], [2, 5]], S=(9, 7)),
    ],
)
def test_spreadsheet_equations_give_the_models_rates(model):
    doubled = model.with_parameters({name: 2 * x for name, x in model.parameters().items()})
    for system in (model, doubled, *model.misbuilt().values()):
        state = np.arange(1.0, len(system.variables) + 1)
        names = system.parameters() | dict(zip(system.variables, state, strict=True))
        values = [
            eval(text.replace("^", "**"), {"MIN": min, "MAX": max}, names)
            for text in system.equations().values()
        ]
        assert values == approx(system.rates(state))
