"""The stages of `voicecmd train`, in order."""

import io
import os
import sys
from concurrent.futures import Executor
from contextlib import redirect_stderr
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..core.model import Model, load_model
from ..errors import TrainingError
from ..files.atomic import replacing
from .confidence.tone_classifier import fit_tone_classifier
from .confidence.trials import Trials
from .data.alignment import Alignment, aligned_by
from .data.corpus import Corpus
from .data.examples import Examples
from .data.frames import Frames
from .finishing import finish
from .gmm import classic
from .gmm.mixtures import Design, ToneStream, fit_mixtures
from .gmm.rhythm import Weights, fit_rhythm
from .model_file import Search, changed, new_model
from .recipe import SCORERS, Recipe
from .workers import workers

RHYTHM_WEIGHTS = dict.fromkeys(SCORERS, Weights())
_RHYTHM_EXAMPLES = 5000
# Their tones are surer than the tone stream's. The core gives a transformer's search the room for a wider beam.
_SEARCHES = {"network": Search(tone_weight=0.6), "transformer": Search(tone_weight=0.6, beam=160)}


class Scored(NamedTuple):
    """A model that has only its scorer, and what the later stages learn from."""

    model: Model
    alignment: Alignment
    frames: Frames | None


def train_model(recipe: Recipe, output: Path, work: Path) -> bool:
    """Resumes from what the folder `work` holds. Returns whether this process is the one that wrote the model."""
    recipe.check()
    with workers() as pool:
        corpus, scored = (_mixtures if recipe.scorer == "mixtures" else _neural)(recipe, work, pool)
        if not scored:
            return False
        model, alignment, frames = scored
        language = corpus.language
        if not (recipe.tone_stream and language.tones):
            model = changed(model, {b"SRCH": bytes(4) + model.sections[b"SRCH"][4:]})  # the tones' weight comes first
        start = load_model(recipe.start) if recipe.start else None
        known = start.sections if start and start.language == language.code else {}
        if recipe.has_rhythm(language) and frames:
            model = changed(model, {b"RHYT": fit_rhythm(frames, corpus.states).pack(RHYTHM_WEIGHTS[recipe.scorer])})
        trials = Trials(corpus, alignment, Examples(corpus).augmenter)
        if recipe.tone_classifier and language.tones:
            kept = known.get(b"TONE") if recipe.is_tuning and recipe.tone_stream else None
            model = changed(model, {b"TONE": kept or fit_tone_classifier(model, trials, pool, recipe.seed)})
        _write(finish(model, trials, recipe, pool), output)
    return True


def refit_model(recipe: Recipe, output: Path, work: Path) -> bool:
    """Only the last stage, on the model that the recipe starts from."""
    model = load_model(recipe.start or "")
    with workers() as pool:
        corpus = Corpus(replace(recipe, keep_states=True), work, pool)
        if corpus.methods.pack() != model.sections.get(b"FRNT"):
            raise TrainingError(f"{model.name}: this model has another front end. Give the recipe that trained it.")
        trials = Trials(corpus, aligned_by(corpus.aligner or model, corpus, pool), Examples(corpus).augmenter)
        _write(finish(model, trials, recipe, pool), output)
    return True


def _write(model: Model, output: Path) -> None:
    with replacing(output) as stream:
        stream.write(model.data)


def _mixtures(recipe: Recipe, work: Path, pool: Executor) -> tuple[Corpus, Scored | None]:
    if int(os.environ.get("WORLD_SIZE", 1)) > 1:
        raise TrainingError("Mixtures are trained in one process. Run `voicecmd train` without torchrun.")
    corpus = Corpus(recipe, work, pool)
    alignment = classic.classic_alignment(recipe, corpus, work, pool)
    frames = classic.training_frames(recipe, corpus, alignment, pool)
    mixtures = fit_mixtures(frames, corpus.states, Design() if recipe.prediction else Design(lag=0), pool)
    if not recipe.tone_stream:
        mixtures = mixtures._replace(tones=ToneStream.flat())
    model = new_model(recipe.methods, corpus.states, classic.SEARCH, {b"MIXT": mixtures.pack()})
    return corpus, Scored(model, alignment, frames)


def _neural(recipe: Recipe, work: Path, pool: Executor) -> tuple[Corpus, Scored | None]:
    from .neural.course import Course  # only these need PyTorch
    from .neural.distributed import joined_processes
    from .neural.fitting import Fitting

    if recipe.scorer == "transformer":
        from .transformer.learner import TransformerLearner as Learner
    else:
        from .network.learner import NetworkLearner as Learner  # type: ignore[assignment]

    with joined_processes() as group:
        with group.first_goes_first(), redirect_stderr(io.StringIO() if group.rank else sys.stderr):
            recipes = filter(None, (recipe, recipe.partner))
            own, *others = (Course(each, Corpus(each, work, pool), group.device) for each in recipes)
        # In an order that is the same for both partners, so that either finds the other's checkpoint its own.
        courses = sorted([own, *others], key=lambda course: course.corpus.language.code)
        fitting = Fitting(Learner(recipe, courses, group.device), work / "checkpoint.pt", pool, group)
        fitting.run()
    corpus, frames = own.corpus, None
    if group.rank:
        return corpus, None
    model = new_model(recipe.methods, corpus.states, _SEARCHES[recipe.scorer], fitting.sections(own))
    if recipe.has_rhythm(corpus.language):
        examples = own.examples.many(own.alignment, min(recipe.steps, _RHYTHM_EXAMPLES), 1, (recipe.seed, 5), pool)
        frames = Frames(examples, model.delay)
    return corpus, Scored(model, own.alignment, frames)
