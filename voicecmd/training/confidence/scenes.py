"""Stages what a device hears in a home, from the speech of people whom the scorer never heard.

Stretches of their sentences stand in for commands. Each round has a grammar of such stretches, and scenes in which one
of them is said, is nearly said, is said inside a sentence, or is not said at all.
"""

import string
from collections import defaultdict

import numpy as np
from numpy.random import Generator

from ...audio.convert import RATE, Floats
from ...lang import get_language
from ...lang.words import Spoken
from .trials import Command, Round, Scene, Stretch, Trial, Trials, silence, spoken, text_of

_COMMANDS, _SHORTEST_OTHER = 300, 6  # in a grammar, and the units of those that are only there to compete
# The units in a grammar's shortest command. Where there are many short ones, they take nearly all of the false matches,
# and the verifier would learn that a long command is never wrong.
_SHORTEST = (2, 4, 4, 6, 6, 8)
_SHORTEST_AGAIN = 4  # in a grammar with which the talk is heard again
_COUNTS = {Scene.COMMAND: 90, Scene.AFTER_TALK: 10, Scene.NEAR_MISS: 50, Scene.OUTSIDER: 40, Scene.EMBEDDED: 25}
_RIVALLED = 0.25  # the share of commands whose near miss is in the grammar too
_OTHER_TONE, _TOLD_BY_TONE = 0.3, 3  # the share of near misses, of commands of so many tokens or fewer
_TALKS, _TALK_SECONDS, _NOISES, _NOISE_SECONDS = 10, 25, 4, 10
# Tokens before and after an embedded command.
_EXTRAS = ((1, 0), (0, 1), (0, 1), (2, 0), (0, 2), (4, 0), (0, 4), (3, 3))
_SEVERITIES = (0.2, 0.7, 1.2)  # of the room, the noise and the microphone
_OVER_TALK, _TALK_BEFORE, _TALK_AFTER = 0.25, 2.5, 0.8  # the share of scenes, and seconds
_IN_STREAM, _LEAD, _TAIL = 0.4, (0.5, 2.0), 0.7  # the share of the others that have the room's sound around them
_SENTENCE, _WHOLE = 4, 100  # tokens, at least and at most, of a sentence in talk


