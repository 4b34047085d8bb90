"""From the trained network to a model file. docs/formats.md has the layout."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import ArrayLike, NDArray

from .. import container
from ..features import THESIS_WARP
from ..model import MAGIC, VERSION
from ..units import STATES_PER_UNIT, UNITS
from .alignment import FIRST_STATE, STATES, TONES, Scores
from .examples import Row
from .network import INPUT_SCALE, Network

PRIOR_WEIGHT = 0.8  # how much of each state's log prior is taken out of its score


class Search(NamedTuple):
    """vc_search in native/src/model.h, in nats."""

    tone_weight: float = 0.3
    worst_state: float = 12
    worst_tone: float = 5
    worst_pause: float = 5
    pause_cost: float = 3
    beam: float = 96


@dataclass(frozen=True)
class Confidence:
    """The defaults stand where there is too little speech to fit them."""

    means: NDArray[np.float64] = field(default_factory=lambda: np.full(len(UNITS), -0.75))
    deviations: NDArray[np.float64] = field(default_factory=lambda: np.full(len(UNITS), 1.2))
    weights: Sequence[float] = (2.0, 0.2, 2.0, -2.0, 1.0, -4.0)  # the clues of confidence.h, then the bias


def model_file(network: bytes, confidence: Confidence, search: Search = Search()) -> bytes:  # noqa: B008
    """`network` is the result of `quantized`."""
    statistics = _fixed(confidence.means, 8), np.maximum(_fixed(confidence.deviations, 8), 1)
    units = np.column_stack([list(FIRST_STATE.values()), STATES_PER_UNIT, *statistics])
    sections = {
        b"WARP": _fixed(THESIS_WARP, 12).tobytes(),
        b"SRCH": _fixed(search, 8).tobytes(),
        b"CONF": _fixed(confidence.weights, 8).clip(-32767, 32767).tobytes(),
        b"NAME": " ".join(UNITS).encode(),
        b"UNIT": units.astype("<i2").tobytes(),
        b"NETW": network,
    }
    return container.pack(MAGIC, VERSION, sections)


@torch.no_grad()
def quantized(network: Network, offsets: Scores, rows: Sequence[Row]) -> bytes:
    """The network's section. `rows` show how large the residual stream gets."""
    streams = [network.streams(torch.from_numpy(row.features), torch.from_numpy(row.present)) for row in rows]
    peaks = np.max([[float(stream.abs().max()) for stream in some] for some in streams], axis=0)
    parts = [
        struct.pack("<4i", network.first.out_features, len(network.blocks), STATES, TONES - 1),
        _dense(network.first.weight.numpy() * (256 * INPUT_SCALE), network.first.bias.numpy()),
    ]
    for block, peak in zip(network.blocks, peaks, strict=False):
        shift = int(np.clip(np.ceil(np.log2(2 * peak * 4096 / 32767)), 1, 8))  # with room for twice the peak
        taps = block.taps.numpy()[:, 0, :, 0].T
        parts += [
            struct.pack("<2i", block.lookahead, shift),
            _fixed(taps / np.abs(taps).max(), 12)
            .astype("<i2")
            .tobytes(),  # the normalization after them undoes any scale
            _dense(block.expand.weight.numpy(), block.expand.bias.numpy()),
            _dense(block.project.weight.numpy(), block.project.bias.numpy()),
        ]
    # The decoder asks for a tone only inside a final, so the output for "no tone" is dropped.
    weights, bias = (np.delete(tensor.numpy(), STATES, axis=0) for tensor in (network.last.weight, network.last.bias))
    bias[:STATES] += offsets
    padding = -len(bias) % 4
    return b"".join([*parts, _dense(np.pad(weights, ((0, padding), (0, 0))), np.pad(bias, (0, padding)))])


def _dense(weights: NDArray[np.floating], bias: NDArray[np.floating]) -> bytes:
    scales = np.maximum(_fixed(np.abs(weights).max(axis=1) / 127, 24), 1)
    steps = np.rint(weights / (scales[:, None] / 2**24)).clip(-127, 127).astype(np.int8)
    return b"".join(array.tobytes() for array in (scales, _fixed(bias, 12), steps))


def _fixed(values: ArrayLike, bits: int) -> NDArray[np.int32]:
    return np.asarray(np.rint(np.asarray(values, float) * 2**bits), "<i4")
