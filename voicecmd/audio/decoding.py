"""Decoding a file that can seek, through libsndfile, and the messages for audio that is damaged."""

import os
import re
import struct
import warnings
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import soundfile
from numpy.typing import NDArray

from ..errors import AudioError, AudioWarning
from .convert import RATE, Converter, Samples

_BLOCK_FRAMES = 16384
_LOWEST_RATE = 1000
# libsndfile opens a truncated WAV, AIFF or Ogg file as if it were whole, and says so only in its log.
_SHORT_CHUNK = re.compile(r"^\s*(?:data|SSND)\s*: (\d+) \(should be (\d+)\)", re.MULTILINE)
_OGG_CUT = "lacks an end-of-stream"
UNKNOWN_LENGTH = 0x7FFF0000  # recorders that write to a pipe claim about 2 or 4 GB


def stream_seekable(stream: IO[bytes], name: str) -> Iterator[Samples]:
    stream.flush()
    os.lseek(stream.fileno(), 0, os.SEEK_SET)
    try:
        # By descriptor, so that the name's suffix has no say; a copy, because libsndfile closes it on failure.
        sound = soundfile.SoundFile(os.dup(stream.fileno()))
    except soundfile.LibsndfileError as problem:
        os.lseek(stream.fileno(), 0, os.SEEK_SET)
        if _has_wide_integers(os.read(stream.fileno(), 4096)):
            raise wide_integers(name) from None
        raise unreadable(name, problem.error_string.rstrip(".")) from None
    with sound:
        converter = converter_for(sound.samplerate, name)
        is_ready = (sound.format, sound.subtype, sound.channels, sound.samplerate) == ("WAV", "PCM_16", 1, RATE)
        frames, broken = 0, False
        while not broken:
            block, broken = _read_ready(sound) if is_ready else _read_block(sound)
            if not len(block):
                break
            frames += len(block)
            yield block if is_ready else converter.convert(block)
        yield converter.finish()
        if (broken and sound.frames < UNKNOWN_LENGTH) or _is_cut_short(sound, frames):
            warn_cut_short(name, frames / sound.samplerate)


def _has_wide_integers(head: bytes) -> bool:
    layout = head.partition(b"fmt ")[2][4:].ljust(26, b"\0")
    kind, bits, subtype = struct.unpack_from(f"{'>' if head.startswith(b'RIFX') else '<'}H12xH8xH", layout)
    return bool(bits > 32 and 1 in (kind, subtype))


def wide_integers(name: str) -> AudioError:
    return AudioError(
        f"{name}: its samples are integers wider than 32 bits, which cannot be read. Convert it to 16 bits."
    )


def converter_for(rate: int, name: str) -> Converter:
    if not _LOWEST_RATE <= rate <= 100 * RATE:
        raise unreadable(name, f"its header gives a sample rate of {rate} Hz")
    return Converter(rate)


def unreadable(name: str, why: str) -> AudioError:
    cure = "Convert it to WAV, FLAC, Ogg or MP3; if it is raw 16 kHz PCM, give it on standard input, as -."
    if name.lower().endswith((".yaml", ".yml", ".json", ".txt")):
        cure = "If it is a grammar, put --grammar before it."
    return AudioError(f"{name}: not a recording that can be read ({why}). {cure}")


def warn_cut_short(name: str, seconds: float) -> None:
    message = f"{name}: the recording is cut short or damaged after {seconds:.2f} s; it was decoded that far."
    warnings.warn(message, AudioWarning, stacklevel=2)


def _read_ready(sound: soundfile.SoundFile) -> tuple[NDArray[Any], bool]:
    """As _read_block, for samples that are already what the core takes."""
    try:
        return sound.read(4 * _BLOCK_FRAMES, "int16"), False
    except soundfile.LibsndfileError:
        return np.zeros(0, np.int16), True


def _read_block(sound: soundfile.SoundFile) -> tuple[NDArray[Any], bool]:
    """The next frames, and whether the decoder broke down after them."""
    block = np.full((_BLOCK_FRAMES, sound.channels), np.nan, np.float32)
    try:
        return sound.read(out=block), False
    except soundfile.LibsndfileError:
        return block[~np.isnan(block[:, -1])], True  # the error hides the count; the untouched rows tell it


def _is_cut_short(sound: soundfile.SoundFile, frames_read: int) -> bool:
    if chunk := _SHORT_CHUNK.search(sound.extra_info):
        return int(chunk[2]) < int(chunk[1]) < UNKNOWN_LENGTH
    if sound.format == "MP3":  # with no Xing header the length is an estimate
        return bool(frames_read < 0.98 * sound.frames)
    return _OGG_CUT in sound.extra_info or frames_read < sound.frames < UNKNOWN_LENGTH
