"""Fitting the model's own parameters to a student's steps."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from itertools import combinations

import numpy as np

from grader.models import System
from grader.models.arrays import Array
from grader.simulations.diagnosing.changes import STEP_FACTOR, Slip, families, right_values, slipped
from grader.simulations.diagnosing.guesses import closest_guesses
from grader.simulations.finding.runs import significant
from grader.simulations.methods import Method, Rates
from grader.simulations.verifying.steps import Steps

PERFECT = 1e-6  # a misfit that no other slip can better
LEAST_GAIN = 0.2  # of the misfit; a fit that gains less in a move is given up
MOST_TRIES = 14  # in one fit; a slip that is there is found in a few
MOST_FITTED = 4  # suspects of one kind
MOST_ROWS = 2000  # of a rounded run


@dataclass(frozen=True)
class Suspect:
    """Parameters that may be wrong, and how they would change together.

    The fit finds how far to go in each direction: {"d1": 1, "d2": 1} moves both death rates alike.
    """

    directions: Sequence[Mapping[str, float]]
    equations: tuple[int, ...]


@dataclass(frozen=True)
class Fit:
    """Least squares on the student's steps. What a rival method would explain is left out."""

    steps: Steps
    model: System
    method: Method
    rivals: Sequence[Method]

    def candidates(self, places: list[tuple[int, ...]]) -> Iterator[Slip]:
        """The slips worth a test: the simplest first, and among those the closest."""
        first = int(self.steps.rows[0])
        yield from (Slip({}, places[0], form, first) for form in self.model.misbuilt())
        yield from self._fitted(self._singles(places))
        for guess in closest_guesses(self.steps, self.model, self.method, places):
            yield replace(guess, first=first)
        yield from self._fitted(self._pairs(places[0]))

    def polish(self, slip: Slip) -> Slip:
        """A slip that another fit has found, with the values that suit this one best."""
        if slip.form:
            return slip
        right = right_values(self.model)
        directions = [{name: value - right[name]} for name, value in slip.changes.items()]
        return replace(slip, changes=self._refine(Suspect(directions, slip.equations), 1.0)[1])

    def _fitted(self, suspects: Iterator[Suspect]) -> Iterator[Slip]:
        fits = []
        for suspect in self._likeliest(suspects):
            fits.append((*self._refine(suspect), suspect))
            if fits[-1][0] < PERFECT:
                break
        fits.sort(key=lambda fit: (fit[0] + PERFECT) * len(fit[1]) ** 0.5)
        for _, changes, suspect in fits[:2]:
            if changes:
                yield Slip(changes, suspect.equations, first=int(self.steps.rows[0]))

    def _singles(self, places: list[tuple[int, ...]]) -> Iterator[Suspect]:
        right = right_values(self.model)
        directions = _one_at_a_time(self.model)
        for family in families(self.model):
            directions.append({name: right[name] for name in family})
            directions += [
                {a: right[b] - right[a], b: right[a] - right[b]}
                for a, b in combinations(family, 2)
                if right[a] != right[b]
            ]
        directions.append({STEP_FACTOR: 1.0})
        for equations in places:
            yield from (Suspect([d], equations) for d in directions if self._matters(d, equations))

    def _pairs(self, equations: tuple[int, ...]) -> Iterator[Suspect]:
        relevant = [d for d in _one_at_a_time(self.model) if self._matters(d, equations)]
        return (Suspect(pair, equations) for pair in combinations(relevant, 2))

    def _matters(self, direction: Mapping[str, float], equations: tuple[int, ...]) -> bool:
        """Whether this change is one of its own: a smaller change would not do the same."""
        reach = [self._reach[name] for name in direction]
        if self.rivals and len(equations) < len(self.model.variables):
            return all(len(own) > 1 and equations[0] in own for own in reach)
        return sum(not own.isdisjoint(equations) for own in reach) >= min(2, len(reach))

    @cached_property
    def _reach(self) -> dict[str, set[int]]:
        """The equations that each parameter has a part in."""
        states = self.steps.sample.before
        base = self.model.rates(states)
        return {
            name: set(np.flatnonzero((other(states) != base).any(axis=1)).tolist())
            for name, (_, other) in _nudged(self.model).items()
        }

    def _likeliest(self, suspects: Iterator[Suspect]) -> list[Suspect]:
        """The few that would explain most if the model were linear in its parameters."""
        # Of equally good ones, a parameter that is wrong wherever it occurs comes first.
        listed = sorted(suspects, key=self._right_elsewhere)
        if not listed:
            return []
        effects = np.array([[self._effect(d, s.equations) for d in s.directions] for s in listed])
        effects -= effects @ self._by_method @ self._by_method.T
        whole = self._unexplained(self._base)
        along = effects @ whole
        gram = effects @ effects.swapaxes(1, 2)
        gram += np.eye(gram.shape[1]) * (1e-12 * gram.max(axis=(1, 2), keepdims=True) + 1e-99)
        explained = (along * np.linalg.solve(gram, along[..., None])[..., 0]).sum(axis=1)
        shares = np.nan_to_num(explained / (whole @ whole)).round(6)
        best = np.argsort(-shares, kind="stable")[:MOST_FITTED]
        return [listed[i] for i in best if shares[i] > max(0.4, shares.max() - 0.3)]

    def _right_elsewhere(self, suspect: Suspect) -> bool:
        names = (name for direction in suspect.directions for name in direction)
        return any(not self._reach[name].issubset(suspect.equations) for name in names)

    def _effect(self, direction: Mapping[str, float], equations: tuple[int, ...]) -> Array:
        effect = np.zeros(self._base.shape)
        for name, amount in direction.items():
            effect += amount * self._effects[name]
        if len(equations) < len(effect):
            effect[[i for i in range(len(effect)) if i not in equations]] = 0
        return effect.ravel()

    @cached_property
    def _effects(self) -> dict[str, Array]:
        nudged = _nudged(self.model).items()
        return {name: (self._residuals(other) - self._base) / by for name, (by, other) in nudged}

    def _refine(self, suspect: Suspect, start: float = 0.0) -> tuple[float, dict[str, float]]:
        """The misfit and the values, with no more digits than the numbers bear out."""
        from scipy.optimize import leastsq

        right = right_values(self.model)

        def values(amounts: Array) -> dict[str, float]:
            pairs = zip(suspect.directions, amounts.tolist(), strict=True)
            return {name: right[name] + n * by for d, n in pairs for name, by in d.items()}

        def left(changes: Mapping[str, float]) -> Array:
            return self._unexplained(
                self._residuals(slipped(self.model, changes, suspect.equations))
            )

        # Counted from 1, as MINPACK's first move is in proportion to where it starts.
        first = np.full(len(suspect.directions), start + 1)
        at = cache(lambda x: left(values(np.array(x) - 1)))  # it asks for its start three times
        fitted = leastsq(
            lambda x: at(tuple(x)).copy(),
            first,
            full_output=True,
            ftol=LEAST_GAIN,
            maxfev=MOST_TRIES,
        )
        amounts, now = fitted[0] - 1, fitted[2]["fvec"]
        best = values(amounts)
        for digits in range(1, 6):
            short = {name: _shortened(v, right[name], digits) for name, v in best.items()}
            rest = left(short)
            if rest @ rest <= 1.3 * (now @ now) + 1e-8:
                best, now = short, rest
                break
        return float(now @ now), {name: v for name, v in best.items() if v != right[name]}

    @cached_property
    def _used(self) -> Steps:
        # Rounded values need all their rows, so that the rounding can cancel.
        if self.steps.run.rounding.any():
            return Steps(self.steps.run, self.steps.rows[:MOST_ROWS])
        return self.steps.sample

    @cached_property
    def _bins(self) -> Array:
        """The first of each stretch of steps that is summed; the stretches grow ever longer."""
        count = len(self._used.rows)
        if count <= 48:
            return np.arange(count)
        return np.unique(np.linspace(0, count**0.5 - 1, 32) ** 2 // 1).astype(int)

    @cached_property
    def _weights(self) -> Array:
        used = self._used
        moved = np.add.reduceat(abs(used.after - used.before), self._bins, axis=1)
        noise = used.rounding_error[:, self._bins] + 1e-4 * used.size[:, self._bins]
        return np.asarray(1 / (noise + (0.03 if self.rivals else 0.003) * moved))

    def _residuals(self, rates: Rates, method: Method | None = None) -> Array:
        residuals = self._used.residuals(rates, method or self.method)
        weighted = np.add.reduceat(residuals, self._bins, axis=1) * self._weights
        return np.where(abs(weighted) < 1e12, weighted, 1e12)

    @cached_property
    def _base(self) -> Array:
        return self._residuals(self.model.rates)

    @cached_property
    def _by_method(self) -> Array:
        """An orthonormal basis of the differences that the choice of method can make."""
        if not self.rivals:
            return np.zeros((self._base.size, 0))
        errors = [self._residuals(self.model.rates, rival) - self._base for rival in self.rivals]
        return np.asarray(np.linalg.qr(np.reshape(errors, (len(errors), -1)).T)[0])

    def _unexplained(self, residuals: Array) -> Array:
        flat = residuals.ravel()
        return np.asarray(flat - self._by_method @ (flat @ self._by_method))


def _shortened(value: float, right: float, digits: int) -> float:
    """With so many digits; zero if it vanishes beside the right value."""
    return significant(value, digits) if abs(value) > abs(right) / 10 ** (digits + 1) else 0.0


@lru_cache(maxsize=512)
def _nudged(model: System) -> dict[str, tuple[float, Rates]]:
    """For each parameter, a small change and the rates that it gives."""
    everywhere = tuple(range(len(model.variables)))
    right = right_values(model)
    nudges = {name: 1e-5 * (abs(value) or 1) for name, value in right.items()}
    return {n: (by, slipped(model, {n: right[n] + by}, everywhere)) for n, by in nudges.items()}


def _one_at_a_time(model: System) -> list[dict[str, float]]:
    return [{name: abs(value) or 1.0} for name, value in model.parameters().items()]
