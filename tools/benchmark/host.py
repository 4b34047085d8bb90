"""CPU time and memory on this machine, as ratios within one run."""

import itertools
import random
import resource
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
import soundfile

from voicecmd import Recognizer
from voicecmd.audio.convert import RATE, Samples

_REPEATS = 3  # the least of them counts


def _cpu_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(_REPEATS):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def many_commands(commands: Sequence[str], count: int) -> list[str]:
    """The given ones, and more of the same lengths that join the beginning of one to the end of another."""
    rng, found = random.Random(0), dict.fromkeys(commands)
    while len(found) < count:
        first, second = rng.sample(commands, 2)
        cut = rng.randrange(len(first))
        found[first[:cut] + second[cut - len(first) :]] = None
    return list(found)


def scaling(model: str, commands: Sequence[str], speech: Samples) -> Iterator[str]:
    def costs(phrases: Sequence[str]) -> tuple[float, float]:
        recognizer = Recognizer(phrases, model=model)
        return _cpu_seconds(lambda: recognizer.set_grammar(phrases)), _cpu_seconds(lambda: recognizer.feed(speech))

    few, many = costs(commands), costs(many_commands(commands, 10 * len(commands)))
    yield f"{len(commands)} commands: {1000 * few[1] * RATE / len(speech):.1f} ms a second, compiled in {few[0]:.2f} s"
    yield f"ten times as many: CPU time x {many[1] / few[1]:.2f}, compile time x {many[0] / few[0]:.1f}"


def beside_peer(model: str, peer: str, grammar: Path, recordings: Sequence[Samples]) -> str:
    """Both through their command lines, less the start-up. The peer takes the arguments of `voicecmd recognize`."""

    def cost(command: list[str]) -> float:
        spent = []
        for some in (files[:1], files):
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            subprocess.run([*command, "--grammar", str(grammar), *some, "--json"], check=True, capture_output=True)
            spent.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
        return 1000 * (spent[1] - spent[0]) * RATE / sum(map(len, recordings[1:]))

    with tempfile.TemporaryDirectory() as scratch:
        files = [f"{scratch}/{n}.wav" for n in range(len(recordings))]
        for file, samples in zip(files, recordings, strict=True):
            soundfile.write(file, samples, RATE)
        ours = cost([sys.executable, "-m", "voicecmd", "recognize", "--model", model])
        theirs = cost([*shlex.split(peer), "recognize"])
    return f"{ours:.1f} ms a second against the peer's {theirs:.1f}: {100 * ours / theirs:.1f}%"


def memory(model: str, commands: Sequence[str], speech: Samples, hours: float) -> str:
    """Through `feed`, with the speech in every minute and a quiet room in between. It needs Linux."""
    minute = np.random.default_rng(0).normal(0, 30, 60 * RATE).astype(np.int16)
    minute[: 10 * RATE] = np.resize(speech, 10 * RATE)
    recognizer, blocks, resident = Recognizer(commands, model=model), itertools.cycle(np.split(minute, 600)), []
    for share in (0.1, 0.9):
        for block in itertools.islice(blocks, round(share * hours * 36000)):
            recognizer.feed(block)
        resident.append(int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 2**20)
    return f"{resident[0]:.1f} MB after {hours / 10:g} h of audio, and {resident[1]:.1f} MB after {hours:g} h"
