"""Numbers as the core reads them. docs/formats.md has the layouts."""

import struct

import numpy as np
from numpy.typing import ArrayLike, NDArray


def fixed(values: ArrayLike, bits: int) -> NDArray[np.int32]:
    return np.asarray(np.rint(np.asarray(values, float) * 2**bits), "<i4")


def packed(values: ArrayLike, bits: int, kind: str) -> bytes:
    """Clipped to the type, and padded to whole words."""
    limit = np.iinfo(kind).max
    data = fixed(values, bits).clip(-limit, limit).astype(kind).tobytes()
    return data + bytes(-len(data) % 4)


def affine(weights: NDArray[np.floating], bias: NDArray[np.floating], output_bits: int) -> bytes:
    """A vc_affine for inputs in Q8."""
    bits = min(int(np.log2(32767 / max(np.abs(weights).max(), 1e-3))), 22)
    head = struct.pack("<2i", len(weights), bits + 8 - output_bits)
    return head + packed(bias, output_bits, "<i4") + packed(weights, bits, "<i2")
