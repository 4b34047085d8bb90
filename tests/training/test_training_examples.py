"""The examples that a scorer learns from: second voices, rooms and spliced digits."""

from itertools import pairwise

import numpy as np
import pytest
import soundfile
from support import clip, clip_path

from voicecmd.audio.convert import RATE
from voicecmd.core.features import FRAME
from voicecmd.training import trainer
from voicecmd.training.data import examples
from voicecmd.training.data.alignment import IGNORED
from voicecmd.training.data.augment import Augmenter, frame_powers
from voicecmd.training.data.clatter import clatter
from voicecmd.training.data.corpus import Corpus
from voicecmd.training.data.flat_start import flat_start
from voicecmd.training.data.sounds import Sounds
from voicecmd.training.data.splicing import Digits
from voicecmd.training.recipe import Recipe

SAID = {"2-temperature": "空调调到二十六度", "4-timer": "定时十五分钟", "1-light": "打开客厅的灯"}


@pytest.fixture(scope="module")
def pool():
    with trainer.workers() as workers:
        yield workers


def corpus_of(said, folder, pool):
    rows = [f"{clip_path(name)}\tone\t{text}" for name, text in said.items()]
    (folder / "set.tsv").write_text("\n".join(["audio\tspeaker\ttext", *rows]), encoding="utf-8")
    return Corpus(Recipe({folder / "set.tsv": 0}), folder / "work", pool)


def decibels(power):
    return 10 * np.log10(power)


def test_a_second_voice_is_5_to_30_decibels_down(tmp_path, pool):
    nothing, time = Sounds([], tmp_path, pool), np.arange(2 * RATE) / RATE
    other = (9000 * np.sin(2 * np.pi * 2100 * time)).astype(np.int16)
    augmenter, speech = Augmenter(nothing, nothing, [other]), np.sin(2 * np.pi * 300 * time).astype(np.float32)
    gaps = []
    for seed in range(40):
        recording = augmenter.record(speech, np.random.default_rng(seed), severity=0, talk=True)
        powers = np.abs(np.fft.rfft(recording)) ** 2  # two bins to a hertz
        gaps.append(decibels(powers[:2000].sum() / powers[3000:5500].sum()))
    assert (4.5 < min(gaps) < 9, 25 < max(gaps) < 30.5) == (True, True)


def test_a_second_voice_is_silence_after_the_first_and_unlabelled_before_it():
    states = np.array([0] * 10 + [5, 5, 6, 0, 0, 7] + [0] * 4)
    audio, labels, tones = examples._with_room_for_talk(
        np.ones(len(states) * FRAME, np.float32), states, states, np.random.default_rng(0)
    )
    onset = np.flatnonzero(labels > 0)[0]
    assert np.flatnonzero(audio)[0] == (onset - 10) * FRAME
    assert labels[:onset].tolist() == [IGNORED] * (onset - 4) + [0] * 4
    assert labels[onset:].tolist() == tones[onset:].tolist() == [5, 5, 6, 0, 0, 7] + [0] * (len(labels) - onset - 6)


def test_some_examples_begin_inside_their_speech_and_some_long_before_it():
    states, leads = np.array([0] * 10 + [5, 5, 6, 7] + [0] * 4), []
    for seed in range(200):
        audio, labels, tones = examples._with_another_lead(
            np.repeat(states, FRAME).astype(np.float32), states, states, np.random.default_rng(seed)
        )
        assert audio[::FRAME].tolist() == labels.tolist() == tones.tolist()
        leads.append(np.flatnonzero(labels)[0])
    assert (min(leads), np.median(leads), max(leads) > 45) == (0, 10, True)


