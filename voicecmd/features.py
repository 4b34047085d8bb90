"""The core's front end on a whole recording, for the trainer."""

import numpy as np
from numpy.typing import NDArray

from ._core import ffi, lib
from .audio.convert import Samples

# These mirror native/src/frontend.h.
FRAME = 320
BANDS = 40
LEVEL, PERIODICITY, VOICED, PITCH, RELATIVE_PITCH, PITCH_SLOPE = range(2 * BANDS, 2 * BANDS + 6)
FEATURES = 96

Features = NDArray[np.int16]
Warp = tuple[float, float]
THESIS_WARP = (0.8, 1.2)


def extract(samples: Samples, warp: Warp = THESIS_WARP) -> Features:
    """A row of Q8 features for every 20 ms. `warp` has the filterbank's factors at 55 and 440 Hz."""
    features = np.empty((len(samples) // FRAME, FEATURES), np.int16)
    lib.vc_probe_features(
        ffi.new("uint64_t[]", lib.vc_probe_frontend_size() // 8 + 1),
        ffi.from_buffer("int16_t[]", np.ascontiguousarray(samples)),
        len(samples),
        *(round(4096 * factor) for factor in warp),
        ffi.from_buffer("int16_t[]", features),
    )
    return features


def pitch_hz(features: Features) -> NDArray[np.float64]:
    """Each frame's pitch, or 0 where it is unvoiced."""
    return np.where(features[:, VOICED] > 0, 160 * 2 ** (features[:, PITCH] / 1024), 0)
