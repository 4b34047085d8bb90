"""Plays stretches of the corpus to a new model, through the fixed-point core, and keeps what it judged them by."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from tqdm import tqdm

from ...audio.convert import Samples
from ...core.engine import Engine
from ...core.evidence import evidence_of
from ...core.model import Model
from ...grammar import as_spoken
from ...grammar.automaton import LONGEST, Automaton, Label
from ...grammar.compiler import Compiled
from ...grammar.graph import write_graph
from ...grammar.net import ANY_TONE
from ...lang.zh.readings import Reading, Spoken
from ..data.alignment import STRIDE, Alignment
from ..data.augment import Augmenter
from ..data.corpus import Clip, Corpus
from ..data.examples import excerpt, trusted_places
from ..data.transcripts import UNKNOWN_TONE
from ..data.voices import revoiced

TONE_INPUTS = 31  # VC_TONE_INPUTS
_LENGTHS = (2, 2, 2, 3, 3, 4, 4, 5, 6, 7, 9)  # syllables
_SEVERITY = 0.7
_SLOWED, _TEMPO = 0.6, (0.6, 0.9)

Command = tuple[Reading, ...]


class Stretch(NamedTuple):
    clip: Clip
    syllables: range

    @property
    def tones(self) -> list[int]:
        return [self.clip.syllables[n].tone for n in self.syllables]

    @property
    def command(self) -> Command:
        return tuple(
            Reading(self.clip.pinyin[n], tones=ANY_TONE if tone == UNKNOWN_TONE else frozenset({tone}))
            for n, tone in zip(self.syllables, self.tones, strict=True)
        )

    def widened(self, before: int, after: int) -> "Stretch":
        start, stop = self.syllables.start - before, self.syllables.stop + after
        return Stretch(self.clip, range(max(start, 0), min(stop, len(self.clip.syllables))))


class Round(NamedTuple):
    graph: bytes
    trials: list[tuple[Samples, Stretch]]


class Evidence(NamedTuple):
    said: Stretch
    is_right: bool
    units: NDArray[np.int32]  # rows of unit, frames, and ratio in Q4
    features: NDArray[np.float64]
    mean_hz: int
    tone_inputs: NDArray[np.float32]  # a row a syllable


class Trials(NamedTuple):
    corpus: Corpus
    alignment: Alignment
    augmenter: Augmenter

    def stretches(
        self, clips: Sequence[Clip], chances: NDArray[np.float64], count: int, rng: Generator
    ) -> list[Stretch]:
        """Doubtful transcripts are passed over."""
        found = []
        for clip in (clips[n] for n in rng.choice(len(clips), 2 * count, p=chances / chances.sum())):
            length = min(int(rng.choice(_LENGTHS)), len(clip.syllables))
            start = int(rng.integers(len(clip.syllables) - length + 1))
            if trusted_places(self.corpus.chain(clip), self.alignment, clip)[1::STRIDE][start : start + length].all():
                found.append(Stretch(clip, range(start, start + length)))
        return sorted(found, key=lambda stretch: len(stretch.syllables) < 2)[:count]

    def round(
        self, model: Model, commands: list[Command], said: list[Stretch], talk: list[Stretch], rng: Generator
    ) -> Round:
        """What is `said` to the recognizer may be slowed, as commands are; `talk` keeps its pace."""
        trials = []
        for n, stretch in enumerate(said + talk):
            audio, _, pitch_hz = excerpt(self.corpus, self.alignment, *stretch, rng)
            if n < len(said) and rng.random() < _SLOWED:
                audio = revoiced(audio, pitch_hz, 1, rng.uniform(*_TEMPO), rng)
            trials.append((self.augmenter.record(audio, rng, _SEVERITY), stretch))
        return Round(_graph(commands, model), trials)


def hear(model: Model, rounds: Sequence[Round], pool: Executor, purpose: str) -> list[Evidence]:
    def hear_round(one: Round) -> list[Evidence]:
        engine = Engine(model, one.graph)
        return [evidence for samples, said in one.trials for evidence in _evidence(engine, samples, said)]

    heard = tqdm(pool.map(hear_round, rounds), purpose, len(rounds), unit="grammar")
    return [evidence for some in heard for evidence in some]


def _graph(commands: list[Command], model: Model) -> bytes:
    automaton = Automaton()
    starts = [
        automaton.before([Label(Spoken("", (reading,))) for reading in command[:LONGEST]], automaton.end(n))
        for n, command in enumerate(commands)
    ]
    return write_graph(as_spoken(Compiled("trials", automaton, automaton.union(starts), [""] * len(commands))), model)


def _evidence(engine: Engine, samples: Samples, said: Stretch) -> list[Evidence]:
    found, spelling = [], " ".join(reading.pinyin for reading in said.command)
    for result in engine.hear([samples]):
        if e := evidence_of(engine):
            found.append(
                Evidence(said, result.pinyin == spelling, e.units, e.features.astype(float), e.mean_hz, e.tone_inputs)
            )
    return found
