import ctypes.util
import os
import subprocess
import sys

import numpy as np
import pytest
from support import ROOT, clip, need, silence

from voicecmd import Recognizer
from voicecmd.core.model import load_model


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Compiled grammars are kept here, and not in the user's own cache."""
    os.environ["VOICECMD_CACHE"] = str(tmp_path_factory.mktemp("cache"))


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


@pytest.fixture
def alsa(tmp_path):
    """The environment of a machine whose one microphone plays some clips, as fast as they are read."""
    need(sys.platform == "linux" and ctypes.util.find_library("portaudio"), "libportaudio2, on Linux")

    def environment(plugged_in=True, clips=("1-light", "2-temperature")):
        source = f'type file; slave.pcm {{ type null }}; file /dev/null; infile "{tmp_path}/in.raw"; format raw'
        devices = f'pcm.fakemic {{ {source}; hint {{ show on; description "fake" }} }}'
        pieces = [piece for name in clips for piece in (clip(name), silence(1))]
        np.concatenate([silence(0.5), *pieces, silence(2)]).tofile(tmp_path / "in.raw")
        (tmp_path / "asound.conf").write_text("pcm.absent { type hw; card 31 }\n" + devices * plugged_in)
        return {**os.environ, "ALSA_CONFIG_PATH": str(tmp_path / "asound.conf")}

    return environment


@pytest.fixture
def paced(tmp_path):
    """The environment of a machine with a microphone that says one command again and again, at a few times its pace."""
    clip("1-light").tofile(tmp_path / "said.raw")
    (tmp_path / "site").mkdir()
    (tmp_path / "site/sounddevice.py").write_text((ROOT / "tests/paced_microphone.py").read_text())
    paths = [str(tmp_path / "site"), *filter(None, [os.environ.get("PYTHONPATH")])]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(paths), "SAID": str(tmp_path / "said.raw")}
