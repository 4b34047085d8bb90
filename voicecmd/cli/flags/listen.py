"""The flags of `listen` and `devices`."""

from argparse import ArgumentParser

from . import shared


def listen(verb: ArgumentParser) -> None:
    shared.add_recognizer(verb)
    shared.add_json(verb)
    shared.add_device(verb)
    shared.add_exec(verb)


def devices(verb: ArgumentParser) -> None:
    """It has none."""
