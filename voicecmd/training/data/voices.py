"""Changes a voice's pitch and tempo apart from its formants, by pitch-synchronous overlap and add."""

import bisect
from functools import cache

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...audio.convert import RATE, Floats
from ...core.features import FRAME

_UNVOICED_HOP = 96
_MARGIN = 2 * FRAME  # more than the longest period


@cache
def _window(half: int) -> Floats:
    return np.hanning(2 * half + 1)[:-1].astype(np.float32)


def _pulses(audio: Floats, periods: list[int]) -> list[int]:
    """One mark in each pitch period, on its main peak."""
    smooth = np.convolve(audio, _window(6), "same")
    smooth *= 1 if (smooth * smooth * smooth).sum() >= 0 else -1
    pulses, at = list[int](), 0
    while at < len(periods) * FRAME:
        period = periods[at // FRAME]
        if not period:
            at = (at // FRAME + 1) * FRAME
            continue
        follows = bool(pulses) and at - pulses[-1] < period
        pulses.append(at + int(smooth[at : at + (period * 2 // 5 if follows else period)].argmax()))
        at = pulses[-1] + period * 4 // 5
    return pulses


def revoiced(audio: Floats, pitch_hz: NDArray[np.float64], pitch: float, tempo: float, rng: Generator) -> Floats:
    """Multiply the pitch by `pitch` and the pace by `tempo`. `pitch_hz` has a value a frame, 0 where unvoiced."""
    periods = [round(RATE / hz) if hz else 0 for hz in pitch_hz.tolist()]
    pulses = _pulses(audio, periods)
    length = int(len(audio) / tempo)
    source, result = np.pad(audio, 2 * _MARGIN), np.zeros(length + 2 * _MARGIN, np.float32)
    jitter = rng.integers(-48, 48, 64).tolist()  # or stretched noise would buzz at the rate of the hops
    at = 0.0
    while at < length:
        centre = min(int(at * tempo), len(periods) * FRAME - 1)
        if period := periods[centre // FRAME]:
            n = bisect.bisect(pulses, centre)
            centre = min(pulses[max(n - 1, 0) : n + 1], key=lambda pulse: abs(pulse - centre))
            half, hop = period, period / pitch
        else:
            centre += jitter[int(at) // _UNVOICED_HOP % 64]
            half, hop = _UNVOICED_HOP, _UNVOICED_HOP
        grain = source[2 * _MARGIN + centre - half : 2 * _MARGIN + centre + half]
        result[_MARGIN + int(at) - half : _MARGIN + int(at) + half] += grain * _window(half)
        at += hop
    return result[_MARGIN:-_MARGIN]
