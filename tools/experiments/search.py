"""Linear prediction (Ou and Wang 2002), rhythm (Liu 2011, chapter 4) and tones (Ni, Liu and Xu 2011)."""

from collections.abc import Iterator

import numpy as np

from voicecmd.grammar import compile_grammar
from voicecmd.model import Model
from voicecmd.training import classic
from voicecmd.training.mixtures import Design, Mixtures, fit_mixtures
from voicecmd.training.model_file import changed, new_model
from voicecmd.training.rhythm import fit_rhythm
from voicecmd.training.trainer import RHYTHM_WEIGHTS

from .lab import Lab, Recording, best_guess, samples_of
from .syllable_loop import Errors, on_sentences
from .table import Rate, compared, rate

_COSTS = (3.0, 6.0, 9.0)
_TONE_PAIR = ("北京", "背景")


def prediction(lab: Lab) -> Iterator[str]:
    def syllable_errors(mixtures: Mixtures) -> Rate:
        scorer = {b"MIXT": mixtures.pack()}
        return on_sentences(lab, new_model(lab.recipe.methods, lab.corpus.states, classic.SEARCH, scorer)).syllables

    combined, plain = (fit_mixtures(lab.frames, lab.corpus.states, d, lab.pool) for d in (Design(), Design(lag=0)))
    on = syllable_errors(combined)
    yield compared("added to the same mixtures", syllable_errors(combined._replace(design=Design(alpha=0))), on)
    yield compared("against as many plain Gaussians", syllable_errors(plain), on)


def _at_best_cost(lab: Lab, model: Model) -> Errors:
    """The thesis compares with the best fixed insertion penalty."""
    return min((on_sentences(lab, model, cost) for cost in _COSTS), key=lambda errors: errors.syllables.percent)


def _wrong(lab: Lab, model: Model, graph: bytes, recordings: list[Recording]) -> Rate:
    texts = [best_guess(results).text.replace("幺", "一") for results in lab.hear(model, graph, samples_of(recordings))]
    return rate([text != row.text.replace("幺", "一") for text, (row, _) in zip(texts, recordings, strict=True)])


def rhythm(lab: Lab) -> Iterator[str]:
    set_a, set_b = (fit_rhythm(lab.frames, lab.corpus.states, each_initial=each) for each in (False, True))
    for name, model in lab.models.items():
        weights = RHYTHM_WEIGHTS["mixtures" if b"MIXT" in model.sections else "network"]
        variants = {
            "edges, set A": set_a.pack(weights._replace(gamma=0)),
            "edges, set B": set_b.pack(weights._replace(gamma=0)),
            "edges and nuclei": model.sections.get(b"RHYT") or set_a.pack(weights),
        }
        without = changed(model, {b"RHYT": b""})
        off = _at_best_cost(lab, without)
        for variant, section in variants.items():
            on = _at_best_cost(lab, changed(model, {b"RHYT": section}))
            yield compared(f"{name}, {variant}: insertions and deletions", off.slips, on.slips)
            yield compared(f"{name}, {variant}: all errors", off.syllables, on.syllables)
        graph = compile_grammar(lab.data / "grammars/phone-number.yaml", model)
        pair = without, changed(model, {b"RHYT": variants["edges and nuclei"]})
        yield compared(f"{name}, numbers", *(_wrong(lab, one, graph, lab.dev("digit-strings")) for one in pair))


def tones(lab: Lab) -> Iterator[str]:
    pair = [recording for recording in lab.dev("words") if recording.row.text in _TONE_PAIR]
    for name, model in lab.models.items():
        search = np.frombuffer(model.sections[b"SRCH"], "<i4").copy()
        search[0] = 0  # the tones' weight
        stages = changed(model, {b"TONE": b"", b"SRCH": search.tobytes()}), changed(model, {b"TONE": b""}), model
        graph = compile_grammar(lab.words, model)
        for test, rates in (
            ("tones in sentences", [on_sentences(lab, stage, tonal=True).tones for stage in stages]),
            ("the tone pair", [_wrong(lab, stage, graph, pair) for stage in stages]),
        ):
            yield compared(f"{name}, stream: {test}", rates[0], rates[1])
            yield compared(f"{name}, classifier: {test}", rates[1], rates[2])
