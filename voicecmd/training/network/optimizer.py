"""Muon for the perceptrons and AdamW for the rest.

torch.optim.Muon always works in bfloat16, which on a CPU without that type costs more than the gradients do.
"""

from concurrent.futures import Executor
from typing import Any

import torch
from torch import Tensor

from ..neural.precision import has_fast_bfloat16
from .layers import Network

_MUON_RATE, _MUON_DECAY, _MOMENTUM = 0.012, 0.025, 0.95
_ADAM_RATE = 0.004


def orthogonalized(matrices: Tensor) -> Tensor:
    """A stack of wide matrices with their singular values brought near 1, by Newton-Schulz iteration."""
    x: Tensor = matrices / (torch.linalg.matrix_norm(matrices, keepdim=True) + 1e-12)
    if has_fast_bfloat16(x.device):
        x = x.bfloat16()
    for _ in range(5):
        gram = x @ x.mT
        x = torch.baddbmm(x, torch.baddbmm(gram, gram, gram, beta=-4.775, alpha=2.0315), x, beta=3.4445)
    return x.float()


class Optimizer:
    def __init__(self, network: Network) -> None:
        self._matrices = [layer.weight for block in network.blocks for layer in (block.expand, block.project)]
        others = [p for p in network.parameters() if not any(p is matrix for matrix in self._matrices)]
        self._adam = torch.optim.AdamW(others, betas=(0.9, 0.98), weight_decay=0.02, fused=True)
        self._velocity = torch.zeros(len(self._matrices), *_wide(self._matrices[0]).shape, device=others[0].device)

    def step(self, rate: float, pool: Executor) -> None:
        self._adam.param_groups[0]["lr"] = rate * _ADAM_RATE
        self._adam.step()
        gradients = torch.stack([_wide(matrix.grad) for matrix in self._matrices if matrix.grad is not None])
        self._velocity.lerp_(gradients, 1 - _MOMENTUM)
        updates = orthogonalized(gradients.lerp_(self._velocity, _MOMENTUM))
        for matrix, update in zip(self._matrices, updates, strict=True):
            _wide(matrix.data).mul_(1 - rate * _MUON_RATE * _MUON_DECAY).sub_(update, alpha=rate * _MUON_RATE)

    def state_dict(self) -> dict[str, Any]:
        return {"adam": self._adam.state_dict(), "velocity": self._velocity}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        self._adam.load_state_dict(state["adam"])
        self._velocity.copy_(state["velocity"])


def _wide(matrix: Tensor) -> Tensor:
    return matrix.T if matrix.shape[0] > matrix.shape[1] else matrix
