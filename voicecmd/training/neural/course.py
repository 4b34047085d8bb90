"""One language's part in a run: its examples, their labels and priors, and the loss of a scorer's outputs."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ..data.alignment import IGNORED, Alignment, Scores
from ..data.corpus import Clip, Corpus
from ..data.examples import Examples, Mix, Row
from ..data.states import Labels
from ..data.stock import Stock
from ..recipe import Recipe
from .batches import ROW, Batch, Notes, records_of
from .sequence import StateBigram

_STOCK_VERSION = 1
_TONE_WEIGHT = 0.5
_PRIOR_WEIGHT = 0.8  # how much of each state's log prior is taken out of its score
_PRIOR_CLIPS, _BIGRAM_CLIPS = 10000, 30000  # the most whose labels are counted
_FRAME_WEIGHT = 0.3  # of cross-entropy, beside the sequence loss


class Targets(NamedTuple):
    """For each frame, its label or the probability of each class."""

    states: Tensor
    tones: Tensor


def _cross_entropy(logits: Tensor, targets: Tensor) -> Tensor:
    if targets.is_floating_point():
        return -(logits.log_softmax(1) * targets).sum()
    return functional.cross_entropy(logits, targets, ignore_index=IGNORED, reduction="sum")


class Course:
    def __init__(self, recipe: Recipe, corpus: Corpus, device: torch.device) -> None:
        self.recipe, self.corpus, self._device = recipe, corpus, device
        self.mix = Mix(recipe.digits, recipe.sentences, recipe.untranscribed, recipe.far)
        self.examples = Examples(corpus, self.mix)
        self.alignment = Alignment.empty(corpus)
        self.outputs = corpus.states.count + 1 + corpus.states.tones
        self._counts = np.ones(corpus.states.count)  # of the labels
        self.prior_logits = torch.zeros(corpus.states.count, device=device)
        self._bigram: StateBigram | None = None  # set while sequence training runs

    def aligned(self, arrays: Sequence[np.ndarray]) -> None:
        """Take a new alignment, and count its labels in a sample of the clips, drawn as the examples are."""
        self.alignment.place[:], self.alignment.ratio[:] = arrays
        drawn = np.random.default_rng(self.recipe.seed).multinomial(_PRIOR_CLIPS, self.corpus.chances)
        self._counts, self._bigram = np.full(len(self._counts), 1e-6), None
        for n in np.flatnonzero(drawn):
            labels = self._labels(self.corpus.training[n])
            self._counts += np.bincount(labels, minlength=len(self._counts)) * (drawn[n] / len(labels))
        self.prior_logits = torch.from_numpy(self.priors()).to(self._device)

    def priors(self) -> Scores:
        """What turns a scorer's outputs into the logits of the states' posteriors."""
        return _PRIOR_WEIGHT * self._log_priors()

    def train_sequences(self) -> None:
        if not self._bigram:
            clips = self.corpus.training[:: 1 + len(self.corpus.training) // _BIGRAM_CLIPS]
            self._bigram = StateBigram(map(self._labels, clips), len(self._counts), self._device)

    def row(self, rng: np.random.Generator) -> Row:
        return self.examples.row(self.alignment, rng)

    def stock(self, seed: int, notes: Notes | None) -> Stock:
        """Of rows with the present alignment. Runs that would make the same rows share them."""
        labels = [zlib.crc32(array.data) for array in (*self.alignment, self.corpus.states.ties.ravel())]
        name = self.corpus.identity(_STOCK_VERSION, self.mix, seed, labels)[:16]
        layouts = {f"rows-{name}.bin": ROW} | ({f"{notes.name}-{name}.bin": notes.layout} if notes else {})
        return Stock(
            {self.corpus.work / file: layout for file, layout in layouts.items()},
            lambda n: records_of(self.row(np.random.default_rng([seed, labels[0], n])), notes),
        )

    def likelihoods(self, logits: Tensor) -> Scores:
        """For alignment, all of the prior is taken out."""
        return np.asarray(logits[:, : len(self._counts)].cpu().numpy() - (1 - _PRIOR_WEIGHT) * self._log_priors())

    def loss(self, logits: Tensor, batch: Batch, targets: Targets) -> Tensor:
        """Summed over the frames."""
        scores, tone_logits = logits.tensor_split([len(self._counts)], dim=1)
        # The network gives scaled likelihoods, which the priors of these very data turn into posteriors. So a start
        # model keeps its correction for the priors, however unlike its own speech the new is.
        loss = _cross_entropy(scores + self.prior_logits, targets.states)
        if self._bigram:
            loss = _FRAME_WEIGHT * loss + self._bigram.loss(scores, batch.states)
        return loss + _TONE_WEIGHT * _cross_entropy(tone_logits, targets.tones)

    def _log_priors(self) -> Scores:
        """Of the labels, less their mean. Silence's is 0, so that it stays as likely as the network finds it."""
        shares = self._counts[1:] / self._counts[1:].sum()
        log_priors = np.log(np.maximum(shares, 0.04 / len(shares)))
        return np.array([0, *(log_priors - shares @ log_priors)], np.float32)

    def _labels(self, clip: Clip) -> Labels:
        return np.asarray(self.corpus.chain(clip).states[self.alignment.place[clip.frames]])
