"""The states that a model scores, and the chain of them that a transcript becomes."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.model import Model
from ...lang.phonology import NO_TONE, Phonology, Token, phonology

Labels = NDArray[np.int64]


class Chain(NamedTuple):
    """The places that a clip's frames can be in: a pause, then each token's variants one after another and a pause.

    A path takes one variant of each token, and may skip any pause, so its place never falls.
    """

    states: Labels  # of each place; 0 is silence
    tones: Labels
    pauses: Labels  # the place before each token, and the last
    starts: Labels  # the first place of each variant
    ends: Labels  # and its last

    @property
    def segments(self) -> Labels:
        """For each place: 2k in pause k, and 2k + 1 in token k."""
        return np.asarray(2 * np.cumsum(self.states == 0) - 1 - (self.states == 0))


def _rows(language: Phonology, units: Sequence[str]) -> list[int]:
    sizes = (language.states_per_unit[language.units.index(unit)] for unit in units)
    return [language.first_state[unit] + n for unit, size in zip(units, sizes, strict=True) for n in range(size)]


class States:
    """`ties` gives the scored state for each unit's state and context. The default ignores the context."""

    def __init__(self, ties: Labels | None = None, language: Phonology | None = None) -> None:
        self.language = language or phonology()
        rows = np.arange(sum(self.language.states_per_unit))
        self.ties = np.tile(rows[:, None], self.language.contexts) if ties is None else ties
        self.count, self.tones = int(self.ties.max()) + 1, self.language.tones
        self._spelled: dict[Token, list[tuple[list[int], list[int]]]] = {}

    @property
    def untied(self) -> "States":
        """One for each state of each unit."""
        return States(None, self.language)

    @property
    def units(self) -> Labels:
        """Each state's unit."""
        sizes = self.language.states_per_unit
        return np.asarray(np.repeat(np.arange(len(sizes)), sizes)[self.counterparts(self.untied)])

    @property
    def places(self) -> Labels:
        """Each state's place in its unit, from 0."""
        return np.asarray(self.counterparts(self.untied) - np.array([*self.language.first_state.values()])[self.units])

    @staticmethod
    def for_speech(sentences: Iterable[Sequence[Token]], language: Phonology | None = None) -> "States":
        language = language or phonology()
        counts = np.zeros((sum(language.states_per_unit), language.contexts))
        for token, count in Counter(token for sentence in sentences for token in sentence).items():
            for units in token.variants:
                np.add.at(counts, (_rows(language, units), language.contexts_of(units)), count / len(token.variants))
        return States(language.tie(counts.astype(np.int64)), language)

    def spell(self, token: Token) -> list[tuple[list[int], list[int]]]:
        """The states of each variant, and their tones."""
        if token not in self._spelled:
            variants = []
            for units in token.variants:
                states = self.ties[_rows(self.language, units), self.language.contexts_of(units)].tolist()
                toned = len(_rows(self.language, units[-1:]))
                variants.append((states, [NO_TONE] * (len(states) - toned) + [token.tone] * toned))
            self._spelled[token] = variants
        return self._spelled[token]

    def chain_of(self, tokens: Sequence[Token]) -> Chain:
        states, tones, pauses, starts, ends = [0], [NO_TONE], [0], [], []
        for token in tokens:
            for own, own_tones in self.spell(token):
                starts.append(len(states))
                states += own
                tones += own_tones
                ends.append(len(states) - 1)
            pauses.append(len(states))
            states.append(0)
            tones.append(NO_TONE)
        return Chain(*(np.array(values, np.int64) for values in (states, tones, pauses, starts, ends)))

    def chain(self, tokens: Sequence[Token]) -> Labels:
        """The state at each place of their Chain."""
        return self.chain_of(tokens).states

    def counterparts(self, other: "States") -> Labels:
        """For each of these states, one of the other's that stands for the same sound."""
        return np.asarray(other.ties.ravel()[np.unique(self.ties, return_index=True)[1]])


def states_of(model: Model) -> States:
    language = phonology(model.language)
    return States(language.ties_of(model.sections), language)
