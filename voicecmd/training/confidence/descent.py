"""AdamW in NumPy, for the small networks that must be fitted without PyTorch, as the mixtures are."""

from collections.abc import Callable, Sequence

import numpy as np

from ...audio.convert import Floats


def descend(
    layers: Sequence[Floats],
    gradients: Callable[[], Sequence[Floats]],
    steps: int,
    rate: float,
    decay: float,
    constrain: Callable[[], None] | None = None,
) -> None:
    """In place. `gradients` gives those of a new batch, and the rate falls to 0. `constrain` follows each step."""
    means, squares = [np.zeros_like(layer) for layer in layers], [np.zeros_like(layer) for layer in layers]
    for step in range(steps):
        for layer, mean, square, gradient in zip(layers, means, squares, gradients(), strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            layer -= rate * (1 - step / steps) * (mean / (np.sqrt(square) + 1e-6) + decay * layer)
        if constrain:
            constrain()
