"""The verbs and their flags. Each verb's module is imported only when it runs."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path

from .. import __version__
from ..core.engine import DEFAULT_THRESHOLD
from ..core.features import DEFAULT_METHODS, FUNCTIONS, TRACKINGS
from ..core.model import DEFAULT_MODEL
from ..profile.store import METHODS
from ..training.recipe import SCORERS

DEFAULT_URI = "tcp://127.0.0.1:10300"
_VERBS = {  # the module that has a function of the verb's name, and a summary
    "listen": ("listen", "recognize commands from a microphone"),
    "recognize": ("recognize", "recognize commands in recordings"),
    "demo": ("recognize", "recognize the bundled clips, with no microphone"),
    "devices": ("listen", "list the microphones"),
    "check": ("check", "show a grammar's readings, size, and commands that sound alike"),
    "explain": ("explain", "show why a recording was accepted or rejected"),
    "eval": ("evaluate", "measure accuracy and false accepts on labelled recordings"),
    "enroll": ("enroll", "make any word in your own voice a command"),
    "calibrate": ("calibrate", "fit the confidence to your accent and microphone"),
    "serve": ("serve", "be Home Assistant's speech-to-text service"),
    "export": ("export", "write a folder of C for a firmware project"),
    "firmware": ("export", "build Cortex-M firmware, and play recordings through it under QEMU"),
    "pitch": ("pitch", "track the pitch of recordings"),
    "train": ("train", "train a model from recordings"),
}
_RECOGNIZING = ("listen", "recognize", "explain", "eval", "serve", "export", "firmware")
_AUDIO = "WAV, FLAC, Ogg or MP3; - for WAV or raw PCM on stdin"
_GRAMMAR = "a phrase list, a YAML grammar, or Home Assistant's sentences"


def _number(low: float, high: float, kind: str) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            if low <= float(text) <= high and math.isfinite(float(text)):
                return float(text)
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"'{text}' is not a number {kind}")

    return parse


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number above 0")
    return int(text)


def _path(text: str) -> Path:
    if not text:  # as from an unset variable; Path would take it for this folder
        raise argparse.ArgumentTypeError("the path is empty")
    return Path(text)


def _name(text: str) -> str:
    return text.lower().replace("_", "-")


def parsers() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    """The whole, and each verb's."""
    # No abbreviated flags: a later flag could make one ambiguous, and break a script.
    parser = argparse.ArgumentParser("voicecmd", description="Recognize spoken Mandarin commands.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"voicecmd {__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    verbs = {}
    for name, (module, summary) in _VERBS.items():
        verbs[name] = choices.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        verbs[name].set_defaults(module=module, function="evaluate" if name == "eval" else name)
    for add in (_add_shared, _add_listening, _add_inspecting, _add_teaching, _add_exporting, _add_training):
        add(verbs)
    return parser, verbs


def _add_shared(verbs: dict[str, argparse.ArgumentParser]) -> None:
    for command in map(verbs.__getitem__, _RECOGNIZING):
        command.add_argument("--grammar", metavar="G", help=_GRAMMAR)
        command.add_argument("--profile", type=_path, metavar="P", help="enrolled words and calibration")
        threshold = _number(0, 1, "from 0 to 1")
        command.add_argument(
            "--threshold",
            type=threshold,
            default=DEFAULT_THRESHOLD,
            metavar="0..1",
            help="least confidence to accept (%(default)s)",
        )
        command.add_argument("--wake", metavar="TEXT", help="obey a command only after this phrase, or enrolled word")
    for name in (*_RECOGNIZING, "check", "enroll", "calibrate"):
        verbs[name].add_argument("--model", default=DEFAULT_MODEL, metavar="NAME_OR_FILE", help="default: %(default)s")
        verbs[name].add_argument("--lists", type=_path, metavar="FILE", help="more slot lists, such as device names")
    for name in verbs.keys() - {"devices", "train", "export"}:
        verbs[name].add_argument("--json", action="store_true", help="print JSON, a line for each result")
    for name in ("listen", "enroll", "calibrate"):
        verbs[name].add_argument("--device", metavar="D", help="a microphone's number, or part of its name")
    for name in ("pitch", "explain", "eval"):
        verbs[name].add_argument("--plot", type=_path, metavar="IMAGE", help="draw it in a PNG, SVG, PDF or JPEG file")


def _add_listening(verbs: dict[str, argparse.ArgumentParser]) -> None:
    for name in ("listen", "recognize"):
        verbs[name].add_argument("--exec", metavar="PROGRAM", help="run it for each command, with no shell")
    verbs["recognize"].add_argument("files", nargs="+", metavar="FILE", help=_AUDIO)
    verbs["serve"].add_argument("--uri", default=DEFAULT_URI, help="tcp://HOST:PORT (default: %(default)s)")


def _add_inspecting(verbs: dict[str, argparse.ArgumentParser]) -> None:
    verbs["check"].add_argument("file", nargs="?", metavar="G", help=_GRAMMAR)
    verbs["check"].add_argument("--grammar", metavar="G", help="the same")
    verbs["check"].add_argument("--wake", metavar="TEXT", help="a wake phrase, in place of the grammar's own")
    verbs["check"].add_argument("--sample", type=_count, metavar="N", help="also print so many of its sentences")
    verbs["explain"].add_argument("file", metavar="FILE", help=_AUDIO)
    verbs["eval"].add_argument("set", type=_path, metavar="SET.tsv", help="a row with no text must be rejected")
    rate = _number(0, math.inf, "of 0 or more")
    verbs["eval"].add_argument(
        "--false-accepts", type=rate, default=1.0, metavar="N", help="an hour, to suggest a threshold for (1)"
    )
    verbs["pitch"].add_argument("files", nargs="+", metavar="FILE", help=_AUDIO)
    for flag, choices, default in (
        ("--method", FUNCTIONS, DEFAULT_METHODS.function),
        ("--tracking", TRACKINGS, DEFAULT_METHODS.tracking),
    ):
        verbs["pitch"].add_argument(flag, type=_name, choices=choices, default=default, help="default: %(default)s")


def _add_teaching(verbs: dict[str, argparse.ArgumentParser]) -> None:
    enroll, calibrate = verbs["enroll"], verbs["calibrate"]
    for command in (enroll, calibrate):
        command.add_argument("--profile", type=_path, required=True, metavar="P", help="the file to make or add to")
    enroll.add_argument("name", nargs="?", metavar="NAME", help="the command's text and intent")
    enroll.add_argument("files", nargs="*", metavar="FILE", help="a take each; with none, it records")
    enroll.add_argument("--takes", type=_count, default=3, metavar="N", help="to record (%(default)s)")
    enroll.add_argument("--grammar", metavar="G", help="warn if the word sounds like one of its commands")
    enroll.add_argument("--method", type=_name, choices=METHODS, help=f"for the whole profile (at first {METHODS[0]})")
    enroll.add_argument("--list", action="store_true", help="print the enrolled words")
    enroll.add_argument("--remove", action="store_true", help="remove NAME")
    calibrate.add_argument("set", nargs="?", type=_path, metavar="SET.tsv", help="labelled takes; or it prompts")
    calibrate.add_argument("--takes", type=_count, default=30, metavar="N", help="to prompt for (%(default)s)")
    calibrate.add_argument("--grammar", metavar="G", help="whose commands to prompt for")


def _add_exporting(verbs: dict[str, argparse.ArgumentParser]) -> None:
    verbs["export"].add_argument("-o", "--output", type=_path, required=True, metavar="DIR", help="the folder to write")
    firmware = verbs["firmware"]
    firmware.add_argument("files", nargs="*", metavar="FILE", help="recordings to play; with none, it only builds")
    firmware.add_argument("-o", "--output", type=_path, metavar="DIR", help="keep the build here, and reuse it")
    firmware.add_argument("--cpu", type=_name, choices=("cortex-m4", "cortex-m3", "cortex-m0plus"), default="cortex-m4")
    firmware.add_argument("--ram", type=_count, default=96, metavar="KB", help="the chip's (%(default)s)")
    firmware.add_argument("--flash", type=_count, default=1024, metavar="KB", help="the chip's (%(default)s)")


def _add_training(verbs: dict[str, argparse.ArgumentParser]) -> None:
    training = verbs["train"]
    training.add_argument(
        "inputs", nargs="+", type=_path, metavar="DATA", help="TSV files and corpora, or one YAML recipe"
    )
    training.add_argument("-o", "--output", type=_path, required=True, metavar="MODEL", help="the model file to write")
    training.add_argument("--data", type=_path, metavar="DIR", help="where a recipe's paths start (default: beside it)")
    training.add_argument("--noise", type=_path, metavar="DIR", help="recordings of noise to mix in")
    training.add_argument("--rooms", type=_path, metavar="DIR", help="room impulse responses")
    training.add_argument("--scorer", type=_name, choices=SCORERS, help="default: network, which needs PyTorch")
    training.add_argument("--from", dest="start", metavar="NAME_OR_FILE", help="a network to fine-tune, such as zh")
    training.add_argument("--steps", type=_count, metavar="N", help="how long to train")
    training.add_argument("--work", type=_path, metavar="DIR", help="for caches and checkpoints (default: MODEL.work)")
