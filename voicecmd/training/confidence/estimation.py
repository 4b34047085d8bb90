"""Fits the confidence on speakers whom the scorer never heard.

Stretches of their sentences stand in for commands. Grammars are drawn from such stretches; those inside a grammar
should be accepted. The others should not, nor near twins of commands, whole sentences, or commands inside talk.
"""

from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...core.model import Model
from ...grammar.automaton import LONGEST
from ...lang.zh.readings import Reading
from ...lang.zh.units import NEUTRAL_TONE, UNITS, parse_syllable
from ..data.corpus import Corpus
from ..model_file import Confidence, PitchGroup
from .trials import Command, Evidence, Round, Trials, hear

FEWEST_CLIPS = 30
_GRAMMARS = 16
_COMMANDS = 300  # in each; most are only there to compete
_SPOKEN_COMMANDS, _TWINS, _STRETCHES_OF_TALK, _SENTENCES, _EMBEDDED = 120, 30, 100, 15, 30  # heard with each grammar
_LONGEST_TWIN = 4  # syllables
_EXTRAS = ((2, 0), (0, 2), (4, 0), (0, 4), (3, 3))  # syllables before and after a command that is embedded in talk
_PRIOR_COUNT = 20  # a rare unit's statistics lean on everyone's, as if on this many samples
_GROUP_STEP_HZ, _GROUP_SPEAKERS = 10, 4  # section 5.4.3
_MEAN, _WEAKEST, _UNEXPLAINED = 0, 1, 3  # places among the features
# Against a miss, at the default threshold. Mixtures take much more real talk for a command than these trials suggest.
_FALSE_ACCEPT_WEIGHTS = {"network": 0.85, "mixtures": 1.4}

Values = NDArray[np.float64]


class Calibration:
    def __init__(self, model: Model, trials: Trials, pool: Executor, seed: int) -> None:
        self._model, self._trials = model, trials
        self._neighbours = _neighbours(trials.corpus)
        rounds = list(pool.map(lambda n: self._round(np.random.default_rng([seed, 2, n])), range(_GRAMMARS)))
        self.heard = hear(model, rounds, pool, "confidence")

    def fit(self, by_unit: bool, by_pitch: bool) -> Confidence | None:
        """None if too few commands were recognized to learn from."""
        if sum(evidence.is_right for evidence in self.heard) < FEWEST_CLIPS:
            return None
        confidence = self.statistics(by_unit)
        return self.weighted(replace(confidence, groups=pitch_groups(self.heard, confidence) if by_pitch else ()))

    def statistics(self, by_unit: bool) -> Confidence:
        return Confidence(*unit_statistics(np.concatenate([e.units for e in self.heard if e.is_right]), by_unit))

    def weighted(self, confidence: Confidence) -> Confidence:
        features = np.array([features_with(evidence, confidence) for evidence in self.heard])
        features[:, _UNEXPLAINED] = 0  # it counts breaths and echoes too, which these stretches lack
        is_right = np.array([evidence.is_right for evidence in self.heard])
        caution = _FALSE_ACCEPT_WEIGHTS["network" if b"NETW" in self._model.sections else "mixtures"]
        return replace(confidence, weights=logistic_weights(features, is_right, caution).tolist())

    def _round(self, rng: Generator) -> Round:
        corpus, draw = self._trials.corpus, self._trials.stretches
        speakers = np.unique([clip.speaker for clip in corpus.held_out], return_inverse=True)[1]
        held_out = corpus.held_out, 1 / np.sqrt(np.bincount(speakers)[speakers])  # by the root of a speaker's clips
        spoken, talk = draw(*held_out, _SPOKEN_COMMANDS, rng), draw(*held_out, _STRETCHES_OF_TALK, rng)
        twinned = [stretch for stretch in draw(*held_out, 2 * _TWINS, rng) if len(stretch.syllables) <= _LONGEST_TWIN]
        others = draw(corpus.training, corpus.chances, _COMMANDS - _SPOKEN_COMMANDS - _TWINS, rng)
        commands = [stretch.command for stretch in spoken + others]
        commands += [self._twin(stretch.command, rng) for stretch in twinned[:_TWINS]]
        talk += [stretch.widened(LONGEST, LONGEST) for stretch in talk[:_SENTENCES]]
        talk += [stretch.widened(*_EXTRAS[n % len(_EXTRAS)]) for n, stretch in enumerate(spoken[:_EMBEDDED])]
        return self._trials.round(self._model, commands, spoken + twinned[:_TWINS], talk, rng)

    def _twin(self, command: Command, rng: Generator) -> Command:
        """With another initial, final or tone in one syllable."""
        n, part = int(rng.integers(len(command))), int(rng.integers(3))
        said = command[n].pinyin
        choices = [other for other in self._neighbours[_apart_from(said, part)] if other != said] or [said]
        return (*command[:n], Reading(choices[rng.integers(len(choices))]), *command[n + 1 :])


