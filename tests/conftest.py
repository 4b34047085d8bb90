import os
import subprocess
import sys

import pytest
from support import ROOT

from voicecmd import Recognizer
from voicecmd.model import load_model


@pytest.fixture(scope="session")
def model():
    return load_model("zh")


@pytest.fixture
def home():
    return Recognizer()


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "speech/dev").is_dir():
        pytest.skip("the recordings of real speakers are not part of the project, and are not beside it")
    return folder


@pytest.fixture
def cli(tmp_path):
    def run(*arguments, stdin=b"", env=None):
        command = [sys.executable, "-m", "voicecmd", *map(str, arguments)]
        done = subprocess.run(
            command, input=stdin, capture_output=True, cwd=tmp_path, env={**os.environ, **(env or {})}
        )
        done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run
