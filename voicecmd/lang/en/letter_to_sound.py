"""Guesses a word's phones from its spelling, with a perceptron that tools/train_letter_to_sound.py fits to CMUdict.

Each letter has a sound: no phone, one or two. The word is read from its end, since endings decide much of the stress.
A letter's sound is predicted from the letters around it and the sounds after it, and a beam keeps the best readings.
"""

from collections.abc import Mapping
from functools import cache
from importlib import resources

import numpy as np
from numpy.typing import NDArray

from .units import Phones

WEIGHTS = "letter_to_sound.npz"
LETTERS = " 'abcdefghijklmnopqrstuvwxyz"  # the space stands beyond the word's ends
REACH, HISTORY = 5, 4  # letters on each side, and sounds after
LAYERS = ("inputs", "hidden", "output")
_BEAM = 6
_RUNNER_UP = 1.2  # nats; a second reading this near the best is offered too

Numbers = NDArray[np.int64]


def letter_inputs(word: str) -> Numbers:
    """For each letter, the rows of the first layer that the letters around it choose."""
    padded = np.array([LETTERS.index(letter) for letter in " " * REACH + word + " " * REACH])
    window = np.arange(2 * REACH + 1)
    return np.asarray(padded[np.arange(len(word))[:, None] + window] + len(LETTERS) * window)


def sound_inputs(following: Numbers, sounds: int) -> Numbers:
    """The rows that the HISTORY sounds after a letter choose. Beyond the word's end they are 0, the silent one."""
    return np.asarray(following + (2 * REACH + 1) * len(LETTERS) + sounds * np.arange(HISTORY))


class LetterToSound:
    def __init__(self, arrays: Mapping[str, NDArray[np.generic]]) -> None:
        self._sounds = [tuple(str(sound).split()) for sound in arrays["sounds"]]
        self._inputs, self._hidden, self._output = (
            arrays[name].astype(np.float32) * arrays[f"{name}_scale"].astype(np.float32) for name in LAYERS
        )

    def guess(self, word: str) -> tuple[Phones, ...]:
        readings, costs = np.zeros((1, HISTORY), np.int64), np.zeros(1)
        for letters in letter_inputs(word)[::-1]:
            x = self._inputs[letters].sum(axis=0)
            x = x + self._inputs[sound_inputs(readings[:, :HISTORY], len(self._sounds))].sum(axis=1)
            for layer in (self._hidden, self._output):  # the last row is the bias
                x = np.maximum(x, 0) @ layer[:-1] + layer[-1]
            totals = (costs[:, None] + np.logaddexp.reduce(x, axis=1, keepdims=True) - x).ravel()
            best = np.argsort(totals, kind="stable")[:_BEAM]
            readings, costs = np.column_stack([best % x.shape[1], readings[best // x.shape[1]]]), totals[best]
        near = readings[costs <= costs[0] + _RUNNER_UP]
        found = dict.fromkeys(tuple(phone for n in reading for phone in self._sounds[n]) for reading in near)
        return tuple(filter(None, found))[:2]


@cache
def _shipped() -> LetterToSound:
    with (resources.files(__package__) / WEIGHTS).open("rb") as stream, np.load(stream) as arrays:
        return LetterToSound(arrays)


def guess(word: str) -> tuple[Phones, ...]:
    """The likeliest reading of lower-case letters, and perhaps a second; none if all seem silent."""
    return _shipped().guess(word)
