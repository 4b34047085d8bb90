"""The short YAML form. It is read as nodes, not values, to keep line numbers and to keep `on` and `007` as text."""

import math
import re
from collections.abc import Iterator

import yaml

from ..errors import GrammarError
from ..result import SlotValue
from .keyboard import with_ascii_syntax
from .spec import Choice, Command, Range, SlotList, Spec, Text, checked_range
from .spelling import normalized, spoken_part

_SECTIONS = ("commands", "lists", "rules", "pronunciations", "wake")
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_NOT_ONE_VALUE = re.compile(r"[\[{<(|;、]|\d(?:\.\.|[-~])\d")
_RUN_TOGETHER = re.compile(r"[一-龥][ ,/]+[一-龥]")
_LIST_FORMS = "write a list as [灯, 空调], as {客厅: living_room, 大厅: living_room} or as {range: [0, 100]}."
_FRACTION = re.compile(r"-?(0|[1-9][0-9]*)\.[0-9]+")


def read_yaml(text: str, name: str) -> Spec:
    try:
        root = yaml.compose(with_ascii_syntax(text), yaml.SafeLoader)
    except yaml.MarkedYAMLError as problem:
        mark = problem.problem_mark or problem.context_mark
        raise GrammarError(
            f"{name}:{mark.line + 1 if mark else 1}: this is not valid YAML ({problem.problem}). Check the indentation "
            "here and just above, and put quotes around a template that begins with [ or {."
        ) from None
    except (yaml.YAMLError, RecursionError):
        raise GrammarError(f"{name}: this is not YAML that can be read. Save it as plain UTF-8 text.") from None
    spec = Spec(name) if root is None else _Reader(name).grammar(root)
    if not spec.commands:
        raise GrammarError(f"{name}: there are no commands. Add `commands:` and under it a line such as `light: 开灯`.")
    return spec


class _Reader:
    def __init__(self, name: str) -> None:
        self._name = name

    def grammar(self, root: yaml.Node) -> Spec:
        spec = Spec(self._name)
        for title, body in self._entries(root, "`commands:` at the top of the file"):
            section = title.text.lower()
            if section not in _SECTIONS:
                raise GrammarError(f"{title.place}: `{title.text}` is no section. Use {', '.join(_SECTIONS)}.")
            if section == "wake":
                spec.wake += self._texts(body)
                continue
            for key, node in self._entries(body, f"indented `name: ...` lines under `{section}`"):
                name = normalized(key.text)
                if section == "commands":
                    spec.commands += [Command(key.text, text, is_template=True) for text in self._texts(node)]
                elif section == "lists":
                    if name in spec.lists:
                        raise GrammarError(f"{key.place}: the list `{name}` is defined twice. Merge or rename them.")
                    spec.lists[name] = self._slot_list(node)
                else:
                    table = spec.rules if section == "rules" else spec.pronunciations
                    table.setdefault(name, []).extend(self._texts(node))
        return spec

    def _place(self, node: yaml.Node) -> str:
        return f"{self._name}:{node.start_mark.line + 1}"

    def _entries(self, node: yaml.Node, wanted: str) -> Iterator[tuple[Text, yaml.Node]]:
        if isinstance(node, yaml.MappingNode):
            yield from ((self._text(key), value) for key, value in node.value)
        elif node.value:
            raise GrammarError(f"{self._place(node)}: expected {wanted}.")

    def _text(self, node: yaml.Node) -> Text:
        if not isinstance(node, yaml.ScalarNode):
            raise GrammarError(
                f"{self._place(node)}: expected text here. Put quotes around a template that begins with [ or {{."
            )
        if not node.value.strip():
            raise GrammarError(f"{self._place(node)}: this entry is empty. Fill it in; quote it if it begins with #.")
        if node.style in (None, "|") and node.end_mark.line > node.start_mark.line + bool(node.style) * 2:
            raise GrammarError(
                f"{self._place(node)}: this runs on to the next line. To list several, begin each line with `- `, "
                "all at the same indentation."
            )
        if re.search("[\0\ud800-\udfff]", node.value):
            raise GrammarError(f"{self._place(node)}: an escape here makes no character. Type the character itself.")
        return Text(node.value.strip(), self._place(node))

    def _texts(self, node: yaml.Node) -> list[Text]:
        if isinstance(node, yaml.SequenceNode):
            if not node.value:
                raise GrammarError(f"{self._place(node)}: this list is empty. Fill it in, or remove it.")
            return [self._text(item) for item in node.value]
        return [self._text(node)]

    def _slot_list(self, node: yaml.Node) -> SlotList:
        if isinstance(node, yaml.SequenceNode) and node.value:
            return [self._choice(item, item, alone=len(node.value) == 1) for item in node.value]
        if not isinstance(node, yaml.MappingNode) or not node.value:
            raise GrammarError(f"{self._place(node)}: {_LIST_FORMS}")
        if any(self._text(key).text.lower() == "range" for key, _ in node.value):
            return self._range(node)
        choices: dict[str, Choice] = {}
        for key, item in node.value:
            choice = self._choice(key, item, alone=False)
            if choices.setdefault(choice.said.text, choice).value != choice.value:
                raise GrammarError(f"{choice.said.place}: {choice.said.text} has two values in this list. Keep one.")
        return list(choices.values())

    def _choice(self, key: yaml.Node, value: yaml.Node, alone: bool) -> Choice:
        if not isinstance(key, yaml.ScalarNode) or not isinstance(value, yaml.ScalarNode):
            raise GrammarError(f"{self._place(key)}: {_LIST_FORMS}")
        said = self._text(key)
        typed = normalized(said.text)
        if _NOT_ONE_VALUE.search(typed) or (alone and _RUN_TOGETHER.search(typed)) or not spoken_part(typed):
            raise GrammarError(f"{said.place}: '{said.text}' is not one plain value; {_LIST_FORMS}")
        return Choice(said, self._value(value))

    def _range(self, node: yaml.MappingNode) -> Range:
        bounds = node.value[0][1]
        typed = bounds.value if len(node.value) == 1 and isinstance(bounds, yaml.SequenceNode) else []
        ends = [normalized(self._text(end).text) for end in typed]
        if len(ends) != 2 or not all(re.fullmatch("-?[0-9]{1,18}", end) for end in ends):
            raise GrammarError(
                f"{self._place(node)}: a range takes two whole numbers, as in {{range: [16, 30]}}. "
                "For a step, write it in the template: {5..60,5:minutes}."
            )
        return checked_range(int(ends[0]), int(ends[1]), 1, self._place(node))

    def _value(self, node: yaml.Node) -> SlotValue:
        text = self._text(node).text
        if isinstance(node, yaml.ScalarNode) and not node.style:
            if _INTEGER.fullmatch(number := normalized(text)):
                return int(number)
            if _FRACTION.fullmatch(number) and math.isfinite(float(number)):
                return float(number)
            if text.lower() in ("true", "false"):
                return text.lower() == "true"
        return text
