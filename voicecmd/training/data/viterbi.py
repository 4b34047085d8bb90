"""The best path through a chain, for many clips at once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .states import Chain, Labels

Scores = NDArray[np.float32]


class _Joined:
    """Chains end to end, with one more place at the very end, which no path can be in."""

    def __init__(self, chains: Sequence[Chain]) -> None:
        self.offsets = np.cumsum([0, *(len(chain.states) for chain in chains)])
        placed = list(zip(chains, self.offsets, strict=False))
        self.pauses = np.concatenate([chain.pauses + offset for chain, offset in placed])
        self.starts = np.concatenate([chain.starts + offset for chain, offset in placed])
        ends = np.concatenate([chain.ends + offset for chain, offset in placed])
        self.firsts, self.lasts = (np.searchsorted(self.pauses, at) for at in (self.offsets[:-1], self.offsets[1:] - 1))
        self.pause_before = np.searchsorted(self.pauses, np.arange(self.offsets[-1]), "right") - 1  # or at a place
        after = self.pause_before[ends] + 1
        nth = np.arange(len(ends)) - np.searchsorted(after, after)
        self.exits = np.full((nth.max() + 1, len(self.pauses)), self.offsets[-1])  # the ends that lead to each pause
        self.exits[nth, after] = ends


def viterbi(scores: Sequence[Scores], chains: Sequence[Chain], pause_cost: float) -> list[Labels]:
    """Each frame's place. It is quickest for clips of similar length. A pause at either end costs nothing."""
    joined, lengths = _Joined(chains), np.array([len(score) for score in scores])
    pauses, starts, exits = joined.pauses, joined.starts, joined.exits
    emitted = np.zeros((lengths.max(), joined.offsets[-1]), np.float32)
    for score, chain, offset in zip(scores, chains, joined.offsets, strict=False):
        emitted[: len(score), offset : offset + len(chain.states)] = score[:, chain.states]
    costs = np.full(len(pauses), pause_cost, np.float32)
    costs[joined.lasts] = 0

    padded = np.full(joined.offsets[-1] + 1, -np.inf, np.float32)
    best, arriving, entries = padded[:-1], padded[:-1].copy(), joined.pause_before[starts]
    best[joined.offsets[:-1]] = 0
    moved = np.zeros(emitted.shape, bool)
    before = np.zeros(
        (len(emitted) + 1, len(exits) + 1, len(pauses)), np.float32
    )  # each pause's score, then its exits'
    watched = np.vstack([pauses, exits])
    for t, emission in enumerate(emitted):
        padded.take(watched, out=before[t])
        leaving = before[t, 1:].max(axis=0)
        arriving[1:] = best[:-1]
        arriving[pauses] = leaving - costs
        arriving[starts] = np.maximum(leaving, before[t, 0])[entries]
        np.greater(arriving, best, out=moved[t])
        np.maximum(arriving, best, out=best)
        best += emission
    padded.take(watched, out=before[-1])

    is_start = np.zeros(len(best), bool)
    is_start[starts] = True
    paths = []
    for length, last, offset in zip(lengths, joined.lasts, joined.offsets, strict=False):
        path, place, t = np.empty(length, np.int64), watched[before[length, :, last].argmax(), last], length
        while t:  # a place at a time
            entered = max(moved[:t, place].tobytes().rfind(1), 0)
            path[entered:t], t, pause = place - offset, entered, joined.pause_before[place]
            if place == pauses[pause]:
                place = exits[before[t, 1:, pause].argmax(), pause]
            else:
                place = watched[before[t, :, pause].argmax(), pause] if is_start[place] else place - 1
        paths.append(path)
    return paths
