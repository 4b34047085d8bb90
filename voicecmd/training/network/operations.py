"""The two operations that take most of the training's time, in the forms that are fastest on a CPU."""

from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional


def _product(a: Tensor, b: Tensor) -> Tensor:
    """On AMD's CPUs, NumPy's BLAS takes a fifth less time than PyTorch's."""
    return torch.from_numpy(a.detach().numpy() @ b.detach().numpy())


class _Affine(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, x: Tensor, weight: Tensor, bias: Tensor) -> Tensor:
        context.save_for_backward(x, weight)
        return _product(x, weight.T).add_(bias)

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor | None, Tensor, Tensor]:
        (x, weight), (gradient,) = context.saved_tensors, gradients
        of_input = _product(gradient, weight) if context.needs_input_grad[0] else None
        return of_input, _product(gradient.T, x), gradient.sum(0)


class Dense(nn.Linear):
    def forward(self, input: Tensor) -> Tensor:
        if input.is_cuda or torch.is_autocast_enabled("cpu"):
            return super().forward(input)
        result: Tensor = _Affine.apply(input, self.weight, self.bias)  # type: ignore[no-untyped-call]
        return result


class _Depthwise(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, x: Tensor, taps: Tensor, stride: int) -> Tensor:
        context.save_for_backward(x, taps)
        context.stride = stride
        return _convolved(x, taps, stride)

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor, Tensor, None]:
        (x, taps), (gradient,) = context.saved_tensors, gradients
        spaced = functional.pad(gradient[:, None], (0, 0, 0, context.stride - 1)).flatten(0, 1)
        padded = functional.pad(spaced, (0, 0, len(taps) - 1, len(x) - len(spaced)))
        of_input = _convolved(padded, taps.flip(0), 1)
        of_taps = [(window * gradient).sum(0) for window in _windows(x, len(taps), context.stride)]
        return of_input, torch.stack(of_taps), None


def _convolved(x: Tensor, taps: Tensor, stride: int) -> Tensor:
    first, *others = _windows(x, len(taps), stride)
    result = first * taps[0]
    for n, window in enumerate(others, 1):
        result.addcmul_(window, taps[n])
    return result


def _windows(x: Tensor, count: int, stride: int) -> list[Tensor]:
    return [x[n : len(x) - count + 1 + n : stride] for n in range(count)]


def depthwise(x: Tensor, taps: Tensor, stride: int) -> Tensor:
    """Convolve each column of `x` with that of `taps`, oldest tap first, with no padding."""
    result: Tensor = _Depthwise.apply(x, taps, stride)  # type: ignore[no-untyped-call]
    return result
