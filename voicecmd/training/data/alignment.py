"""Forced alignment: each frame's state and tone, given the syllables and any state scorer."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from tempfile import TemporaryFile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.features import LEVEL, Features
from ...lang.zh.units import Syllable
from .corpus import Clip, Corpus
from .states import States

TONES = 6  # 0 outside finals
IGNORED = -1
STRIDE = 6  # a chain has a pause, then five states and a pause for each syllable; pauses may be skipped
_BATCH_FRAMES = 20000
_QUIET = 0.17  # on the scale of loudness()
_EDGE_FRAMES, _LONGEST_ONSET, _SHORTEST_PAUSE = 2, 7, 3  # a shorter silence is a stop's closure

Scores = NDArray[np.float32]


class Scorer(NamedTuple):
    states: States
    scores: Callable[[Sequence[Clip]], list[Scores]]  # log likelihoods: a row a frame, a column a state
    pause_cost: float


class Alignment(NamedTuple):
    """A value for every frame of the corpus."""

    place: NDArray[np.int16]  # in the clip's chain
    ratio: NDArray[np.float32]  # the score of that state, less the best state's

    @staticmethod
    def empty(corpus: Corpus) -> "Alignment":
        """In files that have no name, so that it takes no memory that the system cannot take back."""
        with TemporaryFile(dir=corpus.work) as places, TemporaryFile(dir=corpus.work) as ratios:
            place = np.memmap(places, np.int16, "w+", shape=len(corpus.features))
            return Alignment(np.asarray(place), np.asarray(np.memmap(ratios, np.float32, "w+", shape=len(place))))


def tone_chain(syllables: Sequence[Syllable]) -> NDArray[np.int64]:
    return np.array([0, *(tone for s in syllables for tone in (0, 0, s.tone, s.tone, s.tone, 0))])


def loudness(features: Features) -> NDArray[np.float32]:
    """0 at the clip's background, or 45 dB down if that is higher, and 1 at its peak."""
    level = features[:, LEVEL] / np.float32(256)
    ordered = np.sort(level)
    peak = ordered[-1 - len(level) // 50]
    floor = max(ordered[len(level) // 20], peak - 15)
    return np.asarray(np.maximum(level - floor, 0) / max(peak - floor, 1), np.float32)


def with_pauses_restored(path: NDArray[np.int64], loud: NDArray[np.float32]) -> NDArray[np.int64]:
    """Give back the silence that a syllable's outer states have taken.

    Left alone they take more with each round of training, until an initial means any faint noise.
    """
    starts = np.flatnonzero(np.diff(path, prepend=-1)).tolist()
    restored, quiet = path.copy(), loud < _QUIET
    for start, stop in zip(starts, [*starts[1:], len(path)], strict=True):
        place = path[start]
        if stop - start <= _EDGE_FRAMES:
            continue
        if place % STRIDE == 1:
            found = np.flatnonzero(quiet[start : stop - _EDGE_FRAMES])
            taken = max(found[-1] + 1 if len(found) else 0, stop - start - _LONGEST_ONSET)
            if taken >= _SHORTEST_PAUSE or start == 0 or path[start - 1] == place - 1:
                restored[start : start + taken] = place - 1
        elif place % STRIDE == STRIDE - 1:
            found = np.flatnonzero(quiet[start + _EDGE_FRAMES : stop])
            taken = stop - start - _EDGE_FRAMES - found[0] if len(found) else 0
            if taken >= _SHORTEST_PAUSE or stop == len(path) or path[stop] == place + 1:
                restored[stop - taken : stop] = place + 1
    return restored


def align(corpus: Corpus, clips: Sequence[Clip], scorer: Scorer, into: Alignment, pool: Executor) -> None:
    def one_batch(batch: list[Clip]) -> None:
        scores, chains = scorer.scores(batch), [scorer.states.chain(clip.syllables) for clip in batch]
        paths = viterbi(scores, chains, scorer.pause_cost)
        for clip, score, states, path in zip(batch, scores, chains, paths, strict=True):
            path = with_pauses_restored(path, loudness(corpus.features[clip.frames]))
            into.place[clip.frames] = path
            into.ratio[clip.frames] = score[np.arange(len(path)), states[path]] - score.max(axis=1)

    list(pool.map(one_batch, _batches(clips)))


def _batches(clips: Sequence[Clip]) -> Iterator[list[Clip]]:
    batch: list[Clip] = []
    for clip in sorted(clips, key=lambda clip: clip.frames.stop - clip.frames.start):
        batch.append(clip)
        if len(batch) * (clip.frames.stop - clip.frames.start) >= _BATCH_FRAMES:
            yield batch
            batch = []
    if batch:
        yield batch


def viterbi(scores: list[Scores], chains: list[NDArray[np.int64]], pause_cost: float) -> list[NDArray[np.int64]]:
    """The best path through each chain, for clips of similar length at once."""
    lengths, sizes = np.array([len(s) for s in scores]), np.array([len(c) for c in chains])
    clips = np.arange(len(scores))
    emitted = np.zeros((lengths.max(), len(scores), sizes.max()), np.float32)
    for n in clips:
        emitted[: lengths[n], n, : sizes[n]] = scores[n][:, chains[n]]
    entry_cost = np.zeros(emitted.shape[1:], np.float32)
    entry_cost[:, STRIDE::STRIDE] = pause_cost
    entry_cost[clips, sizes - 1] = 0

    best = np.full(emitted.shape[1:], -np.inf, np.float32)
    best[:, :2] = emitted[0, :, :2]
    moves, totals = np.zeros(emitted.shape, np.int8), best.copy()
    for t in range(1, len(emitted)):
        arriving = best[:, :-1] - entry_cost[:, 1:]
        over_pause = best[:, STRIDE - 1 : -2 : STRIDE]
        skips = over_pause > arriving[:, STRIDE::STRIDE]
        arriving[:, STRIDE::STRIDE] = np.maximum(over_pause, arriving[:, STRIDE::STRIDE])
        moves[t, :, 1:] = arriving > best[:, 1:]
        moves[t, :, STRIDE + 1 :: STRIDE] <<= skips
        best[:, 1:] = np.maximum(best[:, 1:], arriving)
        best += emitted[t]
        totals[lengths == t + 1] = best[lengths == t + 1]

    place = sizes - 1 - (totals[clips, sizes - 2] > totals[clips, sizes - 1])
    paths = np.zeros(emitted.shape[:2], np.int64)
    for t in reversed(range(len(emitted))):
        paths[t] = place
        place = place - moves[t, clips, place] * (t < lengths)
    return [paths[: lengths[n], n] for n in clips]
