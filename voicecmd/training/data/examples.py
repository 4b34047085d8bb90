"""Draws labelled examples: a few words of a clip or a spliced number, augmented, through the core's front end."""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np
import soxr
from numpy.random import Generator
from numpy.typing import NDArray
from tqdm import tqdm

from ...audio.convert import RATE, Floats, Samples
from ...core.features import FEATURES, FRAME, Features, extract, pitch_hz
from .alignment import IGNORED, Alignment
from .augment import Augmenter
from .corpus import Clip, Corpus
from .frames import Example
from .splicing import Digits
from .states import Chain, Labels
from .voices import revoiced

TAPS = 7  # of each block of the network
INPUT_SCALE = 1 / 1024  # Q8 features have a spread of about four
GAP = TAPS - 2  # frames between two examples of a row
ROW_FRAMES = 768  # a row's activations then stay in a core's cache
_DOUBTFUL = -4.0  # a syllable or word that fits this badly, in nats a frame, is probably not what was said
_FADE = np.linspace(0, 1, 80, dtype=np.float32)
_LONGEST_PAUSE = 20  # frames
_NOISE_ALONE, _ABRUPT, _LONG_LEAD, _LONG_TAIL = 0.05, 0.06, 0.12, 0.12  # shares of the examples
_SECOND_VOICE = 0.3
_FASTEST_LOG_TEMPO = 0.35
_SENTENCE_LEAD = 25, 150  # frames of the room's sound before a whole sentence
_UNTRANSCRIBED_FRAMES = 100, 300
_CLEAN_PEAK = 0.3
_LONG = 20, 50  # frames of a long lead or tail, which fills the network's memory with the room's sound, as in a stream
_NOISE_FRAMES = 200  # of noise alone. With few, the network would learn that a full memory means speech
_FORESEEN = 4  # frames before a louder voice begins, in which the network can tell that a fainter one is background


class Excerpt(NamedTuple):
    audio: Floats
    place: Labels  # each frame's, in the clip's chain
    pitch_hz: NDArray[np.float64]


class Row(NamedTuple):
    """Examples end to end, with gaps that the network's taps cannot cross."""

    features: Floats
    present: Floats
    states: Labels
    tones: Labels
    clean: Floats = np.zeros(0, np.float32)  # the speech alone, before any room or noise


class Mix(NamedTuple):
    """Shares of the examples of each special kind."""

    digits: float = 0  # spliced strings of them
    sentences: float = 0  # whole clips, after some seconds of the room's sound
    untranscribed: float = 0  # stretches of the corpus's `talk`, with no labels
    far: float = 0  # said across a bare and noisy room


def excerpt(corpus: Corpus, alignment: Alignment, clip: Clip, tokens: range, rng: Generator) -> Excerpt:
    """Some syllables or words, with silence around them: the clip's own where it has any."""
    place = alignment.place[clip.frames].astype(np.int64)
    chain = corpus.chain(clip)
    first, last = chain.pauses[[tokens.start, tokens.stop]].tolist()
    before, start, stop, after = np.searchsorted(place, [first, first + 1, last, last + 1]).tolist()
    lead, tail = rng.integers(1, 18), rng.integers(3, 18)
    low, high = max(before, start - lead), min(after, stop + tail)
    frames = corpus.speech[clip.sound][: len(place) * FRAME].reshape(-1, FRAME)
    nth_of_state = np.arange(len(place)) - np.searchsorted(place, place)
    kept = np.arange(low, high)
    kept = kept[(chain.states[place[kept]] > 0) | (place[kept] == first) | (nth_of_state[kept] < _LONGEST_PAUSE)]
    audio = frames[kept].ravel() / np.float32(32768)
    audio[: len(_FADE)] *= _FADE
    audio[-len(_FADE) :] *= _FADE[::-1]
    padding = lead - (start - low), tail - (high - stop)
    return Excerpt(
        np.pad(audio, (padding[0] * FRAME, padding[1] * FRAME)),
        np.concatenate([np.full(padding[0], first), place[kept], np.full(padding[1], last)]),
        np.pad(pitch_hz(corpus.features[clip.frames][kept]), padding),
    )


