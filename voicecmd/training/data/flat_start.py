"""The first alignment: a Gaussian for each state, from an even split of each clip's loud frames."""

from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from ...core.features import BANDS, PERIODICITY, Features
from .alignment import Alignment, Scorer, Scores, align, loudness
from .corpus import Clip, Corpus
from .states import Chain

_PASSES = 12
_SAMPLE_FRAMES = 400_000  # in each pass but the last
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
    def __init__(self, frames: NDArray[np.float32], states: NDArray[np.int64], size: int) -> None:
        count = np.bincount(states, minlength=size)[:, None]

        def smoothed_mean(values: NDArray[np.float32]) -> NDArray[np.float64]:
            sums = np.column_stack([np.bincount(states, column, size) for column in values.T])
            return np.asarray((sums + 10 * values.mean(axis=0)) / (count + 10))

        mean = smoothed_mean(frames)
        variance = np.maximum(smoothed_mean(frames**2) - mean**2, 0.05 * frames.var(axis=0) + 1e-6)
        self._weights = np.hstack([mean / variance, -0.5 / variance]).T.astype(np.float32)
        self._offsets = (-0.5 * (mean**2 / variance + np.log(variance)).sum(axis=1)).astype(np.float32)

    def score(self, frames: NDArray[np.float32]) -> Scores:
        return np.asarray(np.hstack([frames, frames**2]) @ self._weights + self._offsets)


def _even_split(chain: Chain, features: Features) -> NDArray[np.int64]:
    """Over the first variant of each token."""
    firsts = np.flatnonzero(np.isin(chain.starts - 1, chain.pauses))
    places = np.concatenate([np.arange(chain.starts[n], chain.ends[n] + 1) for n in firsts])
    speech = loudness(features) > 0.3
    return np.where(speech, places[(np.cumsum(speech) - speech) * len(places) // (speech.sum() + 1)], 0)


def flat_start(corpus: Corpus, pool: Executor, seed: int) -> Alignment:
    alignment = Alignment.empty(corpus)
    drawn = np.random.default_rng(seed).permutation(len(corpus.training))
    ends = np.cumsum([corpus.training[n].frames.stop - corpus.training[n].frames.start for n in drawn])
    sample = [corpus.training[n] for n in drawn[ends <= _SAMPLE_FRAMES]]
    states = corpus.states.untied
    chains = [states.chain_of(clip.tokens) for clip in sample]
    cached = {clip.sound: cepstra(corpus.features[clip.frames]) for clip in sample}
    frames = np.concatenate(list(cached.values()))
    for clip, chain in zip(sample, chains, strict=True):
        alignment.place[clip.frames] = _even_split(chain, corpus.features[clip.frames])

    def scores(clips: Sequence[Clip]) -> list[Scores]:
        return [
            model.score(cached[c.sound] if c.sound in cached else cepstra(corpus.features[c.frames])) for c in clips
        ]

    scorer = Scorer(states, scores, _PAUSE_COST)
    for n in tqdm(range(_PASSES), "flat start", unit="pass"):
        labels = [chain.states[alignment.place[clip.frames]] for clip, chain in zip(sample, chains, strict=True)]
        model = Gaussians(frames, np.concatenate(labels), states.count)
        align(corpus, corpus.clips if n == _PASSES - 1 else sample, scorer, alignment, pool)
    alignment.ratio[:] = 0  # Gaussians are too crude to say which transcripts are wrong
    return alignment
