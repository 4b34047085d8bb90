"""Puts clean speech in a room, in noise, behind a microphone."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...audio.convert import RATE, Floats, Samples, to_samples
from ...core.features import FRAME
from .sounds import Sounds

_LONGEST_ROOM = RATE // 2
_FFT_SIZES = sorted(factor << shift for factor in (8, 9, 10, 12, 15) for shift in range(10, 18))
_CURVE_HZ = 700 * np.expm1(np.linspace(0, np.log1p(8000 / 700), 128))  # responses are drawn on the Mel scale
_CURVE_SHAPES = np.cos(np.pi * np.outer(np.arange(1, 25), np.linspace(0, 1, 128)))
_CURVE_SPREAD_DB = 5 / np.arange(1, 25) ** 0.8

Curve = NDArray[np.float64]


class Augmenter:
    def __init__(self, noise: Sounds, rooms: Sounds, talk: list[Samples]) -> None:
        self._noise = [noise[n] for n in range(len(noise)) if noise[n].any()]
        self._rooms = [_from_direct_sound(rooms[n]) for n in range(len(rooms)) if rooms[n].any()]
        self._talk = talk

    def record(self, speech: Floats, rng: Generator, severity: float = 1) -> Samples:
        """`severity` scales the chance of each harm. Silent `speech` gives noise alone."""

        def chance(probability: float) -> bool:
            return bool(rng.random() < probability * severity)

        count = len(speech)
        size = next(size for size in _FFT_SIZES if size >= count + _LONGEST_ROOM)
        spectrum = _spectrum(speech, size)
        if chance(0.55):
            room = _spectrum(self._room(rng), size)
            dry = _energy(spectrum)
            spectrum *= room
            spectrum *= np.sqrt(dry / _energy(spectrum))
        power = _spoken_power(speech)
        noise = rng.random(count, np.float32) - np.float32(0.5)
        noise *= np.sqrt(12 * power * _ratio(-rng.uniform(25, 75)))
        if chance(0.7) or not speech.any():
            noise += _at_power(self._background(count, rng), power * _ratio(-rng.triangular(0, 7, 32)))
        if chance(0.06):
            noise += _at_power(self._babble(count, rng), power * _ratio(-rng.uniform(10, 25)))
        spectrum += _spectrum(noise, size)
        if chance(0.85):
            spectrum *= _response(_microphone(rng), size)
        audio = np.fft.irfft(spectrum, size)[:count].astype(np.float32)
        audio /= np.abs(audio).max()
        if chance(0.1):
            audio += _hum(count, rng)
        if chance(0.15):
            _add_clicks(audio, rng)
        if chance(0.05):
            _squelch(audio, rng)
        peak_db = rng.uniform(0, 12) if chance(0.08) else rng.triangular(-42, -8, 0)  # above 0 it clips
        return to_samples(audio * np.float32(np.sqrt(_ratio(peak_db))))

    def _room(self, rng: Generator) -> Floats:
        if self._rooms and rng.random() < 0.5:
            room = self._rooms[rng.integers(len(self._rooms))].copy()
            room[40:] *= rng.uniform(0.5, 1.7)  # a nearer or a farther speaker
            return room
        # The measured responses come from few rooms, so add decaying noise with some distinct early echoes.
        seconds = np.arange(_LONGEST_ROOM, dtype=np.float32) / RATE
        tail = rng.standard_normal(_LONGEST_ROOM, np.float32) * np.exp(-6.9 * seconds / rng.triangular(0.1, 0.6, 1.0))
        tail = np.convolve(tail, np.hanning(rng.integers(3, 7)).astype(np.float32))[:_LONGEST_ROOM]
        tail[: rng.integers(16, 200)] = 0
        room = _at_power(tail, _ratio(rng.triangular(-12, 8, 14)) / _LONGEST_ROOM)
        room[rng.integers(8, 320, 4)] += rng.uniform(-0.5, 0.5, 4)
        room[0] = 1
        return room

    def _background(self, count: int, rng: Generator) -> Floats:
        if self._noise and rng.random() < 0.75:
            speed = np.exp(rng.uniform(-0.4, 0.4))  # there is little recorded noise, so make more of it
            noise = _stretch_of(self._noise[rng.integers(len(self._noise))], int(count * speed) + 2, rng)
            return np.asarray(np.interp(np.arange(count) * speed, np.arange(len(noise)), noise), np.float32)
        size = next(size for size in _FFT_SIZES if size >= count)
        white = rng.standard_normal(2 * (size // 2 + 1), np.float32).view(np.complex64)
        colour = _random_curve(rng) - rng.uniform(0, 6) * np.log2(1 + _CURVE_HZ / 100)
        return np.fft.irfft(white * _response(colour, size), size)[:count].astype(np.float32)

    def _babble(self, count: int, rng: Generator) -> Floats:
        voices = [_stretch_of(self._talk[n], count, rng) for n in rng.integers(len(self._talk), size=5)]
        return np.asarray(sum(_at_power(voice, 1) for voice in voices))


def _ratio(decibels: float) -> float:
    return float(10 ** (decibels / 10))


def _spectrum(audio: Floats, size: int) -> NDArray[np.complex64]:
    """With the default norm, NumPy would compute it in double precision."""
    return np.asarray(np.fft.rfft(audio, size, norm="ortho"), np.complex64)


def _energy(spectrum: NDArray[np.complex64]) -> float:
    return float(np.square(np.abs(spectrum)).sum()) + 1e-9


def _at_power(audio: Floats, power: float) -> Floats:
    return np.asarray(audio * np.float32(np.sqrt(power / (np.square(audio).mean() + 1e-12))), np.float32)


def _frame_powers(audio: Floats) -> Floats:
    return np.asarray(np.square(audio[: len(audio) // FRAME * FRAME]).reshape(-1, FRAME).mean(axis=1))


def _spoken_power(speech: Floats) -> float:
    powers = _frame_powers(speech)
    return float(powers[powers >= powers.max() / 100].mean()) or 1.0


def _stretch_of(sound: Samples, count: int, rng: Generator) -> Floats:
    start = rng.integers(max(len(sound) - count, len(sound) // 2, 1))
    return np.resize(sound[start : start + count], count).astype(np.float32)


def _from_direct_sound(room: Samples) -> Floats:
    """Without the time of flight, which would move the speech away from its labels."""
    size = np.abs(room.astype(np.float32))
    start = max(int(np.argmax(size > size.max() / 2)) - 8, 0)
    return np.asarray(room[start : start + _LONGEST_ROOM] / size.max(), np.float32)


def _random_curve(rng: Generator) -> Curve:
    return np.asarray((rng.standard_normal(24) * _CURVE_SPREAD_DB * rng.uniform(0.3, 1.4)) @ _CURVE_SHAPES)


def _microphone(rng: Generator) -> Curve:
    """A response in decibels: bumps and tilt, then perhaps a roll-off at either end."""
    decibels = _random_curve(rng)
    if rng.random() < 0.3:
        decibels -= 10 * np.log10(1 + (rng.uniform(100, 450) / (_CURVE_HZ + 1)) ** rng.choice([2, 4, 8]))
    kind = rng.random()
    if kind < 0.12:
        decibels -= 80 * np.clip((_CURVE_HZ - rng.uniform(3400, 3900)) / 300, 0, 1)  # sampled at 8 kHz
    elif kind < 0.35:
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
    powers = _frame_powers(audio)
    loud = powers > min(2 * np.quantile(powers, 0.15), powers.max() / 300)
    audio[: len(loud) * FRAME] *= np.repeat(np.convolve(loud, np.ones(4))[: len(loud)] > 0, FRAME)
