"""Puts clean speech in a room, in noise and other talk, behind a microphone."""

import numpy as np
import soxr
from numpy.random import Generator
from numpy.typing import NDArray

from ...audio.convert import RATE, Floats, Samples, to_samples
from ...core.features import FRAME
from .clatter import clatter
from .sounds import Sounds

_MADE_ROOM = 3 * RATE // 4  # samples of a synthetic response
_LONGEST_ROOM = 3 * RATE // 2  # and of a measured one
_TALK_DB = 5, 30  # how far a second voice is below the first
_FAR_ROOMS = 3  # a far speaker has the most reverberant of so many
_FAR_NOISE_DB = 2, 18  # below the speech
_EARLY = RATE // 20  # samples of a response that add to the speech, and do not blur it
_CLATTER = 0.25  # the share of the noises that have it
_CROWD, _CROWD_VOICES = 0.08, (6, 11)  # that are a crowd's murmur
_LAYERED = 0.25  # that have a second one under them
_COLOURED = 0.5  # and that get a response of their own, since there is little recorded noise
_FFT_SIZES = sorted(factor << shift for factor in (8, 9, 10, 12, 15) for shift in range(10, 18))
_CURVE_HZ = 700 * np.expm1(np.linspace(0, np.log1p(8000 / 700), 128))  # responses are drawn on the Mel scale
_CURVE_SHAPES = np.cos(np.pi * np.outer(np.arange(1, 25), np.linspace(0, 1, 128)))
_CURVE_SPREAD_DB = 5 / np.arange(1, 25) ** 0.8

Curve = NDArray[np.float64]


class _Library:
    """Sounds, drawn by their length to the power of `exponent`."""

    def __init__(self, sounds: list[Samples], exponent: float) -> None:
        self._sounds = [sound for sound in sounds if len(sound) >= 2 * FRAME]
        self._ends = np.cumsum([min(len(sound), 60 * RATE) ** float(exponent) for sound in self._sounds])

    def __bool__(self) -> bool:
        return bool(self._sounds)

    def draw(self, rng: Generator) -> Samples:
        return self._sounds[int(np.searchsorted(self._ends[:-1], rng.random() * self._ends[-1]))]


