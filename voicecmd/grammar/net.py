"""A grammar as sounds: the automaton with an arc for each reading, to which accents and fillers are then added."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache
from typing import NamedTuple

from .._core import lib
from ..lang.zh.readings import Reading
from ..lang.zh.units import NEUTRAL_TONE, parse_syllable
from .automaton import NO_INTENT, Output
from .compiler import Compiled, Ending
from .sentences import reachable

START = 0
FRAME_RATE: int = lib.VC_SAMPLE_RATE // lib.VC_FRAME
ANY_TONE = frozenset(range(1, NEUTRAL_TONE + 1))


class Role(IntEnum):
    """vc_role in the core."""

    COMMAND = 0
    FILLER = 1
    NEGATION = 2
    WAKE = 3
    WAKE_END = 4


class Arc(NamedTuple):
    target: int
    sound: tuple[str, str]  # an initial and a final
    tones: frozenset[int]
    text: str = ""
    pinyin: str = ""
    cost: float = 0.0  # nats
    output: Output | None = None
    role: Role = Role.COMMAND
    # The scored states of each half, 5 at most and 3 in the second; on all arcs or on none, to leave them to the model.
    states: tuple[tuple[int, ...], tuple[int, ...]] | None = None
    joined: bool = False  # no pause may follow


class Timing(NamedTuple):
    """vc_timing in the core, in seconds."""

    wake: float = lib.VC_WAKE_WINDOW / FRAME_RATE
    follow_up: float = 0.0
    pause: float = lib.VC_PAUSE / FRAME_RATE


@dataclass
class Net:
    name: str
    intent_names: list[str]
    endings: Sequence[Ending] = ()
    arcs: list[list[Arc]] = field(default_factory=list)  # out of each node
    intents: list[int] = field(default_factory=list)  # of the command that ends at each node
    asleep: int = START  # the node from which only the wake phrase leads on
    timing: Timing = field(default_factory=Timing)
    anywhere: set[str] = field(default_factory=set)  # intents
    thresholds: dict[str, float] = field(default_factory=dict)  # by intent

    def add_node(self, intent: int = NO_INTENT) -> int:
        self.arcs.append([])
        self.intents.append(intent)
        return len(self.arcs) - 1

    def ends(self) -> list[int]:
        return [node for node, intent in enumerate(self.intents) if intent != NO_INTENT]


@cache
def spoken_tones(reading: Reading, following: frozenset[int]) -> frozenset[int]:
    """Tone sandhi. The cited tone always stays possible, since a pause undoes the change."""
    tone = parse_syllable(reading.pinyin).tone
    tones = {tone, *reading.tones}
    if tone == 3 and 3 in following:
        tones.add(2)
    if reading.changes_tone and following & {4, NEUTRAL_TONE}:
        tones.add(2)
    if reading.changes_tone and following & {1, 2, 3}:
        tones.add(4)
    return frozenset(tones)


def net_of(compiled: Compiled) -> Net:
    automaton, net = compiled.automaton, Net(compiled.name, compiled.intents, compiled.endings)
    places = {node: net.add_node(automaton.nodes[node].intent) for node in reachable(automaton, compiled.start)}
    first_tones = {
        node: frozenset(int(r.pinyin[-1]) for label, _ in automaton.arcs(node) for r in label.spoken.readings)
        for node in places
    }
    for arcs, node in zip(net.arcs, places, strict=True):
        for (spoken, output, _), target in automaton.arcs(node):
            for reading in spoken.readings:
                sound, tones = parse_syllable(reading.pinyin)[:2], spoken_tones(reading, first_tones[target])
                arcs.append(Arc(places[target], sound, tones, spoken.text, reading.pinyin, reading.cost, output))
    return net
