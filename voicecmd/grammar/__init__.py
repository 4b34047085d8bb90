"""Grammars: from a phrase list or a YAML file to the graph that the core searches."""

from ..model import Model
from .accents import with_accents
from .compiler import Compiled, compile_spec
from .fillers import with_fillers
from .graph import write_graph
from .net import Net, net_of
from .source import GrammarSource, read_grammar
from .spec import Text
from .wake import with_wake

__all__ = ["GrammarSource", "as_spoken", "compile_grammar"]


def compile_grammar(source: GrammarSource | None, model: Model, wake: str | None = None) -> bytes:
    """`wake` takes the place of the grammar's own wake phrase."""
    spec = read_grammar(source)
    if wake is not None:
        spec.wake = [Text(wake, "the wake phrase")]
    net = as_spoken(compile_spec(spec))
    if spec.wake:
        with_wake(net, spec)
    return write_graph(net, model)


def as_spoken(compiled: Compiled) -> Net:
    net = net_of(compiled)
    with_accents(net)
    with_fillers(net)
    return net
