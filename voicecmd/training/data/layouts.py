"""Corpora as they are downloaded: Common Voice, AISHELL-1 and -3, THCHS-30 and Kaldi's data folders.

Given a whole corpus, only its training part is read, so that its test parts stay fit for testing.
"""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ...datasets import Row, read_set
from ...errors import TrainingError
from ...files import read_text

_DEEPEST = 2  # folders between the one that is named and the corpus
_ERHUA = re.compile(r"(?!er\d)(\w+)r(\d)")
_PLAIN_DECODER = re.compile(r"(?:\S*/)?(?:flac(?: -\w+)*|cat|sox) (\S+)(?: -[trbc] \w+)*(?: -)? *\|")


def read_corpus(path: Path) -> list[Row]:
    """A TSV file, or a folder in one of the layouts."""
    if not path.is_dir():
        return read_set(path)
    level = [path]
    for _ in range(_DEEPEST + 1):
        for folder in level:
            if rows := list(_rows(folder)):
                return rows
        level = [inner for folder in level for inner in sorted(folder.iterdir()) if inner.is_dir()]
        level.sort(key=lambda folder: (folder.name != "train", not folder.name.startswith("zh")))
    raise TrainingError(
        f"{path}: no corpus is here. Name a TSV file, or the unpacked folder of Common Voice, AISHELL-1, AISHELL-3, "
        "THCHS-30 or a Kaldi data set."
    )


def _rows(folder: Path) -> Iterator[Row]:
    tables = [folder / name for name in ("train.tsv", "validated.tsv") if (folder / name).is_file()]
    if tables and (folder / "clips").is_dir():
        yield from read_set(tables[0])
    elif (folder / "wav.scp").is_file():
        yield from _kaldi(folder)
    elif (folder / "content.txt").is_file():
        yield from _aishell_3(folder)
    elif transcripts := sorted(folder.glob("transcript/aishell_transcript*.txt")):
        yield from _aishell_1(folder, transcripts[-1])
    else:
        yield from map(_thchs_30, sorted(folder.glob("*.wav.trn")))


def _table(path: Path) -> dict[str, tuple[str, str]]:
    """From each line's first word to the rest, and its place."""
    lines = enumerate(read_text(path, "transcript", TrainingError).split("\n"), 1)
    return {words[0]: (" ".join(words[1:]), f"{path}:{n}") for n, line in lines if (words := line.split())}


def _aishell_1(folder: Path, transcript: Path) -> Iterator[Row]:
    texts, part = _table(transcript), folder / "wav/train"
    recordings = sorted((part if part.is_dir() else folder / "wav").rglob("*.wav"))
    if not recordings:
        raise TrainingError(f"{folder / 'wav'}: there are no recordings. Unpack each speaker's .tar.gz file in it.")
    for audio in recordings:
        text, place = texts.get(audio.stem, ("", str(audio)))
        yield Row(place, audio, audio.parent.name, text.replace(" ", ""))


def _aishell_3(folder: Path) -> Iterator[Row]:
    """Each character is followed by its pinyin, and a speaker is the first seven letters of a file's name."""
    for name, (line, place) in _table(folder / "content.txt").items():
        words = line.split()
        pinyin = " ".join(f"{m[1]}{m[2]} er5" if (m := _ERHUA.fullmatch(one)) else one for one in words[1::2])
        yield Row(place, folder / "wav" / name[:7] / name, name[:7], "".join(words[::2]), pinyin)


def _thchs_30(transcript: Path) -> Row:
    """Its lines are the words, the pinyin and the phones. In train/ it only has the path of a file like that."""
    audio, lines = transcript.with_suffix(""), ["", ""]
    with suppress(TrainingError):  # the row is then reported as having no text
        lines = read_text(transcript, "transcript", TrainingError).split("\n")
        if lines[0].strip().endswith(".trn"):
            target, lines = transcript.parent / lines[0].strip(), ["", ""]
            lines = read_text(target, "transcript", TrainingError).split("\n")
    return Row(str(transcript), audio, audio.stem.split("_")[0], lines[0].replace(" ", ""), "".join(lines[1:2]))


def _kaldi(folder: Path) -> Iterator[Row]:
    recordings = _table(folder / "wav.scp")
    speakers, segments = (
        _table(folder / name) if (folder / name).is_file() else {} for name in ("utt2spk", "segments")
    )
    for key, (text, place) in _table(folder / "text").items():
        recording, span = key, None
        if times := re.fullmatch(r"(\S+) (\d*\.?\d+) (-1|\d*\.?\d+)(?: \d+)?", segments.get(key, ("",))[0]):
            recording, span = times[1], (float(times[2]), float(times[3]))
        audio = _kaldi_audio(folder, recordings.get(recording, (f"{recording} (not in wav.scp)",))[0])
        yield Row(place, audio, speakers.get(key, (key,))[0], re.sub(r"<\w+>|\[\w+\]| ", "", text), "", span)


def _kaldi_audio(folder: Path, entry: str) -> Path:
    """A command is never run. One that only decodes a file stands for that file."""
    name = decoder[1] if (decoder := _PLAIN_DECODER.fullmatch(entry)) else entry
    starts = [folder, *folder.resolve().parents[:2], Path()]  # Kaldi's paths start at the recipe, two folders up
    return next((start / name for start in starts if os.path.isfile(start / name)), Path(name))  # noqa: PTH113
