"""From what the user names to the tables that the core is given."""

import os
from pathlib import Path

from .core.engine import Tables
from .core.model import Model
from .errors import ProfileError
from .grammar import GrammarSource, ListsSource, graph_of, set_wake
from .grammar.compiler import compile_spec
from .grammar.source import read_grammar
from .grammar.spec import Spec
from .profile.calibration import calibrated
from .profile.store import Profile, read_profile
from .profile.templates import templates_of

ProfileSource = str | os.PathLike[str]


def build_tables(
    grammar: GrammarSource | None,
    model: Model,
    profile: ProfileSource | None = None,
    wake: str | None = None,
    lists: ListsSource | None = None,
) -> Tables:
    voice = Profile("") if profile is None else read_profile(Path(profile))
    only_enrolled = grammar is None and profile is not None and bool(voice.words or not voice.calibration)
    spec = Spec(voice.name) if only_enrolled else read_grammar(grammar, lists)
    set_wake(spec, wake)
    enrolled = {name.casefold(): name for name in voice.words}
    wakes = {
        words: w
        for words in spec.wake
        if (w := words.text if words.text in voice.words else enrolled.get(words.text.strip().casefold()))
    }
    spec.wake = [words for words in spec.wake if words not in wakes]
    if only_enrolled and not voice.words.keys() - wakes.values():
        raise ProfileError(f"{voice.name}: no command is enrolled. Add one with `voicecmd enroll`, or give a grammar.")
    model = calibrated(voice, model)
    compiled = None if only_enrolled else compile_spec(spec)
    intents, slots = list(compiled.intents if compiled else ()), []
    if compiled:
        slots = [*compiled.automaton.slots, *(slot for ending in compiled.endings for slot in ending.slots)]
    templates = templates_of(voice, model, intents, wakes.values()) if voice.words else b""
    return Tables(model, graph_of(spec, compiled, model), templates, intents, list(dict.fromkeys(slots)))
