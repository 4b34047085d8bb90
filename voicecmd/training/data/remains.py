"""What the core's canceller leaves of a device's own music and speech."""

import numpy as np
from numpy.random import Generator

from ...audio.convert import RATE, Floats, to_samples
from ...audio.echo import Canceller, joined

PLAYED = 12 * RATE  # samples
_SETTLING = 4 * RATE
_DIRECT = 40  # samples of a room's response


def remains_of(played: Floats, room: Floats, rng: Generator) -> Floats:
    """Of PLAYED samples. The loudspeaker distorts a little, and may be nearer to the microphone than in `room`."""
    played = played * np.float32(0.5 / (np.abs(played).max() + 1e-9))
    response = np.concatenate([np.zeros(rng.integers(RATE // 5)), room[:_DIRECT], room[_DIRECT:] * rng.uniform(0.2, 1)])
    size, driven = 1 << (PLAYED + len(response)).bit_length(), np.tanh(played * rng.uniform(0.3, 2))
    echo = np.fft.irfft(np.fft.rfft(driven, size) * np.fft.rfft(response, size))[:PLAYED]
    heard = echo * 0.5 / (np.abs(echo).max() + 1e-9) + rng.normal(0, 1e-4, PLAYED)
    cleaned = joined([*Canceller(None).feed(to_samples(np.column_stack([heard, played]).astype(np.float32)))])
    return cleaned[_SETTLING:].astype(np.float32)