def test_some_examples_have_more_noise_than_the_network_remembers(tmp_path, pool, monkeypatch):
    monkeypatch.setattr(examples, "_SECOND_VOICE", 0)
    corpus = corpus_of(SAID, tmp_path, pool)
    alignment, drawn = flat_start(corpus, pool, 1), examples.Examples(corpus)
    alignment.ratio[:] = 0
    labels = [drawn.draw(alignment, np.random.default_rng(seed)).states for seed in range(120)]
    tails = [np.flatnonzero(states[::-1])[0] for states in labels if states.any()]
    assert np.median(tails) < 20 < 45 < max(tails)
    assert min(len(states) for states in labels if not states.any()) >= 4 * RATE // FRAME


def test_a_room_rings_on_for_over_half_a_second(tmp_path, pool):
    room = np.zeros(RATE)
    room[[0, 8 * RATE // 10]] = 0.9, 0.3
    soundfile.write(tmp_path / "room.wav", room, RATE)
    augmenter = Augmenter(
        Sounds([], tmp_path, pool), Sounds([tmp_path / "room.wav"], tmp_path, pool), [clip("1-light")]
    )
    burst = np.zeros(RATE, np.float32)
    burst[:FRAME] = np.random.default_rng(0).standard_normal(FRAME)
    recordings = (augmenter.record(burst, np.random.default_rng(seed)) for seed in range(120))
    powers = (frame_powers(recording.astype(np.float32)) for recording in recordings)
    assert sum(power[40] > 10 * power[30:39].max() for power in powers) >= 5


def test_a_far_speaker_is_always_in_a_room_and_in_noise(tmp_path, pool):
    nothing, time = Sounds([], tmp_path, pool), np.arange(2 * RATE) / RATE
    augmenter = Augmenter(nothing, nothing)
    speech = np.where(time >= 1, np.sin(2 * np.pi * 1000 * time) * (time < 1.5), 0).astype(np.float32)
    for far in False, True:
        recordings = (augmenter.record(speech, np.random.default_rng(seed), 0, far=far) for seed in range(30))
        powers = np.array([frame_powers(recording.astype(np.float32)) for recording in recordings])
        before, during, just_after = powers[:, :50].mean(1), powers[:, 50:75].mean(1), powers[:, 76:78].mean(1)
        assert (np.median(decibels(during / before)) < 18, np.median(just_after / before) > 1.5) == (far, far)


def test_clatter_comes_in_blows_with_lulls_between_them():
    for seed in range(20):
        powers = frame_powers(clatter(4 * RATE, np.random.default_rng(seed)))
        assert len(powers) == 4 * RATE // FRAME
        assert powers.max() > 100 * np.quantile(powers, 0.2)


def test_spliced_digits_are_whole_syllables_with_their_own_labels(tmp_path, pool):
    corpus = corpus_of(SAID, tmp_path, pool)
    alignment = flat_start(corpus, pool, 1)
    alignment.ratio[:] = 0
    spelled = [corpus.states.spell(token)[0][0] for token in corpus.language.transcribe("二，十，六，五", "")[1]]
    digits, repeats = Digits(corpus, corpus.training), 0
    for seed in range(10):
        audio, pitch_hz, states, _ = digits.string(alignment, np.random.default_rng(seed))
        assert len(audio) // FRAME == len(pitch_hz) == len(states)
        runs = states[(np.diff(states, prepend=0) != 0) & (states != 0)].reshape(-1, 5).tolist()
        assert (3 <= len(runs) <= 10, all(run in spelled for run in runs)) == (True, True)
        near_speech = np.convolve(states != 0, np.ones(3), "same") > 0
        assert (frame_powers(audio)[states != 0].all(), frame_powers(audio)[~near_speech].any()) == (True, False)
        repeats += sum(a == b for a, b in pairwise(runs))
    assert repeats


def test_a_corpus_without_digits_gives_other_examples(tmp_path, pool):
    corpus = corpus_of({"1-light": SAID["1-light"]}, tmp_path, pool)
    row = examples.Examples(corpus, examples.Mix(digits=1)).row(flat_start(corpus, pool, 1), np.random.default_rng(0))
    assert (row.states > 0).any()
