"""With these constants a chip runs a network in fewer multiplications. native/kernels/kernels.h has the method."""

import struct

import numpy as np

from ..core.features import FEATURES
from .data.examples import TAPS


def pair_sums(network: bytes) -> bytes:
    """A model's section PAIR, from its section NETW."""
    channels, blocks = struct.unpack_from("<2i", network)
    # A layer has 8 bytes and the weights of each row.
    first, expand, project = channels * (8 + FEATURES), 2 * channels * (8 + channels), channels * (8 + 2 * channels)
    head = 8 + 2 * TAPS * channels
    starts = [16 + first + n * (head + expand + project) for n in range(blocks + 1)]
    layers = [*(network[at + head : at + head + expand] for at in starts[:-1]), network[starts[-1] :]]
    weights = b"".join(layer[8 * len(layer) // (8 + channels) :] for layer in layers)
    rows = np.frombuffer(weights, np.int8).reshape(-1, channels // 2, 2)
    return bytes(rows.prod(axis=2).sum(axis=1).astype("<i4"))
