"""Clips and helpers that several test files use. All the clips are synthetic: see tools/make_clips.py."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

from voicecmd._core import ffi
from voicecmd.audio.recordings import read_file

ROOT = Path(__file__).resolve().parent.parent
RATE = 16000
LIGHT, TEMPERATURE, CURTAIN = "打开客厅的灯", "空调调到二十六度", "把卧室的窗帘关上"


def clip_path(name):
    return ROOT / ("voicecmd/data" if name[0].isdigit() else "tests/clips") / f"{name}.ogg"


def clip(name):
    return read_file(clip_path(name))


def silence(seconds):
    return np.zeros(round(seconds * RATE), np.int16)


def hiss(seconds, level, seed=0):
    return np.random.default_rng(seed).normal(0, level, round(seconds * RATE))


def samples(audio):
    return np.clip(np.rint(audio), -32768, 32767).astype(np.int16)


def hear(recognizer, *pieces):
    return recognizer.feed(samples(np.concatenate(pieces))) + recognizer.flush()


def accepted(results):
    return [result.text for result in results if result.status == "accepted"]


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


def pointer(array):
    return ffi.from_buffer(f"{array.dtype.name}_t[]", array)


def need(present, what):
    """.ci/run installs every tool and sets this variable, so that nothing is skipped there unnoticed."""
    if not present and os.environ.get("VOICECMD_REQUIRE_TOOLS"):
        pytest.fail(f"needs {what}")
    if not present:
        pytest.skip(f"needs {what}", allow_module_level=True)
