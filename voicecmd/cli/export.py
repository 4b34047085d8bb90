"""`voicecmd export` and `voicecmd firmware`."""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

from ..errors import AudioError, VoicecmdError
from ..firmware import bundle, emulation
from ..result import Result
from .loading import tables_of
from .recognize import samples_of
from .report import BAD_INPUT, complain, say, show, tell

_EMULATED_KB = 4096  # of each kind of memory on QEMU's board


def _kb(size: int) -> str:
    return f"{size:,} bytes ({size / 1024:.0f} KB)"


def export(args: argparse.Namespace) -> int:
    tables = tables_of(args)
    for name in bundle.export(tables, args.threshold, args.output):
        tell(f"{args.output / name} is yours, and was left as it is.")
    needs = bundle.needs_of(tables)
    say(f"Wrote {args.output}. On a Cortex-M4 it needs at most:")
    say(f"  flash  {_kb(needs.flash)}, of which the model, grammar and profile take {needs.tables:,}")
    say(f"  RAM    {_kb(needs.ram)}, of which the stack takes {bundle.STACK_BYTES:,}")
    return 0


def firmware(args: argparse.Namespace) -> int:
    if max(args.ram, args.flash) > _EMULATED_KB:
        raise VoicecmdError(
            f"The emulated board has {_EMULATED_KB} KB of RAM and of flash. Give no more with --ram and --flash."
        )
    tables, recordings, status = tables_of(args), [], 0
    for name in args.files:
        try:
            recordings.append((name, samples_of(name)))
        except AudioError as error:
            complain(error)
            status = BAD_INPUT
    tools = emulation.tools_of(args.cpu)
    emulation.require(tools, "cmake", f"{tools.prefix}-gcc", *[tools.qemu] * bool(recordings))
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.output or Path(scratch)
        bundle.export(tables, args.threshold, folder / "bundle")
        built = emulation.build(folder / "bundle", folder / "build", emulation.Budget(args.flash, args.ram), args.cpu)
        tell(f"Built {built.path if args.output else 'the firmware'}: flash {_kb(built.flash)}, RAM {_kb(built.ram)}.")
        played = emulation.play(built, [[samples] for _, samples in recordings], Path(scratch)) if recordings else []
    for (name, _), stream in zip(recordings, played, strict=True):
        for result in stream.results or [Result(status="no_speech")]:
            show(replace(result, file=name), args.json)
    return status
