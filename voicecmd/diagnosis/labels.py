"""Finds the sentences of a grammar that a data set's label stands for, by how both are said."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache

from ..errors import GrammarError
from ..grammar.automaton import NO_INTENT, Label
from ..grammar.compiler import Compiled
from ..grammar.sentences import Sentence
from ..grammar.spec import Spec, Text
from ..lang import Language, get_language
from ..lang.words import Lexicon, Spoken

_LONGEST = 200  # characters; no command is near this
_MOST_STEPS = 20_000

Lattice = list[list[tuple[Spoken, int]]]  # from each place in a text, the syllables or words that lead to another


def _lattice(lexicon: Lexicon, text: str) -> Lattice:
    """It ends at its last place. It is empty if the text cannot be read."""
    lattice: Lattice = [[]]
    try:
        words = lexicon.words(Text(text, "")) if len(text) <= _LONGEST else []
    except GrammarError:
        words = []
    for word in words:
        start, last_steps = len(lattice) - 1, []
        for way in filter(None, word):
            at = start
            for spoken in way[:-1]:
                lattice[at].append((spoken, len(lattice)))
                at = len(lattice)
                lattice.append([])
            last_steps.append((at, way[-1]))
        for at, spoken in last_steps:
            lattice[at].append((spoken, len(lattice)))
        lattice += [[]] * bool(last_steps)
    return lattice if words else []


def _sound_alike(first: Spoken, second: Spoken) -> bool:
    """Where either has its usual reading: two rare readings that meet are a coincidence."""
    pairs = ((first, second), (second, first))
    return any(one.readings[0].pinyin == reading.pinyin for one, other in pairs for reading in other.readings)


def distinct(texts: Iterable[str], language: Language) -> list[str]:
    """The first of those that are said alike, as in simplified and traditional characters, or in digits and words."""
    lexicon = language.lexicon({})
    found: dict[object, str] = {}
    for text in dict.fromkeys(texts):
        sounds: object = text
        with suppress(GrammarError):
            words = lexicon.words(Text(text[: 10 * _LONGEST], ""))
            sounds = tuple(spoken.readings[0].pinyin for word in words for spoken in word[0])
        found.setdefault(sounds, text)
    return list(found.values())


class Labels:
    def __init__(self, spec: Spec, compiled: Compiled) -> None:
        self._compiled, self._language = compiled, get_language(compiled.language)
        self._lexicon = self._language.lexicon(spec.pronunciations)
        around = (*self._language.fillers, *(words.text for words in (*spec.skip_words, *spec.wake)))
        self._fillers = list(filter(None, (_lattice(self._lexicon, text) for text in around)))
        self.texts_of = cache(self._texts_of)

    def _texts_of(self, label: str) -> frozenset[str]:
        """As results spell them. It is empty if the grammar cannot say the label."""
        if not (lattice := _lattice(self._lexicon, label)):
            return frozenset()
        found = list(self._sentences(lattice))
        forms = self._language.spoken_forms(label)

        def likeness(sentence: Sentence) -> tuple[bool, int, int]:
            """Of homophones the one that is written so, and else the one that leaves the least to fillers."""
            is_same = bool(forms & self._language.spoken_forms(sentence.text))
            return is_same, len(sentence.labels), len(set(sentence.text) & set(label))

        best = max(found, key=likeness, default=None)
        return frozenset(s.text.strip() for s in found if best and (s.ending, s.slots) == (best.ending, best.slots))

    def _sentences(self, lattice: Lattice) -> Iterator[Sentence]:
        automaton, last = self._compiled.automaton, len(lattice) - 1
        ways: list[tuple[int, int, tuple[Label, ...]]] = [
            (at, self._compiled.start, ()) for at in self._past_fillers(lattice, 0)
        ]
        for _ in range(_MOST_STEPS):
            if not ways:
                return
            at, node, labels = ways.pop()
            if (ending := automaton.nodes[node].intent) != NO_INTENT and last in self._past_fillers(lattice, at):
                yield Sentence(labels, ending)
            ways += dict.fromkeys(
                (after, target, (*labels, label))
                for spoken, after in lattice[at]
                for label, target in automaton.arcs(node)
                if _sound_alike(spoken, label.spoken)
            )

    def _past_fillers(self, lattice: Lattice, start: int) -> Sequence[int]:
        """The places that no fillers, or any number of them, lead to."""
        places = [start]
        for place in places:
            places += {end for filler in self._fillers for end in _ends(lattice, place, filler, 0)} - {*places}
        return places


def _ends(lattice: Lattice, at: int, filler: Lattice, within: int) -> Iterator[int]:
    if within == len(filler) - 1:
        yield at
    for spoken, after in lattice[at]:
        for expected, further in filler[within]:
            if _sound_alike(spoken, expected):
                yield from _ends(lattice, after, filler, further)
