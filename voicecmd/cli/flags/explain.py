"""The flags of `explain`."""

from argparse import ArgumentParser

from . import shared


def explain(verb: ArgumentParser) -> None:
    verb.add_argument("file", metavar="FILE", help=shared.AUDIO)
    shared.add_recognizer(verb)
    shared.add_audio(verb)
    shared.add_json(verb)
    shared.add_plot(verb)
