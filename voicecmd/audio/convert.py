"""Any rate and channel count to what the core takes."""

import numpy as np
import soxr
from numpy.typing import NDArray

RATE = 16000

Samples = NDArray[np.int16]
Floats = NDArray[np.float32]


def to_samples(audio: Floats) -> Samples:
    """Full scale 1.0 to 16 bits, clipped."""
    return np.rint(np.clip(audio, -1, 32767 / 32768) * 32768).astype(np.int16)


class Converter:
    """Mixes down and resamples a stream, block by block."""

    def __init__(self, rate: float) -> None:
        self._resampler = None if rate == RATE else soxr.ResampleStream(rate, RATE, 1, dtype="float32")

    def convert(self, block: Floats) -> Samples:
        """`block` has a row a frame and a column a channel."""
        mono = block[:, 0] if block.shape[1] == 1 else block.mean(axis=1)
        if not np.isfinite(mono).all():  # one NaN would stay in the resampler's filter
            mono = np.nan_to_num(mono, posinf=1, neginf=-1)
        return to_samples(self._resampler.resample_chunk(mono) if self._resampler else mono)

    def finish(self) -> Samples:
        """What the resampler still holds."""
        nothing = np.zeros(0, np.float32)
        return to_samples(self._resampler.resample_chunk(nothing, last=True) if self._resampler else nothing)
