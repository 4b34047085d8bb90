"""A minimal deterministic automaton without cycles, built from the ends of sentences backwards.

Equal nodes are made once, so sentences share their beginnings and their endings and are never listed.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from .readings import Spoken

LARGEST = 500_000  # arcs made on the way, a few times the number that end up in the graph
LONGEST = 64  # syllables; VC_MAX_SYLLABLES in the core
NO_INTENT = -1


class Output(NamedTuple):
    """Fills a slot. Integers in the same slot add up."""

    slot: str
    kind: int
    text: str = ""
    integer: int = 0


class Label(NamedTuple):
    spoken: Spoken
    output: Output | None = None


class Node(NamedTuple):
    arcs: dict[Label, int]
    intent: int
    depth: int  # of the longest way to an end
    slots: frozenset[str]  # that some way fills


class TooLarge(Exception):
    """The automaton has passed LARGEST."""


class Automaton:
    """Nodes are numbers. An arc always leads to a lower one."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self._known: dict[tuple[frozenset[tuple[Label, int]], int], int] = {}
        self._unions: dict[tuple[int, ...], int] = {}
        self._work = 0

    def end(self, intent: int) -> int:
        return self._node({}, intent)

    def before(self, labels: Iterable[Label], after: int) -> int:
        for label in reversed(list(labels)):
            after = self._node({label: after}, NO_INTENT)
        return after

    def union(self, members: Iterable[int]) -> int:
        """Where two commands have the same words, the one with the lower intent has them."""
        key = tuple(dict.fromkeys(members))
        if len(key) == 1:
            return key[0]
        if key not in self._unions:
            targets = defaultdict(list)
            for member in key:
                self._spend(len(self.nodes[member].arcs))
                for label, target in self.nodes[member].arcs.items():
                    targets[label].append(target)
            intent = min({self.nodes[member].intent for member in key} - {NO_INTENT}, default=NO_INTENT)
            self._unions[key] = self._node({label: self.union(some) for label, some in targets.items()}, intent)
        return self._unions[key]

    def _node(self, arcs: dict[Label, int], intent: int) -> int:
        self._spend(1)
        number = self._known.setdefault((frozenset(arcs.items()), intent), len(self.nodes))
        if number == len(self.nodes):
            following = [self.nodes[target] for target in arcs.values()]
            slots = frozenset(label.output.slot for label in arcs if label.output).union(*(n.slots for n in following))
            self.nodes.append(Node(arcs, intent, max((n.depth + 1 for n in following), default=0), slots))
        return number

    def _spend(self, arcs: int) -> None:
        self._work += arcs
        if self._work > LARGEST:
            raise TooLarge
