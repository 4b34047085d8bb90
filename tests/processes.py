"""Programs that run until they are stopped."""

import queue
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

PATIENCE = 90  # seconds; only a failing test waits for it

if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:  # as in a script's background job; the programs would inherit it
    signal.signal(signal.SIGINT, signal.default_int_handler)


class Lines:
    def __init__(self, pipe):
        self.seen, self._queue = [], queue.Queue()
        self.reader = threading.Thread(target=self._read, args=[pipe or ()], daemon=True)
        self.reader.start()

    def _read(self, pipe):
        for line in pipe:
            self.seen.append(line.decode().rstrip("\n"))
            self._queue.put(self.seen[-1])
        self._queue.put(None)

    def next_with(self, text=""):
        deadline = time.monotonic() + PATIENCE
        while (line := self._queue.get(timeout=max(deadline - time.monotonic(), 0))) is not None:
            if text in line:
                return line
        raise AssertionError(f"no line has {text!r}: {self.seen}")


@contextmanager
def running(command, env=None, stop=signal.SIGINT, stderr=subprocess.PIPE, cwd=None, status=0):
    """Python with these arguments. Yields its stdout and stderr; it must then stop cleanly."""
    arguments = [sys.executable, *map(str, command)]
    with subprocess.Popen(arguments, env=env, cwd=cwd, stdout=subprocess.PIPE, stderr=stderr) as process:
        output, errors = Lines(process.stdout), Lines(process.stderr)
        try:
            yield output, errors
            process.send_signal(stop)
            process.wait(PATIENCE)
        finally:
            process.kill()
            output.reader.join(5), errors.reader.join(5)
            print(*errors.seen, sep="\n")
    assert (process.returncode, [line for line in errors.seen if "Traceback" in line]) == (status, [])


def run_until(command, env, lines, stop=signal.SIGINT, stderr=subprocess.PIPE):
    with running(command, env, stop, stderr) as (output, errors):
        found = [output.next_with() for _ in range(lines)]
    return found, "\n".join(errors.seen)
