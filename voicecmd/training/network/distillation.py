"""Soft labels from another scorer: a large model, or the start model when a run changes the network's shape."""

import copy

import numpy as np
import torch
from torch import Tensor, nn

from ...core.model import load_model
from ...errors import TrainingError
from ..data.alignment import IGNORED
from ..neural.batches import Batch
from ..neural.course import Course, Targets
from ..neural.precision import mixed_precision
from ..transformer.layers import Transformer, places_from
from ..transformer.warm_start import transformer_from
from .warm_start import network_from

_TEACHER_SHARE = 0.5  # of a frame's target; the rest is its label


class Teacher:
    def __init__(self, scorer: nn.Module, device: torch.device, teaches_unlabelled: bool = False) -> None:
        self._scorer, self._teaches_unlabelled = copy.deepcopy(scorer).to(device), teaches_unlabelled

    @staticmethod
    def named(name: str, course: Course, device: torch.device) -> "Teacher":
        model, states = load_model(name), course.corpus.states
        suits = model.language == states.language.code and model.sections.get(b"FRNT") == course.corpus.methods.pack()
        if model.kind == "mixtures" or not suits:
            raise TrainingError(
                f"{name}: this model cannot be the `teacher`. Name a network or a transformer that has the recipe's "
                f"language and front end, such as {states.language.code}-large."
            )
        heads, is_small = [(states, slice(course.outputs))], model.kind == "network"
        scorer = network_from(model, states) if is_small else transformer_from(model, heads, course.outputs)
        return Teacher(scorer, device, teaches_unlabelled=True)

    @torch.no_grad()
    def targets(self, batch: Batch, log_priors: Tensor, rng: np.random.Generator) -> Targets:
        device, inputs = log_priors.device, [batch.features, batch.present]
        if isinstance(self._scorer, Transformer):
            inputs.append(places_from(rng, len(batch.states), device))
        with mixed_precision(device):
            scores, tone_logits = self._scorer(*inputs).tensor_split([len(log_priors)], dim=1)
        logits = scores + log_priors
        states = _blended(batch.states, logits)
        if self._teaches_unlabelled:
            states = torch.where((batch.states == IGNORED)[:, None] & (batch.present > 0), logits.softmax(1), states)
        return Targets(states, _blended(batch.tones, tone_logits))


def _blended(labels: Tensor, logits: Tensor) -> Tensor:
    """Class 0 is silence, or no tone. That is left to the labels: the teacher may take a second voice for speech."""
    share = _TEACHER_SHARE * (labels > 0)[:, None]
    targets = torch.zeros_like(logits)
    targets[:, 1:] = logits[:, 1:].softmax(1) * share
    return targets.scatter_add_(1, labels.clamp(min=0)[:, None], (labels != IGNORED)[:, None] * (1 - share))
