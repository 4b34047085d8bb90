"""Puts a wake phrase ahead of a grammar's commands."""

from dataclasses import replace

from ..errors import GrammarError
from ..lang.zh.accents import with_accents
from .automaton import NO_INTENT
from .compiler import Compiled, compile_spec
from .net import START, Net, Role, net_of
from .spec import Command, Spec, Text
from .spelling import spoken_part

_LONGEST = 12  # syllables


def _compiled(spec: Spec, phrases: list[Text]) -> Compiled:
    return compile_spec(replace(spec, commands=[Command("wake", words, is_template=True) for words in phrases]))


def with_wake(net: Net, spec: Spec) -> None:
    for words in spec.wake:
        if not spoken_part(words.text):
            raise GrammarError(f"{words.place}: the wake phrase has no words. Give some, such as 小智小智.")
        alone = _compiled(spec, [words])
        if alone.automaton.nodes[alone.start].depth > _LONGEST:
            raise GrammarError(f"{words.place}: a wake phrase may have {_LONGEST} syllables at most. Shorten it.")
    phrase = net_of(_compiled(spec, spec.wake))
    with_accents(phrase)
    net.asleep = len(net.arcs)
    for leaving in phrase.arcs:
        arcs = net.arcs[net.add_node()]
        for arc in (arc._replace(pinyin="", output=None) for arc in leaving):
            if phrase.intents[arc.target] != NO_INTENT:
                arcs.append(arc._replace(target=START, role=Role.WAKE_END))
            if phrase.arcs[arc.target]:
                arcs.append(arc._replace(target=net.asleep + arc.target, role=Role.WAKE))
