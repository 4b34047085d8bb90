"""The flags of `pitch`."""

from argparse import ArgumentParser

from ...core.features import DEFAULT_METHODS, FUNCTIONS, TRACKINGS
from . import shared, values


def pitch(verb: ArgumentParser) -> None:
    verb.add_argument("files", nargs="+", metavar="FILE", help=shared.AUDIO)
    for flag, choices, default in (
        ("--method", FUNCTIONS, DEFAULT_METHODS.function),
        ("--tracking", TRACKINGS, DEFAULT_METHODS.tracking),
    ):
        verb.add_argument(flag, type=values.name, choices=choices, default=default, help="default: %(default)s")
    shared.add_audio(verb)
    shared.add_json(verb)
    shared.add_plot(verb)
