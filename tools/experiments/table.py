"""A row of the table, with the chance that its difference is luck."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

_DRAWS = 2000


class Rate(NamedTuple):
    """Errors in each recording, and the trials in all of them."""

    errors: NDArray[np.float64]
    trials: int

    @property
    def percent(self) -> float:
        return float(100 * self.errors.sum() / self.trials)


def rate(wrong: ArrayLike) -> Rate:
    """One trial a recording."""
    errors = np.asarray(wrong, float)
    return Rate(errors, len(errors))


def paired_p(off: Rate, on: Rate) -> float:
    """A two-sided permutation test that swaps the two outcomes of a recording."""
    differences = off.errors / off.trials - on.errors / on.trials
    signs = np.random.default_rng(0).choice([-1, 1], (_DRAWS, len(differences)))
    return float((1 + (np.abs(signs @ differences) >= abs(differences.sum()) - 1e-12).sum()) / (1 + _DRAWS))


def line(label: str, off: float, on: float, trials: int, p: float) -> str:
    chance = "<0.001" if p < 0.001 else f"{p:.3f}" if p < 0.01 else f"{p:.2f}"
    return f"| {label} | {off:.1f} | {on:.1f} | {trials:,} | {chance} |"


def compared(label: str, off: Rate, on: Rate) -> str:
    return line(label, off.percent, on.percent, on.trials, paired_p(off, on))
