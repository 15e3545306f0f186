"""Invented students' runs, computed cell by cell from formulas as a spreadsheet would."""

import math
import re
import warnings
from dataclasses import dataclass

import numpy as np
from scipy.integrate import odeint

from tests.simulations.course import WANTED

METHODS = ("euler",) * 6 + ("sequential", "midpoint", "heun", "rk4", "exact", "solver")
SLIPS = (
    *("sign", "typo", "small", "swap", "drift", "no step", "max", "no consumption", "bracket"),
    *("one equation", "invented", "no species", "equilibrium"),
)
# By exercise: sound steps, durations that are long enough, and one that is too short.
HABITS = {
    "5.1": ((0.01, 0.02, 0.05), (8, 12, 20), 0.3),
    "5.3": ((0.05, 0.1, 0.2, 0.25), (25, 30, 50), 1.5),
    "5.5": ((0.01, 0.02, 0.05), (25, 40), 2),
    "5.6": ((0.05, 0.1, 0.2), (80, 100, 150), 4),
    "6.1": ((0.2, 0.25, 0.5), (400, 600, 1000), 30),
}


@dataclass
class InventedRun:
    fact: str
    step: float
    times: np.ndarray
    states: np.ndarray  # a row per variable
    parameters: dict
    credit: float = 1.0
    story: str = ""


def compute(
    fact, start=None, step=None, duration=None, *, method="euler", changes=None, formulas=None,
    drifting=None, stepless=None, floor=False,
):  # fmt: skip
    """`drifting` is a parameter's name and the values that its reference meets on its way down."""
    simulation = WANTED[fact]
    model, step = simulation.model, step or simulation.step
    parameters = model.parameters() | (changes or {})
    texts = model.equations() | (formulas or {})
    if stepless:
        texts[stepless] = f"({texts[stepless]})/{step}"
    scope = parameters | {"MIN": min, "MAX": max}
    rates = eval(f"lambda {','.join(model.variables)}: [{','.join(texts.values())}]", scope)
    times = step * np.arange(round((duration or simulation.duration) / step) + 1)
    rows = [[float(x) for x in start or simulation.starts[0]]]
    if method in ("exact", "solver"):
        accuracy = 1e-9 if method == "exact" else 1e-4
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            rows, report = odeint(
                lambda x, _: rates(*x), rows[0], times, rtol=accuracy, full_output=True
            )
        rows = rows[: 1 + np.logical_and.accumulate(report["tcur"] >= times[1:]).sum()]
    for row in range(len(times) - 1 if method not in ("exact", "solver") else 0):
        if drifting and row:
            scope[drifting[0]] = drifting[1][row - 1] if row <= len(drifting[1]) else 0.0
        try:
            new = _advance(method, rates, rows[-1], step)
        except (ZeroDivisionError, OverflowError):
            break
        if not all(map(math.isfinite, new)):
            break
        rows.append([max(x, 0.0) for x in new] if floor else new)
    return InventedRun(fact, step, times[: len(rows)], np.array(rows).T, parameters, story=method)


def _advance(method, rates, x, h):
    def ahead(slope, share=1.0):
        return [value + share * h * rate for value, rate in zip(x, slope, strict=True)]

    if method == "sequential":
        x = list(x)
        for i in range(len(x)):
            x[i] += h * rates(*x)[i]
        return x
    k1 = rates(*x)
    if method == "euler":
        return ahead(k1)
    if method == "heun":
        return ahead([a + b for a, b in zip(k1, rates(*ahead(k1)), strict=True)], 1 / 2)
    k2 = rates(*ahead(k1, 1 / 2))
    if method == "midpoint":
        return ahead(k2)
    k3 = rates(*ahead(k2, 1 / 2))
    slopes = zip(k1, k2, k3, rates(*ahead(k3)), strict=True)
    return ahead([a + 2 * b + 2 * c + d for a, b, c, d in slopes], 1 / 6)


