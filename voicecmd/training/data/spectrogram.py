"""Whisper's own input, for the frozen encoder that anchors a transformer."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...audio.convert import RATE, Floats
from ...core.features import FRAME

MELS, STEP = 80, FRAME // 2
_WINDOW = 400
_RANGE = 8  # decades below the peak, at which it has its floor


def spectrogram(audio: Floats) -> Floats:
    """A row of MELS bands for each 10 ms."""
    pieces = sliding_window_view(np.pad(audio, _WINDOW // 2, "reflect"), _WINDOW)[::STEP][:-1]
    spectra = np.fft.rfft(pieces * np.hanning(_WINDOW + 1)[:-1].astype(np.float32), norm="ortho")
    logs = np.log10(np.maximum((spectra.real**2 + spectra.imag**2) @ _mel_filters() * _WINDOW, 1e-10))
    return np.asarray((np.maximum(logs, logs.max() - _RANGE) + 4) / 4, np.float32)


@cache
def _mel_filters() -> Floats:
    """Triangles of equal area on Slaney's scale, which is linear up to 1 kHz and has 27 steps from there to 6.4."""
    mels = np.linspace(0, 15 + 27 * np.log(RATE / 2000) / np.log(6.4), MELS + 2)
    edges = np.where(mels < 15, mels * 1000 / 15, 1000 * 6.4 ** ((mels - 15) / 27))
    hz = np.fft.rfftfreq(_WINDOW, 1 / RATE)
    triangles = [np.interp(hz, edges[n : n + 3], [0, 2 / (edges[n + 2] - edges[n]), 0]) for n in range(MELS)]
    return np.array(triangles, np.float32).T
