"""Takes apart Ogg and MP3 files that were joined end to end, of which libsndfile reads only the first."""

import itertools
import mmap
import struct
from collections.abc import Iterator
from typing import NamedTuple

Bytes = bytes | mmap.mmap

_OGG_FIRST_PAGE = b"OggS\0\x02" + bytes(8)  # version 0, the flag that begins a stream, and position 0
_MPEG_1 = 3
_RATES = {_MPEG_1: (44100, 48000, 32000), 2: (22050, 24000, 16000), 0: (11025, 12000, 8000)}  # MPEG 1, 2 and 2.5
_MPEG_1_KBPS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG_2_KBPS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)


class Part(NamedTuple):
    start: int
    end: int
    header: bytes = b""  # to put ahead of it


class _Frame(NamedTuple):
    """Of MPEG's layer III."""

    size: int
    kbps: int
    layout: tuple[int, bool]  # the sample rate, and whether it is mono
    tag_at: int  # where a Xing tag, which counts the frames that follow, would be


def parts_of(data: Bytes) -> list[Part]:
    """Empty if the file can be read as it is."""
    parts = []
    if data[:4] == b"OggS":
        parts = [Part(*span) for span in itertools.pairwise([*_ogg_starts(data), len(data)])]
    elif data[:3] == b"ID3" or is_mp3(data):
        parts = list(_mp3_parts(data))
    return parts if len(parts) > 1 or any(part.header for part in parts) else []


def is_mp3(data: Bytes, at: int = 0) -> bool:
    """Raw samples can look like one frame's header, but hardly like three in their places."""
    for _ in range(3):
        if not (frame := _frame(data, at)):
            return False
        at += frame.size
    return True


def after_id3(data: Bytes, at: int = 0) -> int:
    """Where the audio begins, if there are tags at this place."""
    while data[at : at + 3] == b"ID3" and len(size := data[at + 6 : at + 10]) == 4 and max(size) < 128:
        at += 10 + sum(byte << 7 * (3 - n) for n, byte in enumerate(size))
    return at


def _ogg_starts(data: Bytes) -> Iterator[int]:
    at, page_end = 0, -1
    while (at := data.find(_OGG_FIRST_PAGE, at)) >= 0 and at + 27 < len(data):
        if at != page_end:  # first pages that stand together belong to tracks that play together
            yield at
        segments = data[at + 27 : at + 27 + data[at + 26]]
        at = page_end = at + 27 + len(segments) + sum(segments)


def _frame(data: Bytes, at: int) -> _Frame | None:
    header = int.from_bytes(data[at : at + 4], "big")
    version, rate_number = header >> 19 & 3, header >> 10 & 3
    kbps = (_MPEG_1_KBPS if version == _MPEG_1 else _MPEG_2_KBPS)[header >> 12 & 15]
    if header & 0xFFE60000 != 0xFFE20000 or version not in _RATES or rate_number == 3 or not kbps:
        return None
    rate, is_mono = _RATES[version][rate_number], header >> 6 & 3 == 3
    size = (144_000 if version == _MPEG_1 else 72_000) * kbps // rate + (header >> 9 & 1)
    side_information = ((32, 17) if version == _MPEG_1 else (17, 9))[is_mono]
    return _Frame(size, kbps, (rate, is_mono), 4 + side_information)


def _frames(data: Bytes) -> Iterator[tuple[int, _Frame]]:
    at, in_step = 0, False
    while 0 <= at < len(data):
        if (frame := _frame(data, at)) and (in_step or is_mp3(data, at)):
            yield at, frame
            at, in_step = at + frame.size, True
        else:  # a tag, or damage
            after = after_id3(data, at + 128 * (data[at : at + 3] == b"TAG"))
            at, in_step = after if after > at else data.find(b"\xff", at + 1), False


def _mp3_parts(data: Bytes) -> Iterator[Part]:
    """A part begins at each Xing tag, where the frames that it counts run out, and where the layout changes."""
    run: list[tuple[int, _Frame]] = []
    counted = None
    for at, frame in _frames(data):
        tag = data[at + frame.tag_at : at + frame.tag_at + 12]
        is_tagged = tag[:4] in (b"Xing", b"Info") and len(tag) == 12
        if run and (is_tagged or frame.layout != run[0][1].layout or len(run) - 1 == counted):
            yield _mp3_part(data, run, counted is not None)
            run = []
        if not run:
            counted = int.from_bytes(tag[8:], "big") if is_tagged and tag[7] & 1 else None
        run.append((at, frame))
    if len(run) > 2:  # an encoder's count may be out by a frame or two
        yield _mp3_part(data, run, counted is not None)


def _mp3_part(data: Bytes, run: list[tuple[int, _Frame]], is_counted: bool) -> Part:
    (start, first), (last_at, last) = run[0], run[-1]
    part = Part(start, min(last_at + last.size, len(data)))
    if is_counted or all(frame.kbps == first.kbps for _, frame in run):
        return part
    # With no count, libsndfile works the length out from the first frame's bit rate and stops there. So it gets one,
    # in an empty frame with no checksum and a bit rate that leaves room for the tag.
    header = bytes([0xFF, data[start + 1] | 1, 0x90 | data[start + 2] & 0x0C, data[start + 3]])
    empty = _frame(header, 0)
    assert empty
    tag = struct.pack(">4sII", b"Xing", 1, len(run))
    return part._replace(header=(header.ljust(empty.tag_at, b"\0") + tag).ljust(empty.size, b"\0"))
