"""English words as Mandarin speakers say them: the dictionary's phones, in the nearest syllables."""

import re
from collections.abc import Iterator, Sequence

from ..en.dictionary import lookup, pronounce
from ..en.units import VOWELS

_INITIALS = {
    "B": "b", "CH": "ch", "D": "d", "DH": "z", "F": "f", "G": "g", "HH": "h", "JH": "zh", "K": "k", "L": "l", "M": "m",
    "N": "n", "P": "p", "R": "r", "S": "s", "SH": "sh", "T": "t", "TH": "s", "V": "w", "W": "w", "Y": "y", "Z": "z",
    "ZH": "r",
}  # fmt: skip
_FINALS = {
    "AA": "a o", "AE": "ai a", "AH": "e a", "AO": "ao o", "AW": "ao", "AY": "ai", "EH": "ai ei", "ER": "e",
    "EY": "ei", "IH": "i ei", "IY": "i", "OW": "ou", "OY": "o", "UH": "u", "UW": "u",
}  # fmt: skip
_NASAL_FINALS = {
    "AA": "ang an", "AE": "an", "AH": "en ang", "AO": "ang ong", "AW": "ang", "AY": "an", "EH": "en an", "ER": "en",
    "EY": "en", "IH": "in ing", "IY": "in", "OW": "ong", "OY": "ong", "UH": "ong", "UW": "ong",
}  # fmt: skip
# A consonant with no vowel after it gets a weak one. A stop that closes a syllable may also be left out.
_ALONE = {
    "B": "bu", "CH": "qi", "D": "de", "DH": "si", "F": "fu", "G": "ge", "JH": "ji", "K": "ke", "L": "ou", "M": "mu",
    "N": "en", "NG": "en", "P": "pu", "S": "si", "SH": "shi", "T": "te", "TH": "si", "V": "fu", "Z": "si", "ZH": "ri",
}  # fmt: skip
_STOPS = {"B", "D", "G", "K", "P", "T"}
_PALATALS = {"ch": "q", "zh": "j", "sh": "x", "s": "x", "z": "j"}  # before i

Syllables = list[list[str]]  # for each, its spellings in pinyin with no tone


def english_words(word: str) -> list[str]:
    """A name that the dictionary lacks is parted at its capitals, as in HomePod."""
    return [word] if lookup(word.lower()) else re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", word)


def loanword_readings(word: str) -> list[Syllables]:
    """The ways to say a word of Latin letters."""
    ways: list[Syllables] = []
    for phones in pronounce(word).variants:
        syllables = list(_syllables(phones))
        for way in ([some for some, _ in syllables], [some for some, is_stop in syllables if not is_stop]):
            ways += [way] if way and way not in ways else []
    return ways


def _syllables(phones: Sequence[str]) -> Iterator[tuple[list[str], bool]]:
    """Each with whether it may be left out."""
    rest, follows_vowel = [*phones, "", "", ""], False
    while rest[0]:
        glides = rest[0] in _INITIALS and (rest[1], rest[2]) == ("Y", "UW")
        if rest[0] not in VOWELS and rest[1] not in VOWELS and not glides:
            if (phone := rest.pop(0)) in _ALONE:
                yield [_ALONE[phone]], phone in _STOPS and follows_vowel and rest[0] not in ("L", "R", "W")
            continue
        initial = "" if rest[0] in VOWELS else _INITIALS.get(rest.pop(0), "")
        vowel, follows_vowel = rest.pop(glides), True
        del rest[:glides]
        finals = "iu u" if glides else _FINALS[vowel]
        if not glides and (rest[0] == "NG" or (rest[0] == "N" and rest[1] not in VOWELS)):
            finals = _NASAL_FINALS[vowel]
            del rest[0]
        elif vowel == "AH" and rest[0] == "L" and rest[1] not in VOWELS:  # the l of Apple is a vowel
            finals = "ou"
            del rest[0]
        yield list(dict.fromkeys(_spelled(initial, final) for final in finals.split())), False


def _spelled(initial: str, final: str) -> str:
    if final[0] == "i":
        if initial in ("w", "r", "f"):
            return initial + {"i": "ui" if initial == "r" else "ei", "iu": "u"}.get(final, "en")
        return "you" if final == "iu" and initial in ("", "y") else (_PALATALS.get(initial, initial) or "y") + final
    if initial == "y":
        return "y" + {"u": "ou", "ai": "e", "ei": "e", "en": "an", "eng": "ing"}.get(final, final)
    if initial == "w":
        return "w" + {"ao": "o", "ou": "o", "e": "o", "ong": "eng"}.get(final, final)
    if final == "o" and initial not in ("", "b", "p", "m", "f"):
        return initial + "uo"
    return initial + final if initial else {"u": "wu", "ong": "weng"}.get(final, final)
