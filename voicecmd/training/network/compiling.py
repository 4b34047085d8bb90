"""Compiles the network for a long run, which takes two fifths off the time of its gradients on a CPU."""

import sys
from collections.abc import Callable

import torch
from torch import Tensor

from ...core.features import FEATURES
from ..data.examples import ROW_FRAMES
from .layers import Network
from .operations import mixed_precision

_SHOWN = 400  # characters of a failure, which may have all that the compiler printed

Forward = Callable[[Tensor, Tensor], Tensor]


def compiled(network: Network, device: torch.device) -> Forward:
    """For whole rows. It takes a minute and a C++ compiler, without which this gives the network as it is."""
    forward: Forward = torch.compile(network, dynamic=False)
    print("Compiling the network.", file=sys.stderr)
    try:  # both passes now, since they cannot be compiled from several threads
        with mixed_precision(device):
            logits = forward(torch.ones(ROW_FRAMES, FEATURES, device=device), torch.ones(ROW_FRAMES, 1, device=device))
        torch.autograd.grad(logits, list(network.parameters()), torch.ones_like(logits))
    except RuntimeError as problem:
        cause = getattr(problem, "inner_exception", problem)
        print(f"It will train more slowly, uncompiled: {cause!r:.{_SHOWN}}", file=sys.stderr)
        return network
    return forward
