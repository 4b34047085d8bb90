"""A graph with no grammar: any sound of the language may follow any other."""

from collections.abc import Iterable

from ..core.model import Model
from ..lang import get_language
from ..lang.zh.readings import everyday_syllables
from ..lang.zh.units import Syllable
from .automaton import Output
from .graph import write_graph
from .net import ANY_TONE, START, Arc, Net

__all__ = ["COST", "everyday_syllables", "free_graph", "free_loop"]

COST = 6.0  # nats a syllable: the insertion penalty of Liu (2011)
_ROOM = 600, 8, 2000


def free_loop(model: Model, sounds: Iterable[Arc] | None = None, cost: float = COST) -> bytes:
    """Of the model's language, or of the sounds given. Each fills a slot, so that the search keeps its rivals."""
    net = Net("the free loop", ["any"])
    start, end = net.add_node(), net.add_node(intent=0)
    net.arcs[start] = net.arcs[end] = [
        arc._replace(target=end, cost=cost, output=Output("syllable", 0, arc.pinyin))
        for arc in (get_language(model.language).free_arcs() if sounds is None else sounds)
    ]
    return write_graph(net, model, _ROOM)


def free_graph(known: Iterable[tuple[Syllable, str]], model: Model, cost: float = COST, tonal: bool = True) -> bytes:
    sounds = {(s[:2], frozenset({s.tone}) if tonal else ANY_TONE): pinyin for s, pinyin in sorted(known)}
    return free_loop(model, [Arc(START, *sound, pinyin, pinyin) for sound, pinyin in sounds.items()], cost)
