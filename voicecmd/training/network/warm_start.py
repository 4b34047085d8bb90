"""From a model file back to a network that can be trained further. It undoes quantize.py."""

import io

import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn

from ...core.features import CROSSINGS
from ...core.model import Model
from ...errors import TrainingError
from ...lang.zh.units import UNITS
from ..data.alignment import TONES
from ..data.examples import TAPS
from ..data.states import States, states_of
from .layers import INPUT_SCALE, TAP_SPREAD, Network


@torch.no_grad()
def network_from(model: Model, states: States) -> Network:
    """The model's network, with an output for each of `states`."""
    if b"NETW" not in model.sections or tuple(model.units) != UNITS:
        raise TrainingError(f"{model.name}: only a network from `voicecmd train` can be trained further. Use zh.")
    stream = io.BytesIO(model.sections[b"NETW"])

    def read(kind: str, count: int) -> NDArray[np.int64]:
        return np.frombuffer(stream.read(count * np.dtype(kind).itemsize), kind).astype(np.int64)

    def dense(rows: int, columns: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        scales, bias = read("<i4", rows) / 2**24, read("<i4", rows) / 2**12
        return read("i1", rows * columns).reshape(rows, columns) * scales[:, None], bias

    channels, blocks, scored, tones = read("<i4", 4).tolist()
    network = Network(blocks, channels, states.count)
    weights, bias = dense(*network.first.weight.shape)
    if b"FRNT" not in model.sections:
        weights[:, CROSSINGS:] = 0  # version 1 never saw these features
    _fill(network.first, weights / (256 * INPUT_SCALE), bias)
    for block in network.blocks:
        block.lookahead = int(read("<i4", 2)[0])
        taps = read("<i2", TAPS * channels).reshape(TAPS, channels).T
        block.taps[:, 0, :, 0] = torch.from_numpy(taps * TAP_SPREAD / taps.std())
        for layer in (block.expand, block.project):
            _fill(layer, *dense(*layer.weight.shape))
    weights, bias = dense(-(-(scored + tones) // 4) * 4, channels)
    # The file has no output for "no tone", which starts as a copy of silence.
    rows = [*states.counterparts(states_of(model)), 0, *range(scored, scored + TONES - 1)]
    _fill(network.last, weights[rows], bias[rows])
    return network


def _fill(layer: nn.Linear, weights: NDArray[np.float64], bias: NDArray[np.float64]) -> None:
    layer.weight.copy_(torch.from_numpy(weights))
    layer.bias.copy_(torch.from_numpy(bias))
