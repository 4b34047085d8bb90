"""Commands that sound alike, and those that are too short to be safe."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from ..lang.zh.accents import family_of
from ..lang.zh.units import parse_syllable
from .automaton import NO_INTENT, Label
from .compiler import Compiled
from .sentences import Sentence, shortest_ways

SHORTEST_SAFE = 3  # syllables
LIKENESSES = ("the same sounds", "only a tone apart", "apart only in what some accents merge", "one sound apart")
_MOST_PAIRS = 200_000  # of arcs that are compared
_SHORT = 4  # in a longer command, one other sound is no clash

Ways = tuple[tuple[Label, ...], tuple[Label, ...], int, int]  # from two nodes, and the endings that they reach


class Clash(NamedTuple):
    likeness: int  # its place in LIKENESSES
    first: str
    second: str


def too_short(compiled: Compiled) -> list[Sentence]:
    automaton = compiled.automaton
    ends = [(way, automaton.nodes[node].intent) for node, way in shortest_ways(automaton, compiled.start).items()]
    return [Sentence(way, ending) for way, ending in ends if ending != NO_INTENT and len(way) < SHORTEST_SAFE]


@cache
def _sound(label: Label) -> tuple[str, str]:
    return parse_syllable(label.spoken.readings[0].pinyin)[:2]


def _likeness(a: Sentence, b: Sentence) -> int:
    pairs = [(parse_syllable(x), parse_syllable(y)) for x, y in zip(a.pinyin.split(), b.pinyin.split(), strict=True)]
    return max(
        0 if x == y else 1 if x[:2] == y[:2] else 2 if family_of(x[:2]) == family_of(y[:2]) else 3 for x, y in pairs
    )


def clashes(compiled: Compiled) -> list[Clash]:
    """An example for each two words at which commands with other meanings part, and then go on alike. Worst first."""
    automaton, found = compiled.automaton, dict[tuple[str, str], Clash]()

    @cache
    def families(node: int) -> dict[tuple[str, str], list[tuple[Label, int]]]:
        groups = defaultdict(list)
        for label, target in automaton.arcs(node):
            groups[family_of(_sound(label))].append((label, target))
        return groups

    @cache
    def alike_from(p: int, q: int) -> Ways | None:
        if NO_INTENT not in (endings := (automaton.nodes[p].intent, automaton.nodes[q].intent)):
            return (), (), *endings
        for family, arcs in families(p).items():
            for (a, after_a), (b, after_b) in itertools.product(arcs, families(q).get(family, [])):
                if rest := alike_from(after_a, after_b):
                    return (a, *rest[0]), (b, *rest[1]), rest[2], rest[3]
        return None

    def partings() -> Iterator[tuple[tuple[Label, ...], tuple[Label, int], tuple[Label, int]]]:
        for node, way in sorted(shortest_ways(automaton, compiled.start).items(), key=lambda pair: len(pair[1])):
            groups = defaultdict(list)
            for arc in automaton.arcs(node):
                initial, final = _sound(arc[0])
                for key in (family_of((initial, final)), *([(initial, ""), ("", final)] if len(way) < _SHORT else [])):
                    groups[key].append(arc)
            yield from ((way, a, b) for group in groups.values() for a, b in itertools.combinations(group, 2))

    for way, (a, after_a), (b, after_b) in itertools.islice(partings(), _MOST_PAIRS):
        if not (rest := alike_from(after_a, after_b)):
            continue
        first, second = Sentence((*way, a, *rest[0]), rest[2]), Sentence((*way, b, *rest[1]), rest[3])
        clash = Clash(_likeness(first, second), first.text, second.text)
        differs = first.text != second.text and (first.ending, first.slots) != (second.ending, second.slots)
        if differs and (clash.likeness < 3 or len(first.labels) <= _SHORT):
            key = tuple(
                "".join(x for x, y in itertools.zip_longest(p, q) if x and x != y) for p, q in (clash[1:], clash[:0:-1])
            )
            found.setdefault((min(key), max(key)), clash)
    return sorted(found.values(), key=lambda clash: clash.likeness)
