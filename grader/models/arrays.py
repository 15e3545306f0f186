"""Checked, read-only arrays of parameters."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def parameter(name: str, values: ArrayLike, *shape: int, positive: bool = False) -> Array:
    """An array of this shape. One number stands for all of its entries."""
    size = " by ".join(map(str, shape)) or "1"
    try:
        given = np.array(values, dtype=float)
    except (TypeError, ValueError):
        given = None
    if given is None or (given.ndim and given.shape != shape):
        raise ValueError(f"{name} must hold {size} number{'s' if shape else ''}")
    if not np.isfinite(given).all():
        raise ValueError(f"{name} must be finite")
    if positive and (given <= 0).any():
        raise ValueError(f"{name} must be above zero")
    return np.broadcast_to(given, shape)


def named(name: str, values: Array) -> dict[str, float]:
    """The entries under the names that they have on paper: r1, a12."""
    gap = "_" if max(values.shape, default=0) > 9 else ""
    return {
        name + gap.join(str(i + 1) for i in index): float(value)
        for index, value in np.ndenumerate(values)
    }


def columns(state: ArrayLike) -> Array:
    """A state, or any grid of states, as one column per state."""
    array = np.asarray(state)
    return array.reshape(len(array), -1)
