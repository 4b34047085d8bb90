"""Fits a model's confidence to the candidates that it finds in staged scenes."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
from tqdm import tqdm

from ..._core import ffi, lib
from ...core.evidence import Evidence
from ...core.model import Model
from ...lang.phonology import Phonology
from ..data.states import states_of
from ..model_file import Confidence
from .normalization import pitch_groups, renormalized, unit_statistics
from .scenes import Stage
from .trials import Heard, Scene, Trials, hear_round
from .verifier import Example, fit_verifier

FEWEST_CLIPS = 30
MOST_ROUNDS = 96  # of about a quarter of an hour each
_CLIPS_A_ROUND = 2
_OTHER_GRAMMARS = 3  # with which the talk and the outsiders of each round are heard too

# What a wrong candidate of each scene weighs against a right one. A device hears far more talk than is staged, and
# fewer near misses; and a wrong action is worse than a missed one.
WRONG_WEIGHTS = {
    Scene.TALK: 12.0,
    Scene.NOISE: 4.0,
    Scene.OUTSIDER: 2.0,
    Scene.EMBEDDED: 1.0,
    Scene.COMMAND: 2.25,
    Scene.AFTER_TALK: 0.5,
    Scene.NEAR_MISS: 0.4,
}
_LONG, _LONG_NEAR_MISS_WEIGHT = 5, 1.5  # syllables; the rest of a long command fits too well to outweigh one
# A third of a staged grammar may be of two syllables or fewer, and only a few of a real one's are.
_SHORT, _SHORT_WEIGHT, _UNRELATED = 2, 0.05, (Scene.TALK, Scene.OUTSIDER)
# The same candidates stand in for wake phrases. Those are seldom said in mid-sentence, and in talk a grammar offers
# hundreds of phrases where a device has one.
WAKE_WEIGHTS = dict.fromkeys(Scene, 0.05) | {Scene.TALK: 0.05, Scene.OUTSIDER: 0.01}
_RIGHT_WAKE_WEIGHT, _EMBEDDED_WAKE_WEIGHT = 0.5, 0.08


class Calibration:
    def __init__(self, model: Model, heard: Sequence[Heard], seed: int) -> None:
        self._model, self.heard, self._seed = model, heard, seed

    @classmethod
    def staged(cls, model: Model, trials: Trials, pool: Executor, seed: int) -> "Calibration":
        stage, rounds = Stage(trials), min(max(len(trials.corpus.held_out) // _CLIPS_A_ROUND, 1), MOST_ROUNDS)

        def hear(n: int) -> list[Heard]:
            rng = np.random.default_rng([seed, 2, n])
            first = stage.round(rng)
            others = [stage.with_other_grammar(first, rng) for _ in range(_OTHER_GRAMMARS)]
            return [candidate for one in (first, *others) for candidate in hear_round(model, one)]

        heard = pool.map(hear, range(rounds))
        return cls(model, [one for some in tqdm(heard, "confidence", rounds, unit="grammar") for one in some], seed)

    def fit(self, by_unit: bool, by_pitch: bool) -> Confidence | None:
        """None if too few commands were recognized to learn from.

        Pitch groups take the place of the statistics by unit: Liu (2011) finds that the two fail together.
        """
        if sum(candidate.is_right for candidate in self.heard) < FEWEST_CLIPS:
            return None
        confidence = self.statistics(by_unit and not by_pitch)
        return self.weighted(replace(confidence, groups=pitch_groups(self.heard, confidence) if by_pitch else ()))

    def statistics(self, by_unit: bool) -> Confidence:
        right = [candidate.evidence for candidate in self.heard if candidate.is_right]
        unit_count = len(self._model.sections[b"UNIT"]) // ffi.sizeof("vc_unit")
        return Confidence(*unit_statistics(right, unit_count, by_unit))

    def weighted(self, confidence: Confidence, layers: bool = True) -> Confidence:
        language = states_of(self._model).language
        examples = [example for candidate in self.heard for example in examples_of(candidate, confidence, language)]
        verifier = fit_verifier(examples, np.random.default_rng(self._seed), layers)
        # Weighing the false wakes in the fit would move their log odds as far, but would disturb those of commands too.
        verifier.direct[lib.VC_CONFIDENCE_ANYWHERE] -= np.log(language.false_wake_weight)
        return replace(confidence, weights=verifier.weights, verifier=verifier.section() if layers else b"")


def examples_of(candidate: Heard, confidence: Confidence, language: Phonology) -> Iterator[Example]:
    """As a command, and as a wake phrase."""
    evidence, scene = renormalized(candidate.evidence, confidence), candidate.scene
    evidence = _without_fillers(evidence)
    if not (candidate.is_quoted and scene in (Scene.TALK, Scene.AFTER_TALK)):  # there it may really stand alone
        weight = 1 if candidate.is_right else _wrong_weight(scene, len(evidence.syllable_inputs), language.slip_weight)
        yield Example(evidence, candidate.is_right, weight)
    if candidate.is_said or candidate.is_quoted:
        yield Example(_as_wake(evidence), True, _RIGHT_WAKE_WEIGHT if candidate.is_right else _EMBEDDED_WAKE_WEIGHT)
    else:
        yield Example(_as_wake(evidence), False, WAKE_WEIGHTS[scene])


def _wrong_weight(scene: Scene, syllables: int, slip_weight: float) -> float:
    if scene == Scene.NEAR_MISS and syllables >= _LONG:
        return slip_weight * _LONG_NEAR_MISS_WEIGHT
    if scene == Scene.COMMAND:
        return slip_weight * WRONG_WEIGHTS[scene]
    return WRONG_WEIGHTS[scene] * (_SHORT_WEIGHT if syllables <= _SHORT and scene in _UNRELATED else 1)


def _without_fillers(evidence: Evidence) -> Evidence:
    """No staged command has fillers, so their count would pass for a sign of other talk. This gives it no weight."""
    features = evidence.features.copy()
    features[lib.VC_CONFIDENCE_FILLERS] = 0
    return evidence._replace(features=features)


def _as_wake(evidence: Evidence) -> Evidence:
    """A wake phrase has no rivals, and is judged before anything that follows it is heard."""
    features = evidence.features.copy()
    features[[lib.VC_CONFIDENCE_UNEXPLAINED, lib.VC_CONFIDENCE_INTRUSION, lib.VC_CONFIDENCE_AFTER]] = 0
    features[lib.VC_CONFIDENCE_LEAD] = 0
    features[[lib.VC_CONFIDENCE_PEAK_AFTER, lib.VC_CONFIDENCE_ANYWHERE]] = -lib.VC_DEEPEST_Q8 / 256, 1
    return evidence._replace(features=features)
