"""Commands that differ from what was said by one real word or syllable, as "bedroom" does from "bathroom"."""

import string
from collections import defaultdict
from difflib import SequenceMatcher

import numpy as np
from numpy.random import Generator

from ...lang import get_language
from ...lang.words import Spoken
from ..data.corpus import Corpus
from .trials import Command, spoken

_CLIPS = 6000  # whose words are the vocabulary
_OTHER_TONE, _TOLD_BY_TONE = 0.3, 3  # the share of near misses, of commands of so many tokens or fewer
_ALIKE, _ANY, _LEFT_OUT = 0.45, 0.15, 0.3  # the shares of the others; the rest have a token inserted
_OTHER_PAIR, _WITH_PAIRS = 0.25, 5  # the share in which two tokens give way to others, of commands of so many or more
_TRIES = (2, 10, 40)  # rhyming words, of which the nearest is taken


class NearMisses:
    def __init__(self, corpus: Corpus) -> None:
        self._running = [
            spoken(*pair)
            for clip in corpus.clips[:: 1 + len(corpus.clips) // _CLIPS]
            for pair in zip(clip.spellings, clip.tokens, strict=True)
        ]
        self._language = get_language(corpus.language.code)
        self._rhymes: dict[tuple[str, ...], list[Spoken]] = defaultdict(list)
        self._by_units: dict[str, list[Spoken]] = defaultdict(list)
        for word in dict.fromkeys(self._running):
            for key in _rhymes(word):
                self._rhymes[key].append(word)
            if corpus.language.tones:
                self._by_units[_toneless(word)].append(word)

    def any_word(self, rng: Generator) -> Spoken:
        return self._running[rng.integers(len(self._running))]

    def of(self, command: Command, rng: Generator) -> Command:
        """With one token in another tone, changed to a like one or to any, left out, or inserted; or two changed."""
        if len(command) >= _WITH_PAIRS and rng.random() < _OTHER_PAIR:
            n, at = int(rng.integers(len(command) - 1)), int(rng.integers(len(self._running)))
            return (*command[:n], *self._running[at : at + rng.integers(1, 4)], *command[n + 2 :])
        sizes = np.array([len(word.readings[0].pinyin.split()) for word in command])  # "a" for "the" changes no meaning
        n, edit = int(rng.choice(len(command), p=sizes**2 / (sizes**2).sum())), rng.random()
        twins = [word for word in self._by_units.get(_toneless(command[n]), ()) if word != command[n]]
        if twins and len(command) <= _TOLD_BY_TONE and rng.random() < _OTHER_TONE:
            return (*command[:n], twins[rng.integers(len(twins))], *command[n + 1 :])
        if edit < _ALIKE + _ANY or len(command) < 3:
            other = (edit < _ALIKE and self._like(command[n], rng)) or self.any_word(rng)
            if self._may_sound_the_same(other, command[n]):
                return (*command[:n], other, *command[n:])
            return (*command[:n], other, *command[n + 1 :])
        n = min(max(n, 1), len(command) - 2)  # at either end, that would be an embedded command or a part of one
        if edit < _ALIKE + _ANY + _LEFT_OUT:
            return (*command[:n], *command[n + 1 :])
        return (*command[:n], self.any_word(rng), *command[n:])

    def _like(self, word: Spoken, rng: Generator) -> Spoken | None:
        rhymes = self._rhymes.get(_rhymes(word)[rng.integers(2)], [word])
        tried = (rhymes[n] for n in rng.integers(len(rhymes), size=rng.choice(_TRIES)))
        others = [other for other in tried if not self._may_sound_the_same(other, word)]
        return max(others, key=lambda other: SequenceMatcher(None, _sounds(other), _sounds(word)).ratio(), default=None)

    def _may_sound_the_same(self, one: Spoken, other: Spoken) -> bool:
        """The difference may be only an accent, which a grammar allows."""
        return bool({*map(self._language.family, one.readings)} & {*map(self._language.family, other.readings)})


def _toneless(word: Spoken) -> str:
    return word.readings[0].pinyin.rstrip(string.digits)


def _sounds(word: Spoken) -> list[str]:
    """A word's phones, or a syllable's letters."""
    sounds = _toneless(word)
    return sounds.split() if sounds.isupper() else list(sounds)


def _rhymes(word: Spoken) -> list[tuple[str, ...]]:
    """Words that share a key sound alike at their start, or at their end."""
    sounds = _sounds(word)
    shared = min((len(sounds) + 1) // 2, 3)
    return [(*sounds[:shared], ""), ("", *sounds[-shared:])]
