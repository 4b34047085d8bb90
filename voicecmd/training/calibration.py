"""Fits the confidence on speakers whom the network never heard, through the fixed-point core.

Stretches of their sentences stand in for commands. Grammars are drawn from such stretches; those inside a grammar
should be accepted, and the others should not, nor should whole sentences or commands with more words around them.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from tqdm import tqdm

from .._core import ffi, lib
from ..audio.convert import Samples
from ..engine import Engine
from ..grammar.automaton import LONGEST, Automaton, Label
from ..grammar.compiler import Compiled
from ..grammar.graph import write_graph
from ..grammar.readings import Reading, Spoken
from ..model import Model
from ..units import UNITS
from .alignment import STRIDE, Alignment
from .augment import Augmenter
from .corpus import Clip, Corpus
from .examples import excerpt, trusted_places
from .quantize import Confidence, model_file

FEWEST_CLIPS = 30
_GRAMMARS = 16
_COMMANDS = 300  # in each; most are only there to compete
_SPOKEN_COMMANDS, _STRETCHES_OF_TALK, _SENTENCES, _EMBEDDED = 120, 120, 15, 30  # heard with each grammar
_EXTRAS = ((2, 0), (0, 2), (4, 0), (0, 4), (3, 3))  # syllables before and after a command that is embedded in talk
_LENGTHS = (2, 2, 2, 3, 3, 4, 4, 5, 6, 7, 9)  # syllables
_SEVERITY = 0.7
_PRIOR_COUNT = 20  # a rare unit's statistics lean on everyone's, as if on this many samples
_FALSE_ACCEPT_WEIGHT = 2.0  # against a miss, at the default threshold
_CLUES = len(Confidence().weights) - 1


class _Stretch(NamedTuple):
    clip: Clip
    syllables: range

    @property
    def spelling(self) -> tuple[str, ...]:
        return self.clip.pinyin[self.syllables.start : self.syllables.stop]


class _Round(NamedTuple):
    graph: bytes
    trials: list[tuple[Samples, str]]  # with the pinyin that was said


class Evidence(NamedTuple):
    is_right: bool
    units: NDArray[np.int32]  # rows of unit, frames, and ratio in Q4
    clues: NDArray[np.float64]


class Calibration:
    def __init__(self, corpus: Corpus, alignment: Alignment, augmenter: Augmenter, network: bytes) -> None:
        self._corpus, self._alignment, self._augmenter, self._network = corpus, alignment, augmenter, network

    def fit(self, pool: Executor, seed: int) -> Confidence | None:
        """None if too few commands were recognized to learn from."""
        confidence = Confidence()
        model = self._model(confidence)
        rounds = list(pool.map(lambda n: self._round(model, np.random.default_rng([seed, 2, n])), range(_GRAMMARS)))
        right = [evidence.units for evidence in self._hear(rounds, confidence, pool) if evidence.is_right]
        if len(right) < FEWEST_CLIPS:
            return None
        means, deviations = unit_statistics(np.concatenate(right))
        confidence = replace(confidence, means=means, deviations=deviations)
        heard = self._hear(rounds, confidence, pool)
        clues, is_right = np.array([e.clues for e in heard]), np.array([e.is_right for e in heard])
        return replace(confidence, weights=logistic_weights(clues, is_right).tolist())

    def _model(self, confidence: Confidence) -> Model:
        return Model(model_file(self._network, confidence), "the new model")

    def _round(self, model: Model, rng: Generator) -> _Round:
        held_out = self._corpus.held_out
        spoken = self._stretches(held_out, _SPOKEN_COMMANDS, rng)
        commands = spoken + self._stretches(self._corpus.training, _COMMANDS - _SPOKEN_COMMANDS, rng)
        talk = self._stretches(held_out, _STRETCHES_OF_TALK, rng)
        talk += [_widened(stretch, LONGEST, LONGEST) for stretch in talk[:_SENTENCES]]
        talk += [_widened(stretch, *_EXTRAS[n % len(_EXTRAS)]) for n, stretch in enumerate(spoken[:_EMBEDDED])]
        trials = []
        for stretch in spoken + talk:
            audio = excerpt(self._corpus, self._alignment, stretch.clip, stretch.syllables, rng).audio
            trials.append((self._augmenter.record(audio, rng, _SEVERITY), " ".join(stretch.spelling)))
        return _Round(_graph([stretch.spelling for stretch in commands], model), trials)

    def _stretches(self, clips: Sequence[Clip], count: int, rng: Generator) -> list[_Stretch]:
        """A speaker counts by the square root of their clips. Doubtful transcripts are passed over."""
        speakers = np.unique([clip.speaker for clip in clips], return_inverse=True)[1]
        chances = 1 / np.sqrt(np.bincount(speakers)[speakers])
        found = []
        for clip in (clips[n] for n in rng.choice(len(clips), 3 * count, p=chances / chances.sum())):
            length = min(int(rng.choice(_LENGTHS)), len(clip.syllables))
            start = int(rng.integers(len(clip.syllables) - length + 1))
            if trusted_places(self._alignment, clip)[1::STRIDE][start : start + length].all():
                found.append(_Stretch(clip, range(start, start + length)))
        return sorted(found, key=lambda stretch: len(stretch.syllables) < 2)[:count]

    def _hear(self, rounds: list[_Round], confidence: Confidence, pool: Executor) -> list[Evidence]:
        model = self._model(confidence)

        def hear_round(one: _Round) -> list[Evidence]:
            engine = Engine(model, one.graph)
            return [evidence for samples, said in one.trials for evidence in _evidence(engine, samples, said)]

        heard = tqdm(pool.map(hear_round, rounds), "confidence", len(rounds), unit="grammar")
        return [evidence for some in heard for evidence in some]


def _widened(stretch: _Stretch, before: int, after: int) -> _Stretch:
    start, stop = stretch.syllables.start - before, stretch.syllables.stop + after
    return _Stretch(stretch.clip, range(max(start, 0), min(stop, len(stretch.clip.syllables))))


def _graph(commands: list[tuple[str, ...]], model: Model) -> bytes:
    automaton = Automaton()
    starts = [
        automaton.before([Label(Spoken("", (Reading(syllable),))) for syllable in command[:LONGEST]], automaton.end(n))
        for n, command in enumerate(commands)
    ]
    return write_graph(Compiled("calibration", automaton, automaton.union(starts), [""] * len(commands)), model)


def _evidence(engine: Engine, samples: Samples, said: str) -> list[Evidence]:
    found = []
    units, clues = np.zeros((2 * LONGEST, 3), np.int32), np.zeros(_CLUES, np.int32)
    for result in engine.hear([samples]):
        count = lib.vc_probe_evidence(engine.handle, *(ffi.from_buffer("int32_t[]", a) for a in (units, clues)))
        if count:
            found.append(Evidence(result.pinyin == said, units[:count].copy(), clues / 256))
    return found


def unit_statistics(units: NDArray[np.int32]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The mean and deviation of each unit's ratio per frame (Liu 2011, section 5.5.2)."""
    unit, ratio = units[:, 0], units[:, 2] / 16 / units[:, 1]

    def smoothed_mean(values: NDArray[np.float64]) -> NDArray[np.float64]:
        total = np.bincount(unit, values, len(UNITS)) + _PRIOR_COUNT * values.mean()
        return np.asarray(total / (np.bincount(unit, minlength=len(UNITS)) + _PRIOR_COUNT))

    means = smoothed_mean(ratio)
    return means, np.sqrt(smoothed_mean((ratio - means[unit]) ** 2))


def logistic_weights(clues: NDArray[np.float64], is_right: NDArray[np.bool_]) -> NDArray[np.float64]:
    """Logistic regression by Newton's method, with a light ridge. The bias comes last."""
    x = np.column_stack([clues, np.ones(len(clues))])
    importance = np.where(is_right, 1, _FALSE_ACCEPT_WEIGHT)
    weights, ridge = np.zeros(x.shape[1]), np.diag([*[1.0] * clues.shape[1], 0.01])
    for _ in range(30):
        p = 0.5 + 0.5 * np.tanh(x @ weights / 2)
        gradient = x.T @ (importance * (is_right - p)) - ridge @ weights
        weights += np.linalg.solve((x.T * importance * p * (1 - p)) @ x + ridge, gradient)
    return weights
