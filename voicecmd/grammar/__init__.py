"""Grammars: from a phrase list, a YAML file or Home Assistant's sentences to the graph that the core searches."""

from collections.abc import Sequence
from contextlib import suppress

from ..core.model import Model
from ..lang.zh.accents import with_accents
from ..lang.zh.fillers import with_fillers
from ..lang.zh.readings import Lexicon, Unreadable
from .compiler import Compiled, compile_spec
from .graph import write_graph
from .net import ANY_TONE, START, Arc, Net, Role, net_of
from .source import GrammarSource, ListsSource, read_grammar
from .spec import Spec, Text
from .wake import with_wake

__all__ = ["GrammarSource", "ListsSource", "as_spoken", "compile_grammar", "graph_of", "set_wake"]


def compile_grammar(source: GrammarSource | None, model: Model, wake: str | None = None) -> bytes:
    spec = read_grammar(source)
    set_wake(spec, wake)
    return graph_of(spec, compile_spec(spec), model)


def set_wake(spec: Spec, wake: str | None) -> None:
    """It takes the place of the grammar's own."""
    if wake is not None:
        spec.wake = [Text(wake, "the wake phrase")]


def graph_of(spec: Spec, compiled: Compiled | None, model: Model) -> bytes:
    """With nothing compiled, the graph has no command, and is there for enrolled words."""
    if compiled:
        net = as_spoken(compiled, _skip_words(spec))
    else:
        net = Net(spec.name, [])
        net.arcs[net.add_node()].append(Arc(START, ("_e", "en"), ANY_TONE, cost=15, role=Role.FILLER))
    if spec.wake:
        with_wake(net, spec)
    return write_graph(net, model)


def as_spoken(compiled: Compiled, skip_words: Sequence[str] = ()) -> Net:
    net = net_of(compiled)
    with_accents(net)
    with_fillers(net, skip_words)
    return net


def _skip_words(spec: Spec) -> list[str]:
    lexicon, found = Lexicon(spec.pronunciations), []
    for source in spec.skip_words:
        with suppress(Unreadable):  # nobody says it in Mandarin
            found.append(" ".join(spoken.readings[0].pinyin for word in lexicon.words(source) for spoken in word[0]))
    return [words for words in dict.fromkeys(found) if words]
