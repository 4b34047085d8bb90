"""`voicecmd listen` and `voicecmd devices`."""

import argparse
import contextlib
import math
import signal
import sys

import numpy as np

from ..audio.convert import RATE, Samples
from ..audio.microphone import Microphone, input_devices
from ..files import printable
from ..integrations.actions import Actions
from .loading import recognizer_of, reloading, watcher_of
from .report import complain, show, tell

THINGS_TO_TRY = (
    "打开客厅的灯",
    "把卧室的空调关掉",
    "空调调到二十六度",
    "音量调到百分之五十",
    "定时十五分钟",
    "播放音乐",
)
_METER_CELLS = 30
_METER_RANGE_DB = 60
_DEAD_SECONDS = 5


def devices(args: argparse.Namespace) -> int:
    for device in input_devices():
        line = f"{device.number:3}  {device.name}  ({device.channels} channels, {device.rate} Hz)"
        print(printable(line) + "  default" * device.is_default)
    return 0


def listen(args: argparse.Namespace) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a service manager's stop is as clean as Ctrl-C
    meter = _Meter()
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as stack:
        actions = None if args.exec is None else stack.enter_context(Actions(args.exec, complain))
        watcher, recognizer = watcher_of(args), recognizer_of(args)
        microphone = stack.enter_context(Microphone(args.device))
        stack.enter_context(reloading(watcher, lambda: recognizer.set_grammar(args.grammar)))
        tell(f"Listening on '{microphone.device.name}' at {microphone.rate} Hz. Ctrl-C stops.")
        if args.grammar is None and args.profile is None:
            tell("This is the built-in home grammar. Try: " + "  ".join(THINGS_TO_TRY))
        while True:
            block = microphone.read()
            for result in recognizer.feed(block):
                if actions and result.status == "accepted":
                    actions.run(result)
                meter.erase()
                show(result, args.json)
            meter.update(block)
    meter.erase()
    return 0


class _Meter:
    """The input level, redrawn in place if stderr is a terminal. It also notices a muted microphone."""

    def __init__(self) -> None:
        self._shown = sys.stderr.isatty()
        self._level_db = -math.inf
        self._silent_samples: int | None = 0  # since the start; None once there has been a sound or a warning

    def update(self, block: Samples) -> None:
        peak = int(np.abs(block.astype(np.int32)).max(initial=0))
        if self._silent_samples is not None:
            self._silent_samples = None if peak else self._silent_samples + len(block)
            if (self._silent_samples or 0) > _DEAD_SECONDS * RATE:
                self._silent_samples = None
                tell("The microphone gives pure silence. Unmute it, allow this program to use it, or try --device.")
        if self._shown:
            self._level_db = max(20 * math.log10(max(peak, 1) / 32768), self._level_db - 2)
            cells = max(round(_METER_CELLS * (1 + self._level_db / _METER_RANGE_DB)), 0)
            note = "  too loud" * (peak >= 32767)
            print(f"\r[{'#' * cells:{_METER_CELLS}}] {self._level_db:4.0f} dB{note}\x1b[K", end="", file=sys.stderr)
            sys.stderr.flush()

    def erase(self) -> None:
        if self._shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
