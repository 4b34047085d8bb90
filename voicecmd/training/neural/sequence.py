"""Lattice-free MMI: raises the labelled sequence of states over every other that the language allows.

After Povey et al., "Purely sequence-trained neural networks for ASR based on lattice-free MMI", 2016. Cross-entropy
judges frames one by one, so a path that drops a short syllable costs it little. Here such a path is a rival.

Both sums run over one graph, a bigram of the states counted from the alignment, so nothing here knows a language. The
denominator takes all its paths, and the numerator those that stay within a frame of the labels. As in the decoder,
staying in a state is free.
"""

import warnings
from collections.abc import Iterable

import numpy as np
import torch
from torch import Tensor

from ..data.alignment import IGNORED
from ..data.states import Labels

_CHUNK = 64  # frames; the chunks of a row are summed side by side, each from any state to any state
_ACOUSTIC_SCALE = 0.5  # neighbouring frames are far from independent
_BOOST = 0.2  # nats a frame in favour of a rival's wrong states, which asks for a margin
_LEAK = 1e-3  # the chance of a jump to any state, so that labels which skip a state still have a path
_WORST_SCORE = -30.0  # below the best state's, so that the sums stay in the range of a float


class StateBigram:
    def __init__(self, sequences: Iterable[Labels], states: int, device: torch.device) -> None:
        """Each of `sequences` has a state for every frame."""
        counts = np.zeros((states, states), np.float32)
        for labels in sequences:
            moves = (labels[:-1] != labels[1:]) & (labels[:-1] != IGNORED) & (labels[1:] != IGNORED)
            np.add.at(counts, (labels[:-1][moves], labels[1:][moves]), 1)
        weights = np.sqrt(counts)  # commands are not the sentences that were counted, so flatten their statistics
        weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1)
        np.fill_diagonal(weights, 1)
        self._back, self._ahead = (torch.tensor(w, device=device) for w in (weights, weights.T))
        if device.type == "cpu":
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sparse CSR tensor support is in beta")
                self._back, self._ahead = self._back.to_sparse_csr(), self._ahead.to_sparse_csr()

    def loss(self, scores: Tensor, labels: Tensor) -> Tensor:
        """Minus the log probability of the labels, summed over the frames. `scores` are log likelihoods."""
        with torch.no_grad():
            known = (labels != IGNORED).float()[:, None]
            scaled = (scores - scores.amax(1, keepdim=True)).mul_(known * _ACOUSTIC_SCALE).clamp_(min=_WORST_SCORE)
            both = scores.new_ones(2, len(scores) + -len(scores) % _CHUNK, scores.shape[1])
            numerator, denominator = both[:, : len(scores)]
            nearby = _nearby(labels)
            allowed = scaled.exp_().gather(1, nearby)
            numerator.mul_(1 - known).scatter_(1, nearby, allowed)
            torch.mul(scaled, (known * _BOOST).exp_(), out=denominator).scatter_(1, nearby, allowed)
            log_sums: Tensor = self._forward_backward(both.view(-1, _CHUNK, scores.shape[1])).view(2, -1).sum(1)
            gradient = denominator.sub_(numerator).mul_(known * _ACOUSTIC_SCALE)
        surrogate: Tensor = (gradient * scores).sum()  # has the loss's gradient, but not its value
        return surrogate - surrogate.detach() + torch.diff(log_sums).sum()

    def _forward_backward(self, chunks: Tensor) -> Tensor:
        """Replace each chunk's likelihoods, frames by states, with posteriors. Gives the log of each chunk's sum."""
        frames, leak = chunks.unbind(1), _LEAK / chunks.shape[2]
        arriving, sums = [torch.ones_like(frames[0])], []
        for frame in frames:
            alpha = frame * arriving[-1]
            sums.append(alpha.sum(1, keepdim=True))
            arriving.append(_times(alpha.div_(sums[-1]), self._ahead).add_(leak))
        beta = arriving[0]
        for frame, before in zip(frames[::-1], arriving[-2::-1], strict=True):
            frame.mul_(beta)
            beta = _times(frame / frame.sum(1, keepdim=True), self._back).add_(leak)
            frame.mul_(before).div_(frame.sum(1, keepdim=True))
        return torch.cat(sums, dim=1).log_().sum(1)


def _times(vectors: Tensor, matrix: Tensor) -> Tensor:
    return (matrix @ vectors.T.contiguous()).T.contiguous() if matrix.is_sparse_csr else vectors @ matrix.T


def _nearby(labels: Tensor) -> Tensor:
    """For each frame, its label and those of its neighbours."""
    before, after = torch.cat([labels[:1], labels[:-1]]), torch.cat([labels[1:], labels[-1:]])
    nearby = torch.stack([before, labels, after], dim=1)
    return torch.where(nearby == IGNORED, labels[:, None], nearby).clamp_(min=0)
