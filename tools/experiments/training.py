"""Sequence training and the augmentations, off against on: the table of docs/training.md.

Each run goes on from the same network, which should have had none of them. It is tested on the speakers that training
holds out, in rooms and noise that it never hears.
"""

import copy
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, cast

import numpy as np
from numpy.random import Generator

from voicecmd.audio.convert import RATE, Samples, to_samples
from voicecmd.core.model import Model
from voicecmd.grammar import compile_grammar
from voicecmd.grammar.free import free_graph
from voicecmd.lang.zh.units import Syllable, parse_syllable
from voicecmd.training.data.alignment import Alignment
from voicecmd.training.data.augment import USUAL, Augmentations, Augmenter
from voicecmd.training.data.corpus import Corpus, recordings_in
from voicecmd.training.data.examples import Examples, Excerpt, excerpt
from voicecmd.training.data.sounds import Sounds
from voicecmd.training.data.voices import revoiced
from voicecmd.training.model_file import new_model
from voicecmd.training.recipe import Recipe, read_recipe
from voicecmd.training.trainer import NETWORK_SEARCH

from .data import MODELS, ExperimentData, wrong_guesses
from .syllable_loop import errors
from .table import Rate, compared

_STEPS, _RATE, _ROWS, _SEQUENCE = 500, 0.4, 9, 0.5
_SYLLABLES = 5  # of a held-out sentence, which stand in for a command
_FAST, _ALWAYS = 1.3, 1.7  # a tempo; a severity that gives every recording a room and noise


class Run(NamedTuple):
    """The defaults have everything on."""

    sequence: bool = True
    spliced_digits: bool = True
    survey_rooms: bool = True
    augmentations: Augmentations = USUAL


RUNS = {  # each with one thing off, and the tests that this should matter to
    "Sequence training": (Run(sequence=False), ("as recorded", "room and noise", "numbers")),
    "Spliced digits": (Run(spliced_digits=False), ("numbers",)),
    "Fast speech": (Run(augmentations=Augmentations(fastest_log_tempo=0)), ("fast", "numbers")),
    "A second voice": (Run(augmentations=Augmentations(second_voice=0)), ("second voice", "as recorded")),
    "The survey's rooms, and whole tails": (
        Run(survey_rooms=False, augmentations=Augmentations(longest_room=RATE // 2)),
        ("room and noise",),
    ),
    "Reverberated noise": (Run(augmentations=Augmentations(reverberated_noise=False)), ("room and noise",)),
}


class HeldOut:
    """The share of syllables that are wrong with no grammar, tones aside; or of dev/numbers, of wrong best guesses."""

    def __init__(self, data: ExperimentData, corpus: Corpus, alignment: Alignment) -> None:
        self._data, rng = data, np.random.default_rng(0)
        noise, rooms = (recordings_in(data.folder / name, data.work, data.pool) for name in ("noise/dev", "rooms/dev"))
        self._augmenter = Augmenter(noise, rooms, [corpus.speech[clip.sound] for clip in corpus.held_out])
        self._known = {parse_syllable(pinyin): pinyin for clip in corpus.clips for pinyin in clip.spellings}
        stretches = [
            (clip, range(start, start + _SYLLABLES))
            for clip in corpus.held_out
            for start in range(0, len(clip.tokens) - _SYLLABLES + 1, _SYLLABLES)
        ]
        self._said = [[cast(Syllable, clip.tokens[n]) for n in tokens] for clip, tokens in stretches]
        self._excerpts = [excerpt(corpus, alignment, *stretch, rng) for stretch in stretches]

    def errors(self, model: Model, test: str) -> Rate:
        data = self._data
        if test == "numbers":
            graph = compile_grammar(data.folder / "grammars/short-number.yaml", model)
            return wrong_guesses(data, model, graph, data.dev("numbers"))
        recordings = [self._recording(one, test, np.random.default_rng(n)) for n, one in enumerate(self._excerpts)]
        heard = data.hear(model, free_graph(self._known.items(), model, tonal=False), recordings)
        return errors(self._said, heard).syllables

    def _recording(self, speech: Excerpt, test: str, rng: Generator) -> Samples:
        audio = revoiced(speech.audio, speech.pitch_hz, 1, _FAST, rng) if test == "fast" else speech.audio
        if test == "second voice":
            return self._augmenter.record(audio, rng, 0, talk=True)
        return self._augmenter.record(audio, rng, _ALWAYS) if test == "room and noise" else to_samples(audio)


class Trainer:
    def __init__(self, data: ExperimentData, start: str) -> None:
        self._data, recipe = data, read_recipe(MODELS / "zh.yaml", data.folder)
        self._recipe = replace(recipe, start=start, steps=_STEPS, rate=_RATE, rows=_ROWS, sequence=_SEQUENCE)
        self.corpus = Corpus(self._recipe, data.work, data.pool)
        self.alignment: Alignment | None = None  # the first run makes it for all

    def model(self, run: Run) -> Model:
        from voicecmd.training.network.distributed import joined_processes
        from voicecmd.training.network.fitting import Fitting  # the other experiments need no PyTorch

        data, recipe, corpus = self._data, self._recipe, copy.copy(self.corpus)
        recipe = replace(recipe, sequence=recipe.sequence * run.sequence, digits=recipe.digits * run.spliced_digits)
        if not run.survey_rooms:
            corpus.rooms = Sounds(_older_rooms(recipe), data.work, data.pool)
        with TemporaryDirectory(dir=data.work) as folder, joined_processes() as group:
            fitting = Fitting(recipe, corpus, Path(folder) / "checkpoint.pt", data.pool, group, self.alignment)
            fitting.examples, self.alignment = Examples(corpus, recipe.digits, run.augmentations), fitting.alignment
            fitting.run()
        return new_model(recipe.methods, corpus.states, NETWORK_SEARCH, {b"NETW": fitting.section()})


def _older_rooms(recipe: Recipe) -> list[Path]:
    assert recipe.rooms
    return sorted(path for path in recipe.rooms.glob("*.flac") if not path.name.startswith("survey-"))


def ablations(data: ExperimentData) -> Iterator[str]:
    for start in (name for name, model in data.models.items() if b"NETW" in model.sections):
        trainer = Trainer(data, start)
        with_all = trainer.model(Run())
        assert trainer.alignment
        held_out = HeldOut(data, trainer.corpus, trainer.alignment)
        on = {test: held_out.errors(with_all, test) for test in {test for _, tests in RUNS.values() for test in tests}}
        for name, (run, tests) in RUNS.items():
            without = trainer.model(run)
            for test in tests:
                yield compared(f"{name} | {test}", held_out.errors(without, test), on[test])
