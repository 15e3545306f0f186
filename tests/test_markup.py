import re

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
        (r"$0 \leq a \neq b \geq c \ll d$", "0 ≤ a ≠ b ≥ c ≪ d"),
        (r"$rN\ln K - \exp(-rt) + \log_{10} N$", "rN ln K − exp(−rt) + log10 N"),
        (r"$\hat{N}_1 + \bar x$", "N\u03021 + x\u0304"),
        (r"$\dfrac{\partial f}{\partial N}$", "∂f/∂N"),
        (r"$\max\{a, b\} \Rightarrow \mathrm{tr}\,J$", "max{a, b} ⇒ tr J"),
        (r"$\left(-a\right)^\ast \propto \sqrt[3]{V}$", "(−a)* ∝ (V)^(1/3)"),
        (f"${2.5e-7}N - {1e20}$", "2.5 × 10^(−7) N − 1 × 10^20"),
    ],
)
def test_plain_text_keeps_the_meaning(text, plain):
    assert to_plain(text) == plain


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1.5, "1.5"),
        (-1 / 7, r"-\frac{1}{7}"),
        (115.3846, "115.4"),
        (-0.0, "0"),
        (0.0001, "0.0001"),
        (1e-5, r"1 \times 10^{-5}"),
        (-1.23456e-12, r"-1.235 \times 10^{-12}"),
        (6.022e23, r"6.022 \times 10^{23}"),
        (1234567, "1234567"),
        (1.0000000007, "1"),
        (float("-inf"), r"-\infty "),
    ],
)
def test_numbers(value, text):
    assert tex(value) == text


def test_html_is_escaped_in_and_outside_mathematics():
    assert to_html("<b> $a<2$").count("&lt;") == 2


@pytest.mark.parametrize("text", ["=$B$2*$C$3", r"\$ and $\bad{$", "<i>$"])
def test_students_text_is_never_mathematics(text):
    assert to_plain(literal(text)) == text


@pytest.mark.parametrize(
    ("text", "grown"),
    [
        (r"$N(1 - \frac{N}{K}) - P(b - d)$", "()"),
        (r"$\left[a(b + c) - (1 + {\frac{1}{2}})\right]$", "[()]"),
        (r"$|\frac{a}{b}| + \sqrt{\frac{a}{b}}$", "||()"),
        (r"$\frac{(a + b)}{c} + (e^{\frac{1}{2}})$", ""),
    ],
)
def test_only_brackets_round_a_fraction_grow(text, grown):
    assert "".join(re.findall('<span class="tall">(.)</span>', to_html(text))) == grown


def test_an_unknown_command_is_named():
    with pytest.raises(ValueError, match=r"\\heartsuit in .* type the character itself"):
        to_html(r"$\heartsuit$")
