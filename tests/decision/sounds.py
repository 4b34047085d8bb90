"""Talk and commands at chosen levels, of synthetic speech."""

import numpy as np
from support import LIGHT, RATE, TEMPERATURE, silence, trimmed

from voicecmd import Recognizer

AIR, WAKE = "打开空调", "小智小智"
TALK = ("5-talk", "long-press", "too-hot", "phone")


def talk(seconds):
    return np.resize(np.concatenate([at_level(trimmed(name)) for name in TALK]), round(seconds * RATE))


def at_level(audio, decibels=0):
    return audio * (3000 * 10 ** (decibels / 20) / np.sqrt(np.mean(np.square(audio, dtype=float))))


def grammar(tmp_path, sections, commands=f"air: {AIR}, light: {LIGHT}, heat: {TEMPERATURE}"):
    (tmp_path / "g.yaml").write_text(f"{sections}\ncommands: {{{commands}}}", encoding="utf-8")
    return tmp_path / "g.yaml"


def dont():
    """不要, cut from before its command."""
    [result] = Recognizer(["不要"], threshold=0).feed(np.concatenate([trimmed("air-on-negated"), silence(2)]))[:1]
    return trimmed("air-on-negated")[: round(result.end * RATE)]
