"""A grammar as written, whichever form it came in."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..result import SlotValue


class Text(NamedTuple):
    """Something the user wrote, and where, for messages."""

    text: str
    place: str


class Command(NamedTuple):
    intent: str
    words: Text
    is_template: bool


class Choice(NamedTuple):
    said: Text
    value: SlotValue


class Range(NamedTuple):
    numbers: range
    place: str


SlotList = list[Choice] | Range


@dataclass
class Spec:
    name: str
    commands: list[Command] = field(default_factory=list)
    lists: dict[str, SlotList] = field(default_factory=dict)
    rules: dict[str, list[Text]] = field(default_factory=dict)
    pronunciations: dict[str, list[Text]] = field(default_factory=dict)
