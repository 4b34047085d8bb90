"""Lets the scorer's own training speakers stand in for new ones, of whom a corpus can spare too few.

The scorer fits speech that it has learned from better than any other. So that speech is given a longer or a shorter
vocal tract, by as much as it takes to fit no better than the speech of the speakers who were held out.
"""

from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np
import soxr
from numpy.random import Generator

from ...audio.convert import RATE, Floats, to_samples
from ...core.engine import Engine
from ...core.features import extract
from ...core.logits import core_logits
from ...core.model import Model
from ...grammar import graph_of
from ...grammar.spec import Spec
from ..data.alignment import PAUSE_COST
from ..data.augment import frame_powers
from ..data.corpus import Clip, Corpus
from ..data.viterbi import viterbi

_STRENGTHS = (0.0, 0.1, 0.2, 0.3)  # log of the factor on the formants
_CLIPS = 50
_CRY_SPEEDS, _CRY_DB = (0.5, 1.8, 2.2, 2.6), (5, 20)  # and how far it is below the speech


def disguised(audio: Floats, strength: float, rng: Generator) -> Floats:
    """Pitch and pace move with the formants."""
    speed = round(float(np.exp(strength * rng.choice([-1, 1]))), 2)
    return audio if speed == 1 else np.asarray(soxr.resample(audio, RATE * speed, RATE, "MQ"), np.float32)


def with_cry(audio: Floats, speech: Floats, rng: Generator) -> Floats:
    """The scorer has learned its noises too, and takes a new one for speech several times as often. So `speech` is
    played backward and far too fast or slow, and stands in for an animal, a baby or an instrument."""
    cry = np.resize(soxr.resample(speech[::-1], RATE * rng.choice(_CRY_SPEEDS), RATE, "QQ"), len(audio))
    ratio = frame_powers(audio).max() / max(frame_powers(cry).max(), 1e-12) / 10 ** (rng.uniform(*_CRY_DB) / 10)
    return np.asarray(audio + np.roll(cry, rng.integers(len(cry))) * np.sqrt(ratio), np.float32)


def misfit(model: Model, corpus: Corpus, clips: Sequence[Clip], strength: float, rng: Generator) -> float:
    """The median over the clips of the nats by which a frame's own state is behind the best, in a forced alignment."""
    engine, losses = Engine(model, graph_of(Spec("the scorer"), None, model)), []
    for clip in clips:
        audio = disguised((corpus.speech[clip.sound] / 32768).astype(np.float32), strength, rng)
        logits, chain = core_logits(engine, extract(to_samples(audio), corpus.methods)), corpus.chain(clip)
        score = (logits[:, : corpus.states.count] / 4096).astype(np.float32)
        if len(score) >= len(chain.states):
            states = chain.states[viterbi([score], [chain], PAUSE_COST)[0]]
            losses += [(score.max(axis=1) - score[np.arange(len(states)), states])[states > 0].mean()]
    return float(np.median(losses)) if losses else 0.0


def needed_strength(model: Model, corpus: Corpus, pool: Executor, seed: int) -> float:
    """Each held-out clip is matched by a training clip of the same data set."""
    rng = np.random.default_rng([seed, 6])
    by_source = {
        source: [c for c in corpus.training if c.source == source] for source in {c.source for c in corpus.training}
    }
    new = [clip for clip in corpus.held_out if clip.source in by_source]
    new = [new[n] for n in rng.permutation(len(new))[:_CLIPS]]
    known = [by_source[clip.source][rng.integers(len(by_source[clip.source]))] for clip in new]
    runs = [(new, 0.0), *((known, strength) for strength in _STRENGTHS)]
    wanted, *found = pool.map(lambda run: misfit(model, corpus, run[0], run[1], np.random.default_rng(seed)), runs)
    return float(np.interp(wanted, np.maximum.accumulate(found), _STRENGTHS))
