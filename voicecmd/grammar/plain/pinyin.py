"""Pinyin as other engines' lists have it: with tone marks, with numbers or with no tones."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

ANY_TONE = "*"  # as `pronunciations` writes it
_MARKS = "\u0304\u0301\u030c\u0300"  # of tones 1 to 4
_SHAPE = re.compile(r"(?:[zcs]h|[a-z])?[aeiouv]{1,3}(?:ng?|r)?[0-5*]")


def has_tone_marks(text: str) -> bool:
    return any(mark in unicodedata.normalize("NFD", text) for mark in _MARKS)


def syllables_of(text: str, unmarked: str = ANY_TONE) -> list[str]:
    """Numbered. An initial that stands by itself, as in `x iǎo`, joins its final."""
    text = unicodedata.normalize("NFD", text.lower()).replace("u\u0308", "v")
    text = re.sub(r"(?<!\S)([zcs]h|[b-df-hj-np-tw-z])\s+(?=[aeiouv])", r"\1", text)
    found = []
    for token in text.split():
        tones = [str(n) for n, mark in enumerate(_MARKS, 1) if mark in token]
        letters = re.sub(f"[{_MARKS}]", "", token)
        found.append(letters if letters[-1:].isdigit() else letters + (tones[0] if tones else unmarked))
    return found


def is_syllable(numbered: str) -> bool:
    return bool(_SHAPE.fullmatch(numbered)) and numbered[:-1].replace("v", "u") in _spellings()


def is_pinyin(phrases: Iterable[str]) -> bool:
    """Despite a slip or two. Many English words are syllables too, but hardly three in four."""
    lines = [syllables_of(phrase) for phrase in phrases]
    syllables = [syllable for line in lines for syllable in line]
    checks = (lambda syllable: bool(_SHAPE.fullmatch(syllable)), is_syllable)  # the quick one first
    return len(syllables) > len(lines) and all(4 * sum(map(check, syllables)) >= 3 * len(syllables) for check in checks)


@cache
def _spellings() -> set[str]:
    from ...lang.zh.readings import everyday_syllables  # slow, and a list in English seldom comes this far

    return {spelling[:-1].replace("v", "u") for spelling in everyday_syllables().values()} | {"shei", "zhei", "dei"}