class Augmenter:
    def __init__(self, noise: Sounds, rooms: Sounds, *talk: list[Samples]) -> None:
        """Each list in `talk` is drawn from equally often."""
        self._noise = _Library([noise[n] for n in range(len(noise)) if noise[n].any()], 0.5)
        self._rooms = [_from_direct_sound(rooms[n]) for n in range(len(rooms)) if rooms[n].any()]
        self._talk = [library for sounds in talk if (library := _Library(sounds, 2))]

    def record(
        self, speech: Floats, rng: Generator, severity: float = 1, talk: bool = False, far: bool = False
    ) -> Samples:
        """`severity` scales the chance of each harm, `talk` adds a fainter voice, and `far` puts the speaker across a
        bare room, in noise unless there is talk. Silence gives noise alone."""

        def chance(probability: float) -> bool:
            return bool(rng.random() < probability * severity)

        count, room = len(speech), self._room(rng) if chance(0.6) else None
        if far:
            room = max((self._room(rng) for _ in range(_FAR_ROOMS)), key=_late_share)
        size = next(size for size in _FFT_SIZES if size >= count + (RATE // 20 if room is None else len(room)))
        spectrum = _spectrum(speech, size)
        if room is not None:
            _reverberate(spectrum, room)
        # The other sounds fill the whole transform, so that their echoes wrap round and are there from the start.
        power, others = _spoken_power(speech), np.zeros(size, np.float32)
        if chance(0.45 if talk else 0.7) or not speech.any() or (far and not talk):
            noise = _at_power(self._background(size, count, rng), 1, count)
            if rng.random() < _LAYERED:
                noise += _at_power(self._background(size, count, rng), _ratio(-rng.uniform(0, 15)), count)
            if rng.random() < _CLATTER:
                noise += _at_power(clatter(size, rng), _ratio(rng.uniform(-10, 10)))
            below_db = rng.uniform(*_FAR_NOISE_DB) if far else rng.triangular(0, 7, 32)
            others += _at_power(noise, power * _ratio(-below_db), count)
        if talk:
            others += self._voice(size, rng) * np.float32(np.sqrt(power * _ratio(-rng.uniform(*_TALK_DB))))
        elif chance(0.05):
            others += _at_power(self._babble(size, 5, rng), power * _ratio(-rng.uniform(10, 25)))
        if others.any():
            around = _spectrum(others, size)
            if rng.random() < (0.2 if room is None else 0.8):
                _reverberate(around, self._room(rng))
            if rng.random() < _COLOURED:
                _filter(around, _response(_random_curve(rng), size))
            spectrum += around
        hiss = rng.random(2 * len(spectrum), np.float32) - np.float32(0.5)
        spectrum += hiss.view(np.complex64) * np.float32(np.sqrt(6 * power * _ratio(-rng.uniform(25, 75))))
        if chance(0.85):
            spectrum *= _response(_microphone(rng), size)
        audio = np.fft.irfft(spectrum, size)[:count].astype(np.float32)
        audio /= np.abs(audio).max()
        if chance(0.1):
            audio += _hum(count, rng)
        if chance(0.15):
            _add_clicks(audio, rng)
        if chance(0.05):
            audio = np.tanh(audio * np.float32(rng.uniform(1, 4)) + np.float32(rng.uniform(-0.3, 0.3)))  # overdriven
            audio -= audio.mean()
        if chance(0.05):
            _squelch(audio, rng)
        peak_db = rng.uniform(0, 12) if chance(0.08) else rng.triangular(-42, -8, 0)  # above 0 it clips
        return to_samples(audio * np.float32(np.sqrt(_ratio(peak_db))))

    def _room(self, rng: Generator) -> Floats:
        if self._rooms and rng.random() < 0.65:
            room = self._rooms[rng.integers(len(self._rooms))].copy()
            room[40:] *= rng.uniform(0.5, 2)  # a nearer or a farther speaker
            return room
        # A synthetic room is decaying noise, with some distinct early echoes.
        seconds = np.arange(_MADE_ROOM, dtype=np.float32) / RATE
        tail = rng.standard_normal(_MADE_ROOM, np.float32) * np.exp(-6.9 * seconds / rng.triangular(0.1, 0.6, 1.0))
        tail = np.convolve(tail, np.hanning(rng.integers(3, 7)).astype(np.float32))[:_MADE_ROOM]
        tail[: rng.integers(16, 200)] = 0
        room = _at_power(tail, _ratio(rng.triangular(-12, 8, 14)) / _MADE_ROOM)
        room[rng.integers(8, 320, 4)] += rng.uniform(-0.5, 0.5, 4)
        room[0] = 1
        return room

    def _background(self, size: int, count: int, rng: Generator) -> Floats:
        """`size` samples, of which the first `count` will be heard."""
        if self._talk and rng.random() < _CROWD:
            return self._babble(size, int(rng.integers(*_CROWD_VOICES)), rng)
        if self._noise and rng.random() < 0.8:
            speed = np.exp(rng.uniform(-0.4, 0.4))  # there is little recorded noise, so make more of it
            return _at_speed(_stretch_of(self._noise.draw(rng), int(count * speed) + FRAME, rng), speed, size)
        white = rng.standard_normal(2 * (size // 2 + 1), np.float32).view(np.complex64)
        colour = _random_curve(rng) - rng.uniform(0, 6) * np.log2(1 + _CURVE_HZ / 100)
        return np.fft.irfft(white * _response(colour, size), size).astype(np.float32)

    def _babble(self, count: int, voices: int, rng: Generator) -> Floats:
        return np.asarray(np.sum([self._voice(count, rng) for _ in range(voices)], axis=0))

    def _voice(self, count: int, rng: Generator) -> Floats:
        """Talk that runs on, at a spoken power of 1."""
        speed, library = rng.uniform(0.85, 1.25), self._talk[rng.integers(len(self._talk))]
        pieces, wanted = [], int(count * speed)
        while wanted > 0:
            sound = library.draw(rng)
            start = int(len(sound) * rng.uniform(0.1, 0.4))  # a recording's ends are mostly silence
            piece = sound[start : start + max(min(wanted, len(sound) * 9 // 10 - start), FRAME)].astype(np.float32)
            pieces.append(piece / np.float32(np.sqrt(_spoken_power(sound[::4].astype(np.float32), FRAME // 4))))
            wanted -= len(piece)
        return _at_speed(np.concatenate(pieces), speed, count)


def _ratio(decibels: float) -> float:
    return float(10 ** (decibels / 10))


def _spectrum(audio: Floats, size: int) -> NDArray[np.complex64]:
    """With the default norm, NumPy would compute it in double precision."""
    return np.asarray(np.fft.rfft(audio, size, norm="ortho"), np.complex64)


def _reverberate(spectrum: NDArray[np.complex64], room: Floats) -> None:
    _filter(spectrum, _spectrum(room, 2 * (len(spectrum) - 1)))


def _filter(spectrum: NDArray[np.complex64], gains: NDArray[np.complex64] | Floats) -> None:
    """In place, keeping the energy."""
    dry = _energy(spectrum)
    spectrum *= gains
    spectrum *= np.float32(np.sqrt(dry / _energy(spectrum)))


def _energy(spectrum: NDArray[np.complex64]) -> float:
    return float(np.square(spectrum.view(np.float32)).sum()) + 1e-9


def _at_power(audio: Floats, power: float, count: int | None = None) -> Floats:
    """As measured on the first `count` samples, unless those are a lull."""
    squares = np.square(audio)
    measured = max(squares[:count].mean(), squares.mean() / 10)
    return np.asarray(audio * np.float32(np.sqrt(power / (measured + 1e-12))), np.float32)


def frame_powers(audio: Floats, size: int = FRAME) -> Floats:
    return np.asarray(np.square(audio[: len(audio) // size * size]).reshape(-1, size).mean(axis=1))


def _spoken_power(speech: Floats, size: int = FRAME) -> float:
    powers = frame_powers(speech, size)
    return float(powers[powers >= powers.max() / 100].mean()) or 1.0


def _stretch_of(sound: Samples, count: int, rng: Generator) -> Floats:
    start = rng.integers(max(len(sound) - count, len(sound) // 2, 1))
    return np.resize(sound[start : start + count], count).astype(np.float32)


def _at_speed(audio: Floats, speed: float, count: int) -> Floats:
    return np.resize(soxr.resample(audio, RATE * speed, RATE, "QQ"), count)


def _from_direct_sound(room: Samples) -> Floats:
    """Without the time of flight, which would move the speech away from its labels."""
    size = np.abs(room.astype(np.float32))
    start = max(int(np.argmax(size > size.max() / 2)) - 8, 0)
    response = np.asarray(room[start : start + _LONGEST_ROOM] / size.max(), np.float32)
    left = np.cumsum(np.square(response[::-1]))
    return response[: np.count_nonzero(left > left[-1] * _ratio(-50))]  # the rest is too faint to matter


def _late_share(room: Floats) -> float:
    return float(np.square(room[_EARLY:]).sum() / np.square(room).sum())


def _random_curve(rng: Generator) -> Curve:
    return np.asarray((rng.standard_normal(24) * _CURVE_SPREAD_DB * rng.uniform(0.3, 1.4)) @ _CURVE_SHAPES)


def _microphone(rng: Generator) -> Curve:
    """A response in decibels: bumps and tilt, then perhaps a roll-off at either end."""
    decibels = _random_curve(rng)
    if rng.random() < 0.3:
        decibels -= 10 * np.log10(1 + (rng.uniform(100, 450) / (_CURVE_HZ + 1)) ** rng.choice([2, 4, 8]))
    kind = rng.random()
    if kind < 0.17:
        decibels -= 80 * np.clip((_CURVE_HZ - rng.uniform(3400, 3900)) / 300, 0, 1)  # sampled at 8 kHz
    elif kind < 0.4:
        decibels -= 10 * np.log10(1 + (_CURVE_HZ / rng.uniform(1500, 7000)) ** rng.choice([2, 4, 8]))
    return decibels


def _response(decibels: Curve, size: int) -> Floats:
    gains = np.interp(np.arange(size // 2 + 1) * (RATE / size), _CURVE_HZ, 10 ** (decibels / 20))
    return np.asarray(gains, np.float32)


def _hum(count: int, rng: Generator) -> Floats:
    period = rng.choice([320, 267])  # 50 or 60 Hz
    harmonics = np.arange(1, 13)
    phases = np.outer(harmonics, np.arange(period) * 2 * np.pi / period) + rng.uniform(0, 7, (12, 1))
    cycle = (rng.random(12) ** 2 / harmonics ** rng.uniform(0.5, 2.5)) @ np.sin(phases)
    return np.resize(_at_power(cycle, _ratio(-rng.uniform(18, 45))), count)


def _add_clicks(audio: Floats, rng: Generator) -> None:
    for start in rng.integers(len(audio), size=rng.integers(1, 4)):
        stretch = audio[start : start + 1600]
        ringing = rng.standard_normal(len(stretch)) * rng.random() ** 2 + rng.standard_normal()
        stretch += ringing * np.exp(-np.arange(len(stretch)) / rng.uniform(5, 250)) * rng.uniform(0.05, 1)


def _squelch(audio: Floats, rng: Generator) -> None:
    """A laptop's noise gate: quiet frames turn to digital silence."""
    powers = frame_powers(audio)
    loud = powers > min(2 * np.quantile(powers, 0.15), powers.max() / 300)
    audio[: len(loud) * FRAME] *= np.repeat(np.convolve(loud, np.ones(4))[: len(loud)] > 0, FRAME)
