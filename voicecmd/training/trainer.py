"""The stages of `voicecmd train`, in order."""

import os
import sys
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..files import replacing
from ..model import Model
from . import classic
from .alignment import Alignment
from .calibration import FEWEST_CLIPS, Calibration
from .corpus import Corpus
from .examples import Examples
from .frames import Frames
from .mixtures import Design, fit_mixtures
from .model_file import Search, changed, new_model
from .recipe import Recipe
from .rhythm import Weights, fit_rhythm
from .tone_classifier import fit_tone_classifier
from .trials import Trials

RHYTHM_WEIGHTS = {"network": Weights(), "mixtures": Weights()}
_RHYTHM_EXAMPLES = 5000


class Scored(NamedTuple):
    """A model that has only its scorer, and what the later stages learn from."""

    model: Model
    alignment: Alignment
    frames: Frames | None


@contextmanager
def workers() -> Iterator[Executor]:
    pool = ThreadPoolExecutor(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count())
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def train_model(recipe: Recipe, output: Path, work: Path) -> None:
    """Resumes from what the folder `work` holds."""
    with workers() as pool:
        corpus = Corpus(recipe, work, pool)
        model, alignment, frames = train_scorer(recipe, corpus, work, pool)
        if recipe.has_rhythm and frames:
            model = changed(model, {b"RHYT": fit_rhythm(frames, corpus.states).pack(RHYTHM_WEIGHTS[recipe.scorer])})
        trials = Trials(corpus, alignment, Examples(corpus).augmenter)
        if recipe.tone_classifier:
            model = changed(model, {b"TONE": fit_tone_classifier(model, trials, pool, recipe.seed)})
        confidence = None
        if len(corpus.held_out) >= FEWEST_CLIPS:
            calibration = Calibration(model, trials, pool, recipe.seed)
            confidence = calibration.fit(recipe.unit_normalization, recipe.pitch_groups)
    if confidence:
        model = changed(model, confidence.sections())
    else:
        print("Too few speakers, or too short a run, to fit the confidence: it keeps its defaults.", file=sys.stderr)
    with replacing(output) as stream:
        stream.write(model.data)


def train_scorer(recipe: Recipe, corpus: Corpus, work: Path, pool: Executor) -> Scored:
    frames = None
    if recipe.scorer == "mixtures":
        alignment = classic.classic_alignment(recipe, corpus, work, pool)
        frames = classic.training_frames(recipe, corpus, alignment, pool)
        design = Design() if recipe.prediction else Design(lag=0)
        search, scorer = classic.SEARCH, {b"MIXT": fit_mixtures(frames, corpus.states, design, pool).pack()}
    else:
        from .fitting import Fitting  # only the network needs PyTorch

        fitting = Fitting(recipe, corpus, work / "checkpoint.pt", pool)
        fitting.run()
        alignment, search, scorer = fitting.alignment, Search(), {b"NETW": fitting.section()}
        if recipe.has_rhythm:
            examples = fitting.examples.many(alignment, min(recipe.steps, _RHYTHM_EXAMPLES), 1, (recipe.seed, 5), pool)
            frames = Frames(examples, sum(block.lookahead for block in fitting.network.blocks))
    search = search if recipe.tone_stream else search._replace(tone_weight=0)
    return Scored(new_model(recipe.methods, corpus.states, search, scorer), alignment, frames)
