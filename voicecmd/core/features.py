"""The core's front end on a whole recording, for the trainer and for `voicecmd pitch`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core import ffi, lib
from ..audio.convert import Samples
from .model import aligned

# These mirror native/src/frontend/frontend.h.
FRAME = 320
BANDS = 40
LEVEL, PERIODICITY, VOICED, PITCH, RELATIVE_PITCH, PITCH_SLOPE = range(2 * BANDS, 2 * BANDS + 6)
CROSSINGS, CENTROID, LOW_ENTROPY, HIGH_ENTROPY = range(2 * BANDS + 6, 2 * BANDS + 10)
FEATURES = 96
FUNCTIONS = ("amdf", "camdf", "mixed-mdf", "mdsf", "cmdsf", "mixed-mdsf")
TRACKINGS = ("none", "greedy", "viterbi", "median")

Features = NDArray[np.int16]


class Methods(NamedTuple):
    """vc_methods."""

    warp: tuple[float, float] = (0.8, 1.2)  # the filterbank's factors at 55 and 440 Hz
    function: str = "mixed-mdsf"
    tracking: str = "viterbi"
    frame: int = 200
    voiced: float = 0.49
    fold: float = 0.0  # decibels a kilohertz by which the mirror image fades; 0 for no band fill
    prosody: bool = True

    def pack(self) -> bytes:
        warp = [round(4096 * factor) for factor in self.warp]
        pitch = FUNCTIONS.index(self.function), TRACKINGS.index(self.tracking), self.frame, round(4096 * self.voiced)
        fade = round(32768 * 10 ** (-self.fold / 32 / 20)) if self.fold else 0
        return np.array([*warp, *pitch, fade, self.prosody], "<i4").tobytes()


DEFAULT_METHODS = Methods()
NO_WARP = (0.9, 0.9)  # a typical voice's factor, so that the bands cover as much
FOLD_FADE = 3.0
_THESIS_VOICED = 0.6


def pitch_method(function: str, tracking: str, lenient: bool = False) -> Methods:
    """Models are `lenient`: they hear how periodic a frame is, and in noise a doubtful pitch is better than none."""
    voiced = _THESIS_VOICED if lenient else DEFAULT_METHODS.voiced
    squared = function.endswith("mdsf")  # a difference of magnitudes dips less deeply
    return Methods(function=function, tracking=tracking, voiced=voiced if squared else voiced**0.65)


def extract(samples: Samples, methods: Methods = DEFAULT_METHODS) -> Features:
    """A row of Q8 features for every 20 ms."""
    return analyse(samples, methods)[0]


def analyse(samples: Samples, methods: Methods) -> tuple[Features, int]:
    """The features, and the bandwidth in Hz if the band fill is on."""
    features = np.empty((len(samples) // FRAME, FEATURES), np.int16)
    memory = ffi.new("uint64_t[]", lib.vc_probe_frontend_size() // 8 + 1)
    source = ffi.from_buffer("int16_t[]", np.ascontiguousarray(samples))
    lib.vc_probe_features(memory, source, len(samples), aligned(methods.pack()), ffi.from_buffer("int16_t[]", features))
    return features, lib.vc_probe_bandwidth(memory)


def pitch_hz(features: Features) -> NDArray[np.float64]:
    """Each frame's pitch, or 0 where it is unvoiced."""
    return np.where(features[:, VOICED] > 0, 160 * 2 ** (features[:, PITCH] / 1024), 0)
