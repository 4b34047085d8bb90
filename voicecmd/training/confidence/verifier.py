"""Fits the verifier of native/src/decision/verifier.h: the log odds that a candidate is what was said."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ..._core import lib
from ...audio.convert import Floats
from ...core.evidence import Evidence
from ..packing import affine
from .descent import descend

_SYLLABLE_UNITS, _COMMAND_UNITS = 24, 24
_DOUBTS = 12  # the first syllable units, which only speak against a command. No other sees the inputs of _MISFITS
_BATCH, _STEPS, _RATE, _DECAY = 256, 4000, 0.007, 0.15
_COMMITTEE = 3  # of verifiers, from different first weights
_REDRAW_STEPS, _LEAST_ERROR = 800, 0.1  # between two looks at all the examples; what an easy one counts as
OTHER_WORDS = [
    lib.VC_CONFIDENCE_UNEXPLAINED,
    lib.VC_CONFIDENCE_INTRUSION,
    lib.VC_CONFIDENCE_BEFORE,
    lib.VC_CONFIDENCE_AFTER,
    lib.VC_CONFIDENCE_WORDS_BEFORE,
    lib.VC_CONFIDENCE_WORDS_AFTER,
    lib.VC_CONFIDENCE_WORDS_INSIDE,
    lib.VC_CONFIDENCE_VOICE_BEFORE,
    lib.VC_CONFIDENCE_VOICE_AFTER,
    lib.VC_CONFIDENCE_RISE,
]
LEADS = [
    lib.VC_CONFIDENCE_LEAD,
    lib.VC_CONFIDENCE_NUMBER_LEAD,
    lib.VC_CONFIDENCE_MASKED_LEAD,
    lib.VC_CONFIDENCE_SHORT_LEAD,
]
_MISFITS = [
    lib.VC_SYLLABLE_TONE_LOSS,
    lib.VC_SYLLABLE_REPLACED,
    lib.VC_SYLLABLE_OUTDONE,
    lib.VC_SYLLABLE_WORDS_BETWEEN,
    lib.VC_SYLLABLE_DENSE_GAIN,
]
# Close rivals are too few to learn all from. A tie must be ambiguous, and so must a short lead over a longer command.
_LEAST_LEAD_WEIGHTS = (0.75, 0, 0, 1.25)


class Example(NamedTuple):
    evidence: Evidence
    is_right: bool
    weight: float


class Verifier(NamedTuple):
    """Each layer's weights and bias, and the weights that lead from the features straight to the sum."""

    syllable: Floats
    syllable_bias: Floats
    command: Floats
    command_bias: Floats
    output: Floats
    direct: Floats
    bias: Floats

    @property
    def weights(self) -> list[float]:
        return [*self.direct.tolist(), *self.bias.tolist()]

    def section(self) -> bytes:
        layers = (
            (self.syllable, self.syllable_bias),
            (self.command, self.command_bias),
            (self.output[None], np.zeros(1)),
        )
        return b"".join(affine(weights, bias, 8) for weights, bias in layers)

    def log_odds(self, heard: Sequence[Evidence]) -> Floats:
        return _Pass(self, _Batch.of(heard)).log_odds

    def keep_monotonic(self, least_lead_weights: Floats) -> None:
        """Drop each weight by which other words, a worse tone or a shorter lead would make a command likelier.

        Several inputs tell of each, and rise together in the scenes, so a free fit may set one against another.
        """
        self.direct[OTHER_WORDS] = np.minimum(self.direct[OTHER_WORDS], 0)
        self.direct[LEADS] = np.maximum(self.direct[LEADS], least_lead_weights)
        self.syllable[:_DOUBTS, _MISFITS] = np.maximum(self.syllable[:_DOUBTS, _MISFITS], 0)
        self.syllable[_DOUBTS:, _MISFITS] = 0
        highest, mean = len(self.direct), len(self.direct) + _SYLLABLE_UNITS
        against = [*OTHER_WORDS, *range(highest, highest + _DOUBTS), *range(mean, mean + _DOUBTS)]
        self.command[:, against] *= self.command[:, against] * self.output[:, None] <= 0
        self.command[:, LEADS] *= self.command[:, LEADS] * self.output[:, None] >= 0


class _Batch(NamedTuple):
    features: Floats
    syllables: Floats  # of all the candidates, end to end
    lengths: NDArray[np.int64]

    @staticmethod
    def of(heard: Sequence[Evidence]) -> "_Batch":
        inputs = [evidence.syllable_inputs for evidence in heard]
        return _Batch(np.array([e.features for e in heard]), np.concatenate(inputs), np.array([*map(len, inputs)]))

    @property
    def starts(self) -> NDArray[np.int64]:
        return np.cumsum(self.lengths) - self.lengths

    def some(self, chosen: NDArray[np.int64], starts: NDArray[np.int64]) -> "_Batch":
        lengths = self.lengths[chosen]
        rows = np.repeat(starts[chosen] - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())
        return _Batch(self.features[chosen], self.syllables[rows], lengths)