def _apart_from(pinyin: str, part: int) -> tuple[object, ...]:
    return tuple(None if n == part else value for n, value in enumerate(parse_syllable(pinyin)))


def _neighbours(corpus: Corpus) -> dict[tuple[object, ...], list[str]]:
    found = defaultdict(list)
    for pinyin in sorted({pinyin for clip in corpus.clips for pinyin in clip.pinyin}):
        for part in range(3 if parse_syllable(pinyin).tone != NEUTRAL_TONE else 2):
            found[_apart_from(pinyin, part)].append(pinyin)
    return found


def _ratios(units: NDArray[np.int32]) -> Values:
    return np.asarray(units[:, 2] / 16 / units[:, 1])


def unit_statistics(units: NDArray[np.int32], by_unit: bool) -> tuple[Values, Values]:
    """The mean and deviation of each unit's ratio per frame (Liu 2011, section 5.5.2), or the same pair for all."""
    unit, ratio = units[:, 0], _ratios(units)

    def smoothed_mean(values: Values) -> Values:
        total = by_unit * np.bincount(unit, values, len(UNITS)) + _PRIOR_COUNT * values.mean()
        return np.asarray(total / (by_unit * np.bincount(unit, minlength=len(UNITS)) + _PRIOR_COUNT))

    means = smoothed_mean(ratio)
    return means, np.sqrt(smoothed_mean((ratio - means[unit]) ** 2))


def _scores(evidence: Evidence, confidence: Confidence) -> Values:
    """Equations 5-19 and 5-15, as native/src/decision/confidence.c has them."""
    units = evidence.units[:, 0]
    scores = ((_ratios(evidence.units) - confidence.means[units]) / confidence.deviations[units]).clip(-16, 16)
    group = next((group for group in confidence.groups if evidence.mean_hz <= group.highest_hz), PitchGroup(0, 0, 1))
    return np.asarray((scores - group.mean) / group.deviation)


def features_with(evidence: Evidence, confidence: Confidence) -> Values:
    """The features that the core would have found with these statistics."""
    features, scores = evidence.features.copy(), _scores(evidence, confidence)
    features[[_MEAN, _WEAKEST]] = scores.mean(), scores.min()
    return features


def pitch_groups(heard: Sequence[Evidence], confidence: Confidence, by_boundary: bool = False) -> list[PitchGroup]:
    """Section 5.4.3, with equation 5-17 or, `by_boundary`, 5-18."""
    voices = defaultdict(list)
    for evidence in heard:
        voices[evidence.said.clip.speaker].append(evidence.mean_hz)
    ordered = sorted(voices, key=lambda speaker: np.median(voices[speaker]))
    groups: list[PitchGroup] = []
    members: set[str] = set()
    for n, speaker in enumerate(ordered):
        members.add(speaker)
        step = int(np.median(voices[speaker])) // _GROUP_STEP_HZ
        left = ordered[n + 1 :]
        closes = len(left) >= _GROUP_SPEAKERS and int(np.median(voices[left[0]])) // _GROUP_STEP_HZ > step
        if not left or (closes and len(members) >= _GROUP_SPEAKERS):
            own = [evidence for evidence in heard if evidence.said.clip.speaker in members]
            right, wrong = (_normalized([e for e in own if e.is_right == kind], confidence) for kind in (True, False))
            highest_hz = (step + 1) * _GROUP_STEP_HZ - 1 if left else 2**15
            groups.append(PitchGroup(highest_hz, *(boundary(right, wrong) if by_boundary else right)))
            members = set()
    return groups


def _normalized(heard: list[Evidence], confidence: Confidence) -> tuple[float, float]:
    """The mean and deviation of their units' normalized ratios."""
    if not heard:
        return 0, 1
    scores = np.concatenate([_scores(evidence, confidence) for evidence in heard])
    return float(scores.mean()), max(float(scores.std()), 0.25)


def boundary(right: tuple[float, float], wrong: tuple[float, float]) -> tuple[float, float]:
    """Equation 5-18: the point that is as many deviations from both means, and the deviations' geometric mean."""
    return (right[0] * wrong[1] + wrong[0] * right[1]) / (right[1] + wrong[1]), (right[1] * wrong[1]) ** 0.5


def logistic_weights(features: Values, is_right: NDArray[np.bool_], false_accept_weight: float) -> Values:
    """Logistic regression by Newton's method, with a light ridge. The bias comes last."""
    x = np.column_stack([features, np.ones(len(features))])
    importance = np.where(is_right, 1, false_accept_weight)
    weights, ridge = np.zeros(x.shape[1]), np.diag([*[1.0] * features.shape[1], 0.01])
    for _ in range(30):
        p = 0.5 + 0.5 * np.tanh(x @ weights / 2)
        gradient = x.T @ (importance * (is_right - p)) - ridge @ weights
        weights += np.linalg.solve((x.T * importance * p * (1 - p)) @ x + ridge, gradient)
    return weights
