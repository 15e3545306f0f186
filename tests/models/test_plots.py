import numpy as np
import pytest
from matplotlib.figure import Figure

from grader.models import Model
from grader.plots import nullclines, phase_plane, time_course

EPIDEMIC = Model(["S", "I"], {"b": 0.0005, "g": 0.1}, {"S": "-b*S*I", "I": "b*S*I - g*I"})


def drawn(plot, *arguments, **options):
    ax = Figure().subplots()
    plot(ax, *arguments, **options)
    ax.legend()
    ax.figure.draw_without_rendering()
    points = {line.get_label(): line.get_xydata() for line in ax.lines}
    return {label: xy[np.isfinite(xy).all(axis=1)] for label, xy in points.items()}


def test_curved_nullclines_lie_where_algebra_puts_them():
    rates = {"N": "N*(1 - N/10) - N*P/(1 + N)", "P": "P*(N/(1 + N) - 0.75)"}
    lines = drawn(phase_plane, Model(["N", "P"], {}, rates))
    prey, predators = lines["$dN/dt = 0$"].T
    assert predators == pytest.approx((1 - prey / 10) * (1 + prey), abs=0.02)
    assert lines["$dP/dt = 0$"][:, 0] == pytest.approx(3, abs=0.01)
    assert lines["unstable"].tolist() == [[3, 2.8]]


def test_the_separatrix_of_equal_rivals_is_the_diagonal():
    rates = {"A": "A*(1 - A - 2*B)", "B": "B*(1 - B - 2*A)"}
    x, y = drawn(phase_plane, Model(["A", "B"], {}, rates))["separatrix"].T
    assert x == pytest.approx(y, rel=1e-3)
    assert x.min() < 0.01 and x.max() > 1.2


def test_a_model_whose_equilibria_give_no_scale_needs_limits():
    with pytest.raises(ValueError, match="add limits="):
        drawn(phase_plane, EPIDEMIC)
    (label, line), *others = drawn(nullclines, EPIDEMIC, limits=(1000, 600)).items()
    assert (label, others) == ("$dI/dt = 0$", [])
    assert line[:, 0] == pytest.approx(200)


def test_variables_may_be_words_and_a_plane_needs_two():
    rates = {"young_voles": "-young_voles", "N_a": "young_voles", "R2": "1"}
    model = Model(list(rates), {}, rates)
    lines = drawn(time_course, model, (1, 0, 0), 2)
    assert lines["$N_{a}$"][-1] == pytest.approx([2, 1 - np.exp(-2)])
    with pytest.raises(ValueError, match="two variables, and this has 3"):
        drawn(phase_plane, model)
