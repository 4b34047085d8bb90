"""Writes an automaton as the graph that the core reads, with an arc for each reading. See docs/formats.md."""

import struct
from collections.abc import Hashable
from typing import Generic, TypeVar

from .. import container
from ..errors import GrammarError
from ..model import Model
from ..units import NEUTRAL_TONE, parse_syllable
from .automaton import Node
from .compiler import Compiled
from .readings import Reading

MAGIC, VERSION = b"VCMG", 1
_MOST_LABELS = 65535
_ACTIVE_ARCS = 320  # with these the search takes 36 KB
_ACTIVE_NODES = 128
_LINKS = 768

Key = TypeVar("Key", bound=Hashable)


class _Table(Generic[Key]):
    """Numbers distinct keys in the order in which they come."""

    def __init__(self) -> None:
        self.numbers: dict[Key, int] = {}

    def __call__(self, key: Key) -> int:
        return self.numbers.setdefault(key, len(self.numbers))


class _Strings:
    def __init__(self) -> None:
        self.data = bytearray()
        self._offsets: dict[str, int] = {}

    def __call__(self, text: str) -> int:
        if text not in self._offsets:
            self._offsets[text] = len(self.data)
            self.data += text.encode() + b"\0"
        return self._offsets[text]


def spoken_tones(reading: Reading, following: set[int]) -> set[int]:
    """Tone sandhi. The cited tone always stays possible, since a pause undoes the change."""
    tone = parse_syllable(reading.pinyin).tone
    tones = {tone, *reading.tones}
    if tone == 3 and 3 in following:
        tones.add(2)
    if reading.changes_tone and following & {4, NEUTRAL_TONE}:
        tones.add(2)
    if reading.changes_tone and following & {1, 2, 3}:
        tones.add(4)
    return tones


def write_graph(compiled: Compiled, model: Model) -> bytes:
    nodes = _reachable(compiled)
    places = {number: place for place, number in enumerate(nodes)}
    first_tones = {
        number: {parse_syllable(r.pinyin).tone for label in node.arcs for r in label.spoken.readings}
        for number, node in nodes.items()
    }
    strings, syllables, outputs = _Strings(), _Table[bytes](), _Table[bytes]()
    node_records: list[bytes] = []
    arcs: list[tuple[int, int, int]] = []
    for node in nodes.values():
        node_records.append(struct.pack("<Ii", len(arcs), node.intent))
        for (spoken, output), target in node.arcs.items():
            filled = 0
            if output:
                record = struct.pack("<IIii", strings(output.slot), strings(output.text), output.kind, output.integer)
                filled = 1 + outputs(record)
            for reading in spoken.readings:
                initial, final, _ = parse_syllable(reading.pinyin)
                tones = sum(1 << tone - 1 for tone in spoken_tones(reading, first_tones[target]))
                sound = model.units[initial], model.units[final], tones, round(16 * reading.cost)
                record = struct.pack("<II4B", strings(spoken.text), strings(reading.pinyin), *sound)
                arcs.append((places[target], syllables(record), filled))
    node_records.append(struct.pack("<Ii", len(arcs), -1))
    if max(len(syllables.numbers), len(outputs.numbers)) > _MOST_LABELS:
        raise GrammarError(f"{compiled.name}: there are over {_MOST_LABELS:,} distinct values. Use smaller lists.")
    intents = b"".join(struct.pack("<I", strings(intent)) for intent in compiled.intents)
    room = min(_ACTIVE_ARCS, 2 * len(arcs)), min(_ACTIVE_NODES, 2 * len(nodes) + 2), min(_LINKS, 32 * len(arcs))
    sections = {
        b"HEAD": struct.pack("<4I", model.units_checksum, *room),
        b"NODE": b"".join(node_records),
        b"ARCS": b"".join(struct.pack("<IHH", *arc) for arc in arcs),
        b"SYLL": b"".join(syllables.numbers),
        b"OUTS": b"".join(outputs.numbers),
        b"INTS": intents,
        b"TEXT": bytes(strings.data),
    }
    return container.pack(MAGIC, VERSION, sections)


def _reachable(compiled: Compiled) -> dict[int, Node]:
    """The nodes in use, the start first and every arc leading forward."""
    wanted, found = {compiled.start}, {}
    for number in range(compiled.start, -1, -1):
        if number in wanted:
            found[number] = compiled.automaton.nodes[number]
            wanted.update(found[number].arcs.values())
    return found
