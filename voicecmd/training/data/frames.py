"""Labelled frames as the core's context stage gives them, for the mixtures and the rhythm."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._core import ffi, lib
from ...audio.convert import Floats
from ...core.features import Features
from .states import Labels

# These mirror native/src/acoustic/context.h and mixtures.h.
CEPSTRA, STATICS, RUNNING, REACH, TONE_STREAM = 14, 24, 16, 3, 4
STATIC_PERIODICITY, STATIC_PITCH = 18, 19
CONTEXT_SIZE = (2 * REACH + 1) * STATICS + RUNNING
FARTHEST = 127 / 16
_CHUNK = 4096


class Example(NamedTuple):
    features: Features
    states: Labels
    tones: Labels


class Projection(NamedTuple):
    weights: Floats
    bias: Floats


class Frames:
    """Examples end to end. `delay` is the scorer's: the running values are that many frames ahead."""

    def __init__(self, examples: Sequence[Example], delay: int) -> None:
        lengths = [len(example.states) for example in examples]
        ends = np.cumsum(lengths)
        self.first, self.last = np.repeat(ends - lengths, lengths), np.repeat(ends - 1, lengths)
        self.states = np.concatenate([example.states for example in examples])
        self.tones = np.concatenate([example.tones for example in examples])
        self.statics, running, stream = map(np.concatenate, zip(*(_context(e.features) for e in examples), strict=True))
        self._running = running[np.minimum(np.arange(len(running)) + delay, self.last)]
        self.tone_stream = stream / np.float32(16)

    def __len__(self) -> int:
        return len(self.states)

    def vectors(self, chosen: Labels, lag: int = 0) -> Floats:
        """vc_context_vector, for the frames `lag` after the chosen ones."""
        around = chosen[:, None] + np.arange(lag - REACH, lag + REACH + 1)
        statics = self.statics[around.clip(self.first[chosen, None], self.last[chosen, None])]
        vectors = np.hstack([statics.reshape(-1, CONTEXT_SIZE - RUNNING), self._running[chosen]])
        return np.asarray(vectors / np.float32(256), np.float32)

    def projected(self, projection: Projection, chosen: Labels, lag: int = 0) -> Floats:
        """vc_project."""
        pieces = [self.vectors(some, lag) @ projection.weights.T + projection.bias for some in chunks(chosen)]
        return np.asarray(np.concatenate(pieces).clip(-FARTHEST, FARTHEST))


def chunks(chosen: Labels) -> Iterator[Labels]:
    return (chosen[at : at + _CHUNK] for at in range(0, max(len(chosen), 1), _CHUNK))


def _context(features: Features) -> list[NDArray[np.int16]]:
    outputs = [np.empty((len(features), width), np.int16) for width in (STATICS, RUNNING, TONE_STREAM)]
    source, *targets = (ffi.from_buffer("int16_t[]", array) for array in (np.ascontiguousarray(features), *outputs))
    lib.vc_probe_context(source, len(features), *targets)
    return outputs