def _in_another_voice(audio: Floats, pitch_hz: NDArray[np.float64], rng: Generator) -> tuple[Floats, Labels]:
    """The new audio, and the old frame that each of its frames comes from.

    Resampling moves formants, pitch and tempo together. Some voices also have the last two moved on their own.
    """
    speed, tempo = float(np.exp(rng.triangular(-0.22, 0, 0.25))), 1.0
    voiced = pitch_hz[pitch_hz > 0]
    if len(voiced) and rng.random() < 0.4:
        pitch, usual = rng.uniform(0.85, 1.2), np.median(voiced)
        if rng.random() < (0.6 if usual < 170 else 0.3):  # most of the speech is men's: make a woman or a child
            speed = rng.uniform(1.08, 1.35 if usual < 170 else 1.25)
            pitch = min(rng.uniform(190 if usual < 170 else 250, 340) / speed / usual, 2.2)
        tempo = float(np.exp(rng.uniform(-0.35, _FASTEST_LOG_TEMPO))) / speed
        audio = revoiced(audio, pitch_hz, pitch, tempo, rng)
    speed = round(speed, 2)
    audio = soxr.resample(audio, RATE * speed, RATE, "MQ")
    source = ((np.arange(len(audio) // FRAME) + 0.5) * speed * tempo).astype(int)
    return audio, np.minimum(source, len(pitch_hz) - 1)


class Examples:
    def __init__(self, corpus: Corpus, mix: Mix | None = None) -> None:
        self._corpus, self._cumulative, self._mix = corpus, np.cumsum(corpus.chances), mix or Mix()
        self._digits = Digits(corpus, corpus.training) if self._mix.digits else None
        own, other = (
            [corpus.speech[c.sound] for c in corpus.training],
            [corpus.talk[n] for n in range(len(corpus.talk))],
        )
        self.augmenter = Augmenter(corpus.noise, corpus.rooms, own, other)

    def row(self, alignment: Alignment, rng: Generator) -> Row:
        row = Row(
            np.zeros((ROW_FRAMES, FEATURES), np.float32),
            np.zeros((ROW_FRAMES, 1), np.float32),
            np.full(ROW_FRAMES, IGNORED),
            np.full(ROW_FRAMES, IGNORED),
            np.zeros(ROW_FRAMES * FRAME, np.float32),
        )
        at = 0
        while at < ROW_FRAMES - 20:
            clean, (features, states, tones) = self._drawn(alignment, rng, 1, ROW_FRAMES - GAP - at)  # cut, as some are
            span = slice(at, at + len(states))
            row.features[span], row.present[span], row.states[span], row.tones[span] = features, 1, states, tones
            row.clean[at * FRAME : span.stop * FRAME] = clean * (_CLEAN_PEAK / max(np.abs(clean).max(), 1e-6))
            at += len(states) + GAP
        return row

    def many(
        self, alignment: Alignment, count: int, severity: float, seed: tuple[int, ...], pool: Executor
    ) -> list[Example]:
        drawn = pool.map(lambda n: self.draw(alignment, np.random.default_rng([*seed, n]), severity), range(count))
        return list(tqdm(drawn, "examples", count, unit="example"))

    def draw(self, alignment: Alignment, rng: Generator, severity: float = 1, longest: int = ROW_FRAMES) -> Example:
        return self._drawn(alignment, rng, severity, longest)[1]

    def _drawn(self, alignment: Alignment, rng: Generator, severity: float, longest: int) -> tuple[Floats, Example]:
        """With its clean speech."""
        audio, states, tones = _nothing(_NOISE_FRAMES) if rng.random() < _NOISE_ALONE else self._speech(alignment, rng)
        if rng.random() < _LONG_TAIL:
            audio, states, tones = _padded(audio, states, tones, 0, int(rng.integers(*_LONG)))
        talk = bool(states.any() and rng.random() < _SECOND_VOICE * severity)
        if talk:
            audio, states, tones = _with_room_for_talk(audio, states, tones, rng)
        elif states.any():
            audio, states, tones = _with_another_lead(audio, states, tones, rng)
        count, far = min(len(states), longest), bool(self._mix.far) and rng.random() < self._mix.far
        recording = self.augmenter.record(audio[: count * FRAME], rng, severity, talk, far)
        return audio[: count * FRAME], Example(extract(recording, self._corpus.methods), states[:count], tones[:count])

    def _speech(self, alignment: Alignment, rng: Generator) -> tuple[Floats, Labels, Labels]:
        if self._mix.untranscribed and rng.random() < self._mix.untranscribed:
            return _untranscribed(self._corpus.talk[int(rng.integers(len(self._corpus.talk)))], rng)
        is_whole = bool(self._mix.sentences) and rng.random() < self._mix.sentences
        if self._digits and rng.random() < self._mix.digits:
            audio, hz, states, tones = self._digits.string(alignment, rng)
        else:
            clip = self._corpus.training[int(np.searchsorted(self._cumulative[:-1], rng.random()))]
            lengths = self._corpus.language.excerpt
            total, wanted = (
                len(clip.tokens),
                len(clip.tokens) if is_whole else int(rng.integers(lengths.start, lengths.stop)),
            )
            start = int(rng.integers(1 - wanted, total)) if wanted < total else 0  # often from an end of the clip
            start = max(min(start, total - wanted), 0)
            audio, place, hz = excerpt(self._corpus, alignment, clip, range(start, min(start + wanted, total)), rng)
            states, tones = _labels(self._corpus.chain(clip), alignment, clip, place)
        audio, source = _in_another_voice(audio, hz, rng)
        return _padded(audio, states[source], tones[source], int(rng.integers(*_SENTENCE_LEAD)) if is_whole else 0, 0)


def _untranscribed(sound: Samples, rng: Generator) -> tuple[Floats, Labels, Labels]:
    frames = min(int(rng.integers(*_UNTRANSCRIBED_FRAMES)), len(sound) // FRAME)
    if not frames:
        return _nothing(_NOISE_FRAMES)
    start, labels = rng.integers(len(sound) - frames * FRAME + 1), np.full(frames, IGNORED)
    return np.divide(sound[start : start + frames * FRAME], 32768, dtype=np.float32), labels, labels


def _padded(audio: Floats, states: Labels, tones: Labels, before: int, after: int) -> tuple[Floats, Labels, Labels]:
    """With so many frames of silence."""
    audio = np.pad(audio[: len(states) * FRAME], (before * FRAME, after * FRAME))
    return audio, np.pad(states, (before, after)), np.pad(tones, (before, after))


def _with_room_for_talk(audio: Floats, states: Labels, tones: Labels, rng: Generator) -> tuple[Floats, Labels, Labels]:
    """Longer at both ends, where only the second voice will be heard.

    After the louder voice that counts as silence. Before it there is no label: so far it is the only voice, and a
    faint voice alone must be recognized.
    """
    audio, states, tones = _padded(audio, states, tones, *rng.integers(16, size=2).tolist())
    alone = max(int(np.flatnonzero(states)[0]) - _FORESEEN, 0)
    states[:alone] = tones[:alone] = IGNORED
    return audio, states, tones


def _with_another_lead(audio: Floats, states: Labels, tones: Labels, rng: Generator) -> tuple[Floats, Labels, Labels]:
    """Now and then, or the network would learn that a stream begins with a short silence and then has speech."""
    kind = rng.random()
    if kind < _ABRUPT:
        first = min(int(np.flatnonzero(states)[0] + rng.integers(2)), len(states) - 1)
        return audio[first * FRAME :], states[first:], tones[first:]
    return _padded(audio, states, tones, int(rng.integers(*_LONG)) if kind < _ABRUPT + _LONG_LEAD else 0, 0)


def _labels(chain: Chain, alignment: Alignment, clip: Clip, place: Labels) -> tuple[Labels, Labels]:
    trusted = trusted_places(chain, alignment, clip)[place]
    return np.where(trusted, chain.states[place], IGNORED), np.where(trusted, chain.tones[place], IGNORED)


def whole_clip(corpus: Corpus, alignment: Alignment, clip: Clip, features: Features) -> Example:
    """As it was recorded."""
    place = alignment.place[clip.frames].astype(np.int64)
    return Example(features, *_labels(corpus.chain(clip), alignment, clip, place))


def trusted_places(chain: Chain, alignment: Alignment, clip: Clip) -> NDArray[np.bool_]:
    """For each place in the clip's chain, whether its syllable, word or pause fits the audio."""
    segment = chain.segments
    of_frame, segments = segment[alignment.place[clip.frames]], segment[-1] + 1
    total = np.bincount(of_frame, alignment.ratio[clip.frames], segments)
    return np.asarray(total >= _DOUBTFUL * np.bincount(of_frame, minlength=segments))[segment]


def _nothing(frames: int) -> tuple[Floats, Labels, Labels]:
    return np.zeros(frames * FRAME, np.float32), np.zeros(frames, np.int64), np.zeros(frames, np.int64)
