"""Arguments, exit statuses and the one place where errors become messages."""

import argparse
import io
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from .. import __version__
from ..engine import DEFAULT_THRESHOLD
from ..errors import VoicecmdError
from ..features import DEFAULT_METHODS, FUNCTIONS, TRACKINGS
from ..model import DEFAULT_MODEL
from ..training.recipe import SCORERS
from . import listen, pitch, recognize, train
from .report import BAD_INPUT, complain, warnings_as_messages

_INTERRUPTED, _PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE


def _threshold(text: str) -> float:
    try:
        if 0 <= float(text) <= 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a number from 0 to 1")


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number above 0")
    return int(text)


def _name(text: str) -> str:
    return text.lower().replace("_", "-")


def _parser() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    # No abbreviated flags: a later flag could make one ambiguous, and break a script.
    parser = argparse.ArgumentParser("voicecmd", description="Recognize spoken Mandarin commands.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"voicecmd {__version__}")
    verbs = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def verb(name: str, run: Callable[[argparse.Namespace], int], summary: str) -> argparse.ArgumentParser:
        command = verbs.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.set_defaults(run=run)
        return command

    hearing = verb("listen", listen.listen, "recognize commands from a microphone")
    reading = verb("recognize", recognize.recognize, "recognize commands in recordings")
    demo = verb("demo", recognize.demo, "recognize the bundled clips, with no microphone")
    verb("devices", listen.devices, "list the microphones")
    tracking = verb("pitch", pitch.pitch, "track the pitch of recordings")
    training = verb("train", train.train, "train a model from recordings")

    hearing.add_argument("--device", metavar="D", help="a microphone's number, or part of its name")
    for command in (reading, tracking):
        command.add_argument(
            "files", nargs="+", metavar="FILE", help="WAV, FLAC, Ogg or MP3; - for WAV or raw PCM on stdin"
        )
    for command in (hearing, reading):
        command.add_argument("--grammar", metavar="G", help="a phrase list or YAML file (default: a home grammar)")
        command.add_argument("--model", default=DEFAULT_MODEL, metavar="NAME_OR_FILE", help="default: %(default)s")
        command.add_argument(
            "--threshold", type=_threshold, metavar="0..1", help=f"least confidence to accept ({DEFAULT_THRESHOLD})"
        )
        command.add_argument("--wake", metavar="TEXT", help="obey a command only after this phrase")
    for command in (hearing, reading, demo):
        command.add_argument("--json", action="store_true", help="print a JSON line for each utterance")

    for flag, choices, default in (
        ("--method", FUNCTIONS, DEFAULT_METHODS.function),
        ("--tracking", TRACKINGS, DEFAULT_METHODS.tracking),
    ):
        tracking.add_argument(flag, type=_name, choices=choices, default=default, help="default: %(default)s")
    tracking.add_argument("--plot", type=Path, metavar="IMAGE", help="draw the tracks in a PNG, SVG, PDF or JPEG file")
    tracking.add_argument("--json", action="store_true", help="print a JSON line for each file")

    training.add_argument("inputs", nargs="+", type=Path, metavar="FILE", help="TSV data sets, or one YAML recipe")
    training.add_argument("-o", "--output", type=Path, required=True, metavar="MODEL", help="the model file to write")
    training.add_argument("--data", type=Path, metavar="DIR", help="where a recipe's paths start (default: beside it)")
    training.add_argument("--noise", type=Path, metavar="DIR", help="recordings of noise to mix in")
    training.add_argument("--rooms", type=Path, metavar="DIR", help="room impulse responses")
    training.add_argument("--scorer", type=_name, choices=SCORERS, help="default: network, which needs PyTorch")
    training.add_argument("--from", dest="start", metavar="NAME_OR_FILE", help="a network to go on training")
    training.add_argument("--steps", type=_count, metavar="N", help="how long to train")
    training.add_argument("--work", type=Path, metavar="DIR", help="for caches and checkpoints (default: MODEL.work)")
    return parser, dict(verbs.choices)


def _arguments(argv: Sequence[str]) -> argparse.Namespace:
    parser, verbs = _parser()
    if not argv:
        parser.print_help(sys.stderr)
        parser.exit(BAD_INPUT)
    if argv[0] in verbs and "--" not in argv:  # so that flags may stand between files
        return verbs[argv[0]].parse_intermixed_args(argv[1:])
    return parser.parse_args(argv)


def _discard_output() -> None:
    """Or Python tries to write it again, and complains, as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(argv: Sequence[str] | None = None) -> int:
    args = _arguments(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # JSON is UTF-8 in any locale. A file name's stray bytes become \udcXX, which is also JSON's escape for them.
        encoding = "utf-8" if getattr(args, "json", False) else None
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        with warnings_as_messages():
            status: int = args.run(args)
    except VoicecmdError as error:
        complain(error)
        return BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        return _PIPE_CLOSED
    except OSError as problem:
        complain(f"cannot go on: {problem.strerror}. Check the disk, and where the output is sent.")
        _discard_output()
        return 1
    return status
