"""The numbers just outside a range. They are in the graph to be rejected, and not taken for a number inside it."""

from collections.abc import Iterator
from functools import cache

from .._core import lib
from ..lang import Language
from ..lang.words import Spoken
from .automaton import NO_INTENT, NOTHING, OUT_OF_RANGE, Automaton, Label, Output
from .spec import Range

COST = 2.0  # nats: such a number is said less often than one inside the range
_SMALL = 50  # nobody says hundreds to a range below this, but it may be of temperatures, with a minus said before one
_NEAR = 100


def outside_numbers(numbers: range) -> list[int]:
    """All with as many digits, for a short range. For a long one, those near its ends and the round ones."""
    low, high = numbers[0], numbers[-1]
    size = max(-low, high)
    found = {*range(100 if size < _SMALL else 1000), *range(-99 if low < 0 or size < _SMALL else 0, 0)}
    if size >= 1000 - _NEAR or low < -_NEAR:
        found |= {n for end in (low, high) for n in range(end - _NEAR, end + _NEAR) if n >= 0 or low < 0}
        rounded = {n * 10**power for power in range(len(str(size))) for n in range(1, 100)}
        found |= rounded | {-n for n in rounded if low < 0}
    return sorted(n for n in found if n not in numbers)


def with_outsiders(automaton: Automaton, inside: int, values: Range, language: Language) -> int:
    """`inside` is the node from which the range's numbers lead to an end.

    An outsider follows their arcs as far as it can, and the arc on which it leaves them has the output that rejects it.
    The arcs after that have no outputs, so all outsiders share them.
    """
    end = automaton.end(0)
    forms = (form for n in outside_numbers(values.numbers) for form in language.numerals(abs(n), n < 0, False))
    numbers = automaton.union([automaton.before([Label(s) for part, _ in form for s in part], end) for form in forms])
    tenths = [way for digit in range(1, 10) for way in language.tenths(digit, False)]
    fractions = automaton.union([automaton.before(map(Label, way), end) for way in tenths])
    points = {way[0].readings[0].pinyin for way in tenths} if values.tenths else set()

    @cache
    def guarded(node: int, others: int, is_whole: bool) -> int:
        """`others` is where the outsiders have got to that sound the same so far."""
        is_number = automaton.nodes[node].intent != NO_INTENT
        leaving = list(automaton.arcs(automaton.union([others, fractions if is_number and is_whole else NOTHING])))
        ways, followed = [end] * is_number, set()
        for label, target in automaton.arcs(node):
            alike = [after for other, after in leaving if _sound(other) == _sound(label)]
            following = NOTHING if _sound(label) in followed else automaton.union(alike)
            followed.add(_sound(label))
            ways.append(automaton.before([label], guarded(target, following, is_whole and _sound(label) not in points)))
        last = {_sound(label) for label, target in automaton.arcs(node) if automaton.nodes[target].intent != NO_INTENT}
        for label, target in leaving:
            if _sound(label) in followed:  # all that is left is an outsider that stops here, as 十 is for 16 to 30
                stops = automaton.nodes[target].intent != NO_INTENT and _sound(label) not in last
                target = end if stops else NOTHING
            ways.append(automaton.before([_marked(label.spoken)], target))
        return automaton.union(ways)

    return guarded(inside, numbers, True)


def _sound(label: Label) -> str:
    return label.spoken.readings[0].pinyin


def _marked(spoken: Spoken) -> Label:
    return Label(spoken.costing(COST), Output("", lib.VC_OUTPUT_OUT_OF_RANGE))


def _arcs(automaton: Automaton, node: int) -> Iterator[tuple[int, Label, int]]:
    return ((number, automaton.labels[number], target) for number, target in automaton.nodes[node].arcs.items())


def outside_only(automaton: Automaton, start: int, allowed: int, renumbered: list[int]) -> int:
    """The ways that have an outsider, but for those that sound like a way from `allowed`."""

    @cache
    def by_sound(peers: tuple[int, ...]) -> dict[str, tuple[int, ...]]:
        found: dict[str, dict[int, None]] = {}
        for peer in peers:
            automaton.spend(len(automaton.nodes[peer].arcs))
            for label, target in automaton.arcs(peer):
                for reading in label.spoken.readings:
                    found.setdefault(reading.pinyin, {})[target] = None
        return {sound: tuple(targets) for sound, targets in found.items()}

    @cache
    def kept(node: int, peers: tuple[int, ...], is_outside: bool) -> int:
        _, intent, _, slots = automaton.nodes[node]
        if not is_outside and not slots & OUT_OF_RANGE:
            return NOTHING
        following = by_sound(peers)
        arcs = {
            number: kept(target, following.get(_sound(label), ()), is_outside or label.is_outsider)
            for number, label, target in _arcs(automaton, node)
        }
        ends = is_outside and intent != NO_INTENT and all(automaton.nodes[peer].intent == NO_INTENT for peer in peers)
        return automaton.node(arcs, renumbered[intent] if ends else NO_INTENT)

    return kept(start, (allowed,), False)
