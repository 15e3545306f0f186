"""The first step of Euler's method in numbers, for each model of the sheet."""

from collections.abc import Sequence

from grader import Simulation, tex
from grader.models import LotkaVolterra, ResourceCompetition, RosenzweigMacArthur

from .wording import rounded, tex_bracket, tex_factor, tex_point


def _symbol(variable: str) -> str:
    return "_".join(variable)


def _first_row(run: Simulation, derivatives: Sequence[str], terms: Sequence[str] = ()) -> str:
    """`derivatives` are the right-hand sides in numbers, and `terms` what goes into them."""
    start, symbols = run.starts[0], [_symbol(name) for name in run.model.variables]
    opening = (
        rf"Each row adds $\Delta t$ times the derivative to the row above. Take $\Delta t = "
        f"{tex(run.step)}$ and start at $({', '.join(symbols)}) = {tex_point(start)}$."
    )
    if terms:
        opening += f" There {', '.join(f'${term}$' for term in terms)}."
    lines = [
        f"$d{symbol}/dt = {derivative} = {rounded(rate)}$, so the next ${symbol}$ is "
        rf"${tex(now)} + {tex(run.step)} \times {tex_factor(float(f'{rate:.4g}'))} = "
        f"{rounded(now + run.step * rate, 5)}$."
        for symbol, derivative, now, rate in zip(
            symbols, derivatives, start, run.model.rates(start).round(12), strict=True
        )
    ]
    return "\n".join([opening, *lines])


def lotka_volterra_row(model: LotkaVolterra, run: Simulation) -> str:
    N = run.starts[0]
    return _first_row(run, [f"{tex(N[i])}({tex_bracket(model, i, N)})" for i in (0, 1)])


def resource_row(model: ResourceCompetition, run: Simulation) -> str:
    species = range(len(model.competitors))
    N, R = run.starts[0][: len(species)], run.starts[0][len(species) :]
    mu = [rounded(x, 5) for x in model.growth(R)]
    terms = []
    for i in species:
        monod = ", ".join(
            rf"\frac{{{tex(model.r[i])} \times {tex(level)}}}{{{tex(level)} + {tex(K)}}}"
            for level, K in zip(R, model.K[i], strict=True)
        )
        least = rf"\min({monod})" if len(R) > 1 else monod
        terms.append(rf"\mu_{i + 1} = {least} = {mu[i]}")
    derivatives = [f"{tex(N[i])}({mu[i]} - {tex(model.m[i])})" for i in species]
    for j, level in enumerate(R):
        eaten = (rf" - {tex(model.c[i, j])} \times {tex(N[i])} \times {mu[i]}" for i in species)
        supplied = f"{tex(float(model.D))}({tex(model.S[j])} - {tex(level)})"
        derivatives.append(supplied + "".join(eaten))
    return _first_row(run, derivatives, terms)


def wasp_row(model: RosenzweigMacArthur, run: Simulation) -> str:
    prey, *wasps = run.starts[0]
    N, phi = tex(prey), [rounded(x, 5) for x in model.intake(prey)]
    terms = [
        rf"\Phi_{i + 1} = \frac{{{a} \times {N}}}{{1 + {a} \times {Th} \times {N}}} = {phi[i]}"
        for i, (a, Th) in enumerate(zip(map(tex, model.a), map(tex, model.Th), strict=True))
    ]
    growth = rf"{tex(float(model.r))} \times {N}(1 - {N}/{tex(float(model.K))})"
    eaten = "".join(rf" - {tex(P)} \times {phi[i]}" for i, P in enumerate(wasps))
    born = [f"{tex(P)}({phi[i]} - {tex(model.d[i])})" for i, P in enumerate(wasps)]
    return _first_row(run, [growth + eaten, *born], terms)
