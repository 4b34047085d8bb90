"""Confidence normalized per initial and final, and per pitch group (Liu 2011, chapter 5)."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from voicecmd._core import lib
from voicecmd.core.evidence import Evidence
from voicecmd.core.model import Model
from voicecmd.diagnosis.evaluation import equal_error
from voicecmd.training.confidence.estimation import Calibration
from voicecmd.training.confidence.near_misses import NearMisses
from voicecmd.training.confidence.normalization import pitch_groups, renormalized
from voicecmd.training.confidence.trials import Heard, Round, Scene, Trial, Trials, hear_round, tape_all
from voicecmd.training.data.alignment import aligned_by
from voicecmd.training.data.corpus import Corpus
from voicecmd.training.data.examples import Examples
from voicecmd.training.model_file import Confidence

from .data import ExperimentData

_DRAWS = 2000
_ROUNDS, _COMMANDS, _UNITS = 15, 200, (4, 12)
_SEVERITY = 0.5
_SESSIONS = 6  # from which the statistics are taken
_WRONG = ("other phrases", "near misses")

Values = NDArray[np.float64]


class _Scores(NamedTuple):
    values: Values
    speakers: NDArray[np.str_]


def _test_trials(data: ExperimentData) -> Trials:
    folder = data.folder
    sets, noise, rooms = {folder / "speech/dev/sentences.tsv": 1.0}, folder / "noise/dev", folder / "rooms/dev"
    corpus = Corpus(replace(data.recipe, sets=sets, noise=noise, rooms=rooms, aligner="zh"), data.work, data.pool)
    assert corpus.aligner
    return Trials(corpus, aligned_by(corpus.aligner, corpus, data.pool), Examples(corpus).augmenter)


def _round(model: Model, test: Trials, n: int) -> list[list[Heard]]:
    """Stretches of sentences, as heard rightly by a grammar of themselves, and then by one for each of _WRONG."""
    rng, clips, near_misses = np.random.default_rng(n), test.corpus.clips, NearMisses(test.corpus)
    said, others = (test.stretches(clips, np.ones(len(clips)), _COMMANDS, rng, *_UNITS) for _ in range(2))
    trials = [Trial(test.augmenter.record(test.voice(one, rng), rng, _SEVERITY), Scene.COMMAND, one) for one in said]
    grammars = [[one.command for one in some] for some in (said, others)]
    grammars.append([near_misses.of(command, rng) for command in grammars[0]])
    if model.kind != "mixtures":
        tapes = tape_all(model, Round(grammars[0], trials))
        trials = [trial._replace(sound=tape) for trial, tape in zip(trials, tapes, strict=True)]
    own, *wrong = (hear_round(model, Round(grammar, trials)) for grammar in grammars)
    return [[one for one in own if one.is_said], *([one for one in some if not _is_in_clip(one)] for some in wrong)]


def _is_in_clip(candidate: Heard) -> bool:
    return candidate.is_said or candidate.is_quoted


def _scores(heard: Sequence[Heard], confidence: Confidence, form: Callable[[Evidence, Confidence], float]) -> _Scores:
    values = np.array([form(renormalized(one.evidence, confidence), confidence) for one in heard])
    return _Scores(1 / (1 + np.exp(-values / 4)), np.array([one.said and one.said.clip.speaker for one in heard]))


def _mean_ratio(evidence: Evidence, confidence: Confidence) -> float:
    return float(evidence.features[lib.VC_CONFIDENCE_MEAN])


def _all_features(evidence: Evidence, confidence: Confidence) -> float:
    return float(np.append(evidence.features, 1) @ confidence.weights)


def _compared(label: str, off: Sequence[_Scores], on: Sequence[_Scores]) -> str:
    """Each has the right candidates and the wrong ones. The interval comes from a paired bootstrap over speakers."""
    rng, speakers, gains = np.random.default_rng(0), np.unique(np.concatenate([one.speakers for one in off])), []
    owners = [np.searchsorted(speakers, one.speakers) for one in off]

    def error(scores: Sequence[_Scores], copies: NDArray[np.int64]) -> float:
        return equal_error(*(one.values.repeat(copies[owner]) for one, owner in zip(scores, owners, strict=True)))

    for copies in rng.multinomial(len(speakers), np.full(len(speakers), 1 / len(speakers)), _DRAWS):
        gains.append(error(off, copies) - error(on, copies))
    before, after = (equal_error(*(one.values for one in scores)) for scores in (off, on))
    low, high = np.percentile(gains, [2.5, 97.5])
    return f"| {label} | {before:.1f} | {after:.1f} | {low:.1f} to {high:.1f} |"


def normalization(data: ExperimentData) -> Iterator[str]:
    trials, test = Trials(data.corpus, data.alignment, Examples(data.corpus).augmenter), _test_trials(data)
    for name, model in data.models.items():
        calibration = Calibration.staged(model, trials, data.pool, data.recipe.seed, _SESSIONS)
        plain, by_unit = (calibration.weighted(calibration.statistics(each), layers=False) for each in (False, True))
        rounds = zip(*data.pool.map(partial(_round, model, test), range(_ROUNDS)), strict=True)
        right, *wrong = ([one for some in kind for one in some] for kind in rounds)
        yield f"{name}: {len(right)} right candidates, and {' and '.join(str(len(some)) for some in wrong)} wrong ones"
        rows = [
            ("the mean ratio, initial and final", _mean_ratio, by_unit),
            ("all features, initial and final", _all_features, by_unit),
        ]
        for equation in (17, 18):
            groups = pitch_groups(calibration.heard, plain, by_boundary=equation == 18)
            rows.append((f"the mean ratio, pitch group, 5-{equation}", _mean_ratio, replace(plain, groups=groups)))
        for title, form, confidence in rows:
            for kind, some in zip(_WRONG, wrong, strict=True):
                off, on = ([_scores(heard, one, form) for heard in (right, some)] for one in (plain, confidence))
                yield _compared(f"{name}, {title}, against {kind}", off, on)
