"""The pitch functions and trackers against a laryngograph, beside Praat (Liu 2011, sections 2.2.2 and 2.4.3)."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import parselmouth
import soundfile
from numpy.typing import NDArray

from voicecmd.audio.convert import RATE
from voicecmd.audio.recordings import read_file
from voicecmd.core.features import DEFAULT_METHODS, FRAME, FUNCTIONS, Methods, extract, pitch_hz, pitch_method

from .data import ExperimentData
from .table import Rate, paired_p

_REFERENCE_STEP = 0.015
_OFFSETS = np.arange(-20, 21) / 1000  # the reference's time origin is not stated
_EVERY_FRAME_VOICED = 100.0

Values = NDArray[np.float64]
Track = tuple[Values, Values]  # times and pitches


class Score(NamedTuple):
    gross: Rate  # over 20% off, of the frames that both call voiced
    unvoiced: float  # percent of the voiced frames
    voiced: float  # percent of the unvoiced ones


def our_track(audio: Path, methods: Methods) -> Track:
    f0 = pitch_hz(extract(read_file(audio), methods))
    return (np.arange(len(f0)) + 0.5) * FRAME / RATE, f0


def praat_track(audio: Path, lowest: float = 75, highest: float = 600) -> Track:
    found = parselmouth.Sound(*soundfile.read(audio)).to_pitch(0.01, lowest, highest)
    return found.xs(), found.selected_array["frequency"]


def _pitch_at(track: Track, moments: Values) -> Values:
    """That of the nearest frame."""
    times, f0 = track
    return np.asarray(f0[np.rint(np.interp(moments, times, range(len(f0)))).astype(int)])


def score(tracks: list[Track], references: list[Values]) -> Score:
    """At the reference's frames, with the one offset that gives this tracker the least median error."""
    truth = np.concatenate(references)

    def nearest(offset: float) -> list[Values]:
        return [
            _pitch_at(track, np.arange(len(reference)) * _REFERENCE_STEP + offset)
            for track, reference in zip(tracks, references, strict=True)
        ]

    def misses(found: Values, reference: Values) -> Values:
        both = (found > 0) & (reference > 0)
        return np.asarray(np.abs(found[both] / reference[both] - 1))

    fitted = min(map(nearest, _OFFSETS), key=lambda found: float(np.median(misses(np.concatenate(found), truth))))
    each, ours = list(map(misses, fitted, references)), np.concatenate(fitted)
    gross = Rate(np.array([(some > 0.2).sum() for some in each], float), sum(map(len, each)))
    return Score(gross, 100 * float(np.mean(ours[truth > 0] == 0)), 100 * float(np.mean(ours[truth == 0] > 0)))


def database(folder: Path) -> tuple[list[Path], list[Values]]:
    references = sorted(folder.glob("pitch/*.f0"))
    return [path.with_suffix(".flac") for path in references], [np.loadtxt(path) for path in references]


def pitch(data: ExperimentData) -> Iterator[str]:
    files, references = database(data.folder)

    def ours(methods: Methods) -> Score:
        return score([our_track(file, methods) for file in files], references)

    for function in FUNCTIONS:
        gross = ours(Methods(function=function, tracking="none", voiced=_EVERY_FRAME_VOICED)).gross
        yield f"| {function}, every frame voiced | {gross.percent:.2f} | | | {gross.trials:,} | |"
    function, default = DEFAULT_METHODS.function, ours(DEFAULT_METHODS)
    scores = {name: ours(pitch_method(function, name)) for name in ("none", "median", "viterbi")}
    scores["viterbi, with the voicing threshold of the thesis and the models"] = ours(
        pitch_method(function, "viterbi", lenient=True)
    )
    for low, high in ((50, 500), (75, 600)):
        scores[f"Praat, {low} to {high} Hz"] = score([praat_track(file, low, high) for file in files], references)
    for name, (gross, unvoiced, voiced) in scores.items():
        p = paired_p(gross, default.gross)
        yield f"| {name} | {gross.percent:.2f} | {unvoiced:.1f} | {voiced:.1f} | {gross.trials:,} | {p:.3f} |"
