"""Draws labelled examples: a few words of a clip or a spliced number, augmented, through the core's front end."""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np
import soxr
from numpy.random import Generator
from numpy.typing import NDArray
from tqdm import tqdm

from ...audio.convert import RATE, Floats
from ...core.features import BANDS, FEATURES, FRAME, Features, extract, pitch_hz
from .alignment import IGNORED, Alignment
from .augment import USUAL, Augmentations, Augmenter
from .corpus import Clip, Corpus
from .frames import Example
from .splicing import Digits
from .states import Chain, Labels
from .voices import revoiced

TAPS = 7  # of each block of the network
ROW_FRAMES = 768  # a row's activations then stay in a core's cache
_DOUBTFUL = -4.0  # a syllable or word that fits this badly, in nats a frame, is probably not what was said
_FADE = np.linspace(0, 1, 80, dtype=np.float32)
_LONGEST_PAUSE = 20  # frames
_NOISE_ALONE, _ABRUPT, _LONG_LEAD, _LONG_TAIL = 0.05, 0.06, 0.12, 0.12  # shares of the examples
_LONG = 20, 50  # frames of a long lead or tail, which fills the network's memory with the room's sound, as in a stream
_NOISE_FRAMES = 200  # of noise alone. With few, the network would learn that a full memory means speech
_FORESEEN = 4  # frames before a louder voice begins, in which the network can tell that a fainter one is background
_TILTS = np.cos(np.pi * np.outer(np.arange(1, 5), np.arange(BANDS) + 0.5) / BANDS)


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


def _in_another_voice(
    audio: Floats, pitch_hz: NDArray[np.float64], fastest_log_tempo: float, rng: Generator
) -> tuple[Floats, Labels]:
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
        tempo = float(np.exp(rng.uniform(-0.35, fastest_log_tempo))) / speed
        audio = revoiced(audio, pitch_hz, pitch, tempo, rng)
    speed = round(speed, 2)
    audio = soxr.resample(audio, RATE * speed, RATE, "MQ")
    source = ((np.arange(len(audio) // FRAME) + 0.5) * speed * tempo).astype(int)
    return audio, np.minimum(source, len(pitch_hz) - 1)


class Examples:
    def __init__(self, corpus: Corpus, digits: float = 0, settings: Augmentations = USUAL) -> None:
        """`digits` is the share of the examples that are spliced strings of digits."""
        self._corpus, self._cumulative = corpus, np.cumsum(corpus.chances)
        self._digits, self._digit_share = Digits(corpus, corpus.training) if digits else None, digits
        own, other = (
            [corpus.speech[c.sound] for c in corpus.training],
            [corpus.talk[n] for n in range(len(corpus.talk))],
        )
        self.augmenter = Augmenter(corpus.noise, corpus.rooms, own, other, settings=settings)

    def row(self, alignment: Alignment, rng: Generator) -> Row:
        row = Row(
            np.zeros((ROW_FRAMES, FEATURES), np.float32),
            np.zeros((ROW_FRAMES, 1), np.float32),
            np.full(ROW_FRAMES, IGNORED),
            np.full(ROW_FRAMES, IGNORED),
        )
        at = 0
        while at < ROW_FRAMES - 20:
            features, states, tones = self.draw(alignment, rng, longest=ROW_FRAMES - at)  # cut, as some recordings are
            span = slice(at, at + len(states))
            row.features[span], row.present[span], row.states[span], row.tones[span] = features, 1, states, tones
            at += len(states) + TAPS - 2
        return row

    def many(
        self, alignment: Alignment, count: int, severity: float, seed: tuple[int, ...], pool: Executor
    ) -> list[Example]:
        drawn = pool.map(lambda n: self.draw(alignment, np.random.default_rng([*seed, n]), severity), range(count))
        return list(tqdm(drawn, "examples", count, unit="example"))

    def draw(self, alignment: Alignment, rng: Generator, severity: float = 1, longest: int = ROW_FRAMES) -> Example:
        audio, states, tones = _nothing(_NOISE_FRAMES) if rng.random() < _NOISE_ALONE else self._speech(alignment, rng)
        if rng.random() < _LONG_TAIL:
            audio, states, tones = _padded(audio, states, tones, 0, int(rng.integers(*_LONG)))
        talk = bool(states.any() and rng.random() < self.augmenter.settings.second_voice * severity)
        if talk:
            audio, states, tones = _with_room_for_talk(audio, states, tones, rng)
        elif states.any():
            audio, states, tones = _with_another_lead(audio, states, tones, rng)
        count = min(len(states), longest)
        recording = self.augmenter.record(audio[: count * FRAME], rng, severity, talk)
        return Example(extract(recording, self._corpus.methods), states[:count], tones[:count])

    def _speech(self, alignment: Alignment, rng: Generator) -> tuple[Floats, Labels, Labels]:
        if self._digits and rng.random() < self._digit_share:
            audio, hz, states, tones = self._digits.string(alignment, rng)
        else:
            clip = self._corpus.training[int(np.searchsorted(self._cumulative[:-1], rng.random()))]
            lengths = self._corpus.language.excerpt
            total, wanted = len(clip.tokens), int(rng.integers(lengths.start, lengths.stop))
            start = int(rng.integers(1 - wanted, total)) if wanted < total else 0  # often from an end of the clip
            start = max(min(start, total - wanted), 0)
            audio, place, hz = excerpt(self._corpus, alignment, clip, range(start, min(start + wanted, total)), rng)
            states, tones = _labels(self._corpus.chain(clip), alignment, clip, place)
        audio, source = _in_another_voice(audio, hz, self.augmenter.settings.fastest_log_tempo, rng)
        return audio, states[source], tones[source]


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


def varied(row: Row, rng: Generator) -> Row:
    """A cheap second look at a row: each example gets another tilt, and perhaps a few bands flattened in time."""
    features = row.features.copy()
    for start, stop in np.flatnonzero(np.diff(row.present[:, 0], prepend=0, append=0)).reshape(-1, 2):
        bands = features[start:stop, : 2 * BANDS]
        bands += np.tile(rng.normal(0, 100, len(_TILTS)) @ _TILTS, 2)
        if rng.random() < 0.4:
            low = int(rng.integers(BANDS))
            high = min(low + int(rng.integers(1, 7)), BANDS)
            bands[:, low:high] = bands[:, BANDS + low : BANDS + high] = bands[:, low:high].mean(axis=0)
    return row._replace(features=features)
