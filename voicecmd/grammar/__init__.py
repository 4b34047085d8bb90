"""Grammars: from a phrase list or a YAML file to the graph that the core searches."""

from ..model import Model
from .compiler import compile_spec
from .graph import write_graph
from .source import GrammarSource, read_grammar

__all__ = ["GrammarSource", "compile_grammar"]


def compile_grammar(source: GrammarSource | None, model: Model) -> bytes:
    return write_graph(compile_spec(read_grammar(source)), model)
