"""Each stage of the fixed-point front end against floating point, written from the formulas."""

import numpy as np
import pytest
import soxr
from support import RATE, clip, hiss, pointer, samples

from voicecmd import features
from voicecmd._core import lib
from voicecmd.audio.recordings import read_file
from voicecmd.features import BANDS, FRAME, extract, pitch_hz


def voice(hz, seconds=1.0, level=3000):
    phase = 2 * np.pi * np.cumsum(np.broadcast_to(hz, round(seconds * RATE))) / RATE
    return level * sum(np.sin(n * phase + n * n) / n for n in range(1, 14))


def high_passed(audio):
    size = 4 * len(audio)
    s = 1j * np.tan(np.pi * np.fft.rfftfreq(size)[:-1]) / np.tan(np.pi * 100 / RATE)  # the bilinear transform
    response = np.append(s**2 / (s**2 + np.sqrt(2) * s + 1), 1)
    return np.fft.irfft(np.fft.rfft(audio, size) * response)[: len(audio)]


def float_bands(audio, factor):
    padded = np.pad(high_passed(audio.astype(float)), FRAME)
    emphasized = padded - 248 / 256 * np.roll(padded, 1)
    starts = FRAME - 120 + 160 * np.arange(len(audio) // FRAME * 2)
    windows = emphasized[starts[:, None] + np.arange(400)] * np.sin(np.pi * (np.arange(400) + 0.5) / 400) ** 2
    power = np.abs(np.fft.fft(windows, 512)) ** 2
    edges = 700 * np.expm1(np.linspace(np.log1p(100 / 700), np.log1p(7500 / 700), BANDS + 2))
    edges = factor * np.round(edges / (RATE / 8192)) * (RATE / 8192)  # they are defined to a sixteenth of a bin
    triangles = [np.interp(np.arange(512) * RATE / 512, edges[n : n + 3], [0, 1, 0]) for n in range(BANDS)]
    return np.log2(power @ np.transpose(triangles) + 32).reshape(-1, 2 * BANDS)


def core_bands(audio, warp=features.THESIS_WARP):
    found = extract(audio, warp) / 256
    return found[:, : 2 * BANDS] + found[:, [features.LEVEL]] + 20


@pytest.mark.parametrize("factor", [0.8, 1.0, 1.2])
@pytest.mark.parametrize("gain", [0.1, 1, 1.4])
def test_filterbank_matches_floating_point(factor, gain):
    audio = samples(gain * (clip("1-light")[:32000] + hiss(2, 100)))
    error = np.abs(core_bands(audio, (factor, factor)) - float_bands(audio, factor))
    assert error.mean() < 0.04  # in log2 of power: 0.12 dB
    assert np.quantile(error, 0.999) < 0.5


@pytest.mark.parametrize("hz", [90, 220, 400])
def test_warp_follows_the_mean_pitch_from_the_first_frame(hz):
    audio = samples(np.concatenate([hiss(0.16, 500), voice(hz) + hiss(1, 30)]))  # a fricative, then the vowel
    expected = float_bands(audio, 0.8 + 0.4 * (hz - 55) / (440 - 55))  # equation 3-10
    error = np.abs(core_bands(audio) - expected).mean(axis=1)
    assert error[:8].mean() < 0.15
    assert error[8:].mean() < 0.1
    assert np.abs(core_bands(audio, (1, 1)) - expected).mean() > 0.25


def test_a_voice_outweighs_a_pitched_background():
    background = voice(400, 3, level=100)
    audio = samples(background + np.concatenate([np.zeros(2 * RATE), voice(110)]))
    relative = extract(audio)[-20:-3, features.RELATIVE_PITCH] / 256 / 12
    assert np.abs(relative).max() < 0.15  # octaves; the two are 1.9 apart


@pytest.mark.parametrize("gain", [0.003, 1, 30])
def test_mixed_mdsf_matches_its_definition(gain):
    speech = soxr.resample(clip("2-temperature").astype(np.float32), RATE, 8000)
    for start in range(3600, 12000, 700):
        window = samples(gain * speech[start : start + 512] + hiss(512 / RATE, 2))
        s, lags = window.astype(float), range(136)
        frame, later = s[100:356], np.array([s[100 + lag : 356 + lag] for lag in lags])
        mdsf = ((frame - later) ** 2).sum(axis=1) / ((frame**2).sum() + (later**2).sum(axis=1))  # 2-10
        cmdsf = np.array([((np.roll(s, -lag) - s) ** 2).sum() for lag in lags]) / (2 * (s**2).sum())  # 2-15
        found = np.zeros(136, np.int16)
        lib.vc_probe_mdsf(pointer(window), pointer(found))
        assert np.abs(found / 4096 - (0.35 * mdsf + 0.65 * cmdsf)).max() < 0.002  # 2-17


@pytest.mark.parametrize("hz", [65, 100, 147, 233, 350, 500])
@pytest.mark.parametrize("level", [30, 9000])
def test_pitch_of_a_steady_voice(hz, level):
    assert pitch_hz(extract(samples(voice(hz, level=level))))[3:-3] == pytest.approx(hz, rel=0.02)


def test_pitch_and_slope_of_a_falling_tone():
    contour = 260 * 0.5 ** np.linspace(0, 1, RATE // 2)
    found = extract(samples(voice(contour, 0.5)))
    assert pitch_hz(found)[2:-2] == pytest.approx(contour[FRAME // 2 :: FRAME][2:-2], rel=0.03)
    assert found[3:-2, features.PITCH_SLOPE].mean() / 256 / 64 == pytest.approx(-1 / 25, rel=0.1)


def test_noise_and_silence_are_unvoiced():
    assert (pitch_hz(extract(samples(hiss(4, 2000)))) > 0).mean() < 0.02
    assert not pitch_hz(extract(np.zeros(RATE, np.int16))).any()


def test_pitch_agrees_with_a_laryngograph(shared):
    found, truth = [], []
    for reference in sorted(shared.glob("pitch/*.f0")):
        audio = next(path for path in reference.parent.glob(f"{reference.stem}.*") if path != reference)
        found.append(pitch_hz(extract(read_file(audio))))
        centres = (np.arange(len(found[-1])) + 0.5) * 0.02
        track = np.loadtxt(reference)
        truth.append(track[np.minimum(np.rint(centres / 0.015).astype(int), len(track) - 1)])
    ours, theirs = np.concatenate(found), np.concatenate(truth)
    both = (ours > 0) & (theirs > 0)
    assert both.sum() > 0.94 * (theirs > 0).sum()
    assert (np.abs(ours[both] / theirs[both] - 1) > 0.2).mean() < 0.04
