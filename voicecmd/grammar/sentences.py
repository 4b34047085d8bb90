"""The sentences of an automaton: all of them, their number, or some at random."""

import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._core import lib
from ..result import SlotValue, slot_value
from .automaton import NO_INTENT, Automaton, Label


class Sentence(NamedTuple):
    labels: tuple[Label, ...]
    ending: int

    @property
    def text(self) -> str:
        return "".join(label.spoken.text for label in self.labels).removeprefix(" ")

    @property
    def pinyin(self) -> str:
        return " ".join(label.spoken.readings[0].pinyin for label in self.labels)

    @property
    def slots(self) -> dict[str, SlotValue]:
        """As native/src/result.c finds them."""
        found: dict[str, SlotValue] = {}
        for output in filter(None, (label.output for label in self.labels)):
            before = found.get(output.slot) if output.kind == lib.VC_VALUE_INTEGER else None
            found[output.slot] = slot_value(
                output.kind, output.text, output.integer + (before if isinstance(before, int) else 0)
            )
        return found


def sentences_from(automaton: Automaton, node: int, before: tuple[Label, ...] = ()) -> Iterator[Sentence]:
    automaton.spend(1)
    if (ending := automaton.nodes[node].intent) != NO_INTENT:
        yield Sentence(before, ending)
    for label, target in automaton.arcs(node):
        yield from sentences_from(automaton, target, (*before, label))


def reachable(automaton: Automaton, start: int) -> list[int]:
    """The nodes in use, the start first and every arc leading forward."""
    wanted = {start}
    for node in range(start, -1, -1):
        if node in wanted:
            wanted.update(automaton.nodes[node].arcs.values())
    return sorted(wanted, reverse=True)


def count_sentences(automaton: Automaton, start: int) -> int:
    counts: dict[int, int] = {}
    for number in reversed(reachable(automaton, start)):
        node = automaton.nodes[number]
        counts[number] = (node.intent != NO_INTENT) + sum(counts[target] for target in node.arcs.values())
    return counts[start]


def shortest_ways(automaton: Automaton, start: int) -> dict[int, tuple[Label, ...]]:
    """To each node in use."""
    ways: dict[int, tuple[Label, ...]] = {start: ()}
    for node in reachable(automaton, start):
        for label, target in automaton.arcs(node):
            if target not in ways or len(ways[node]) + 1 < len(ways[target]):
                ways[target] = (*ways[node], label)
    return ways


def sample(automaton: Automaton, start: int, count: int, seed: int = 0) -> Iterator[Sentence]:
    """The endings take turns, so that one with a large range does not crowd out the rest. Some may repeat."""
    rng, nodes = random.Random(seed), reachable(automaton, start)
    into: dict[int, list[tuple[Label, int]]] = {node: [] for node in nodes}
    ends: dict[int, list[int]] = {}
    for node in nodes:
        ends.setdefault(automaton.nodes[node].intent, []).append(node)
        for label, target in automaton.arcs(node):
            into[target].append((label, node))
    turns: Sequence[int] = rng.sample(sorted(ends.keys() - {NO_INTENT}), len(ends) - 1)
    for n in range(count):
        ending = turns[n % len(turns)]
        node, labels = rng.choice(ends[ending]), []
        while node != start:
            label, node = rng.choice(into[node])
            labels.append(label)
        yield Sentence(tuple(reversed(labels)), ending)
