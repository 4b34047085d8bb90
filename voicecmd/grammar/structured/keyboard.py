"""Undoes what a Chinese keyboard, or a tab key, does to YAML's own marks. Lines keep their numbers."""

import re

_MARKS = str.maketrans(
    {"，": ", ", "、": ", ", "：": ": ", "［": "[", "］": "]", "【": "[", "】": "]", "｛": "{", "｝": "}"}
)
_KEY = re.compile(r"""(?!-)("[^"]*"|'[^']*'|[^:：#"'“\[{(]+)[:：] *""")
_DATA_SECTIONS = ("lists", "anywhere", "thresholds", "timing")  # their brackets are never a template's
_THEIR_KEY = re.compile(r"(sentences|in|out|slots|response)(?:: +|:$|： *)", re.IGNORECASE)
_TOKEN = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'|[“‘][^“”‘’"]*[”’]|\d[:：]\d|(?:^| )#.*|.""")


def with_ascii_syntax(text: str, whole: str = "") -> str:
    """Templates that begin with a bracket get their quotes, too. `whole` is the section that the whole file is."""
    lines, section, depth = [], whole, 0  # of brackets that are YAML's, not a template's
    for line in text.split("\n"):
        rest = line.lstrip("\t \u3000\xa0")
        head = re.sub("[\t\u3000]", "  ", line[: len(line) - len(rest)]).replace("\xa0", " ")
        rest, key = re.sub("[\t\u3000\xa0]", " ", rest), None
        if not depth and (dash := re.match("- +", rest)):
            head, rest = head + dash[0], rest[dash.end() :]
            key = _THEIR_KEY.match(rest)
        elif not depth and (key := _KEY.match(rest)):
            section = section if head or whole else key[1].lower()
        if key:
            head, rest = f"{head}{key[1]}: ", rest[key.end() :]
        in_lists = section in _DATA_SECTIONS and not (key and key[1].lower() == "in")
        may_be_optional = section in ("rules", "expansion_rules") or not key
        if (
            not depth
            and not in_lists
            and (template := _unquoted_template(rest, may_be_optional and section != "pronunciations"))
        ):
            rest = "'" + template.replace("'", "''") + "'"
        elif depth or rest.startswith(
            tuple("[{［【｛" if in_lists else "[{")
        ):  # a list may begin with a full-width bracket
            rest, depth = _flow(rest, depth, in_lists)
        else:
            rest = re.sub(r'^[“”]([^“”"]*)[“”](?= *(#|$))', r'"\1"', rest)
        lines.append(head + rest)
    return "\n".join(lines)


def _unquoted_template(text: str, may_be_optional: bool) -> str:
    """The text less its comment, if it begins with [ or { and cannot be meant as a list or a map."""
    text, depth = re.sub(" +#.*", "", text).rstrip(), 0
    if not text.startswith(("[", "{")) or re.search(r'["“]|: |^\{[{%]', text):
        return ""
    for n, character in enumerate(text, 1):
        depth += (character in "[{［【｛") - (character in "]}］】｝")
        if not depth:
            is_one = n > 2 and not re.search("[,，、：']", re.sub(r"\.\.\d+,", "", text))
            return text if n < len(text) or (is_one and (text[0] == "{" or may_be_optional)) else ""
    return ""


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
