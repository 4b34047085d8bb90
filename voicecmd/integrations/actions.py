"""Runs a user's program for each command, never through a shell, and without holding up the audio."""

import json
import os
import queue
import shlex
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Self

from ..errors import VoicecmdError
from ..firmware.c_text import identifiers
from ..result import Result

_PREFIX = "VOICECMD_"
_MOST_RUNNING, _MOST_WAITING = 16, 64
_TURN_SECONDS = 2  # that the next waits for one, so that quick actions keep their order and a slow one stops none


def environment_of(result: Result) -> dict[str, str]:
    values = {
        name.upper(): getattr(result, name)
        for name in ("intent", "slots", "text", "pinyin", "confidence", "start", "end")
    }
    values |= zip(identifiers("SLOT_", result.slots, reserved=()), result.slots.values(), strict=True)
    return {
        _PREFIX + name: v if isinstance(v, str) else json.dumps(v, ensure_ascii=False) for name, v in values.items()
    }


class Actions:
    """A context manager. `complain` is called, from another thread, when a program fails."""

    def __init__(self, program: str, complain: Callable[[str], None]) -> None:
        self._command = [program]
        if not os.path.exists(program):  # noqa: PTH110  (Path's raises for a name that is too long)
            with suppress(ValueError):
                self._command = shlex.split(program) or [program]
        name = self._command[0]
        if not (found := shutil.which(name) or shutil.which(f"./{name}")):
            if os.path.isfile(name):  # noqa: PTH113
                raise VoicecmdError(f"{name}: --exec cannot run it. Make it executable, with chmod +x.")
            raise VoicecmdError(f"{name}: --exec finds no such program. Check its path.")
        self._command[0], self._complain = found, complain
        self._waiting: queue.Queue[Result | None] = queue.Queue()
        self._room = threading.BoundedSemaphore(_MOST_RUNNING)
        self._starter = threading.Thread(target=self._start_each, daemon=True)

    def __enter__(self) -> Self:
        self._starter.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._waiting.put(None)
        self._starter.join(2 * _TURN_SECONDS)

    def run(self, result: Result) -> None:
        if self._waiting.qsize() < _MOST_WAITING:
            self._waiting.put(result)
        else:
            self._complain(
                f"{self._command[0]}: too many are waiting, so it is not run for {result.text}. Make it faster."
            )

    def run_and_wait(self, result: Result) -> None:
        """For recordings, which can wait. It needs no `with`."""
        self._room.acquire()
        self._run_one(result)

    def _start_each(self) -> None:
        while result := self._waiting.get():
            if not self._room.acquire(blocking=False):  # or it would act long after the command
                self._complain(
                    f"{self._command[0]}: {_MOST_RUNNING} are still running, so it is not run for {result.text}."
                )
                continue
            runner = threading.Thread(target=self._run_one, args=[result], daemon=True)
            runner.start()
            runner.join(_TURN_SECONDS)

    def _run_one(self, result: Result) -> None:
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(f"{_PREFIX}SLOT_")}
        try:
            with tempfile.TemporaryFile() as line:  # a file, because the program need not read it
                line.write(result.to_json().encode() + b"\n")
                line.seek(0)
                output = sys.__stderr__ or subprocess.DEVNULL  # stdout is for results
                status = subprocess.call(
                    self._command, stdin=line, stdout=output, env=inherited | environment_of(result)
                )
            if status:
                self._complain(f"{self._command[0]} ended with status {status} for {result.text}.")
        except (OSError, ValueError) as problem:
            why = getattr(problem, "strerror", problem)
            self._complain(
                f"{self._command[0]} did not start: {why}. Check that it begins with #!, and has Unix line ends."
            )
        finally:
            self._room.release()
