"""Grammars: from a phrase list or a YAML file to the graph that the core searches."""
