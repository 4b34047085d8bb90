"""Print the figures of docs/performance.md. It fails if one on the Cortex-M4 is over its budget.

python -m tools.benchmark GRAMMAR.txt SET.tsv [--peer COMMAND] [--hours 10]
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from voicecmd import VoicecmdError
from voicecmd.assembly import build_tables
from voicecmd.audio.recordings import read_file
from voicecmd.core.model import load_model
from voicecmd.datasets import read_set
from voicecmd.grammar.source import read_grammar

from . import host
from .cortex_m4 import BUDGETS, measure

_EMULATED = 20  # recordings, spread over the set


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("grammar", type=Path, metavar="GRAMMAR.txt", help="a phrase list")
    parser.add_argument("set", type=Path, metavar="SET.tsv", help="recordings of speech")
    parser.add_argument("--peer", metavar="COMMAND", help="another recognizer with the same command line")
    parser.add_argument("--hours", type=float, help="also watch the memory over so much audio")
    args, over = parser.parse_args(), []
    try:
        recordings = [read_file(row.audio) for row in read_set(args.set)]
        speech = np.concatenate(recordings[:: 1 + len(recordings) // _EMULATED])
        commands = [command.words.text for command in read_grammar(args.grammar).commands]
        for model, budget in BUDGETS.items():
            with tempfile.TemporaryDirectory() as scratch:
                measured = measure(build_tables(args.grammar, load_model(model)), speech, Path(scratch))
            print(f"\n{model} on a Cortex-M4, in millions of instructions a second and in bytes")
            for name, millions in measured.stages.items():
                print(f"  {name:50}{millions:10.1f}")
            for name, value, limit in zip(budget._fields, measured.cost, budget, strict=True):
                print(f"  {name:50}{round(value, 1):10,} of {limit:,}")
                over += [f"{model}: {name}"] * (value > limit)
            print(f"  the stack's peak is {measured.stack:,}, and the code {measured.firmware.code:,}")
            print(f"{model} on this machine")
            lines = [*host.scaling(model, commands, speech)]
            lines += [host.beside_peer(model, args.peer, args.grammar, recordings)] if args.peer else []
            lines += [host.memory(model, commands, speech, args.hours)] if args.hours else []
            print(*(f"  {line}" for line in lines), sep="\n", flush=True)
    except VoicecmdError as error:
        parser.exit(2, f"{error}\n")
    parser.exit(bool(over), "".join(f"over budget: {name}\n" for name in over))


if __name__ == "__main__":
    main()
