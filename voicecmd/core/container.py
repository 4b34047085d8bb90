"""The envelope of a model or a compiled grammar. docs/formats.md has the layout."""

import struct
import zlib

_HEADER = struct.Struct("<4sIII")
_SECTION = struct.Struct("<4sI")


def pack(magic: bytes, version: int, sections: dict[bytes, bytes]) -> bytes:
    body = b"".join(_SECTION.pack(tag, len(data)) + data + bytes(-len(data) % 4) for tag, data in sections.items())
    return _HEADER.pack(magic, version, _HEADER.size + len(body), zlib.adler32(body)) + body


def unpack(data: bytes) -> dict[bytes, bytes]:
    """The sections of a container that the core has checked."""
    sections: dict[bytes, bytes] = {}
    at, end = _HEADER.size, _HEADER.unpack_from(data)[2]
    while at < end:
        tag, size = _SECTION.unpack_from(data, at)
        at += _SECTION.size
        sections.setdefault(tag, data[at : at + size])
        at += size + -size % 4
    return sections
