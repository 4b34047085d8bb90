"""From a row's text to the tokens to align."""

import sys
from collections.abc import Sequence
from typing import Any

from ...datasets import Row
from ...errors import TrainingError
from ...lang import NAMES
from ...lang.phonology import UNKNOWN_TONE, Phonology, phonology

__all__ = ["UNKNOWN_TONE", "language_of", "transcribe"]

_SAMPLE = 200  # rows


def transcribe(row: Row, language: Phonology | None = None) -> tuple[tuple[str, ...], list[Any]]:
    """Each token as written, and as spoken."""
    try:
        spellings, tokens = (language or phonology()).transcribe(row.text, row.pinyin)
    except ValueError as problem:
        raise TrainingError(f"{row.place}: {problem}.") from None
    return tuple(map(sys.intern, spellings)), list(tokens)


def language_of(rows: Sequence[Row]) -> Phonology:
    """The one that can read the most of them."""

    def can_read(language: Phonology, row: Row) -> bool:
        try:
            return bool(transcribe(row, language))
        except TrainingError:
            return False

    sample = rows[:: 1 + len(rows) // _SAMPLE]
    return max(map(phonology, NAMES), key=lambda language: sum(can_read(language, row) for row in sample))
