"""Data sets: TSV files with the columns audio, speaker, text and, optionally, pinyin."""

import csv
import io
import os
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .errors import TrainingError
from .files import read_text

_COMMON_VOICE = {"path": "audio", "client_id": "speaker", "sentence": "text"}


class Row(NamedTuple):
    place: str  # file:line, for messages
    audio: Path
    speaker: str
    text: str
    pinyin: str = ""
    span: tuple[float, float] | None = None  # in seconds, if it is not the whole recording


def read_set(path: Path) -> list[Row]:
    """A row that names no recording has the set's folder in its place."""
    records = ((n, cells) for n, cells in _records(read_text(path, "data set", TrainingError)) if any(cells))
    for _, (_, cells) in zip(range(10), records, strict=False):  # a title may stand above the header
        names = [unicodedata.normalize("NFKC", cell).lower() for cell in cells]
        is_common_voice = set(names) >= _COMMON_VOICE.keys()
        if is_common_voice or {"audio", "text"} <= set(names):
            break
    else:
        raise TrainingError(
            f"{path}:1: there is no header, or a column is misnamed. "
            "The first line must name the columns audio, speaker and text, separated by tabs."
        )
    folder, rows = path.parent / ("clips" if is_common_voice else ""), []
    columns = [_COMMON_VOICE.get(name, name) for name in names] if is_common_voice else names
    for line, cells in records:
        if [cell.lower() for cell in cells] != names:  # two sets that were joined have two headers
            named = dict(zip(columns, cells, strict=False))
            audio = folder / named.get("audio", "").replace("\\", "/").replace("\0", "")
            rows.append(
                Row(f"{path}:{line}", audio, named.get("speaker", ""), named.get("text", ""), named.get("pinyin", ""))
            )
    if not rows:
        raise TrainingError(f"{path}: the data set has no rows. Add a line for each recording.")
    return rows


def missing_audio(row: Row) -> str:
    """Empty if the recording is there."""
    if os.path.isfile(row.audio):  # noqa: PTH113  (Path's raises for a name that is too long)
        return ""
    return f"there is no file {row.audio}. Give its path from the set's folder, and separate the columns with tabs."


def _records(text: str) -> Iterator[tuple[int, list[str]]]:
    """Line by line, so that a stray quote in a transcript cannot swallow the rows after it."""
    for n, line in enumerate(io.StringIO(text), 1):
        if not line.startswith("#"):
            yield n, [cell.strip() for cell in _cells(line.rstrip("\n"))]


def _cells(line: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter="\t", strict=True), [])
    except csv.Error:
        return line.split("\t")
