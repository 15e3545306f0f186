"""MacArthur's consumers on logistic resources, and the competition that follows from diets."""

import numpy as np
from numpy.typing import ArrayLike

from grader.models.arrays import Array, parameter
from grader.models.lotka_volterra import LotkaVolterra


class MacArthur:
    """dX_i/dt = C_i X_i (sum_j a_ij w_j R_j - T_i) on resources that settle quickly, where
    dR_j/dt = R_j (r_j (1 - R_j/K_j) - sum_i a_ij X_i).

    `diets` is a: a row per consumer and a column per resource. The reduction to
    Lotka-Volterra form holds as long as no resource is eaten to extinction.
    """

    def __init__(
        self,
        diets: ArrayLike,
        *,
        K: ArrayLike = 1.0,
        r: ArrayLike = 1.0,
        w: ArrayLike = 1.0,
        T: ArrayLike = 0.0,
        C: ArrayLike = 1.0,
    ) -> None:
        n, k = np.atleast_2d(np.array(diets, dtype=object)).shape
        self.diets = parameter("diets", diets, n, k)
        if (self.diets < 0).any() or not self.diets.any(axis=1).all():
            raise ValueError("each consumer must eat something, and no share may be negative")
        self.K = parameter("K", K, k, positive=True)
        self.r = parameter("r", r, k, positive=True)
        self.w = parameter("w", w, k, positive=True)
        self.T = parameter("T", T, n)
        self.C = parameter("C", C, n, positive=True)

    def overlap(self) -> Array:
        """sum_k a_ik a_jk w_k K_k / r_k: how much food one j takes away from one i."""
        return np.asarray((self.diets * (self.w * self.K / self.r)) @ self.diets.T)

    def alpha(self) -> Array:
        """The competition coefficients: [0, 1] is alpha and [1, 0] is beta."""
        overlap = self.overlap()
        return np.asarray(overlap / np.diag(overlap)[:, None])

    def carrying_capacities(self) -> Array:
        return np.asarray(self._surplus() / np.diag(self.overlap()))

    def lotka_volterra(self) -> LotkaVolterra:
        return LotkaVolterra(self.C * self._surplus(), -self.C[:, None] * self.overlap())

    def _surplus(self) -> Array:
        return np.asarray(self.diets @ (self.w * self.K) - self.T)