def invent(random, fact, kind):
    """The runs that one student hands in for a fact. `kind` is right, short or a slip's name.

    Empty if this slip cannot be made in this exercise.
    """
    simulation = WANTED[fact]
    steps, durations, short = HABITS[fact[:3]]
    step, method = random.choice(steps), random.choice(METHODS)
    duration = short if kind == "short" else random.choice(durations)
    if kind in ("drift", "no step"):
        method = "euler"
    slip = _slip(random, simulation.model, kind) if kind in SLIPS else {}
    if slip is None:
        return []
    thinning = random.choice([1, 1, 1, 1, 5, 10]) if duration / step >= 150 else 1
    digits = random.choice([None, None, None, None, 2, 3, 4, "5g", "9g"])
    floor = random.random() < 0.2 and method == "euler"
    runs = []
    for usual in simulation.starts:
        spread = 1.1 if len(simulation.starts) > 1 or kind == "short" else 2
        start = [round(x * spread ** random.uniform(-1, 1), 2) for x in usual]
        if kind == "no species":
            start[simulation.model.variables.index(simulation.model.competitors[-1])] = 0
        if kind == "equilibrium":
            start = list(max(simulation.model.equilibria(), key=lambda p: p.stable).state)
        run = compute(fact, start, step, duration, method=method, floor=floor, **slip)
        if slip and _same(run, compute(fact, start, step, duration, method=method, floor=floor)):
            return []
        if kind == "invented":
            end = run.states[:, -1:]
            run.states = end + (run.states[:, :1] - end) * np.exp(-8 * run.times / duration)
        if len(run.times) > 20 * thinning:
            run.times, run.states = run.times[::thinning], run.states[:, ::thinning]
        run.states = rounded(run.states, digits)
        run.credit = {"right": 1.0, "short": 0.5}.get(kind, 0.0)
        run.story = f"{kind} {slip} {method} dt={step} to {duration} /{thinning} digits={digits}"
        runs.append(run)
    return runs if min(len(run.times) for run in runs) >= 6 else []


def _same(run, right):
    """Some slips change nothing: with D = 1, D*S-R is D*(S-R)."""
    return run.states.shape == right.states.shape and np.allclose(run.states, right.states)


def rounded(values, digits):
    if digits is None:
        return values
    form = f".{digits}f" if isinstance(digits, int) else f".{digits}"
    return np.vectorize(lambda x: float(format(x, form)))(values)


def _slip(random, model, kind):
    right, formulas = model.parameters(), model.equations()
    # With two resources a run depends on K only where that resource limits growth.
    names = [name for name in right if not re.fullmatch(r"K\d\d", name)]
    name = random.choice(names)
    variable = random.choice(model.variables)
    match kind:
        case "sign" | "typo" | "small":
            factors = {"sign": [-1], "typo": [0.1, 0.5, 2, 10], "small": [0.85, 1.1, 1.2]}[kind]
            return {"changes": {name: round(right[name] * random.choice(factors), 6)}}
        case "swap":
            family = name.rstrip("0123456789")
            others = [
                n for n in names if n.rstrip("0123456789") == family and right[n] != right[name]
            ]
            other = random.choice(others or [None])
            return other and {"changes": {name: right[other], other: right[name]}}
        case "drift":
            return {"drifting": (name, list(right.values())[list(right).index(name) + 1 :])}
        case "no step":
            return {"stepless": variable}
        case "max":
            edited = {v: text.replace("MIN", "MAX") for v, text in formulas.items()}
        case "no consumption":
            edited = {v: re.sub(r"-c\d+\*.*", "", formulas[v]) for v in model.variables[-1:]}
        case "bracket" if "MIN" not in formulas[variable]:
            edited = {variable: formulas[variable].replace("(", "", 1).replace(")", "", 1)}
        case "one equation":
            edited = {variable: re.sub(rf"\b{name}\b", f"(2*{name})", formulas[variable])}
        case "bracket":
            return None
        case _:
            return {}
    return {"formulas": edited} if formulas | edited != formulas else None
