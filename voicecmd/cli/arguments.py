"""The verbs. A verb's flags and its work are imported only when it runs, which keeps a start quick."""

import argparse
from importlib import import_module

from .. import __version__

_VERBS = {  # a module, here and in flags/, that has a function of the verb's name; and a summary
    "listen": ("listen", "recognize commands from a microphone"),
    "recognize": ("recognize", "recognize commands in recordings"),
    "demo": ("recognize", "recognize the bundled clips, with no microphone"),
    "devices": ("listen", "list the microphones"),
    "check": ("check", "show a grammar's readings, size, and commands that sound alike"),
    "explain": ("explain", "show why a recording was accepted or rejected"),
    "eval": ("evaluate", "measure accuracy and false accepts on labelled recordings"),
    "enroll": ("enroll", "make any word in your own voice a command"),
    "calibrate": ("calibrate", "fit the confidence to your accent and microphone"),
    "serve": ("serve", "be Home Assistant's speech-to-text service"),
    "export": ("export", "write a folder of C for a firmware project"),
    "firmware": ("export", "build Cortex-M firmware, and play recordings through it under QEMU"),
    "pitch": ("pitch", "track the pitch of recordings"),
    "train": ("train", "train a model from recordings"),
}


def parsers(only: str | None = None) -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    """The whole, and each verb's. With `only`, no other verb is given its flags."""
    # No abbreviated flags: a later flag could make one ambiguous, and break a script.
    parser = argparse.ArgumentParser("voicecmd", description="Recognize spoken commands.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"voicecmd {__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    verbs = {}
    for name, (module, summary) in _VERBS.items():
        function = "evaluate" if name == "eval" else name
        verbs[name] = choices.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        verbs[name].set_defaults(module=module, function=function)
        if only in (None, name):
            getattr(import_module(f".flags.{module}", __package__), function)(verbs[name])
    return parser, verbs
