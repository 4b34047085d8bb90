"""A network with nothing but its own loopback, for Home Assistant and the programs that talk to it."""

import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from processes import PATIENCE, Lines, running
from support import ROOT, need

PYTHON = Path(os.environ.get("VOICECMD_HOME_ASSISTANT", ROOT / ".home-assistant")) / "bin/python"
URL, SUPERVISOR = "http://127.0.0.1:8123", "http://127.0.0.1:8080"
# Brings the loopback up (SIOCSIFFLAGS with IFF_UP), and keeps the namespace alive until its stdin closes.
_HOLD = (
    "import fcntl, socket, struct, sys; fcntl.ioctl(socket.socket(), 0x8914, struct.pack('16sH22x', b'lo', 1)); "
    "print('up', flush=True); sys.stdin.read()"
)


@contextmanager
def private_network():
    need((PYTHON.parent.parent / "installed").exists(), "Home Assistant: run tools/install_home_assistant.sh")
    need(shutil.which("unshare") and shutil.which("nsenter"), "unshare and nsenter, on Linux")
    is_root = os.geteuid() == 0
    command = ["unshare", "-n" if is_root else "-rn", sys.executable, "-c", _HOLD]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        need(holder.stdout.readline(), "the right to make a network namespace")
        yield Network(["nsenter", "-t", str(holder.pid), "-n", *([] if is_root else ["-U", "--preserve-credentials"])])


class Network:
    def __init__(self, enter):
        self.enter = enter

    def python(self, *arguments, **options):
        """`processes.running`, in here."""
        launch = ["-c", "import os, sys; os.execvp(sys.argv[1], sys.argv[1:])", *self.enter, sys.executable]
        return running([*launch, *arguments], stop=signal.SIGTERM, **options)

    def run(self, *arguments, env=None):
        command = [*self.enter, sys.executable, *map(str, arguments)]
        return subprocess.run(command, env=env, capture_output=True, text=True, timeout=PATIENCE)

    @contextmanager
    def home_assistant(self, folder, home):
        """Yields a function that calls a method of `house.House`."""
        command = [*self.enter, PYTHON, "-P", Path(__file__).with_name("house.py"), folder, json.dumps(home)]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            answers = Lines(process.stdout)

            def ask(*call):
                process.stdin.write(json.dumps(call, default=str).encode() + b"\n")
                process.stdin.flush()
                return json.loads(answers.next_with())

            try:
                answers.next_with()
                yield ask
                process.stdin.close()
                process.wait(PATIENCE)
            finally:
                process.kill()

    @contextmanager
    def supervisor(self, env):
        """Yields a function that waits for an add-on's announcement."""
        command = [*self.enter, PYTHON, "-P", Path(__file__).with_name("supervisor.py")]
        with subprocess.Popen(command, env=env, stdout=subprocess.PIPE) as process:
            lines = Lines(process.stdout)
            try:
                lines.next_with()
                yield lambda: json.loads(lines.next_with())
            finally:
                process.kill()
