"""A graph with no grammar: any syllable may follow any other."""

from collections.abc import Iterable
from contextlib import suppress

from pypinyin.constants import PINYIN_DICT
from pypinyin.contrib.tone_convert import to_tone3

from ..core.model import Model
from ..lang.zh.units import Syllable, parse_syllable
from .automaton import Output
from .graph import write_graph
from .net import ANY_TONE, Arc, Net

COST = 6.0  # nats a syllable: the insertion penalty of Liu (2011)
_ROOM = 600, 8, 2000


def everyday_syllables() -> dict[Syllable, str]:
    """The first reading of each character of GB 2312."""
    readings = {marked.split(",")[0] for code, marked in PINYIN_DICT.items() if chr(code).encode("gb2312", "ignore")}
    found = {}
    for pinyin in sorted(to_tone3(marked, neutral_tone_with_five=True) for marked in readings):
        with suppress(ValueError):
            if len(pinyin) > 2 or pinyin[0] in "aoe":  # not the interjections that borrow a syllable
                found[parse_syllable(pinyin)] = pinyin
    return found


def free_graph(known: Iterable[tuple[Syllable, str]], model: Model, cost: float = COST, tonal: bool = True) -> bytes:
    """Each syllable fills a slot, so that the search keeps its rivals."""
    sounds = {(s[:2], frozenset({s.tone}) if tonal else ANY_TONE): pinyin for s, pinyin in sorted(known)}
    net = Net("the syllable loop", ["any"])
    start, end = net.add_node(), net.add_node(intent=0)
    net.arcs[start] = net.arcs[end] = [
        Arc(end, sound, tones, pinyin, pinyin, cost, Output("syllable", 0, pinyin))
        for (sound, tones), pinyin in sounds.items()
    ]
    return write_graph(net, model, _ROOM)
