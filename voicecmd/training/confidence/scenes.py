"""Stages what a device hears in a home, from the speech of people whom the scorer never heard or does not know again.

Stretches of their sentences stand in for commands. Each is recorded once, and heard with several grammars: one has it,
one has all of it but a word, one has only a part of it, and so on.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...audio.convert import RATE, Floats
from ...lang import get_language
from ..data.corpus import Clip
from .disguise import disguised, with_cry
from .near_misses import NearMisses
from .trials import LENGTHS, Command, Round, Scene, Stretch, Trial, Trials, silence, text_of

_SPOKEN, _AFTER_TALK = 150, 0.06  # stretches that are recorded together, and the share with a sentence before them
# The units in a grammar's shortest command. Where there are many short ones, they take nearly all of the false matches,
# and the verifier would learn that a long command is never wrong.
_SHORTEST = (4, 2, 6, 4, 8, 6)
_WORD = 4  # units. Where the shortest is less, no longer command is said, or too few would be of one word
_LONE = 0.4  # the share of those that were recorded on their own, if the speech has so many
SHARES = {Scene.COMMAND: 0.38, Scene.NEAR_MISS: 0.27, Scene.EMBEDDED: 0.24, Scene.CUT: 0.05, Scene.OUTSIDER: 0.06}
UNRELATED = 300  # commands in a grammar with which only the talk is heard
_RIVALLED = 0.4  # the share of commands whose near miss is in the grammar too
_FILLED = 7  # embedded commands in a grammar whose other words are made its fillers
_TALKS, _TALK_SECONDS, _NOISES, _NOISE_SECONDS = 8, 20, 2, 8
TALK_A_COMMAND = _TALKS * _TALK_SECONDS / (_SPOKEN * SHARES[Scene.COMMAND])  # seconds
_EXTRAS = ((1, 0), (1, 0), (0, 1), (0, 1), (2, 0), (2, 0), (0, 2), (0, 2), (4, 0), (0, 4), (2, 2))  # tokens
_SEVERITIES = (0.1, 0.7, 1.2, 1.5)  # of the room, the noise and the microphone
_OVER_TALK, _TALK_BEFORE, _TALK_AFTER = 0.25, 3.0, 0.8  # the share of scenes, and seconds
_WITH_CRY = 0.1  # the share of scenes
_IN_STREAM, _LEAD, _TAIL = 0.4, (0.5, 2.0), 0.7  # the share of the others that have the room's sound around them
_SENTENCE, _WHOLE = 4, 100  # tokens, at least and at most, of a sentence in talk
_STRANGENESS = 0.08  # the deviation of a further disguise: users' voices differ more than the held-out speakers' do
_ENOUGH_UNSEEN, _MOST_DISGUISED = 2000, 0.7  # held-out clips; with fewer, up to this share is of training speakers


class Recorded(NamedTuple):
    """Scenes that have no grammar yet."""

    trials: list[Trial]
    shortest: int  # units, of the commands that go with them


class Stage:
    def __init__(self, trials: Trials, disguise: float = 0) -> None:
        """`disguise` is its strength."""
        self._trials, self._disguise, corpus = trials, disguise, trials.corpus
        self._near_misses, self._unseen = NearMisses(corpus), trials.unseen()
        self._disguised = round(_SPOKEN * float(np.clip(1 - len(corpus.held_out) / _ENOUGH_UNSEEN, 0, _MOST_DISGUISED)))
        self._fillers = set(get_language(corpus.language.code).fillers)

    def record(self, nth: int, rng: Generator) -> Recorded:
        trials, corpus, shortest = self._trials, self._trials.corpus, _SHORTEST[nth % len(_SHORTEST)]
        new = self._phrases(*self._unseen, _SPOKEN - self._disguised, shortest, rng)
        known = self._phrases(corpus.training, corpus.chances, self._disguised, shortest, rng)
        scenes = [self._spoken(one, 0, rng) for one in new] + [self._spoken(one, self._disguise, rng) for one in known]
        scenes += [self._talk(rng) for _ in range(_TALKS)]
        scenes += [Trial(trials.augmenter.record(silence(_NOISE_SECONDS), rng), Scene.NOISE) for _ in range(_NOISES)]
        return Recorded(scenes, shortest)

    def round(self, recorded: Recorded, rng: Generator) -> Round:
        """With a new grammar, which settles what each of the stretches is."""
        commands, scenes, fillers = list[Command](), list[Trial](), list[Command]()
        for trial in recorded.trials:
            if trial.said and trial.scene == Scene.COMMAND:
                trial = self._cast(trial, trial.said, recorded.shortest, rng)
            if trial.said:
                commands += self._commands(trial.scene, trial.said.command, rng)
            scenes.append(trial)
        for n in rng.permutation(len(scenes)):
            others = _other_words(scenes[n], recorded.trials[n])
            if len(fillers) < _FILLED and len(others) == 1 and len(others[0]) <= 2:
                fillers += others
        allowed = self._fillers | {text_of(filler) for filler in fillers}
        for n, whole in enumerate(recorded.trials):
            if (others := _other_words(scenes[n], whole)) and {*map(text_of, others)} <= allowed:
                scenes[n] = scenes[n]._replace(scene=Scene.COMMAND, has_fillers=True)
        listed = set(commands)  # by chance, a phrase that is meant to be outside the grammar may be in it
        scenes = [
            whole if whole.said and whole.said.command in listed else trial
            for trial, whole in zip(scenes, recorded.trials, strict=True)
        ]
        return Round(commands, scenes, fillers)

    def contest(self, recorded: Recorded, rng: Generator) -> Round:
        """Every stretch is a command, and has a near miss as its rival."""
        scenes = [trial for trial in recorded.trials if trial.scene == Scene.COMMAND]
        said = [trial.said.command for trial in scenes if trial.said]
        return Round([*said, *(self._near_misses.of(command, rng) for command in said)], scenes)

    def unrelated(self, nth: int, rng: Generator) -> Round:
        """A grammar of which nothing is said."""
        corpus, shortest = self._trials.corpus, _SHORTEST[nth % len(_SHORTEST)]
        stretches = self._trials.stretches(corpus.training, corpus.chances, UNRELATED, rng, shortest)
        return Round([stretch.command for stretch in stretches], [])

    def _phrases(
        self, clips: Sequence[Clip], chances: NDArray[np.float64], count: int, shortest: int, rng: Generator
    ) -> list[Stretch]:
        trials, is_short = self._trials, shortest < _WORD
        words = _lone_words(clips, round(_LONE * count), rng) if is_short else []
        others = trials.stretches(
            clips, chances, count - len(words), rng, shortest, _WORD if is_short else max(LENGTHS)
        )
        return words + [trials.phrase_for(one, clips, chances, rng, shortest) for one in others]

    def _cast(self, trial: Trial, said: Stretch, shortest: int, rng: Generator) -> Trial:
        scene = [*SHARES][rng.choice(len(SHARES), p=[*SHARES.values()])]
        if scene != Scene.EMBEDDED:
            return trial._replace(scene=scene)
        parts = (said.widened(-_EXTRAS[n][0], -_EXTRAS[n][1]) for n in rng.permutation(len(_EXTRAS)))
        part = next((part for part in parts if part.units >= shortest), None)
        return trial._replace(scene=scene, said=part) if part else trial._replace(scene=Scene.OUTSIDER)

    def _commands(self, scene: Scene, said: Command, rng: Generator) -> list[Command]:
        if scene == Scene.CUT:
            more = tuple(self._near_misses.any_word(rng) for _ in range(rng.integers(1, 3)))
            return [said + more if rng.random() < 0.5 else more + said]
        is_missed = scene == Scene.NEAR_MISS or (scene == Scene.COMMAND and rng.random() < _RIVALLED)
        is_listed = scene not in (Scene.NEAR_MISS, Scene.OUTSIDER)
        return [said] * is_listed + ([self._near_misses.of(said, rng)] if is_missed else [])

    def _spoken(self, stretch: Stretch, disguise: float, rng: Generator) -> Trial:
        trials, over_talk = self._trials, rng.random() < _OVER_TALK
        lead, tail = (_TALK_BEFORE, _TALK_AFTER) if over_talk else _margins(rng)
        scene, before, others = Scene.COMMAND, [silence(lead)], stretch
        if rng.random() < _AFTER_TALK:
            scene, others = Scene.AFTER_TALK, stretch.widened(6, 6)
            before += [trials.voice(others, rng), silence(rng.uniform(0.5, 1.5))]
        disguise = np.hypot(disguise, rng.normal(0, _STRANGENESS))
        audio = np.concatenate([*before, disguised(trials.voice(stretch, rng), disguise, rng), silence(tail)])
        if rng.random() < _WITH_CRY:
            clip = trials.corpus.training[rng.choice(len(trials.corpus.training), p=trials.corpus.chances)]
            audio = with_cry(audio, trials.corpus.speech[clip.sound].astype(np.float32), rng)
        samples = trials.augmenter.record(audio, rng, rng.choice(_SEVERITIES), over_talk)
        return Trial(samples, scene, stretch, sum(map(len, before)) / RATE, text_of(others.command))

    def _talk(self, rng: Generator) -> Trial:
        """Sentences with their own pauses: of unseen speakers, of others, and of the corpus's untranscribed talk."""
        trials, pieces, words = self._trials, list[Floats](), list[str]()
        corpus, is_foreign = trials.corpus, len(trials.corpus.talk) and rng.random() < 0.25
        while sum(map(len, pieces)) < _TALK_SECONDS * RATE:
            if is_foreign:
                audio = corpus.talk[int(rng.integers(len(corpus.talk)))].astype(np.float32)
            else:
                source = self._unseen if rng.random() < 0.5 else (corpus.training, corpus.chances)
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


def _lone_words(clips: Sequence[Clip], most: int, rng: Generator) -> list[Stretch]:
    """Whole clips, as brief as "up" or "stop". A sentence seldom has so brief a phrase between two pauses."""
    wholes = (Stretch(clip, range(len(clip.tokens))) for clip in clips if len(clip.tokens) <= _WORD)
    words = [whole for whole in wholes if whole.units <= _WORD]
    return [words[n] for n in rng.permutation(len(words))[:most]]


def _margins(rng: Generator) -> tuple[float, float]:
    """Seconds before and after the words: as in a stream, where noise may pass for other speech, or in a recording."""
    return (rng.uniform(*_LEAD), _TAIL) if rng.random() < _IN_STREAM else (rng.uniform(0, 0.3), rng.uniform(0, 0.5))


def _other_words(trial: Trial, whole: Trial) -> list[Command]:
    """Those before an embedded command, and those after it, if there are any."""
    if trial.scene != Scene.EMBEDDED or not (trial.said and whole.said):
        return []
    inner, outer = trial.said.tokens, whole.said.tokens
    sides = range(outer.start, inner.start), range(inner.stop, outer.stop)
    return [Stretch(whole.said.clip, side).command for side in sides if side]
