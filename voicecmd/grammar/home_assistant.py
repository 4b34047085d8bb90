"""The `intents` of Home Assistant's sentence files."""

from collections.abc import Iterator

import yaml

from ..errors import GrammarError
from .lists import read_lists
from .nodes import Reader
from .spec import Block, Command, Text
from .spelling import normalized

_SHAPE = "`data:`, and under it a list whose items each have `sentences:`"


def read_intents(reader: Reader, body: yaml.Node) -> Iterator[Command]:
    for name, intent in reader.entries(body, "an intent's name on each indented line under `intents`"):
        blocks = [
            n for key, data in reader.entries(intent, _SHAPE) if key.text.lower() == "data" for n in reader.items(data)
        ]
        if not blocks and "data" not in (key.text.lower() for key, _ in reader.entries(intent, _SHAPE)):
            raise GrammarError(f"{name.place}: the intent `{name.text}` has no sentences. Give it {_SHAPE}.")
        for node in blocks:
            block, sentences = _block(reader, node)
            yield from (Command(name.text, sentence, True, block) for sentence in sentences)


def _block(reader: Reader, node: yaml.Node) -> tuple[Block, list[Text]]:
    block, sentences, entries = Block(), [], list(reader.entries(node, _SHAPE))
    if "sentences" not in (key.text.lower() for key, _ in entries):
        raise GrammarError(f"{reader.place(node)}: expected {_SHAPE}.")
    for key, body in entries:
        field, wanted = key.text.lower(), f"indented `name: ...` lines under `{key.text}`"
        if field == "sentences":
            sentences += reader.texts(body) if body.value else []
        elif field == "lists":
            read_lists(reader, body, block.lists)
        elif field == "expansion_rules":
            block.rules |= {normalized(name.text): reader.texts(rule) for name, rule in reader.entries(body, wanted)}
        elif field == "slots":
            for name, value in reader.entries(body, wanted):
                values = [reader.value(item) for item in reader.items(value)]
                block.slots[name.text] = values if isinstance(value, yaml.SequenceNode) else values[0]
        elif field in ("requires_context", "excludes_context"):
            context = block.requires if field == "requires_context" else block.excludes
            context |= {
                name.text: some for name, value in reader.entries(body, wanted) if (some := _values(reader, value))
            }
    return block, sentences


def _values(reader: Reader, node: yaml.Node) -> list[str]:
    """Of a context's key. None means any."""
    if isinstance(node, yaml.MappingNode):
        return [
            text for key, value in reader.entries(node, "") if key.text == "value" for text in _values(reader, value)
        ]
    return [reader.text(item).text for item in reader.items(node) if not item.tag.endswith(":null")]
