"""One-sided SOAP for the matrices, and AdamW for the rest.

SOAP is Adam in the eigenbasis of the gradients' covariance (Vyas et al., "SOAP: improving and stabilizing Shampoo using
Adam", 2024). Only a matrix's shorter side is rotated, which costs little beside the gradients themselves.
"""

from concurrent.futures import Executor
from itertools import count
from typing import Any

import torch
from torch import Tensor, nn

from ..neural.precision import mixed_precision
from .layers import Transformer

_RATE, _NEW_RATE = 3e-4, 2e-3  # of the pretrained layers, and of the others
_LARGEST_GRADIENT = 2.0
_BETAS, _COVARIANCE_KEPT = (0.9, 0.98), 0.95
_BASIS_STEPS = 20  # for which an eigenbasis serves, once the first few steps are over


class Optimizer:
    def __init__(self, transformer: Transformer) -> None:
        self._parameters = list(transformer.parameters())
        new = {*transformer.direct.parameters(), *transformer.last.parameters()}
        peaks = {parameter: _NEW_RATE if parameter in new else _RATE for parameter in self._parameters}
        groups = [{"params": [vector], "peak": peak} for vector, peak in peaks.items() if vector.ndim == 1]
        self._adam = torch.optim.AdamW(groups, betas=_BETAS, fused=True)
        self._matrices = {matrix: peak for matrix, peak in peaks.items() if matrix.ndim == 2}
        self._moments, self._steps = [_first_moments(matrix) for matrix in self._matrices], 0

    def step(self, rate: float, pool: Executor) -> None:
        torch.nn.utils.clip_grad_norm_(self._parameters, _LARGEST_GRADIENT)
        for group in self._adam.param_groups:
            group["lr"] = rate * group["peak"]
        self._adam.step()
        steps = self._steps = self._steps + 1
        unbiased = (1 - _BETAS[1] ** steps) ** 0.5 / (1 - _BETAS[0] ** steps)

        def update(n: int, matrix: nn.Parameter) -> None:
            assert matrix.grad is not None
            is_due = (steps + n) % _BASIS_STEPS == 0 or (steps < _BASIS_STEPS and steps.bit_count() == 1)
            direction = _direction(matrix.grad, self._moments[n], is_due)
            matrix.data.sub_(direction, alpha=rate * self._matrices[matrix] * unbiased)

        list(pool.map(update, count(), self._matrices))

    def state_dict(self) -> dict[str, Any]:
        return {"adam": self._adam.state_dict(), "moments": self._moments, "steps": self._steps}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        self._adam.load_state_dict(state["adam"])
        self._steps = state["steps"]
        for own, stored in zip(self._moments, state["moments"], strict=True):
            for name, moment in own.items():
                moment.copy_(stored[name])


def _first_moments(matrix: Tensor) -> dict[str, Tensor]:
    basis = torch.eye(min(matrix.shape), device=matrix.device)
    mean, square = torch.zeros_like(matrix), torch.zeros_like(matrix)
    return {"mean": mean, "square": square, "covariance": torch.zeros_like(basis), "basis": basis}


def _rotated(matrix: Tensor, basis: Tensor) -> Tensor:
    with mixed_precision(matrix.device):
        return (matrix @ basis if len(matrix) >= matrix.shape[1] else basis.T @ matrix).float()


def _direction(gradient: Tensor, moments: dict[str, Tensor], renews_basis: bool) -> Tensor:
    """Adam's moments are kept in the eigenbasis."""
    mean, square, covariance, basis = moments.values()
    tall = gradient if len(gradient) >= gradient.shape[1] else gradient.T
    with mixed_precision(gradient.device):
        covariance.mul_(_COVARIANCE_KEPT).add_(tall.T @ tall)
    if renews_basis:
        renewed = torch.linalg.eigh(covariance).eigenvectors
        turn = basis.T @ renewed
        for moment, value in (mean, _rotated(mean, turn)), (square, _rotated(square, turn**2)), (basis, renewed):
            moment.copy_(value)
    gradient = _rotated(gradient, basis)
    mean.lerp_(gradient, 1 - _BETAS[0])
    square.mul_(_BETAS[1]).addcmul_(gradient, gradient, value=1 - _BETAS[1])
    return _rotated(mean / square.sqrt().add_(1e-10), basis.T)
