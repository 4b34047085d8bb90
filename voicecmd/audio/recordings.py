"""Recordings by their path."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..errors import AudioError
from ..files import explain
from .convert import Samples
from .decoding import stream_seekable
from .pipes import stream_pipe


def stream_file(path: Path) -> Iterator[Samples]:
    """Blocks of a WAV, FLAC, Ogg or MP3 file. One that is cut short gives what it has, and an AudioWarning."""
    try:
        with path.open("rb") as stream:
            head = stream.peek(128)[:128]
            if not stream.seekable():
                yield from stream_pipe(stream, str(path))
            elif _has_a_stale_length(head, path.stat().st_size):
                yield from stream_pipe(stream, str(path), trust_length=False)
            elif head:
                yield from stream_seekable(stream, str(path))
    except OSError as problem:
        raise AudioError(f"{path}: cannot read the recording: {explain(problem)}") from None


def _has_a_stale_length(head: bytes, size: int) -> bool:
    """A recorder that was killed leaves a WAV header that claims too little, and libsndfile believes it."""
    claimed = int.from_bytes(head[4:8], "little")
    return head.startswith(b"RIFF") and (b"data\0\0\0\0" in head or claimed + 4096 < size)


def read_file(path: Path) -> Samples:
    return np.concatenate([np.zeros(0, np.int16), *stream_file(path)])
