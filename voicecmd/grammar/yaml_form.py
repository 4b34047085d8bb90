"""The short YAML form, and the sections that Home Assistant's files share with it."""

import warnings

import yaml

from ..errors import GrammarError, GrammarWarning
from .home_assistant import read_intents
from .lists import read_lists
from .nodes import Reader
from .spec import Command, Spec, Text
from .spelling import normalized

_SECTIONS = ("commands", "lists", "rules", "pronunciations", "wake")
_THEIRS = ("intents", "expansion_rules", "skip_words", "language", "settings", "responses")


def read_sections(reader: Reader, root: yaml.Node, spec: Spec) -> None:
    """Adds a file to what `spec` holds."""
    sections = list(reader.entries(root, "`commands:` at the top of the file"))
    is_theirs = any(title.text.lower() in ("intents", "language") for title, _ in sections)
    for title, body in sections:
        section = title.text.lower()
        if section not in _SECTIONS + _THEIRS and not is_theirs:
            raise GrammarError(f"{title.place}: `{title.text}` is no section. Use {', '.join(_SECTIONS)}.")
        if section == "wake":
            spec.wake += reader.texts(body)
        elif section == "skip_words":
            spec.skip_words += reader.texts(body) if body.value else []
        elif section == "lists":
            read_lists(reader, body, spec.lists)
        elif section == "intents":
            spec.commands += read_intents(reader, body)
            spec.for_hassil = True
        elif section in ("commands", "rules", "expansion_rules", "pronunciations"):
            for key, node in reader.entries(body, f"indented `name: ...` lines under `{section}`"):
                if section == "commands":
                    _check_not_a_section(key, node)
                    spec.commands += [Command(key.text, text, is_template=True) for text in reader.texts(node)]
                else:
                    table = spec.pronunciations if section == "pronunciations" else spec.rules
                    table.setdefault(normalized(key.text), []).extend(reader.texts(node))


def _check_not_a_section(intent: Text, node: yaml.Node) -> None:
    cure = f"{intent.place}: `{intent.text}` is taken for a command. If it is the section, remove its indentation."
    if intent.text.lower() in _SECTIONS and isinstance(node, yaml.MappingNode):
        raise GrammarError(cure)
    if intent.text.lower() == "wake":  # an intent may have this name
        warnings.warn(cure, GrammarWarning, stacklevel=1)
