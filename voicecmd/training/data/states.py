"""The states that a model scores. Within a syllable, each half's states depend on the class of the other half."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from ...core.model import Model
from ...lang.zh.units import STATES_PER_UNIT, UNITS, Syllable

UNIT_STATES = sum(STATES_PER_UNIT)
FIRST_STATE = dict(zip(UNITS, np.cumsum((0, *STATES_PER_UNIT)).tolist(), strict=False))
UNIT_OF_STATE = np.repeat(np.arange(len(UNITS)), STATES_PER_UNIT)
CONTEXTS = 8  # VC_CONTEXTS in the core
_FEWEST_SYLLABLES = 60  # a rarer context shares the state of the commonest
_INITIAL_CLASSES = ("_a _o _e _y _w _v", "b p f", "d t", "g k h", "j q x", "z c s", "zh ch sh r", "m n l")
_FINAL_CLASSES = (  # by their first sound
    "a ai an ang ao",
    "e ei en eng er o ou",
    "i ia ian iang iao ie in ing iou",
    "u ua uai uan uang uei uen ueng uo ong",
    "v van ve vn iong",
    "ii iii",
)
CONTEXT_OF = {"sil": 0} | {
    unit: n
    for classes in (_INITIAL_CLASSES, _FINAL_CLASSES)
    for n, units in enumerate(classes)
    for unit in units.split()
}

Labels = NDArray[np.int64]


def _in_context(syllables: Iterable[Syllable]) -> tuple[list[int], list[int]]:
    """The units' own states along a chain, and the context of each."""
    states, contexts = [0], [0]
    for initial, final, _ in syllables:
        first, second = FIRST_STATE[initial], FIRST_STATE[final]
        states += [first, first + 1, second, second + 1, second + 2, 0]
        contexts += [CONTEXT_OF[final]] * 2 + [CONTEXT_OF[initial], 0, 0, 0]
    return states, contexts


class States:
    """`ties` gives the scored state for each unit's state and context. The default ignores the context."""

    def __init__(self, ties: Labels | None = None) -> None:
        self.ties = np.tile(np.arange(UNIT_STATES)[:, None], CONTEXTS) if ties is None else ties
        self.count = int(self.ties.max()) + 1

    @property
    def units(self) -> Labels:
        """Each state's unit."""
        return np.asarray(UNIT_OF_STATE[self.counterparts(States())])

    @property
    def places(self) -> Labels:
        """Each state's place in its unit, from 0."""
        return np.asarray(self.counterparts(States()) - np.array([*FIRST_STATE.values()])[self.units])

    @staticmethod
    def for_speech(sentences: Iterable[Sequence[Syllable]]) -> "States":
        counts = np.zeros((UNIT_STATES, CONTEXTS), np.int64)
        np.add.at(counts, _in_context(syllable for sentence in sentences for syllable in sentence), 1)
        commonest = counts.argmax(axis=1)[:, None]
        contexts = np.where(counts >= _FEWEST_SYLLABLES, np.arange(CONTEXTS), commonest)
        keys = contexts + CONTEXTS * np.arange(UNIT_STATES)[:, None]
        return States(np.unique(keys, return_inverse=True)[1].reshape(keys.shape))

    def chain(self, syllables: Sequence[Syllable]) -> Labels:
        """A pause, then five states and a pause for each syllable."""
        return np.asarray(self.ties[_in_context(syllables)])

    def counterparts(self, other: "States") -> Labels:
        """For each of these states, one of the other's that stands for the same sound."""
        return np.asarray(other.ties.ravel()[np.unique(self.ties, return_index=True)[1]])


def states_of(model: Model) -> States:
    ties = model.sections.get(b"TIES")
    return States(np.frombuffer(ties, "<u2").reshape(-1, CONTEXTS).astype(np.int64) if ties else None)
