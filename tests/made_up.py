"""Made-up scores for the search alone, in which each state that is said stands out."""

import numpy as np
from support import pointer

from voicecmd._core import ffi, lib
from voicecmd.core.engine import Engine
from voicecmd.grammar import compile_grammar
from voicecmd.lang.zh.units import parse_syllable
from voicecmd.training.data.states import states_of


def section(model, tag, kind):
    return np.frombuffer(model.sections[tag], kind)


def chain(model, pinyin):
    return states_of(model).chain([parse_syllable(pinyin)])[1:-1].tolist()


def said(model, pinyin, noise=0.0, seed=0):
    """A network's logits, a few frames for each state of each syllable. A dot is a pause, and a/b is both at once."""
    rng, count, frames = np.random.default_rng(seed), states_of(model).count, []
    for word in f". {pinyin} .".split():
        for n in range(5):
            columns = (
                [0, count]
                if word == "."
                else [c for s in word.split("/") for c in (chain(model, s)[n], count + int(s[-1]) - 1)]
            )
            frames += [columns] * rng.integers(2, 4)
    logits = rng.normal(0, noise, (len(frames), count + 5))
    for row, columns in zip(logits, frames, strict=True):
        row[columns] += 9
    return np.rint(logits * 256) / 256  # the decoder's own step; a coarser one would make paths tie


def decode(engine, logits, rhythm=None):
    fixed = np.rint(logits * 4096).astype(np.int32)
    rhythm = ffi.NULL if rhythm is None else pointer(np.rint(rhythm * 256).astype(np.int16))
    return engine.describe(lib.vc_probe_decode(engine.handle, pointer(fixed), rhythm, len(fixed)))


def engine_for(model, grammar, threshold=0):
    return Engine(model, compile_grammar(grammar, model), threshold)
