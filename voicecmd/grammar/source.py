"""Opens a grammar in whichever form it has."""

import difflib
import os
import re
import warnings
from collections.abc import Iterable, Mapping
from importlib import resources
from pathlib import Path

from ..errors import GrammarError, GrammarWarning
from ..files import YAML_SUFFIXES, explain, files_of, read_text
from .lists import read_lists
from .nodes import Reader, compose
from .spec import MOST_CHARACTERS, Command, SlotList, Spec, Text
from .spelling import normalized, spoken_part
from .yaml_form import read_sections

GrammarSource = str | os.PathLike[str] | Iterable[str]
ListsSource = str | os.PathLike[str]
_LARGEST = 2 << 20  # bytes, of a file or of all that a folder holds
_TEMPLATE_MARKS = re.compile(r"[\[\]{}<>|]")
# A comment, or numbering.
_NOT_THE_PHRASE = re.compile(r"(?<!\d)[#＃].*|^\s*(?:[①-⒛]|[(（]?\d+[.．、)）](?!\d))")
_YAML_START = re.compile(r'^(?:commands|intents)[^\S\n]*[:：]|\A\s*\{\s*"', re.MULTILINE | re.IGNORECASE)


def read_grammar(source: GrammarSource | None, lists: ListsSource | None = None) -> Spec:
    """A file, a folder, some phrases, or None for the built-in grammar. `lists` replace those of the same names."""
    if source is None:
        text = resources.files("voicecmd.data").joinpath("home.yaml").read_text(encoding="utf-8")
        spec = _from_yaml("the built-in grammar", {"the built-in grammar": text})
    elif isinstance(source, Mapping):
        raise GrammarError("A grammar is a path or a list of phrases, not a dict. Put intents in a YAML file.")
    elif isinstance(source, str | os.PathLike):
        if not os.fspath(source):
            raise GrammarError("The grammar's path is empty. Name a file, or a folder of sentences.")
        spec = _from_path(Path(source))
    else:
        spec = _phrase_list("the phrase list", [_phrase(phrase, n) for n, phrase in enumerate(source, 1)])
    if lists is not None:
        spec.lists |= _more_lists(Path(lists), spec)
    if spec.characters > MOST_CHARACTERS:
        raise GrammarError(
            f"{spec.name}: the grammar is too large, with over {MOST_CHARACTERS:,} characters. Shorten it."
        )
    return spec


def _from_path(path: Path) -> Spec:
    try:
        files = files_of(path)
    except OSError as problem:
        raise GrammarError(f"{path}: cannot read the grammar: {explain(problem)}") from None
    if not files:
        raise GrammarError(
            f"{path}: it is a folder with no .yaml or .json file. Name a grammar, or a folder of sentences."
        )
    texts, left = {}, _LARGEST
    for file in files:
        texts[str(file)] = text = read_text(file, "grammar", GrammarError, _LARGEST)
        if (left := left - len(text)) < 0:
            raise GrammarError(
                f"{path}: the files here pass {_LARGEST >> 20} MB. Name the folder of one language's sentences."
            )
    if files != [path] or path.suffix.lower() in YAML_SUFFIXES or _YAML_START.search(text):
        return _from_yaml(str(path), texts)
    lines = [_NOT_THE_PHRASE.sub("", line) for line in text.split("\n")]
    return _phrase_list(str(path), [Text(line, f"{path}:{n}") for n, line in enumerate(lines, 1) if line])


def _from_yaml(name: str, texts: dict[str, str]) -> Spec:
    spec = Spec(name)
    for file, text in texts.items():
        if root := compose(text, file):
            read_sections(Reader(file), root, spec)
    if not spec.commands:
        raise GrammarError(f"{name}: there are no commands. Add `commands:` and under it a line such as `light: 开灯`.")
    return spec


def _more_lists(path: Path, spec: Spec) -> dict[str, SlotList]:
    """The lists may also stand under `lists`, and then `pronunciations` may stand beside them."""
    reader, more = Reader(str(path)), Spec(str(path), pronunciations=spec.pronunciations)
    text = read_text(path, "lists", GrammarError, _LARGEST)
    is_nested = bool(re.search(r'^\{?\s*"?lists"?\s*[:：]', text, re.MULTILINE | re.IGNORECASE))
    if root := compose(text, str(path), "" if is_nested else "lists"):
        if is_nested:
            read_sections(reader, root, more)
        else:
            read_lists(reader, root, more.lists)
    if not more.lists:
        raise GrammarError(f"{path}: there are no lists. Write one a line, as in `name: [台灯, 电视]`.")
    _warn_of_misspelt(more.lists, spec, path)
    return more.lists


def _warn_of_misspelt(names: Iterable[str], spec: Spec, path: Path) -> None:
    """Such a list would quietly leave the grammar's own in force."""
    rules = (text for texts in spec.rules.values() for text in texts)
    templates = normalized("".join(words.text for words in (*rules, *(command.words for command in spec.commands))))
    for name in names:
        if name not in spec.lists and f"{{{name}" not in templates:
            for near in difflib.get_close_matches(name, list(spec.lists), 1, 0.8):
                message = f"{path}: nothing uses the list `{name}`. Name it `{near}` to replace that one."
                warnings.warn(message, GrammarWarning, stacklevel=1)


def _phrase(phrase: object, number: int) -> Text:
    if not isinstance(phrase, str):
        raise GrammarError(f"phrase {number}: {phrase!r} is not text. Give each phrase as a string.")
    return Text(phrase, f"phrase {number}")


def _without_repeats(lines: list[Text]) -> Iterable[Text]:
    first: dict[str, Text] = {}
    for line in lines:
        first.setdefault(line.text, line)
    return first.values()


def _phrase_list(name: str, lines: list[Text]) -> Spec:
    spec = Spec(name)
    for line in _without_repeats(lines):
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
