"""`voicecmd recognize` and `voicecmd demo`."""

import argparse
import io
import sys
from collections.abc import Iterator
from importlib import resources
from pathlib import Path

import numpy as np

from ..audio.convert import Samples
from ..audio.pipes import stream_pipe
from ..audio.recordings import stream_file
from ..errors import AudioError
from ..integrations.actions import Actions
from ..recognizer import Recognizer
from .loading import recognizer_of
from .report import BAD_INPUT, complain, show, tell


def recognize(args: argparse.Namespace) -> int:
    actions = None if args.exec is None else Actions(args.exec, complain)
    recognizer, status = recognizer_of(args), 0
    for name in args.files:
        try:
            for result in recognizer._recognize_blocks(blocks_of(name), name):
                show(result, args.json)
                if actions and result.status == "accepted":
                    actions.run_and_wait(result)
        except AudioError as error:
            complain(error)
            status = BAD_INPUT
    return status


def blocks_of(name: str) -> Iterator[Samples]:
    if name != "-":
        return stream_file(Path(name))
    if sys.stdin is None or sys.stdin.isatty() or not isinstance(sys.stdin.buffer, io.BufferedIOBase):
        raise AudioError("-: no audio is coming on standard input. Pipe in a WAV file or raw 16 kHz PCM.")
    return stream_pipe(sys.stdin.buffer, name)


def samples_of(name: str) -> Samples:
    return np.concatenate([np.zeros(0, np.int16), *blocks_of(name)])


def demo(args: argparse.Namespace) -> int:
    recognizer = Recognizer()
    folder = resources.files("voicecmd.data")
    tell("Synthetic speech, heard with the built-in home grammar. The last clip is talk, and should be rejected.")
    for clip in sorted((file for file in folder.iterdir() if file.name.endswith(".ogg")), key=lambda file: file.name):
        with resources.as_file(clip) as path:
            for result in recognizer._recognize_blocks(stream_file(path), clip.name):
                show(result, args.json)
    tell("Now try your own voice, with `listen` in place of `demo`.")
    return 0