class Stage:
    def __init__(self, trials: Trials) -> None:
        self._trials, corpus = trials, trials.corpus
        self._running = [
            spoken(*pair)
            for clip in corpus.clips[:: 1 + len(corpus.clips) // 3000]
            for pair in zip(clip.spellings, clip.tokens, strict=True)
        ]
        self._language = get_language(corpus.language.code)
        self._rhymes: dict[tuple[int, str], list[Spoken]] = defaultdict(list)
        self._by_units: dict[str, list[Spoken]] = defaultdict(list)
        for word in dict.fromkeys(self._running):
            for key in _rhymes(word):
                self._rhymes[key].append(word)
            if corpus.language.tones:
                self._by_units[_toneless(word)].append(word)

    def round(self, rng: Generator) -> Round:
        trials, corpus = self._trials, self._trials.corpus
        commands, scenes = list[Command](), list[Trial]()
        shortest = int(rng.choice(_SHORTEST))
        for scene, count in _COUNTS.items():
            for stretch in trials.stretches(*trials.unseen(), count, rng, 0 if scene == Scene.OUTSIDER else shortest):
                if scene == Scene.NEAR_MISS or (scene == Scene.COMMAND and rng.random() < _RIVALLED):
                    commands.append(self._near_miss(stretch.command, rng))
                if scene not in (Scene.NEAR_MISS, Scene.OUTSIDER):
                    commands.append(stretch.command)
                scenes.append(self._trial(scene, stretch, rng))
        count = max(_COMMANDS - len(commands), 1)
        others = trials.stretches(corpus.training, corpus.chances, count, rng, max(shortest, _SHORTEST_OTHER))
        commands += [stretch.command for stretch in others]
        scenes += [self._talk(rng) for _ in range(_TALKS)]
        scenes += [Trial(trials.augmenter.record(silence(_NOISE_SECONDS), rng), Scene.NOISE) for _ in range(_NOISES)]
        listed = set(commands)  # by chance, a phrase that is meant to be outside the grammar may be in it
        return Round(
            commands, [t._replace(scene=Scene.COMMAND) if _is_listed_outsider(t, listed) else t for t in scenes]
        )

    def with_other_grammar(self, one: Round, rng: Generator) -> Round:
        """The round's talk and outsiders again. Their rare false matches are found faster than new ones are staged."""
        corpus, shortest = self._trials.corpus, int(rng.choice(_SHORTEST))
        shortest = max(shortest, _SHORTEST_AGAIN)
        stretches = self._trials.stretches(corpus.training, corpus.chances, _COMMANDS, rng, shortest)
        commands = [stretch.command for stretch in stretches]
        again = [trial for trial in one.trials if trial.scene in (Scene.TALK, Scene.OUTSIDER)]
        listed = set(commands)
        return Round(commands, [trial for trial in again if not _is_listed_outsider(trial, listed)])

    def _trial(self, scene: Scene, stretch: Stretch, rng: Generator) -> Trial:
        wider = stretch.widened(*_EXTRAS[rng.integers(len(_EXTRAS))]) if scene == Scene.EMBEDDED else stretch
        if scene == Scene.EMBEDDED and wider == stretch:
            scene = Scene.COMMAND
        over_talk = rng.random() < _OVER_TALK
        lead, tail = (_TALK_BEFORE, _TALK_AFTER) if over_talk else _margins(rng)
        before = [silence(lead)]
        if scene == Scene.AFTER_TALK:
            before += [self._trials.voice(stretch.widened(6, 6), rng), silence(rng.uniform(0.3, 1.5))]
        audio = np.concatenate([*before, self._trials.voice(wider, rng), silence(tail)])
        samples = self._trials.augmenter.record(audio, rng, rng.choice(_SEVERITIES), over_talk)
        others = stretch.widened(6, 6) if scene == Scene.AFTER_TALK else wider
        return Trial(samples, scene, stretch, sum(map(len, before)) / RATE, text_of(others.command))

    def _near_miss(self, command: Command, rng: Generator) -> Command:
        """With one token in another tone, changed to a like one or to any, left out, or inserted."""
        n, edit = int(rng.integers(len(command))), rng.random()
        twins = [word for word in self._by_units.get(_toneless(command[n]), ()) if word != command[n]]
        if twins and len(command) <= _TOLD_BY_TONE and rng.random() < _OTHER_TONE:
            return (*command[:n], twins[rng.integers(len(twins))], *command[n + 1 :])
        other = self._running[rng.integers(len(self._running))]
        if edit < 0.3 and (alike := self._rhymes.get(_rhymes(command[n])[rng.integers(2)])):
            other = alike[rng.integers(len(alike))]
        if edit < 0.6 or len(command) < 3:
            if (
                self._language.family(other.readings[0]) == self._language.family(command[n].readings[0])
                and edit > 0.05
            ):
                return self._near_miss(command, rng)  # it may be only an accent, which the grammar allows
            return (*command[:n], other, *command[n + 1 :])
        n = min(max(n, 1), len(command) - 2)  # at either end, that would be an embedded command or a part of one
        return (*command[:n], *command[n + 1 :]) if edit < 0.88 else (*command[:n], other, *command[n:])

    def _talk(self, rng: Generator) -> Trial:
        """Sentences with their own pauses: of unseen speakers, of others, and of the corpus's untranscribed talk."""
        trials, pieces, words = self._trials, list[Floats](), list[str]()
        corpus, is_foreign = trials.corpus, len(trials.corpus.talk) and rng.random() < 0.25
        while sum(map(len, pieces)) < _TALK_SECONDS * RATE:
            if is_foreign:
                audio = corpus.talk[int(rng.integers(len(corpus.talk)))].astype(np.float32)
            else:
                source = trials.unseen() if rng.random() < 0.5 else (corpus.training, corpus.chances)
                clip = source[0][rng.choice(len(source[0]), p=source[1] / source[1].sum())]
                if len(clip.tokens) < _SENTENCE and rng.random() < 0.9:
                    continue
                audio = trials.voice(Stretch(clip, range(min(len(clip.tokens), _WHOLE))), rng)
                words += clip.spellings
            pieces += [audio / max(np.abs(audio).max(initial=0), 1e-6), silence(rng.exponential(0.4))]
        audio = np.concatenate(pieces)[: _TALK_SECONDS * RATE]
        return Trial(
            trials.augmenter.record(audio, rng, rng.choice(_SEVERITIES[1:])), Scene.TALK, other_words=" ".join(words)
        )


def _margins(rng: Generator) -> tuple[float, float]:
    """Seconds before and after the words: as in a stream, where noise may pass for other speech, or in a recording."""
    return (rng.uniform(*_LEAD), _TAIL) if rng.random() < _IN_STREAM else (rng.uniform(0, 0.3), rng.uniform(0, 0.5))


def _toneless(word: Spoken) -> str:
    return word.readings[0].pinyin.rstrip(string.digits)


def _rhymes(word: Spoken) -> list[tuple[int, str]]:
    """Words that share a key sound alike at their start, or at their end."""
    sounds = word.readings[0].pinyin
    half = (len(sounds) + 1) // 2
    return [(len(sounds), sounds[:half]), (-len(sounds), sounds[-half:])]


def _is_listed_outsider(trial: Trial, listed: set[Command]) -> bool:
    return trial.scene in (Scene.NEAR_MISS, Scene.OUTSIDER) and trial.said is not None and trial.said.command in listed
