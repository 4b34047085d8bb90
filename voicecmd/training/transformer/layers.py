"""The transformer in floating point. native/src/acoustic/transformer.c runs the same in integers.

It has the layers of Whisper's encoder (Radford et al., "Robust speech recognition via large-scale weak supervision",
2022). To stream, it takes CHUNK frames at a time. Each layer then gives a chunk that ends `lookahead` frames earlier,
all of whose frames attend to the layer's last KEYS inputs.
"""

import math
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from ...core.features import FEATURES
from ..data.examples import INPUT_SCALE

# These mirror native/src/acoustic/transformer.h.
CHUNK, KEYS, HEAD, POSITIONS = 8, 48, 64, 1500
MOST_LOOKAHEAD = 8  # of a layer
_BLOCK = 64  # frames whose attention is computed together, over twice as many keys


class Shape(NamedTuple):
    width: int
    hidden: int
    lookaheads: tuple[int, ...]  # of each layer

    @staticmethod
    def with_delay(width: int, hidden: int, layers: int, delay: int) -> "Shape":
        """The first frame of a chunk waits for `delay` more, if so few layers can look that far ahead."""
        each, more = divmod(delay - (CHUNK - 1), layers)
        return Shape(width, hidden, tuple(min(each + (n < more), MOST_LOOKAHEAD) for n in range(layers)))


def frequencies(width: int) -> Tensor:
    """Of the positions' sinusoids, in radians a frame."""
    return torch.exp(-math.log(10000) * torch.linspace(0, 1, width // 2, dtype=torch.float64))


def sinusoids(width: int) -> Tensor:
    angles = torch.arange(POSITIONS)[:, None] * frequencies(width)
    return torch.cat([angles.sin(), angles.cos()], dim=1).float()


def places_from(rng: np.random.Generator, frames: int, device: torch.device) -> Tensor:
    """The frames' positions. They start anywhere and wrap round, as they do in a long stream."""
    return (torch.arange(frames, device=device) + int(rng.integers(POSITIONS))) % POSITIONS


class Layer(nn.Module):
    def __init__(self, width: int, hidden: int) -> None:
        super().__init__()
        self.attention_norm, self.perceptron_norm = nn.LayerNorm(width), nn.LayerNorm(width)
        self.attend, self.gather = nn.Linear(width, 3 * width), nn.Linear(width, width)
        self.expand, self.project = nn.Linear(width, hidden), nn.Linear(hidden, width)

    def forward(self, x: Tensor, visible: Tensor | int) -> Tensor:
        """`visible` says which keys of its window each frame sees. A number is of the rows in `x`, in each of which all
        see all, as in Whisper."""
        queries, keys, values = self.attend(self.attention_norm(x)).unflatten(1, (3, -1, HEAD)).unbind(1)
        if isinstance(visible, int):
            rows = (part.unflatten(0, (visible, -1)).transpose(1, 2) for part in (queries, keys, values))
            mixed = functional.scaled_dot_product_attention(*rows)
        else:
            blocks = queries.unflatten(0, (-1, _BLOCK)), _windows(keys), _windows(values)
            queries, keys, values = (part.transpose(1, 2) for part in blocks)
            if x.is_cuda:
                mixed = functional.scaled_dot_product_attention(queries, keys, values, visible)
            else:  # written out, since that function's gradient is slow on a CPU for blocks this small
                scores = (queries @ keys.mT).float() * HEAD**-0.5
                mixed = scores.masked_fill(~visible, -math.inf).softmax(3) @ values
        x = x + self.gather(mixed.transpose(1, 2).reshape(x.shape))
        result: Tensor = x + self.project(functional.gelu(self.expand(self.perceptron_norm(x))))
        return result


def _windows(x: Tensor) -> Tensor:
    """For each block of frames, those from KEYS before its first, with zeros beyond the ends."""
    blocks = functional.pad(x, (0, 0) * (x.ndim - 1) + (KEYS, _BLOCK - KEYS)).view(-1, _BLOCK, *x.shape[1:])
    return torch.cat([blocks[:-1], blocks[1:]], dim=1)


def _before(x: Tensor) -> Tensor:
    return functional.pad(x[:-1], (0, 0, 1, 0))


class Transformer(nn.Module):
    """Whisper's two convolutions are matrices here, since a frame has two of its steps. They look only back."""

    positions: Tensor

    def __init__(self, shape: Shape, outputs: int) -> None:
        super().__init__()
        self.shape, width = shape, shape.width
        self.first, self.second = nn.Linear(2 * FEATURES, 2 * width), nn.Linear(3 * width, width)
        self.direct = nn.Linear(FEATURES, width)  # takes the pitch and the prosody past the convolutions
        self.layers = [Layer(width, shape.hidden) for _ in shape.lookaheads]
        self._registered = nn.ModuleList(self.layers)
        self.last_norm, self.last = nn.LayerNorm(width), nn.Linear(width, outputs)
        self.register_buffer("positions", sinusoids(width), persistent=False)

    def forward(self, features: Tensor, present: Tensor, places: Tensor) -> Tensor:
        """Each run of `present` frames is a stream of its own. `places` are below POSITIONS."""
        count, padding = len(features), (0, 0, 0, -len(features) % _BLOCK)
        inputs = features * (INPUT_SCALE * present)
        steps = functional.gelu(self.first(torch.cat([_before(inputs), inputs], dim=1))) * present
        x = functional.gelu(self.second(torch.cat([_before(steps[:, self.shape.width :]), steps], dim=1)))
        x = functional.pad(self.positions[places] + x + self.direct(inputs), padding)
        streams = functional.pad((present > _before(present))[:, 0].cumsum(0) * present[:, 0].long(), padding[2:])
        same = streams.view(-1, _BLOCK, 1) == _windows(streams)[:, None]
        query, key, lag = torch.arange(_BLOCK, device=x.device), torch.arange(2 * _BLOCK, device=x.device) - KEYS, 0
        for layer, lookahead in zip(self.layers, self.shape.lookaheads, strict=True):
            newest = ((query + lookahead + lag) | CHUNK - 1)[:, None] - lag
            x = layer(x, (same & (key <= newest) & (key > newest - KEYS))[:, None])
            lag += lookahead
        logits: Tensor = self.last(self.last_norm(x[:count]))
        return logits.float()
