"""The transformer, as the training loop sees it. One encoder can learn several languages, each with its own outputs."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ...audio.convert import Samples
from ...core.model import load_model
from ..data.examples import ROW_FRAMES, Row
from ..data.spectrogram import MELS, spectrogram
from ..data.stock import Records
from ..neural.batches import Batch, Notes, sent
from ..neural.course import Course
from ..neural.learner import Learner, Lesson
from ..neural.precision import mixed_precision
from ..recipe import Recipe
from .layers import Transformer, places_from
from .optimizer import Optimizer
from .quantize import quantized
from .warm_start import transformer_from
from .whisper import Whisper, grown_from

_MAPPED_CLIPS = 100  # on which the map to Whisper's input is fitted
_ANCHOR_WEIGHT = 8.0  # of the cosine distance, at `anchor: 1`
_CLEAN = np.dtype([("mels", "i1", (2 * ROW_FRAMES, MELS))])
_MEL_STEPS = 80  # to one unit of the spectrogram


def _clean_spectrogram(row: Row) -> Records:
    """Whisper's, of the speech alone."""
    return np.array((np.rint(spectrogram(row.clean) * _MEL_STEPS).clip(-128, 127),), _CLEAN)


class TransformerLearner(Learner):
    module: Transformer
    rows_at_once, compiled_steps, warm_up = 2, 300, 30

    def __init__(self, recipe: Recipe, courses: Sequence[Course], device: torch.device) -> None:
        super().__init__(recipe, courses, device)
        ends = list(accumulate(course.outputs for course in courses))
        self._heads = {course: slice(end - course.outputs, end) for course, end in zip(courses, ends, strict=True)}
        whisper = Whisper(recipe.encoder) if recipe.anchor or not recipe.start else None
        self._anchor = slice(ends[-1], ends[-1] + (whisper.width if whisper and recipe.anchor else 0))
        if whisper and not recipe.start:
            self.module = grown_from(whisper, recipe.delay, self._anchor.stop, self._recordings(), recipe.methods)
        else:
            self.module = self._from_model()
        if recipe.anchor:  # it starts as the encoder's own output
            self.module.last.weight.data[self._anchor] = torch.eye(*self.module.last.weight[self._anchor].shape)
        self._original = whisper.to(device) if whisper and recipe.anchor else None
        self.notes = Notes("clean", _CLEAN, _clean_spectrogram) if recipe.anchor else None
        self.optimizer = Optimizer(self.module.to(device))

    def _from_model(self) -> Transformer:
        assert self.recipe.start
        heads = [(course.corpus.states, head) for course, head in self._heads.items()]
        return transformer_from(load_model(self.recipe.start), heads, self._anchor.stop)

    def _recordings(self) -> list[Samples]:
        rng, found = np.random.default_rng(self.recipe.seed), []
        for course in self.courses:
            for n in rng.integers(len(course.corpus.training), size=_MAPPED_CLIPS // len(self.courses)):
                speech = course.corpus.speech[course.corpus.training[n].sound][: 1 << 16]
                found.append(course.examples.augmenter.record(np.divide(speech, 32768, dtype=np.float32), rng))
        return found

    def inputs(self, frames: int, rng: np.random.Generator) -> tuple[Tensor, ...]:
        return (places_from(rng, frames, self.device),)

    def lesson(self, course: Course, batch: Batch, rng: np.random.Generator) -> Lesson:
        lesson = super().lesson(course, batch, rng)
        if not self._original or batch.notes is None:
            return lesson
        mels = sent(batch.notes["mels"], self.device).flatten(0, 1) / _MEL_STEPS
        with mixed_precision(self.device):
            return lesson._replace(anchor=self._original(mels, *lesson.inputs, len(batch.notes)))

    def logits(self, outputs: Tensor, course: Course) -> Tensor:
        return outputs[:, self._heads[course]]

    def own_loss(self, outputs: Tensor, lesson: Lesson) -> Tensor | float:
        """Keeps the encoder, on the noisy audio, near the original's output on the clean audio."""
        if lesson.anchor is None:
            return 0.0
        distances = 1 - functional.cosine_similarity(outputs[:, self._anchor], lesson.anchor)
        return _ANCHOR_WEIGHT * self.recipe.anchor * (distances * lesson.batch.present[:, 0]).sum()

    def sections(self, course: Course, rows: Sequence[Row]) -> dict[bytes, bytes]:
        """The decoder asks for a tone only inside a final, so the output for "no tone" is dropped. With no tones it
        stays, as the one tone that the core needs. Without the tone stream, every tone scores alike."""
        states, outputs = course.corpus.states, torch.eye(self._anchor.stop)[self._heads[course]]
        tones = outputs[states.count + bool(states.tones) :] * self.recipe.tone_stream
        return {b"TRNS": quantized(self.module, torch.cat([outputs[: states.count], tones]), states.count, rows)}
