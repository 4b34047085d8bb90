"""Trains the explicit tone classifier of tones.h, on syllables as the model's own search places them."""

from concurrent.futures import Executor

import numpy as np
from numpy.random import Generator

from ...audio.convert import Floats
from ...core.model import Model
from ..data.alignment import TONES
from ..data.states import Labels
from ..packing import affine, packed
from .descent import descend
from .trials import Round, Scene, Trial, Trials, hear

WEIGHT = 1.0  # of its log odds in rescoring
_GRAMMARS, _COMMANDS = 16, 200
_HIDDEN = 32
_BATCH, _STEPS, _RATE, _DECAY = 256, 4000, 0.01, 0.02
_FEWEST_SYLLABLES, _FEWEST_UNSEEN_CLIPS = 200, 150
_SEVERITY = 0.7


def fit_tone_classifier(model: Model, trials: Trials, pool: Executor, seed: int) -> bytes:
    """The model's section; empty if too little was recognized to learn from."""
    corpus = trials.corpus
    # On the scorer's own training speech its tones are too sure, and the classifier would learn to trust them.
    source = trials.unseen() if len(corpus.held_out) >= _FEWEST_UNSEEN_CLIPS else (corpus.training, corpus.chances)

    def one_round(n: int) -> Round:
        rng = np.random.default_rng([seed, 3, n])
        said = trials.stretches(*source, min(_COMMANDS, len(corpus.training)), rng)
        played = [
            Trial(trials.augmenter.record(trials.voice(one, rng), rng, _SEVERITY), Scene.COMMAND, one) for one in said
        ]
        return Round([stretch.command for stretch in said], played)

    rounds = list(pool.map(one_round, range(min(_GRAMMARS, 1 + len(corpus.training) // _COMMANDS))))
    right = [(one.said, one.evidence) for one in hear(model, rounds, pool, "tones") if one.is_right and one.said]
    tones = np.array([tone for said, _ in right for tone in said.tones], np.int64)
    if (tones > 0).sum() < _FEWEST_SYLLABLES:
        return b""
    inputs = np.concatenate([evidence.tone_inputs for _, evidence in right])
    return section(perceptron(inputs[tones > 0], tones[tones > 0] - 1, np.random.default_rng(seed)))


def section(layers: list[Floats]) -> bytes:
    return packed([WEIGHT], 8, "<i4") + affine(layers[0], layers[1], 8) + affine(layers[2], layers[3], 8)


def perceptron(inputs: Floats, labels: Labels, rng: Generator) -> list[Floats]:
    """Weights and bias of both layers.

    The priors are taken out of the last bias, since the grammar says which tones to expect.
    """
    shapes = (_HIDDEN, inputs.shape[1]), (_HIDDEN,), (TONES - 1, _HIDDEN), (TONES - 1,)
    layers = [rng.normal(0, 1 / 8, shape).astype(np.float32) for shape in shapes]

    def gradients() -> tuple[Floats, ...]:
        batch = rng.integers(len(inputs), size=_BATCH)
        hidden = np.maximum(inputs[batch] @ layers[0].T + layers[1], 0)
        logits = hidden @ layers[2].T + layers[3]
        errors = np.exp(logits - logits.max(axis=1, keepdims=True))
        errors /= errors.sum(axis=1, keepdims=True)
        errors[np.arange(_BATCH), labels[batch]] -= 1
        back = errors @ layers[2] * (hidden > 0)
        return back.T @ inputs[batch], back.sum(axis=0), errors.T @ hidden, errors.sum(axis=0)

    descend(layers, gradients, _STEPS, _RATE, _DECAY)
    layers[3] -= np.log(np.bincount(labels, minlength=TONES - 1) + len(labels) / 20).astype(np.float32)
    # The loss cannot see what all the logits share, so that may drift past the core's 16 bits.
    return [*layers[:2], *(layer - layer.mean(axis=0) for layer in layers[2:])]
