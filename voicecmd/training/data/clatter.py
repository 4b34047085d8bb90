"""Synthetic knocks and clinks, as of dishes, tools and doors. The recorded noise is mostly steady."""

import numpy as np
from numpy.random import Generator

from ...audio.convert import RATE, Floats

_SECONDS = np.arange(RATE // 4, dtype=np.float32) / RATE  # for which a struck thing sounds
_LOWEST_HZ, _HIGHEST_HZ = 150, 7500


def clatter(count: int, rng: Generator) -> Floats:
    """`count` samples of a few things, each struck in short runs, at any level."""
    audio = np.zeros(count + len(_SECONDS), np.float32)
    for _ in range(rng.integers(1, 5)):
        blow = _struck(rng)
        for first in rng.integers(count, size=1 + rng.poisson(rng.uniform(0.3, 1.5) * count / RATE)):
            starts = first + np.cumsum(rng.exponential(0.07 * RATE, rng.integers(1, 5))).astype(int)
            for start in starts % count:
                audio[start : start + len(blow)] += blow * np.float32(rng.lognormal(0, 0.8))
    return audio[:count]


def _struck(rng: Generator) -> Floats:
    """A burst of noise, and the thing's modes of vibration, which die away. A small thing rings higher."""
    modes, lowest = rng.integers(3, 10), np.log(_LOWEST_HZ) + rng.uniform(0, 2.5)
    hz = np.exp(rng.uniform(lowest, np.log(_HIGHEST_HZ), (modes, 1))).astype(np.float32)
    decay = (np.exp(rng.uniform(-5.5, -2.8)) * rng.uniform(0.4, 1, (modes, 1))).astype(np.float32)  # seconds
    ringing = rng.random(modes, np.float32) @ (np.sin(2 * np.pi * hz * _SECONDS) * np.exp(-_SECONDS / decay))
    burst = rng.standard_normal(len(_SECONDS), np.float32) * np.exp(-_SECONDS / rng.uniform(0.002, 0.04))
    return np.asarray(ringing + burst * rng.uniform(0.1, 1.5), np.float32)
