"""Undoes what a Chinese keyboard, or a tab key, does to YAML's own marks. Lines keep their numbers."""

import re

_MARKS = str.maketrans(
    {"，": ", ", "、": ", ", "：": ": ", "［": "[", "］": "]", "【": "[", "】": "]", "｛": "{", "｝": "}"}
)
_KEY = re.compile(r"""(?!-)("[^"]*"|'[^']*'|[^:：#"'“\[{(]+)[:：] *""")
_TOKEN = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'|[“‘][^“”‘’"]*[”’]|\d[:：]\d|(?:^| )#.*|.""")


def with_ascii_syntax(text: str) -> str:
    lines, section, depth = [], "", 0  # of brackets that are YAML's, not a template's
    for line in text.split("\n"):
        rest = line.lstrip("\t \u3000\xa0")
        head = re.sub("[\t\u3000]", "  ", line[: len(line) - len(rest)]).replace("\xa0", " ")
        rest = re.sub("[\t\u3000\xa0]", " ", rest)
        if not depth and (key := _KEY.match(rest)):
            section = section if head else key[1].lower()
            head, rest = f"{head}{key[1]}: ", rest[key.end() :]
        elif not depth and (dash := re.match("- +", rest)):
            head, rest = head + dash[0], rest[dash.end() :]
        # A template may begin with a full-width bracket; a list is nothing else.
        if depth or rest.startswith(tuple("[{［【｛" if section == "lists" else "[{")):
            rest, depth = _flow(rest, depth, section == "lists")
        else:
            rest = re.sub(r'^[“”]([^“”"]*)[“”](?= *(#|$))', r'"\1"', rest)
        lines.append(head + rest)
    return "\n".join(lines)


def _flow(text: str, depth: int, in_lists: bool) -> tuple[str, int]:
    tokens = []
    for token in _TOKEN.findall(text):
        if len(token) == 1:
            token = ": " if token == ":" and in_lists else token.translate(_MARKS)
            depth += (token in ("[", "{")) - (token in ("]", "}"))
        elif token[0] in "“‘":
            token = f'"{token[1:-1]}"'
        tokens.append(token)
    return "".join(tokens), max(depth, 0)
