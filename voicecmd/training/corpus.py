"""The clips of a recipe, with their audio and clean features cached in the work folder."""

import hashlib
import sys
import zlib
from collections import Counter
from concurrent.futures import Executor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from ..datasets import read_set
from ..errors import TrainingError
from ..features import FEATURES, FRAME, Features, extract
from ..files import replacing
from ..units import Syllable
from .recipe import Recipe
from .sounds import Sounds
from .states import States
from .transcripts import transcribe

_STATES_PER_SYLLABLE = 5
_AUDIO_SUFFIXES = (".wav", ".flac", ".ogg", ".opus", ".mp3")


class Clip(NamedTuple):
    sound: int  # its index in Corpus.speech
    source: Path  # its data set
    speaker: str
    pinyin: tuple[str, ...]
    syllables: list[Syllable]
    frames: slice  # its rows in Corpus.features, and in any array of labels


class Corpus:
    def __init__(self, recipe: Recipe, work: Path, pool: Executor) -> None:
        rows = [(source, row) for source in recipe.sets for row in read_set(source)]
        for _, row in rows:
            if not row.audio.is_file():
                raise TrainingError(f"{row.place}: there is no file {row.audio}. Give its path from the TSV file.")
        transcripts = [transcribe(row) for _, row in rows]
        work.mkdir(parents=True, exist_ok=True)
        self.noise = Sounds(_recordings(recipe.noise), work, pool)
        self.rooms = Sounds(_recordings(recipe.rooms), work, pool)
        self.speech = Sounds([row.audio for _, row in rows], work, pool)
        ends = np.cumsum([0, *(len(self.speech[n]) // FRAME for n in range(len(rows)))]).tolist()
        self.clips = []
        for n, ((source, row), (pinyin, syllables)) in enumerate(zip(rows, transcripts, strict=True)):
            if ends[n + 1] - ends[n] >= _STATES_PER_SYLLABLE * len(syllables):
                self.clips.append(Clip(n, source, row.speaker, pinyin, syllables, slice(ends[n], ends[n + 1])))
            else:
                print(f"{row.place}: skipped, because the recording is too short for its text.", file=sys.stderr)
        if not self.clips:
            raise TrainingError("No recording is long enough for its text. Check that the rows name the right files.")
        self.methods, self._shares = recipe.methods, [*recipe.sets.values()]
        self.features = self._clean_features(work, pool)
        unseen = _held_out_speakers(self.clips)
        self.held_out = [clip for clip in self.clips if clip.speaker in unseen]
        self.training = [clip for clip in self.clips if clip.speaker not in unseen]
        self.states = States.for_speech(clip.syllables for clip in self.training)
        self.chances = self._chances(recipe)

    def identity(self, *settings: object) -> str:
        """Changes with the recordings, their labels and shares, the front end, or the `settings`."""
        sounds = [sounds.fingerprint for sounds in (self.speech, self.noise, self.rooms)]
        labels = [(clip.speaker, clip.syllables) for clip in self.clips]
        return hashlib.sha256(repr((settings, sounds, labels, self._shares, self.methods)).encode()).hexdigest()

    def _clean_features(self, work: Path, pool: Executor) -> Features:
        path = work / f"features-{self.speech.fingerprint}-{zlib.crc32(self.methods.pack()):08x}.i16"
        if not path.exists():
            with replacing(path) as stream:
                batches = pool.map(lambda n: extract(self.speech[n], self.methods), range(len(self.speech)))
                for features in tqdm(batches, "features", len(self.speech), unit="clip"):
                    stream.write(features.tobytes())
        return np.asarray(np.memmap(path, np.int16, "r")).reshape(-1, FEATURES)

    def _chances(self, recipe: Recipe) -> NDArray[np.float64]:
        """How often to draw each training clip. A speaker counts by the square root of their time."""
        frames = np.array([clip.frames.stop - clip.frames.start for clip in self.training], float)
        spoken: Counter[tuple[Path, str]] = Counter()
        for clip, count in zip(self.training, frames, strict=True):
            spoken[clip.source, clip.speaker] += count
        chances = frames / np.sqrt([spoken[clip.source, clip.speaker] for clip in self.training])
        for source, share in recipe.sets.items():
            members = np.array([clip.source == source for clip in self.training])
            if share and members.any():
                chances[members] *= share / chances[members].sum()
        return np.asarray(chances / chances.sum())


def _recordings(folder: Path | None) -> list[Path]:
    if folder is None:
        return []
    found = sorted(path for path in folder.rglob("*") if path.suffix.lower() in _AUDIO_SUFFIXES)
    if not found:
        raise TrainingError(f"{folder}: there are no recordings here. Name a folder of WAV, FLAC, Ogg or MP3 files.")
    return found


def _held_out_speakers(clips: list[Clip]) -> set[str]:
    """Up to an eighth of the speakers, with a twenty-fifth of the speech, for the confidence statistics."""
    frames: Counter[str] = Counter()
    for clip in clips:
        frames[clip.speaker] += clip.frames.stop - clip.frames.start
    budget = frames.total() / 25
    left, chosen = budget, set[str]()
    for speaker in sorted(frames, key=lambda name: zlib.crc32(name.encode())):
        if len(chosen) < len(frames) // 8 and frames[speaker] <= min(left, budget / 8):
            chosen.add(speaker)
            left -= frames[speaker]
    return chosen