class _Pass:
    """Forward through the verifier, and back."""

    def __init__(self, net: Verifier, batch: _Batch) -> None:
        self._net, self._batch = net, batch
        self._each = np.maximum(batch.syllables @ net.syllable.T + net.syllable_bias, 0)
        self._highest = np.maximum.reduceat(self._each, batch.starts)
        self._lengths = batch.lengths[:, None].astype(np.float32)
        self._inputs = np.hstack(
            [batch.features, self._highest, np.add.reduceat(self._each, batch.starts) / self._lengths]
        )
        self._hidden = np.maximum(self._inputs @ net.command.T + net.command_bias, 0)
        self.log_odds: Floats = self._hidden @ net.output + batch.features @ net.direct + net.bias

    def gradients(self, targets: Floats, weights: Floats | float = 1) -> Verifier:
        """Of the cross-entropy. A target is the probability that its candidate is right."""
        net, batch = self._net, self._batch
        errors = (_logistic(self.log_odds) - targets) * weights
        hidden = np.outer(errors, net.output) * (self._hidden > 0)
        highest, mean = np.hsplit((hidden @ net.command)[:, len(net.direct) :], 2)
        owner = np.repeat(np.arange(len(errors)), batch.lengths)
        each = (highest[owner] * (self._each == self._highest[owner]) + (mean / self._lengths)[owner]) * (
            self._each > 0
        )
        return Verifier(
            each.T @ batch.syllables,
            each.sum(axis=0),
            hidden.T @ self._inputs,
            hidden.sum(axis=0),
            errors @ self._hidden,
            errors @ batch.features,
            errors.sum(keepdims=True),
        )


def _logistic(log_odds: Floats) -> Floats:
    return np.asarray(0.5 + 0.5 * np.tanh(log_odds / 2), np.float32)


class _Examples(NamedTuple):
    """With standardized inputs."""

    batch: _Batch
    is_right: Floats
    weights: NDArray[np.float64]
    least_lead_weights: Floats

    def fitted(self, targets: Floats, rng: Generator, layers: bool = True) -> Verifier:
        features, syllables = self.batch.features.shape[1], self.batch.syllables.shape[1]

        def weights_of(*shape: int, spread: float = layers / 8) -> Floats:
            return rng.normal(0, spread, shape).astype(np.float32)

        net = Verifier(
            weights_of(_SYLLABLE_UNITS, syllables),
            weights_of(_SYLLABLE_UNITS),
            weights_of(_COMMAND_UNITS, features + 2 * _SYLLABLE_UNITS),
            weights_of(_COMMAND_UNITS),
            weights_of(_COMMAND_UNITS),
            weights_of(features, spread=0),
            weights_of(1, spread=0),
        )
        gradients, constrain = (
            self._mined_gradients(net, targets, rng),
            partial(net.keep_monotonic, self.least_lead_weights),
        )
        descend(net, gradients.__next__, _STEPS, _RATE, _DECAY * layers, constrain)
        return net

    def committee(self, rng: Generator) -> Floats:
        """Each candidate's probability by the mean log odds of several verifiers.

        False matches in talk are few, and one verifier learns them by heart, each in its own way.
        """
        nets = [self.fitted(self.is_right, rng) for _ in range(_COMMITTEE)]
        return _logistic(np.mean([_Pass(net, self.batch).log_odds for net in nets], axis=0))

    def _mined_gradients(self, net: Verifier, targets: Floats, rng: Generator) -> Iterator[Verifier]:
        """Nearly all of talk is easy to reject. So an example is drawn by its error, and weighs that much less."""
        starts = self.batch.starts
        while True:
            hardness = np.abs(_logistic(_Pass(net, self.batch).log_odds) - self.is_right) + np.float32(_LEAST_ERROR)
            ends = np.cumsum(self.weights * hardness)
            corrections = np.float32(ends[-1] / self.weights.sum()) / hardness
            for _ in range(_REDRAW_STEPS):
                chosen = np.searchsorted(ends, rng.random(_BATCH) * ends[-1])
                yield _Pass(net, self.batch.some(chosen, starts)).gradients(targets[chosen], corrections[chosen])


def fit_verifier(examples: Sequence[Example], rng: Generator, layers: bool = True) -> Verifier:
    """It is distilled from a committee. Without `layers` it is a logistic regression of the features."""
    raw = _Batch.of([example.evidence for example in examples])
    is_right, weights = np.array([e.is_right for e in examples], np.float32), np.array([e.weight for e in examples])
    (features, *feature_scale), (syllables, *syllable_scale) = _standardized(raw.features), _standardized(raw.syllables)
    gains = feature_scale[1]
    gains[LEADS] += gains[LEADS] == 0
    data = _Examples(
        _Batch(features, syllables, raw.lengths), is_right, weights, np.divide(_LEAST_LEAD_WEIGHTS, gains[LEADS])
    )
    net = data.fitted(data.committee(rng) if layers else is_right, rng, layers)
    own, pooled = np.hsplit(net.command, [features.shape[1]])
    own, command_bias = _for_raw_inputs(own, net.command_bias, *feature_scale)
    direct, bias = _for_raw_inputs(net.direct, net.bias, *feature_scale)
    return Verifier(
        *_for_raw_inputs(net.syllable, net.syllable_bias, *syllable_scale),
        np.hstack([own, pooled]),
        command_bias,
        net.output,
        direct,
        bias,
    )


def _standardized(rows: Floats) -> tuple[Floats, Floats, Floats]:
    """With their mean and their gain. A column that never changes gets no gain, and so no weight."""
    mean, deviation = rows.mean(axis=0), rows.std(axis=0)
    gain = (deviation > 1e-3) / np.maximum(deviation, 0.2)
    return (rows - mean) * gain, mean, gain


def _for_raw_inputs(weights: Floats, bias: Floats, mean: Floats, gain: Floats) -> tuple[Floats, Floats]:
    return weights * gain, bias - (weights * gain) @ mean
