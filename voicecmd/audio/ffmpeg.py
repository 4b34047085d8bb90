"""What phones and browsers record, which libsndfile cannot read, through the ffmpeg program."""

import os
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from ..errors import AudioError
from .convert import RATE
from .joined import Bytes, after_id3


class Container(NamedTuple):
    name: str
    demuxer: str  # ffmpeg's name for it


def container_of(data: Bytes) -> Container | None:
    """By the first bytes, since apps give such files any suffix."""
    if data[4:8] in (b"ftyp", b"moov"):
        return Container("M4A, MP4 or 3GP", "mov")
    if data[:4] == b"\x1aE\xdf\xa3":
        return Container("WebM or Matroska", "matroska")
    if data[:5] == b"#!AMR":
        return Container("AMR", "amr")
    if data[:4] == b"0&\xb2u":
        return Container("WMA", "asf")
    if data[:4] == b"caff" and data[28:32] in (b"aac ", b"aach", b"opus", b"ima4"):
        return Container("compressed CAF", "caf")
    return Container("AAC", "aac") if _is_adts(data, after_id3(data)) else None


def _is_adts(data: Bytes, at: int) -> bool:
    """Three frames, each where the one before says."""
    for _ in range(3):
        header = int.from_bytes(data[at : at + 6], "big")
        if header >> 32 & 0xFFF6 != 0xFFF0 or header >> 26 & 15 > 12 or header >> 5 & 0x1FFF < 7:
            return False
        at += header >> 5 & 0x1FFF
    return True


@contextmanager
def as_wav(data: Bytes, container: Container, name: str) -> Iterator[tuple[IO[bytes], bool]]:
    """A temporary WAV file with the same channels, and whether the recording was damaged."""
    if not (program := shutil.which("ffmpeg")):
        source = name if os.path.isfile(name) else "recording"  # noqa: PTH113  (Path's raises for a long name)
        source = f"./{source}" if source.startswith("-") else source
        command = shlex.join(["ffmpeg", "-i", source, source.removesuffix(Path(source).suffix) + "-converted.wav"])
        raise AudioError(
            f"{name}: this is {container.name}, which needs ffmpeg. Install it (on Debian, `sudo apt install ffmpeg`), "
            f"or convert the file on a computer that has it: {command}"
        )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_bytes(data)
        # The demuxer is named, and only files are allowed, so that a recording cannot send ffmpeg anywhere else.
        reading = ["-nostdin", "-v", "error", "-protocol_whitelist", "file", "-f", container.demuxer, "-i", "in"]
        writing = ["-map", "0:a:0", "-ar", str(RATE), "-c:a", "pcm_s16le", "-rf64", "auto", "out.wav"]
        done = subprocess.run([Path(program).absolute(), *reading, *writing], cwd=folder, capture_output=True)
        wav = Path(folder, "out.wav")
        if not wav.exists() or (done.returncode and wav.stat().st_size < 1024):
            why = done.stderr.decode(errors="replace").strip().partition("\n")[0].rpartition("] ")[2].rstrip(". ")
            why = "it has no sound track" if "matches no streams" in why else why
            raise AudioError(f"{name}: ffmpeg cannot read this {container.name} file ({why}). Copy or record it again.")
        with wav.open("rb") as stream:
            yield stream, bool(done.returncode or done.stderr)
