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
        self._opposition = 0.0

    def convert(self, block: Floats) -> Samples:
        """`block` has a row a frame and a column a channel."""
        if not np.isfinite(block).all():  # one NaN would stay in the resampler's filter
            block = np.nan_to_num(block, posinf=1, neginf=-1)
        mono = block[:, 0] if block.shape[1] == 1 else self._mixed(block.clip(-4, 4))
        return to_samples(self._resampler.resample_chunk(mono) if self._resampler else mono)

    def _mixed(self, block: Floats) -> Floats:
        """A pair that is wired in opposite phase would cancel, so its difference is taken once that is far louder."""
        mean = np.asarray(block.mean(axis=1))
        if block.shape[1] > 2:
            return mean
        difference = block[:, 0] - mean
        self._opposition += float(difference @ difference) - 4 * float(mean @ mean)
        return np.asarray(difference) if self._opposition > 0 else mean

    def finish(self) -> Samples:
        """What the resampler still holds."""
        nothing = np.zeros(0, np.float32)
        return to_samples(self._resampler.resample_chunk(nothing, last=True) if self._resampler else nothing)
