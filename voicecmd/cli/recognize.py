"""`voicecmd recognize` and `voicecmd demo`."""

import argparse
import io
import sys
from collections.abc import Iterator
from pathlib import Path

from ..audio.convert import NO_OPTIONS, AudioOptions, Samples
from ..audio.echo import joined, without_echo
from ..audio.pipes import stream_pipe
from ..audio.recordings import stream_file
from ..data import demo_clips
from ..errors import AudioError
from ..recognizer import Recognizer
from ..result import Result
from .loading import audio_options, choose_context, recognizer_of
from .report import BAD_INPUT, complain, show, tell
from .workers import Workers, cores


def recognize(args: argparse.Namespace) -> int:
    actions = None
    if args.exec is not None:
        from ..integrations.actions import Actions

        actions = Actions(args.exec, complain)
    recognizer, status = recognizer_of(args), 0
    choose_context(recognizer, args.context)
    recognizer._forgo_stream()
    has_pipes = any(map(_is_pipe, args.files))

    def heard_in(name: str) -> Iterator[Result]:
        yield from recognizer._recognize_blocks(workers.until_stopped(blocks_of(name, audio_options(args))), name)

    with Workers(1 if has_pipes else min(cores(), len(args.files))) as workers:  # a thread could wait on one for ever
        for results in workers.in_order(heard_in, args.files):
            try:
                for result in results:
                    show(result, args.json)
                    if actions and result.status == "accepted":
                        actions.run_and_wait(result)
            except AudioError as error:
                complain(error)
                status = BAD_INPUT
    return status


def _is_pipe(name: str) -> bool:
    try:
        return name == "-" or (not Path(name).is_file() and Path(name).exists())
    except OSError:
        return False


def blocks_of(name: str, options: AudioOptions = NO_OPTIONS) -> Iterator[Samples]:
    if name != "-":
        return stream_file(Path(name), options)
    if sys.stdin is None or sys.stdin.isatty() or not isinstance(sys.stdin.buffer, io.BufferedIOBase):
        raise AudioError("-: no audio is coming on standard input. Pipe in a WAV file or raw 16 kHz PCM.")
    return stream_pipe(sys.stdin.buffer, name, options)


def samples_of(name: str, options: AudioOptions = NO_OPTIONS) -> Samples:
    return without_echo(joined(list(blocks_of(name, options))), name)


def demo(args: argparse.Namespace) -> int:
    recognizer = Recognizer(model=args.model)
    tell(
        f"Synthetic speech, heard with the built-in home grammar and {recognizer._tables.model_names}. "
        "The last clip is talk, and should be rejected."
    )
    for clip in demo_clips(recognizer._tables.model.language):
        for result in recognizer._recognize_blocks(stream_file(clip), clip.name):
            show(result, args.json)
    tell("Now try your own voice, with `listen` in place of `demo`.")
    return 0
