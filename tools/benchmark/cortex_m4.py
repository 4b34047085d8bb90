"""Instructions, RAM and flash of the firmware under QEMU."""

import subprocess
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from voicecmd._core import lib
from voicecmd.audio.convert import RATE, Samples
from voicecmd.core.engine import DEFAULT_THRESHOLD, Engine, Tables
from voicecmd.core.features import FRAME
from voicecmd.firmware.bundle import export
from voicecmd.firmware.emulation import Budget, Firmware, build, play

_SAMPLER = Path(__file__).resolve().with_name("sampler.c")
_SETTLING, _QUIET = 4, 10  # seconds; the gate stays open until it knows the room
_STAGES = {  # by the names of functions, or else of source files
    "High-pass and gate": "samples gate",
    "Pitch, without its FFTs": "pitch difference tracking",
    "FFTs": "fft",
    "Spectrum, band fill, filterbank, prosody": "frontend spectrum band_fill filterbank prosody context",
    "Network: matrices": "matvec rectified gather",
    "Network: the rest": "network vc_rescale_plain",
    "Mixtures and rhythm": "mixtures gaussians rhythm likeliest",
    "Dot products, of the pitch and the projections": "dot",
    "Scores and free loop": "scorer scores free_loop frame_log endpoint",
    "Search": "decoder history",
}
_OTHER = "Arithmetic helpers, decision, board"


class Cost(NamedTuple):
    """Millions of instructions a second, and bytes."""

    speech: float
    quiet: float
    ram: int
    flash: int


BUDGETS = {"zh": Cost(70, 3, 96 << 10, 1024 << 10), "zh-classic": Cost(40, 3, 64 << 10, 384 << 10)}


class Measured(NamedTuple):
    cost: Cost
    stack: int
    firmware: Firmware
    places: Counter[tuple[str, str]]  # millions a second of speech in each file and function

    @property
    def stages(self) -> dict[str, float]:
        stage_of = {file: stage for stage, files in _STAGES.items() for file in files.split()}
        totals = dict.fromkeys([*_STAGES, _OTHER], 0.0)
        for (file, function), millions in self.places.items():
            totals[stage_of.get(function) or stage_of.get(file, _OTHER)] += millions
        return totals


def _seconds_awake(tables: Tables, speech: Samples) -> float:
    """Only these count as speech, so that the figure is the load that the chip must sustain."""
    engine, frames = Engine.of(tables), 0
    for at in range(0, len(speech), FRAME):
        list(engine.feed(speech[at : at + FRAME]))
        frames += lib.vc_probe_running(engine.handle)
    return frames * FRAME / RATE


def measure(tables: Tables, speech: Samples, folder: Path) -> Measured:
    export(tables, DEFAULT_THRESHOLD, folder / "bundle")
    wrapped = "-DCMAKE_EXE_LINKER_FLAGS=-Wl,--wrap=board_start,--wrap=board_stop"
    settings = [f"-DBOARD=board_qemu.c;{_SAMPLER}", wrapped, "-DVOICECMD_WERROR=ON"]
    firmware = build(folder / "bundle", folder / "build", Budget(4096, 4096), settings=settings)
    room = np.random.default_rng(0).normal(0, 30, (_SETTLING + _QUIET) * RATE).astype(np.int16)
    settling, quiet, spoken = play(firmware, [[room[: _SETTLING * RATE]], [room], [speech]], folder)
    load = spoken.instructions / 1e6 / _seconds_awake(tables, speech)
    cost = Cost(load, (quiet.instructions - settling.instructions) / 1e6 / _QUIET, firmware.ram, firmware.flash)
    return Measured(cost, spoken.stack, firmware, _places(firmware, np.fromfile(folder / "places", "<u4"), load))


def _places(firmware: Firmware, counts: np.ndarray, total: float) -> Counter[tuple[str, str]]:
    command = ["arm-none-eabi-nm", "--print-size", "--line-numbers", "--defined-only", str(firmware.path)]
    places = Counter[tuple[str, str]]()
    for line in subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines():
        symbol, _, source = line.partition("\t")
        if len(fields := symbol.split()) == 4 and fields[2] in "tTW":
            start, size = int(fields[0], 16) // 2, int(fields[1], 16) // 2
            places[Path(source).stem, fields[3]] += total * counts[start : start + size].sum() / counts.sum()
    return places
