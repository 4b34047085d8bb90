"""Latin letters as Mandarin speakers say them, in the nearest syllables."""

import re

_LETTERS = {
    "a": ["ei1"], "b": ["bi1"], "c": ["xi1", "sei1"], "d": ["di1"], "e": ["yi1"], "f": ["ai2 fu5"], "g": ["ji1"],
    "h": ["ei2 chi5", "ai2 qu5"], "i": ["ai1"], "j": ["zhei1", "jie1"], "k": ["kei1"], "l": ["ai2 le5", "ai2 ou5"],
    "m": ["ai2 mu5"], "n": ["en1"], "o": ["ou1"], "p": ["pi1"], "q": ["kiu1"], "r": ["a4 er5", "a4"], "s": ["ai2 si5"],
    "t": ["ti1"], "u": ["you1"], "v": ["wei1"], "w": ["da2 bu5 liu5"], "x": ["ai2 ke5 si5"], "y": ["wai1"],
    "z": ["zei1", "zi1"],
}  # fmt: skip
_WORDS = {"wifi": ["wai1 fai1"]}
_SPELLED = {
    "ac",
    "ai",
    "am",
    "app",
    "aux",
    "av",
    "co",
    "cpu",
    "eq",
    "hdmi",
    "id",
    "ip",
    "iptv",
    "led",
    "ok",
    "usb",
    "uv",
    "vip",
}


def letter_readings(word: str) -> list[tuple[str, list[str]]]:
    """The pieces of an abbreviation, each with its spellings in pinyin. Empty for a word that is not spelled out."""
    lower = word.lower()
    if lower in _WORDS:
        return [(word, _WORDS[lower])]
    is_short = len(word) == 1 or (word.isupper() and len(word) <= 3)
    if is_short or lower in _SPELLED or not re.search("[aeiouy]", lower):
        return [(letter, _LETTERS[letter.lower()]) for letter in word]
    return []
