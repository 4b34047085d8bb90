"""Puts a wake phrase ahead of a grammar's commands."""

from dataclasses import replace

from ..errors import GrammarError
from ..lang import Language
from .automaton import NO_INTENT
from .compiler import Compiled, compile_spec
from .net import START, Net, Role
from .spec import Command, Spec, Text
from .spelling import spoken_part


def _compiled(spec: Spec, phrases: list[Text]) -> Compiled:
    return compile_spec(replace(spec, commands=[Command("wake", words, is_template=True) for words in phrases]))


def with_wake(net: Net, spec: Spec, language: Language) -> None:
    spec = replace(spec, language=language.code)
    for words in spec.wake:
        if not spoken_part(words.text):
            raise GrammarError(
                f"{words.place}: the wake phrase has no words. Give some, such as {language.example_wake}."
            )
        alone = _compiled(spec, [words])
        if alone.automaton.nodes[alone.start].depth > language.longest_wake:
            raise GrammarError(
                f"{words.place}: a wake phrase may have {language.longest_wake} {language.unit} at most. Shorten it."
            )
    phrase = language.net_of(_compiled(spec, spec.wake))
    net.asleep = len(net.arcs)
    for leaving in phrase.arcs:
        arcs = net.arcs[net.add_node()]
        for arc in (arc._replace(pinyin="", output=None) for arc in leaving):
            if phrase.intents[arc.target] != NO_INTENT:
                arcs.append(arc._replace(target=START, role=Role.WAKE_END))
            if phrase.arcs[arc.target]:
                arcs.append(arc._replace(target=net.asleep + arc.target, role=Role.WAKE))
