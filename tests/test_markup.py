import pytest

from grader.authoring.markup import tex, to_html, to_plain
from grader.render.feedback import literal


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        (r"$\frac{dN_1}{dt} = N_1(1 - a_{11}N_1)$", "dN1/dt = N1(1 − a11 N1)"),
        (r"$\frac{mK}{r - m}$", "mK/(r − m)"),
        (r"$\frac{d}{aT_h}$", "d/(aTh)"),
        (r"$r\frac{R}{R + K}$", "r R/(R + K)"),
        (r"$R^* = -\alpha^2$", "R* = −α^2"),
        (r"$(1, -2)$", "(1, −2)"),
    ],
)
def test_plain_text_keeps_the_meaning(text, plain):
    assert to_plain(text) == plain


@pytest.mark.parametrize(
    ("value", "text"), [(1.5, "1.5"), (-1 / 7, r"-\frac{1}{7}"), (115.3846, "115.4"), (-0.0, "0")]
)
def test_numbers(value, text):
    assert tex(value) == text


def test_html_is_escaped_in_and_outside_mathematics():
    assert to_html("<b> $a<2$").count("&lt;") == 2


@pytest.mark.parametrize("text", ["=$B$2*$C$3", r"\$ and $\bad{$", "<i>$"])
def test_students_text_is_never_mathematics(text):
    assert to_plain(literal(text)) == text
