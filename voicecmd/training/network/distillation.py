"""Soft labels from another scorer: a large model, or the start model when a run changes the network's shape.

A large model's pass costs many times its student's step. So it hears each row once, through the core, and the stock
keeps its best states with the row.
"""

import numpy as np
import torch
from torch import Tensor

from ...core.engine import Engine
from ...core.logits import core_logits
from ...core.model import Model, load_model
from ...errors import TrainingError
from ...grammar import graph_of
from ...grammar.spec import Spec
from ..data.alignment import IGNORED
from ..data.examples import ROW_FRAMES, Row
from ..data.states import states_of
from ..data.stock import Records
from ..neural.batches import Batch, Notes, sent
from ..neural.course import Course, Targets

_TEACHER_SHARE = 0.5  # of a frame's target; the rest is its label
_KEPT_STATES = 24  # of each frame


class Teacher:
    def __init__(self, model: Model, course: Course, teaches_unlabelled: bool = False) -> None:
        self._model, self._course, self._teaches_unlabelled = model, course, teaches_unlabelled
        own, theirs = course.corpus.states, states_of(model)
        self._states, self._tones = own.counterparts(theirs), slice(theirs.count, theirs.count + own.tones)
        self._graph, kept = graph_of(Spec(model.name), None, model), (ROW_FRAMES, _KEPT_STATES)
        layout = np.dtype([("states", "<i2", kept), ("logits", "<f2", kept), ("tones", "<f2", (ROW_FRAMES, own.tones))])
        self.notes = Notes(f"taught-{model.checksum:08x}", layout, self._heard)

    @staticmethod
    def named(name: str, course: Course) -> "Teacher":
        model, code = load_model(name), course.corpus.language.code
        suits = model.language == code and model.sections.get(b"FRNT") == course.corpus.methods.pack()
        if model.kind == "mixtures" or not suits:
            raise TrainingError(
                f"{name}: this model cannot be the `teacher`. Name a network or a transformer that has the recipe's "
                f"language and front end, such as {code}-large."
            )
        return Teacher(model, course, teaches_unlabelled=True)

    def _heard(self, row: Row) -> Records:
        engine, outputs = Engine(self._model, self._graph), np.zeros((ROW_FRAMES, self._model.logits), np.float32)
        for start, stop in np.flatnonzero(np.diff(row.present[:, 0], prepend=0, append=0)).reshape(-1, 2):
            outputs[start:stop] = core_logits(engine, row.features[start:stop].astype(np.int16)) / 4096
        logits = outputs[:, self._states] + self._course.priors()
        states = np.argpartition(-logits, _KEPT_STATES)[:, :_KEPT_STATES]
        return np.array((states, np.take_along_axis(logits, states, 1), outputs[:, self._tones]), self.notes.layout)

    def targets(self, batch: Batch) -> Targets:
        assert batch.notes is not None
        device = batch.states.device
        best, kept, tones = (
            sent(batch.notes[name].copy(), device).flatten(0, 1) for name in ("states", "logits", "tones")
        )
        logits = torch.full((len(best), len(self._states)), -torch.inf, device=device)
        logits.scatter_(1, best.long(), kept.float())
        states = _blended(batch.states, logits[:, 1:])
        if self._teaches_unlabelled:
            states = torch.where((batch.states == IGNORED)[:, None] & (batch.present > 0), logits.softmax(1), states)
        return Targets(states, _blended(batch.tones, tones.float()))


def _blended(labels: Tensor, logits: Tensor) -> Tensor:
    """`logits` are of all classes but the first, which is silence, or no tone. That is left to the labels: the teacher
    may take a second voice for speech."""
    share = _TEACHER_SHARE * (labels > 0)[:, None]
    targets = torch.nn.functional.pad(logits.softmax(1) * share, (1, 0))
    return targets.scatter_add_(1, labels.clamp(min=0)[:, None], (labels != IGNORED)[:, None] * (1 - share))
