"""Wording and working that the built-in problem sets share."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from grader import Species, tex
from grader.models import LotkaVolterra, Outcome, OutcomeKind

COEXISTENCE = "coexistence"
FOUNDER_CONTROL = "depends on initial conditions"
WASHOUT = "neither survives"
NEUTRAL = "neutral"


def numbered(count: int) -> list[Species]:
    return [Species(f"species {i}", f"N{i}") for i in range(1, count + 1)]


def wins(species: Species) -> str:
    return f"{species.label} wins"


def outcome_name(outcome: Outcome, species: Sequence[Species]) -> str:
    """A model's outcome as the option of an `Outcome` answer."""
    if outcome.winner is not None:
        return wins(species[outcome.winner])
    names = {
        OutcomeKind.COEXISTENCE: COEXISTENCE,
        OutcomeKind.FOUNDER_CONTROL: FOUNDER_CONTROL,
        OutcomeKind.WASHOUT: WASHOUT,
        OutcomeKind.NEUTRAL: NEUTRAL,
    }
    if outcome.kind not in names:
        raise ValueError(f"the long-run outcome is {outcome.kind}, so it cannot be asked for")
    return names[outcome.kind]


def outcome_sentence(outcome: Outcome) -> str:
    """The last line of an invasion analysis of two numbered species."""
    if outcome.winner is not None:
        return f"So species {outcome.winner + 1} wins, from any start at which it is present."
    return {
        OutcomeKind.COEXISTENCE: "Each recovers when it is rare, so they coexist.",
        OutcomeKind.FOUNDER_CONTROL: "Each can keep the other out, so the start decides who wins.",
        OutcomeKind.WASHOUT: "So neither survives.",
    }[outcome.kind]


def rounded(value: float, figures: int = 4) -> str:
    """A computed number for use between dollar signs, never as a fraction."""
    return tex(float(f"{value:.{figures}g}"))


def tex_sum(*terms: tuple[float, str]) -> str:
    """Coefficients and symbols as one sum: (1, ""), (-2, "N_1") gives 1 - 2N_1."""
    parts = [
        ("-" if factor < 0 else "+")
        + ("" if symbol and abs(factor) == 1 else tex(abs(factor)))
        + f" {symbol}"
        for factor, symbol in terms
        if factor
    ]
    return "".join(parts).removeprefix("+") or "0"


def tex_factor(value: float) -> str:
    """A number that is safe to multiply by or subtract."""
    return f"({tex(value)})" if value < 0 else tex(value)


def tex_point(point: Iterable[float]) -> str:
    return f"({', '.join(map(tex, point))})"


def tex_line(c: float, a: float, b: float) -> str:
    """The left side of c + a N1 + b N2 = 0."""
    return tex_sum((c, ""), (a, "N_1"), (b, "N_2"))


def tex_bracket(model: LotkaVolterra, i: int, point: Sequence[float]) -> str:
    """A species' growth per head at a point, with the numbers put in."""
    return tex(model.r[i]) + "".join(
        rf" {'-' if a < 0 else '+'} {tex(abs(a))} \times {tex(density)}"
        for a, density in zip(model.a[i], point, strict=True)
    )


def line_key(c: float, a: float, b: float) -> str:
    """The line c + a N1 + b N2 = 0, as the key of an `Equation`."""
    height, slope = (Fraction(-x / b).limit_denominator(10**6) for x in (c, a))
    factor = "" if abs(slope) == 1 else f"{abs(slope)}*"
    return f"N2 = {height} {'-' if slope < 0 else '+'} {factor}N1"


def invasion_working(model: LotkaVolterra) -> str:
    """Each competitor's growth when it is rare and the other is at its carrying capacity."""
    sentences = []
    for i, j in ((0, 1), (1, 0)):
        rate, resident = model.invasion_rate(i), model.carrying_capacity(j) or 0
        product = rf"{tex(abs(model.a[i, j]))} \times {tex(resident)}"
        sentences.append(
            f"With species {j + 1} alone at $N_{j + 1} = {tex(resident)}$, a rare species {i + 1} "
            f"grows at ${tex(model.r[i])} - {product} = {tex(rate)}$ per head, "
            f"so it {'can' if rate > 0 else 'cannot'} invade."
        )
    return " ".join([*sentences, outcome_sentence(model.outcome())])
