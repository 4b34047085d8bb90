"""Pictures, drawn with matplotlib, which is an extra."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .audio.convert import RATE, Samples
from .errors import VoicecmdError
from .files import explain, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
_CHINESE_FONTS = ("Noto Sans CJK SC", "WenQuanYi Micro Hei", "WenQuanYi Zen Hei", "PingFang SC", "Microsoft YaHei")
_MOST_PANELS = 100
_WAVE_COLUMNS = 2000


class PitchTrack(NamedTuple):
    file: str
    samples: Samples
    times: NDArray[np.float64]
    f0: NDArray[np.float64]


def check_image(path: Path) -> None:
    """Before any work is done."""
    if path.suffix[1:].lower() not in _FORMATS:
        raise VoicecmdError(f"{path}: --plot takes the picture to write. End its name in .png, .svg, .pdf or .jpg.")
    if not find_spec("matplotlib"):
        raise VoicecmdError('Plots need matplotlib. In the project\'s folder, run: pip install ".[plot]"')


@contextmanager
def figure(path: Path, width: float, height: float) -> Iterator["Figure"]:
    """What is drawn on it is written to `path`. Sizes are in inches."""
    from matplotlib import font_manager, rc_context
    from matplotlib.figure import Figure

    fonts = ["DejaVu Sans", *(font for font in _CHINESE_FONTS if font in font_manager.get_font_names())]
    style = {"font.family": fonts, "text.parse_math": False, "text.usetex": False, "svg.hashsalt": "voicecmd"}
    with rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        drawing = Figure((width, height), layout="constrained")
        yield drawing
        try:
            with replacing(path) as stream:
                drawing.savefig(stream, format=path.suffix[1:].lower())
        except OSError as problem:
            raise VoicecmdError(f"{path}: cannot write the picture: {explain(problem)}") from None


def plot_pitch(tracks: Sequence[PitchTrack], path: Path) -> None:
    if len(tracks) > _MOST_PANELS:
        raise VoicecmdError(f"{path}: one picture holds {_MOST_PANELS} recordings at most. Plot fewer at a time.")
    with figure(path, 10, 2.6 * len(tracks)) as drawing:
        for n, track in enumerate(tracks, 1):
            wave = drawing.add_subplot(len(tracks), 1, n)
            step = 1 + len(track.samples) // _WAVE_COLUMNS
            peaks = np.abs(track.samples[: len(track.samples) // step * step].reshape(-1, step) / 32768).max(axis=1)
            wave.fill_between(np.arange(len(peaks)) * step / RATE, -peaks, peaks, color="0.85", linewidth=0)
            wave.set(yticks=[], xlabel="Seconds", title=track.file.encode(errors="backslashreplace").decode())
            contour = wave.twinx()
            contour.plot(track.times, np.where(track.f0 > 0, track.f0, np.nan), ".-")
            contour.set(ylabel="Pitch (Hz)", ylim=(0, 1.15 * track.f0.max(initial=200)))
