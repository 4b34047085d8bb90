"""Which language some text is written in."""

import re
from collections.abc import Collection, Iterable, Mapping

from ..grammar.spelling import normalized
from .zh.letters import letter_readings

_HAN = re.compile("[\u3007\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003134f]")
_NAMES = re.compile(r"\{[^{}]*\}|<[^<>]*>")  # of a template's lists and rules
_PINYIN = re.compile(r"(?:[a-zü:]+[0-5*][\s,、|/'-]*)+", re.IGNORECASE)
_MOST_FOREIGN = 3  # texts with only English words for each Chinese one, in a Mandarin grammar


def written_in(texts: Iterable[str], pronunciations: Mapping[str, Collection[str]]) -> str | None:
    """A language's code. None if any could be meant, as with digits, abbreviations, and words given in pinyin."""
    in_pinyin = [
        re.escape(re.sub(r"[\W_]", "", word))
        for word, spellings in sorted(pronunciations.items(), key=lambda pair: -len(pair[0]))
        if all(_PINYIN.fullmatch(normalized(spelling)) for spelling in spellings)
    ]
    given = re.compile("|".join(filter(None, in_pinyin)) or "(?!)", re.IGNORECASE)
    chinese = english = 0
    for text in texts:
        text = _NAMES.sub("|", normalized(text))
        if _HAN.search(text):
            chinese += 1
        else:
            words = re.findall("[A-Za-z]+", given.sub("|", re.sub(r"[\s.'’-]|°[Cc]", "", text)))
            english += not all(map(letter_readings, words))
    if chinese and english <= _MOST_FOREIGN * chinese:
        return "zh"
    return "en" if english else None
