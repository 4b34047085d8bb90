"""The flags of `eval`."""

import math
from argparse import ArgumentParser

from . import shared, values


def evaluate(verb: ArgumentParser) -> None:
    verb.add_argument("set", type=values.path, metavar="SET", help="TSV or CSV; a row with no text must be rejected")
    shared.add_recognizer(verb)
    rate = values.number(0, math.inf, "of 0 or more")
    verb.add_argument(
        "--false-accepts", type=rate, default=1.0, metavar="N", help="an hour, to suggest a threshold for (1)"
    )
    shared.add_audio(verb)
    shared.add_json(verb)
    shared.add_plot(verb)
