"""Fits a model's confidence to the candidates that it finds in staged scenes."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
from tqdm import tqdm

from ..._core import ffi
from ...core.model import Model
from ..model_file import Confidence, changed
from .lengths import length_bonus
from .normalization import pitch_groups, unit_statistics
from .priors import examples_of
from .sessions import Staging
from .trials import Heard, Trials
from .verifier import fit_verifier

FEWEST_CLIPS = 30
_CLIPS_A_SESSION = 4


class Calibration:
    def __init__(self, model: Model, heard: Sequence[Heard], seed: int, first: Confidence | None = None) -> None:
        """`first` is what the model had as it heard them."""
        self._model, self.heard, self._seed, self._first = model, heard, seed, first or Confidence()

    @classmethod
    def staged(cls, model: Model, trials: Trials, pool: Executor, seed: int, most_sessions: int) -> "Calibration":
        language, count = trials.corpus.language, len(trials.corpus.held_out) // _CLIPS_A_SESSION
        model, count = changed(model, Confidence().sections(language)), min(max(count, 1), most_sessions)
        staging = Staging(model, trials, pool, seed, count)
        early = pool.map(lambda n: staging.commands(model, n), range(count))
        said = [one for some in early for one in some]
        first = Confidence()
        if sum(one.is_right for one in said) >= FEWEST_CLIPS:
            first = replace(cls(model, said, seed).statistics(by_unit=True), length_bonus=length_bonus(said))
        model = changed(model, first.sections(language))
        heard = pool.map(lambda n: staging.candidates(model, n) + staging.false_matches(model, n), range(count))
        return cls(
            model, [one for some in tqdm(heard, "confidence", count, unit="session") for one in some], seed, first
        )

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
        return Confidence(*unit_statistics(right, unit_count, by_unit), length_bonus=self._first.length_bonus)

    def weighted(self, confidence: Confidence, layers: bool = True) -> Confidence:
        examples = [example for candidate in self.heard for example in examples_of(candidate, confidence)]
        verifier = fit_verifier(examples, np.random.default_rng(self._seed), layers)
        return replace(confidence, weights=verifier.weights, verifier=verifier.section() if layers else b"")
