"""Data sets: TSV files with the columns audio, speaker, text and, optionally, pinyin."""

import csv
import io
import unicodedata
from pathlib import Path
from typing import NamedTuple

from .errors import TrainingError
from .files import read_text

_REQUIRED = ("audio", "speaker", "text")


class Row(NamedTuple):
    place: str  # file:line, for messages
    audio: Path
    speaker: str
    text: str
    pinyin: str


def read_set(path: Path) -> list[Row]:
    records = [(n, cells) for n, cells in _records(read_text(path, "data set", TrainingError)) if any(cells)]
    names = [[unicodedata.normalize("NFKC", cell).lower() for cell in cells] for _, cells in records[:10]]
    header = next((n for n, cells in enumerate(names) if set(_REQUIRED) <= set(cells)), None)
    if header is None:
        raise TrainingError(
            f"{path}:1: there is no header. The first line must name the columns audio, speaker and text, "
            "separated by tabs."
        )
    rows = []
    for line, cells in records[header + 1 :]:
        named = dict(zip(names[header], cells, strict=False))
        if not named.get("audio"):
            raise TrainingError(f"{path}:{line}: the row has no audio file. Separate its columns with tabs.")
        audio = path.parent / named["audio"].replace("\\", "/")
        rows.append(Row(f"{path}:{line}", audio, *(named.get(name, "") for name in ("speaker", "text", "pinyin"))))
    if not rows:
        raise TrainingError(f"{path}: the data set has no rows. Add a line for each recording.")
    return rows


def _records(text: str) -> list[tuple[int, list[str]]]:
    """Line by line, so that a stray quote in a transcript cannot swallow the rows after it."""
    return [
        (n, [cell.strip() for cell in _cells(line.rstrip("\n"))])
        for n, line in enumerate(io.StringIO(text), 1)
        if not line.startswith("#")
    ]


def _cells(line: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter="\t", strict=True), [])
    except csv.Error:
        return line.split("\t")
