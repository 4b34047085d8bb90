"""The state scorer in floating point. native/src/acoustic/network.c runs the same network in integers."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from ...core.features import FEATURES
from ..data.alignment import TONES
from ..data.examples import TAPS

TAP_SPREAD = 0.25
INPUT_SCALE = 1 / 1024  # Q8 features have a spread of about four


class Block(nn.Module):
    """A depthwise convolution in time, then a two-layer perceptron, added to its input."""

    def __init__(self, channels: int, lookahead: int) -> None:
        super().__init__()
        self.lookahead = lookahead
        self.taps = nn.Parameter(TAP_SPREAD * torch.randn(channels, 1, TAPS, 1))
        self.expand = nn.Linear(channels, 2 * channels)
        self.project = nn.Linear(2 * channels, channels)

    def forward(self, x: Tensor, present: Tensor) -> Tensor:
        padded = functional.pad(x * present, (0, 0, TAPS - 1 - self.lookahead, self.lookahead))
        # As a channels-last image one pixel wide, which is the CPU's fastest form of it.
        image = padded.view(1, len(padded), 1, -1).permute(0, 3, 1, 2)
        mixed = functional.conv2d(image, self.taps, groups=x.shape[1]).permute(0, 2, 3, 1).reshape(x.shape)
        result: Tensor = self.project(self.expand(functional.layer_norm(mixed, x.shape[1:])).relu_())
        return result.add_(x)


class Network(nn.Module):
    def __init__(self, blocks: int, channels: int, states: int) -> None:
        super().__init__()
        self.first = nn.Linear(FEATURES, channels)
        self.blocks = [Block(channels, lookahead=2 if n == 0 else 1) for n in range(blocks)]
        self._registered = nn.ModuleList(self.blocks)
        self.last = nn.Linear(channels, states + TONES)

    def streams(self, features: Tensor, present: Tensor) -> list[Tensor]:
        """The residual stream before the first block and after each. Frames not `present` count as padding."""
        streams = [self.first(features * INPUT_SCALE)]
        for block in self.blocks:
            streams.append(block(streams[-1], present))
        return streams

    def forward(self, features: Tensor, present: Tensor) -> Tensor:
        """For each frame, the logits of the states and then of the tones."""
        stream = self.streams(features, present)[-1]
        logits: Tensor = self.last(functional.layer_norm(stream, stream.shape[1:]))
        return logits
