"""A microphone loop: python examples/lights.py, then say 打开客厅的灯 or 亮度调到百分之五十."""

import contextlib
import sys
from pathlib import Path

import voicecmd

try:
    recognizer = voicecmd.Recognizer(Path(__file__).with_name("lights.yaml"))
    with contextlib.suppress(KeyboardInterrupt):
        for result in recognizer.listen(half_duplex=True):  # deaf while this answers
            if result.intent == "dim":
                print(f"dimming to {result.slots['percent']}%", flush=True)
            else:
                print(f"{result.slots.get('room', 'all')}: lights {result.intent}", flush=True)
except voicecmd.VoicecmdError as error:
    sys.exit(str(error))
