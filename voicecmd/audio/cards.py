"""The sound cards that Linux knows of, including those that cannot be opened because a program holds them."""

import re
from pathlib import Path
from typing import NamedTuple

PROC = Path("/proc")


class Card(NamedTuple):
    title: str
    stream: str
    place: str  # as in hw:1,0
    holder: str  # the program that records from it; empty if it is free

    @property
    def name(self) -> str:
        """Much as PortAudio would give it."""
        return f"{self.title}: {self.stream} ({self.place})"

    def is_called(self, text: str) -> bool:
        """By part of its name, or by the whole of PortAudio's."""
        return text.lower() in self.name.lower() or f"{self.place})" in text


def microphones() -> list[Card]:
    """None on other systems."""
    titles = dict(re.findall(r"^\s*(\d+) \[.*?\]: .*? - (.*)$", _read(PROC / "asound/cards"), re.MULTILINE))
    found = []
    for number, title in titles.items():
        for device in sorted(PROC.glob(f"asound/card{number}/pcm*c")):
            info = dict(re.findall(r"^(\w+): (.*)$", _read(device / "info"), re.MULTILINE))
            statuses = [_read(status) for status in device.glob("sub*/status")]
            is_busy = bool(statuses) and all(status.strip() not in ("", "closed") for status in statuses)
            place = f"hw:{number},{device.name[3:-1]}"
            found.append(Card(title, info.get("name", "-"), place, _holder(statuses[0]) if is_busy else ""))
    return found


def _holder(status: str) -> str:
    if (owner := re.search(r"owner_pid\s*: (\d+)", status)) and (name := _read(PROC / owner[1] / "comm").strip()):
        return f"{name} (process {owner[1]})"
    return "another program"


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
