"""Opens a grammar in whichever form it has."""

import os
import re
from collections.abc import Iterable, Mapping
from importlib import resources
from pathlib import Path

from ..errors import GrammarError
from ..files import read_text
from .spec import Command, Spec, Text
from .spelling import normalized, spoken_part
from .yaml_form import read_yaml

GrammarSource = str | os.PathLike[str] | Iterable[str]
_TEMPLATE_MARKS = re.compile(r"[\[\]{}<>|]")
_NOT_THE_PHRASE = re.compile(r"(?<!\d)[#＃].*|^\s*(?:[①-⒛]|[(（]?\d+[.．、)）](?!\d))")  # a comment, or numbering
_YAML_START = re.compile(r"^commands\s*[:：]", re.MULTILINE | re.IGNORECASE)


def read_grammar(source: GrammarSource | None) -> Spec:
    """A path, some phrases, or None for the built-in home grammar."""
    if source is None:
        text = resources.files("voicecmd.data").joinpath("home.yaml").read_text(encoding="utf-8")
        return read_yaml(text, "the built-in grammar")
    if isinstance(source, Mapping):
        raise GrammarError("A grammar is a path or a list of phrases, not a dict. Put intents in a YAML file.")
    if not isinstance(source, str | os.PathLike):
        return _phrase_list("the phrase list", [_phrase(phrase, n) for n, phrase in enumerate(source, 1)])
    path = Path(source)
    text = read_text(path, "grammar", GrammarError)
    if path.suffix.lower() in (".yaml", ".yml") or _YAML_START.search(text):
        return read_yaml(text, str(path))
    lines = [_NOT_THE_PHRASE.sub("", line) for line in text.split("\n")]
    return _phrase_list(str(path), [Text(line, f"{path}:{n}") for n, line in enumerate(lines, 1)])


def _phrase(phrase: object, number: int) -> Text:
    if not isinstance(phrase, str):
        raise GrammarError(f"phrase {number}: {phrase!r} is not text. Give each phrase as a string.")
    return Text(phrase, f"phrase {number}")


def _phrase_list(name: str, lines: list[Text]) -> Spec:
    spec = Spec(name)
    for line in lines:
        if mark := _TEMPLATE_MARKS.search(normalized(line.text)):
            raise GrammarError(
                f"{line.place}: '{mark[0]}' is template syntax, which a phrase list does not have. "
                "Write each phrase out, or use a YAML grammar."
            )
        if phrase := spoken_part(line.text):
            spec.commands.append(Command(phrase, line, is_template=False))
    if not spec.commands:
        raise GrammarError(f"{name}: there are no commands. Write one phrase a line, such as 打开客厅的灯.")
    return spec
