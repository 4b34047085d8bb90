"""Strings of digits, spliced from the syllables or words that one speaker said in other sentences.

Read sentences seldom have a digit twice running, or a vowel that runs into the next digit's, and numbers often do.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...audio.convert import Floats
from ...core.features import FRAME, pitch_hz
from ...lang.phonology import Token
from .alignment import IGNORED, Alignment
from .augment import frame_powers
from .corpus import Clip, Corpus
from .states import Labels

_FEWEST_DIGITS = 4  # different ones, that a speaker must have said
_REPEAT, _PAUSE = 0.2, 0.12  # the chances that the next digit is the same, and that a pause comes before it
_DOUBTFUL = -2.0  # nats a frame; the cuts of a digit that fits worse are not to be trusted
_OVERLAP = FRAME // 2  # samples on each side of a cut, over which two digits are cross-faded
_RAMP = np.linspace(0, 1, 2 * _OVERLAP, dtype=np.float32)


class Spliced(NamedTuple):
    audio: Floats
    pitch_hz: NDArray[np.float64]
    states: Labels
    tones: Labels


class Digits:
    def __init__(self, corpus: Corpus, clips: Sequence[Clip]) -> None:
        self._corpus, language = corpus, corpus.language
        digits = {language.transcribe(word, "")[1][0] for word in language.digits}
        said: dict[str, dict[Token, list[tuple[Clip, int]]]] = defaultdict(lambda: defaultdict(list))
        for clip in clips:
            for n, token in enumerate(clip.tokens):
                if token in digits:
                    said[clip.speaker][token].append((clip, n))
        self._speakers = [[*takes.values()] for takes in said.values() if len(takes) >= _FEWEST_DIGITS]

    def __bool__(self) -> bool:
        return bool(self._speakers)

    def string(self, alignment: Alignment, rng: Generator) -> Spliced:
        digits = self._speakers[rng.integers(len(self._speakers))]
        pieces, takes = [_silence(rng.integers(2, 18))], digits[rng.integers(len(digits))]
        for _ in range(rng.integers(3, 11)):
            if rng.random() >= _REPEAT:
                takes = digits[rng.integers(len(digits))]
            if rng.random() < _PAUSE:
                pieces.append(_silence(rng.integers(3, 12)))
            pieces.append(self._cut(alignment, *takes[rng.integers(len(takes))], rng))
        pieces.append(_silence(rng.integers(3, 18)))
        audio, at = np.zeros(sum(len(piece.states) for piece in pieces) * FRAME + 2 * _OVERLAP, np.float32), 0
        for piece in pieces:
            audio[at : at + len(piece.audio)] += piece.audio
            at += len(piece.states) * FRAME
        _, *by_frame = zip(*pieces, strict=True)
        return Spliced(audio[_OVERLAP:-_OVERLAP], *(np.concatenate(parts) for parts in by_frame))

    def _cut(self, alignment: Alignment, clip: Clip, n: int, rng: Generator) -> Spliced:
        """The clip's `n`th token at a common level, with _OVERLAP more samples at each end."""
        chain, place = self._corpus.chain(clip), alignment.place[clip.frames]
        start, stop = np.searchsorted(place, [chain.pauses[n] + 1, chain.pauses[n + 1]]).tolist()
        if stop == start:
            return _silence(1)
        audio = np.pad(self._corpus.speech[clip.sound], _OVERLAP)[start * FRAME : stop * FRAME + 2 * _OVERLAP]
        faded = audio.astype(np.float32)
        faded *= np.float32(rng.uniform(0.07, 0.14) / np.sqrt(frame_powers(faded).max() + 1))
        faded[: len(_RAMP)] *= _RAMP
        faded[-len(_RAMP) :] *= _RAMP[::-1]
        states, tones = chain.states[place[start:stop]], chain.tones[place[start:stop]]
        if alignment.ratio[clip.frames][start:stop].mean() < _DOUBTFUL:
            states[:] = tones[:] = IGNORED
        return Spliced(faded, pitch_hz(self._corpus.features[clip.frames][start:stop]), states, tones)


def _silence(frames: int | np.integer) -> Spliced:
    labels = np.zeros(frames, np.int64)
    return Spliced(np.zeros(0, np.float32), np.zeros(frames), labels, labels)
