"""A grammar as sounds: the automaton with an arc for each reading, to which variants and fillers are added."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from .._core import lib
from .automaton import NO_INTENT, Output
from .compiler import Compiled, Ending
from .sentences import reachable

START = 0
FRAME_RATE: int = lib.VC_SAMPLE_RATE // lib.VC_FRAME
ANY_TONE = frozenset(range(1, lib.VC_MAX_TONES + 1))


class Role(IntEnum):
    """vc_role in the core."""

    COMMAND = 0
    FILLER = 1
    NEGATION = 2
    WAKE = 3
    WAKE_END = 4


class Arc(NamedTuple):
    target: int
    sound: tuple[str, ...]  # units: two in the end, such as an initial and a final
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


def nodes_of(compiled: Compiled) -> tuple[Net, dict[int, int]]:
    """A net with no arcs yet, and the place in it of each of the automaton's nodes."""
    automaton, net = compiled.automaton, Net(compiled.name, compiled.intents, compiled.endings)
    return net, {node: net.add_node(automaton.nodes[node].intent) for node in reachable(automaton, compiled.start)}
