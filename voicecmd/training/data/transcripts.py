"""From a row's text or pinyin to the syllables to align, with the tones as they are spoken."""

import re
import sys
from functools import cache

from pypinyin import Style, lazy_pinyin

from ...datasets import Row
from ...errors import TrainingError
from ...lang.zh.units import Syllable, parse_syllable

UNKNOWN_TONE = -1
_CHARACTER = re.compile(r"([〇\u3400-\u9fff])(\W*)")
_syllable = cache(Syllable)  # a large corpus shares them


def transcribe(row: Row) -> tuple[tuple[str, ...], list[Syllable]]:
    """The pinyin as written, and the syllables as spoken."""
    spellings = row.pinyin.split() or [
        spelling
        for words in re.findall(r"[^\W_]+", row.text)
        for spelling in lazy_pinyin(words, Style.TONE3, neutral_tone_with_five=True)
    ]
    if not spellings:
        raise TrainingError(f"{row.place}: the row has neither text nor pinyin. Fill one in, or remove the row.")
    try:
        written = [parse_syllable(spelling) for spelling in spellings]
    except ValueError as problem:
        raise TrainingError(f"{row.place}: {problem}. Correct the row's text or its pinyin column.") from None
    characters = _CHARACTER.findall(row.text)
    if len(characters) != len(written):
        characters = [("", "")] * len(written)
    spoken = [_syllable(*s[:2], _spoken_tone(written, characters, n)) for n, s in enumerate(written)]
    return tuple(map(sys.intern, spellings)), spoken


def _spoken_tone(written: list[Syllable], characters: list[tuple[str, str]], n: int) -> int:
    def tone_after(k: int) -> int:
        return written[k + 1].tone if k + 1 < len(written) and not characters[k][1] else 0

    if characters[n][0] == "一" and written[n].tone == 1 and tone_after(n):
        return UNKNOWN_TONE  # it changes as an article and not as a numeral
    if characters[n][0] == "不" and tone_after(n) == 4:
        return 2
    if written[n].tone == 3 and tone_after(n) == 3:
        return UNKNOWN_TONE if tone_after(n + 1) == 3 else 2  # a longer run depends on the phrasing
    return written[n].tone
