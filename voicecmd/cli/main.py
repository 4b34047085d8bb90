"""Exit statuses, and the one place where errors become messages."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from .. import progress
from ..errors import VoicecmdError
from .report import BAD_INPUT, complain, warnings_as_messages

_INTERRUPTED, _PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE
_THREADS = "OPENBLAS_NUM_THREADS"


def _load_numpy_without_threads() -> None:
    """They would spin as they start, and only training has work for them. An action must not inherit the setting."""
    if _THREADS not in os.environ:
        os.environ[_THREADS] = "1"
        import_module("numpy")
        del os.environ[_THREADS]


def _arguments(argv: Sequence[str]) -> argparse.Namespace:
    if "train" not in argv[:1]:
        _load_numpy_without_threads()
    from .arguments import parsers  # slow, and so inside main's guard

    parser, verbs = parsers(only=argv[0] if argv else "")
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
    try:
        return _run(_arguments(sys.argv[1:] if argv is None else argv))
    except KeyboardInterrupt:
        return _INTERRUPTED


def _run(args: argparse.Namespace) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # JSON is UTF-8 in any locale. A file name's stray bytes become \udcXX, which is also JSON's escape for them.
        encoding = "utf-8" if getattr(args, "json", False) else None
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        with warnings_as_messages(), progress.on_terminal():
            status: int = getattr(import_module(f".{args.module}", __package__), args.function)(args)
            sys.stdout.flush()
    except VoicecmdError as error:
        complain(error)
        return BAD_INPUT
    except BrokenPipeError:
        _discard_output()
        return _PIPE_CLOSED
    except OSError as problem:
        complain(f"cannot go on: {problem.strerror}. Check the disk, and where the output is sent.")
        _discard_output()
        return 1
    return status
