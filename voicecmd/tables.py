"""All that the core is given, made from what the user names."""

import struct
from typing import NamedTuple

from . import container
from .model import Model


class Tables(NamedTuple):
    model: Model
    graph: bytes
    templates: bytes = b""  # of enrolled words

    @property
    def intents(self) -> list[str]:
        """By their numbers in the core."""
        return _strings(self.graph, b"INTS", "<I")

    @property
    def slots(self) -> list[str]:
        return list(dict.fromkeys(_strings(self.graph, b"OUTS", "<I12x")))


def _strings(table: bytes, tag: bytes, record: str) -> list[str]:
    sections = container.unpack(table)
    text = sections[b"TEXT"]
    return [text[at : text.index(0, at)].decode() for (at,) in struct.iter_unpack(record, sections[tag])]
