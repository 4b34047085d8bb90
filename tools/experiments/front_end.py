"""The pitch-warped filterbank (Liu 2011, chapter 3) and spectral folding (He and Han 2011)."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import cast

import numpy as np
import soxr

from voicecmd.audio.convert import RATE, Samples
from voicecmd.core.engine import Engine
from voicecmd.core.features import FOLD_FADE, NO_WARP, Features, Methods, extract, pitch_hz
from voicecmd.grammar import compile_grammar
from voicecmd.lang.zh.phonology import PHONOLOGY as MANDARIN
from voicecmd.lang.zh.units import Syllable
from voicecmd.training.data.corpus import Clip
from voicecmd.training.data.examples import whole_clip
from voicecmd.training.data.frames import Frames
from voicecmd.training.gmm import classic
from voicecmd.training.gmm.mixtures import DELAY, Design, fit_mixtures
from voicecmd.training.model_file import changed, new_model

from .data import ExperimentData, best_guess, samples_of
from .syllable_loop import errors, loop_graph
from .table import Rate, compared, rate

_LOW_HZ, _HIGH_HZ = 160, 190
_WOMENS_SETS = ("words", "syllables")
_CLIPS_A_MAN, _CLIPS_A_WOMAN = 25, 250


def _mean_hz(features: Features) -> float:
    track = pitch_hz(features)
    return float(track[track > 0].mean()) if track.any() else 160


def warp(data: ExperimentData) -> Iterator[str]:
    """Mixtures are trained on clean speech by low voices alone, once for each form of the warp."""
    corpus, streaming = data.corpus, data.recipe.methods
    voices: dict[tuple[bool, str], list[Clip]] = defaultdict(list)
    for clip in corpus.clips:
        voices[clip.source.stem in _WOMENS_SETS, clip.speaker].append(clip)
    men, women = list[Clip](), list[Clip]()
    for (left_out, speaker), clips in voices.items():
        hz = np.median([_mean_hz(corpus.features[clip.frames]) for clip in clips[:: 1 + len(clips) // 50]])
        if left_out:
            yield f"{speaker}: {hz:.0f} Hz" + ", tested" * int(hz > _HIGH_HZ)
            women += clips[:: 1 + len(clips) // _CLIPS_A_WOMAN] if hz > _HIGH_HZ else []
        elif hz < _LOW_HZ:
            men += clips[:_CLIPS_A_MAN]
    hours = sum(len(corpus.speech[clip.sound]) for clip in men) / RATE / 3600
    yield f"trained on {hours:.1f} hours by {len({clip.speaker for clip in men})} speakers below {_LOW_HZ} Hz"

    def per_utterance(samples: Samples) -> Methods:
        factor = float(np.interp(_mean_hz(extract(samples, streaming)), [55, 440], streaming.warp))  # equation 3-10
        return streaming._replace(warp=(factor, factor))

    tests = [
        [(MANDARIN.transcribe(row.text, row.pinyin)[1], samples) for row, samples in data.dev("sentences")],
        [(cast(list[Syllable], clip.tokens), corpus.speech[clip.sound]) for clip in women],
    ]
    off = _trained_and_tested(data, men, tests, lambda _: streaming._replace(warp=NO_WARP))
    for form, methods in (("streaming", lambda _: streaming), ("by each utterance's mean", per_utterance)):
        on = _trained_and_tested(data, men, tests, methods)
        for name, before, after in zip(("sentences", "women's words"), off, on, strict=True):
            yield compared(f"{form}, syllable errors on {name}", before, after)


def _trained_and_tested(
    data: ExperimentData,
    clips: list[Clip],
    tests: list[list[tuple[list[Syllable], Samples]]],
    methods: Callable[[Samples], Methods],
) -> list[Rate]:
    corpus, alignment = data.corpus, data.alignment
    features = data.pool.map(
        lambda samples: extract(samples, methods(samples)), [corpus.speech[c.sound] for c in clips]
    )
    frames = Frames([whole_clip(corpus, alignment, *pair) for pair in zip(clips, features, strict=True)], DELAY)
    scorer = {b"MIXT": fit_mixtures(frames, corpus.states, Design(), data.pool).pack()}
    model = new_model(data.recipe.methods, corpus.states, classic.SEARCH, scorer)
    graph = loop_graph(data, model)
    rates = []
    for said, recordings in (zip(*test, strict=True) for test in tests):
        heard = data.pool.map(
            lambda samples: list(Engine(changed(model, {b"FRNT": methods(samples).pack()}), graph).hear([samples])),
            recordings,
        )
        rates.append(errors(said, list(heard)).syllables)
    return rates


def folding(data: ExperimentData) -> Iterator[str]:
    words = data.dev("words")
    narrow = [soxr.resample(soxr.resample(samples, RATE, 8000), 8000, RATE) for samples in samples_of(words)]
    for name, model in data.models.items():
        graph = compile_grammar([*data.home_commands, *data.words], model)
        for band, clips in (("8 kHz", narrow), ("16 kHz", samples_of(words))):
            rates = []
            for fold in (0, FOLD_FADE):
                heard = data.hear(
                    changed(model, {b"FRNT": data.recipe.methods._replace(fold=fold).pack()}), graph, clips
                )
                rates.append(rate([best_guess(r).text != row.text for (row, _), r in zip(words, heard, strict=True)]))
            yield compared(f"{name}, words at {band}", *rates)
