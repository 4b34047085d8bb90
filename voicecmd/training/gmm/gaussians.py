"""Banks of Gaussian mixtures with diagonal covariances: fitting, scoring, and their form in a model file."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...audio.convert import Floats
from ..data.states import Labels
from ..packing import packed

LEAST_DEVIATION = 32 / 127  # the sharpest that the core's eight bits can say
_MEAN_BITS, _SHARPNESS_BITS = 4, 5  # after the binary point
_PRIOR_FRAMES = 8  # every Gaussian leans on the standard one, as if on this many frames
_FRAMES_A_GAUSSIAN = 20, 1500  # the fewest that earn one, and the most that are looked at
_ROUNDS = 4  # after each split


class Bank(NamedTuple):
    sizes: Labels  # of each mixture
    constants: Floats  # the log of a Gaussian's weight and height
    means: Floats
    sharpness: Floats  # 1 / deviation

    def quadratic(self) -> tuple[Floats, Floats]:
        """The log densities are `powers(x) @ weights.T + offsets`."""
        precisions = self.sharpness**2
        offsets = self.constants - (self.means**2 * precisions).sum(axis=1) / 2
        return np.hstack([self.means * precisions, -precisions / 2]), offsets

    def best(self, densities: Floats) -> Floats:
        """vc_likeliest: from a column for each Gaussian to one for each mixture."""
        return np.asarray(np.maximum.reduceat(densities, np.cumsum(self.sizes) - self.sizes, axis=1))

    def scores(self, x: Floats) -> Floats:
        weights, offsets = self.quadratic()
        return self.best(powers(x) @ weights.T + offsets)

    def pack(self) -> bytes:
        first = packed(np.cumsum([0, *self.sizes]), 0, "<i4")
        shapes = packed(self.means, _MEAN_BITS, "i1") + packed(self.sharpness, _SHARPNESS_BITS, "i1")
        return first + packed(self.constants, 8, "<i2") + shapes


def powers(x: Floats) -> Floats:
    return np.hstack([x, x * x])


def joined(banks: Iterable[Bank]) -> Bank:
    return Bank(*map(np.concatenate, zip(*banks, strict=True)))


def shared_out(total: int, counts: NDArray[np.integer]) -> Labels:
    """At most `total` Gaussians, and more to the mixtures that have more frames."""
    claims = (counts[:, None] ** 0.4 / (np.arange(2, 65) - 0.5)).ravel()
    return np.asarray(1 + np.bincount(np.argsort(-claims)[: max(total - len(counts), 0)] // 63, minlength=len(counts)))


def fit_mixture(x: Floats, size: int) -> Bank:
    """By splitting the heaviest Gaussians and expectation-maximization. `x` should have a spread of about 1."""
    size = int(np.clip(len(x) // _FRAMES_A_GAUSSIAN[0], 1, size))
    both = powers(x[:: 1 + len(x) // (size * _FRAMES_A_GAUSSIAN[1])])
    shares = np.ones((len(both), 1), np.float32)
    while (count := shares.shape[1]) < size:
        for n in np.argsort(-shares.sum(axis=0))[: min(size - count, (count + 1) // 2)]:
            shares = _split(both[:, : x.shape[1]], shares, n)
        for _ in range(_ROUNDS * (1 + (shares.shape[1] == size))):
            weights, offsets = _estimate(both, shares).quadratic()
            densities = weights @ both.T + offsets[:, None]
            densities = np.exp(np.maximum(densities - densities.max(axis=0), -30))
            shares = (densities / densities.sum(axis=0)).T
    return _as_stored(_estimate(both, shares))


def _as_stored(bank: Bank) -> Bank:
    """Rounded as in a model file, with the heights that keep each rounded Gaussian's area."""
    means = np.round(bank.means * 2**_MEAN_BITS) / 2**_MEAN_BITS
    sharpness = np.maximum(np.round(bank.sharpness * 2**_SHARPNESS_BITS), 1) / 2**_SHARPNESS_BITS
    return Bank(bank.sizes, bank.constants + np.log(sharpness / bank.sharpness).sum(axis=1), means, sharpness)


def _split(x: Floats, shares: Floats, n: int) -> Floats:
    """Across its longest axis."""
    centred = x - shares[:, n] @ x / shares[:, n].sum()
    side = centred @ np.linalg.eigh((centred.T * shares[:, n]) @ centred)[1][:, -1] > 0
    return np.column_stack([np.delete(shares, n, axis=1), shares[:, n] * side, shares[:, n] * ~side])


def _estimate(both: Floats, shares: Floats) -> Bank:
    counts = shares.sum(axis=0)[:, None] + 1
    means, squares = np.hsplit(shares.T @ both / counts, 2)
    variances = (counts * (squares - means**2) + _PRIOR_FRAMES) / (counts + _PRIOR_FRAMES)
    sharpness = np.maximum(variances, LEAST_DEVIATION**2) ** -0.5
    constants = np.log(counts[:, 0] / counts.sum()) + np.log(sharpness).sum(axis=1)
    return Bank(np.array([len(counts)]), constants, means, sharpness)
