"""Commands that sound alike, and those that are too short to be safe."""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterator
from functools import cache
from typing import NamedTuple

from ..lang import get_language
from .automaton import NO_INTENT, Label
from .compiler import Compiled
from .sentences import Sentence, as_written, shortest_ways

_MOST_PAIRS = 200_000  # of arcs that are compared
_SHORT = 4  # in a longer command, one other sound is no clash

Ways = tuple[tuple[Label, ...], tuple[Label, ...], int, int]  # from two nodes, and the endings that they reach


class Clash(NamedTuple):
    likeness: int  # its place in the language's `likenesses`
    first: str
    second: str


def too_short(compiled: Compiled) -> list[Sentence]:
    automaton, least = compiled.automaton, get_language(compiled.language).shortest_safe
    start = as_written(automaton, compiled.start)
    ends = [(way, automaton.nodes[node].intent) for node, way in shortest_ways(automaton, start).items()]
    return [
        Sentence(way, ending)
        for way, ending in ends
        if ending != NO_INTENT and sum(label.spoken.length for label in way) < least
    ]


def clashes(compiled: Compiled) -> list[Clash]:
    """An example for each two words at which commands with other meanings part, and then go on alike. Worst first."""
    automaton, found = compiled.automaton, dict[tuple[str, str], Clash]()
    language, start = get_language(compiled.language), as_written(automaton, compiled.start)
    family = cache(language.family)

    @cache
    def families(node: int) -> dict[Hashable, list[tuple[Label, int]]]:
        groups = defaultdict(list)
        for label, target in automaton.arcs(node):
            groups[family(label.spoken.readings[0])].append((label, target))
        return groups

    @cache
    def alike_from(p: int, q: int) -> Ways | None:
        if NO_INTENT not in (endings := (automaton.nodes[p].intent, automaton.nodes[q].intent)):
            return (), (), *endings
        for key, arcs in families(p).items():
            for (a, after_a), (b, after_b) in itertools.product(arcs, families(q).get(key, [])):
                if rest := alike_from(after_a, after_b):
                    return (a, *rest[0]), (b, *rest[1]), rest[2], rest[3]
        return None

    def partings() -> Iterator[tuple[tuple[Label, ...], tuple[Label, int], tuple[Label, int]]]:
        for node, way in sorted(shortest_ways(automaton, start).items(), key=lambda pair: len(pair[1])):
            groups = defaultdict(list)
            for arc in automaton.arcs(node):
                reading = arc[0].spoken.readings[0]
                for key in (family(reading), *(language.neighbourhoods(reading) if len(way) < _SHORT else ())):
                    groups[key].append(arc)
            yield from ((way, a, b) for group in groups.values() for a, b in itertools.combinations(group, 2))

    for way, (a, after_a), (b, after_b) in itertools.islice(partings(), _MOST_PAIRS):
        if not (rest := alike_from(after_a, after_b)):
            continue
        first, second = Sentence((*way, a, *rest[0]), rest[2]), Sentence((*way, b, *rest[1]), rest[3])
        pairs = list(zip(first.labels, second.labels, strict=True))
        likeness = max(language.likeness(x.spoken.readings[0], y.spoken.readings[0]) for x, y in pairs)
        clash = Clash(likeness, first.text, second.text)
        differs = first.text != second.text and (first.ending, first.slots) != (second.ending, second.slots)
        if differs and (likeness < len(language.likenesses) - 1 or len(first.labels) <= _SHORT):
            apart = [(x.spoken.text, y.spoken.text) for x, y in pairs if x.spoken.text != y.spoken.text]
            words = ["".join(texts) for texts in zip(*apart, strict=True)]
            found.setdefault((min(words), max(words)), clash)
    return sorted(found.values(), key=lambda clash: clash.likeness)
