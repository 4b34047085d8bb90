"""The first alignment: a Gaussian for each state, from an even split of each clip's loud frames."""

from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from ...core.features import BANDS, PERIODICITY, Features
from .alignment import STRIDE, Alignment, Scorer, Scores, align, loudness
from .corpus import Clip, Corpus
from .states import UNIT_STATES, States

_PASSES = 12
_SAMPLE = 6000  # clips in each pass but the last
_PAUSE_COST = 12.0
_COSINES = np.cos(np.pi * np.outer(np.arange(BANDS) + 0.5, np.arange(1, 13)) / BANDS).astype(np.float32) / BANDS


def cepstra(features: Features) -> NDArray[np.float32]:
    """Cepstra less their mean over the speech, loudness and periodicity, with two orders of differences."""
    loud = loudness(features)
    shape = (features[:, :BANDS] / np.float32(256) + features[:, BANDS : 2 * BANDS] / np.float32(256)) @ _COSINES
    shape -= 0.7 * (loud @ shape) / max(loud.sum(), 1)  # not all of it: a short clip's mean is partly its vowel
    static = np.column_stack([shape, loud, features[:, PERIODICITY] / np.float32(1024)])
    padded = np.concatenate([static[:1], static, static[-1:]])
    return np.hstack([static, padded[2:] - padded[:-2], padded[2:] + padded[:-2] - 2 * static])


class Gaussians:
    def __init__(self, frames: NDArray[np.float32], states: NDArray[np.int64]) -> None:
        count = np.bincount(states, minlength=UNIT_STATES)[:, None]

        def smoothed_mean(values: NDArray[np.float32]) -> NDArray[np.float64]:
            sums = np.column_stack([np.bincount(states, column, UNIT_STATES) for column in values.T])
            return np.asarray((sums + 10 * values.mean(axis=0)) / (count + 10))

        mean = smoothed_mean(frames)
        variance = np.maximum(smoothed_mean(frames**2) - mean**2, 0.05 * frames.var(axis=0) + 1e-6)
        self._weights = np.hstack([mean / variance, -0.5 / variance]).T.astype(np.float32)
        self._offsets = (-0.5 * (mean**2 / variance + np.log(variance)).sum(axis=1)).astype(np.float32)

    def score(self, frames: NDArray[np.float32]) -> Scores:
        return np.asarray(np.hstack([frames, frames**2]) @ self._weights + self._offsets)


def _even_split(clip: Clip, features: Features) -> NDArray[np.int64]:
    speech = loudness(features) > 0.3
    nth = (np.cumsum(speech) - 1) * 5 * len(clip.syllables) // max(speech.sum(), 1)
    return np.where(speech, nth // 5 * STRIDE + nth % 5 + 1, 0)


def flat_start(corpus: Corpus, pool: Executor, seed: int) -> Alignment:
    alignment = Alignment.empty(corpus)
    drawn = np.random.default_rng(seed).permutation(len(corpus.training))[:_SAMPLE]
    sample = [corpus.training[n] for n in drawn]
    cached = {clip.sound: cepstra(corpus.features[clip.frames]) for clip in sample}
    frames = np.concatenate(list(cached.values()))
    for clip in sample:
        alignment.place[clip.frames] = _even_split(clip, corpus.features[clip.frames])

    def scores(clips: Sequence[Clip]) -> list[Scores]:
        return [
            model.score(cached[c.sound] if c.sound in cached else cepstra(corpus.features[c.frames])) for c in clips
        ]

    states = States()
    scorer = Scorer(states, scores, _PAUSE_COST)
    for n in tqdm(range(_PASSES), "flat start", unit="pass"):
        labels = [states.chain(clip.syllables)[alignment.place[clip.frames]] for clip in sample]
        model = Gaussians(frames, np.concatenate(labels))
        align(corpus, corpus.clips if n == _PASSES - 1 else sample, scorer, alignment, pool)
    alignment.ratio[:] = 0  # Gaussians are too crude to say which transcripts are wrong
    return alignment
