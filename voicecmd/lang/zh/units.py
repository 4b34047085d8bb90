"""Mandarin's extended initials and finals (Liu 2011, table 3.3), and pinyin in terms of them."""

import re
from functools import cache
from typing import NamedTuple

SILENCE = "sil"
CONSONANTS = (
    "b", "p", "m", "f", "d", "t", "n", "l", "g", "k", "h", "j", "q", "x", "zh", "ch", "sh", "r", "z", "c", "s",
)  # fmt: skip
INITIALS = (*CONSONANTS, "_a", "_o", "_e", "_y", "_w", "_v")
FINALS = (
    "a", "ai", "an", "ang", "ao", "e", "ei", "en", "eng", "er", "o", "ong", "ou",
    "i", "ii", "iii", "ia", "ian", "iang", "iao", "ie", "in", "ing", "iong", "iou",
    "u", "ua", "uai", "uan", "uang", "uei", "uen", "ueng", "uo", "v", "van", "ve", "vn",
)  # fmt: skip
UNITS = (SILENCE, *INITIALS, *FINALS)
STATES_PER_UNIT = (1, *[2] * len(INITIALS), *[3] * len(FINALS))
NEUTRAL_TONE = 5

# Interjections and bare erhua have no final of their own; they borrow the nearest syllable.
_RESPELLED = {"wong": "weng", "n": "en", "ng": "en", "m": "mu", "hm": "hen", "hng": "heng", "ê": "ei", "r": "er"}
_Y_FINALS = {"i": "i", "in": "in", "ing": "ing", "o": "o"}
_CONTRACTED = {"iu": "iou", "ui": "uei", "un": "uen", "ue": "ve"}


class Syllable(NamedTuple):
    initial: str
    final: str
    tone: int

    @property
    def variants(self) -> tuple[tuple[str, ...], ...]:
        """As a phonology.Token."""
        return ((self.initial, self.final),)


@cache
def parse_syllable(pinyin: str) -> Syllable:
    """Split numbered pinyin such as `lv4`. Raises ValueError for anything else."""
    match = re.fullmatch(r"([a-zê]+)([0-5])", pinyin.lower().replace("ü", "v").replace("u:", "v"))
    if match:
        initial, final = _split(_RESPELLED.get(match[1], match[1]))
        if initial in INITIALS and final in FINALS:
            return Syllable(initial, final, int(match[2]) or NEUTRAL_TONE)
    raise ValueError(f"'{pinyin}' is not a pinyin syllable with a tone number, such as kai1 or lv4")


def _split(spelling: str) -> tuple[str, str]:
    if spelling.startswith(("yu", "yv")):
        return "_v", "v" + spelling[2:]
    if spelling.startswith("y"):
        return "_y", _Y_FINALS.get(spelling[1:], "i" + spelling[1:])
    if spelling.startswith("w"):
        return "_w", "u" if spelling == "wu" else "u" + spelling[1:]
    if spelling[0] in "aoe":
        return "_" + spelling[0], spelling
    initial = spelling[:2] if spelling[:2] in CONSONANTS else spelling[0]
    final = spelling[len(initial) :]
    if initial in ("j", "q", "x") and final.startswith("u"):
        return initial, "v" + final[1:]
    if final == "i" and initial in ("z", "c", "s"):
        return initial, "ii"
    if final == "i" and initial in ("zh", "ch", "sh", "r"):
        return initial, "iii"
    return initial, _CONTRACTED.get(final, final)
