"""Fitting the tone classifier and the confidence, with the shipped network as the scorer."""

import dataclasses
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import write_set

from voicecmd.lang.zh.units import UNITS
from voicecmd.training.confidence import estimation, tone_classifier
from voicecmd.training.confidence.trials import Evidence, Stretch, Trials, hear
from voicecmd.training.data import flat_start
from voicecmd.training.data.corpus import Clip, Corpus
from voicecmd.training.data.examples import Examples
from voicecmd.training.model_file import Confidence, changed
from voicecmd.training.recipe import Recipe


@pytest.fixture(scope="module")
def pool():
    with ThreadPoolExecutor(2) as pool:
        yield pool


@pytest.fixture(scope="module")
def trials(tmp_path_factory, pool):
    folder = tmp_path_factory.mktemp("corpus")
    corpus = Corpus(Recipe({write_set(folder / "set.tsv", speakers=210): 0}), folder, pool)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flat_start, "_SAMPLE", 20)
        return Trials(corpus, flat_start.flat_start(corpus, pool, 1), Examples(corpus).augmenter)


@pytest.fixture(scope="module")
def some(trials, model):
    rng = np.random.default_rng(0)
    said = trials.stretches(trials.corpus.training, trials.corpus.chances, 40, rng)
    return [trials.round(model, [stretch.command for stretch in said], said, [], rng)]


def test_confidence_is_fitted_on_speakers_left_out_of_training(monkeypatch, model, trials, pool):
    monkeypatch.setattr(estimation, "_GRAMMARS", 1)
    fitted = estimation.Calibration(model, trials, pool, 1)
    assert not {e.said.clip.speaker for e in fitted.heard} & {clip.speaker for clip in trials.corpus.training}
    by_unit, plain = fitted.fit(by_unit=True, by_pitch=False), fitted.fit(by_unit=False, by_pitch=True)
    # With four sentences, what must be rejected is a command with more words around it.
    assert by_unit.weights[8] < -0.5
    assert (by_unit.means.std() > 0.01, by_unit.groups) == (True, ())
    assert (plain.means.std() < 1e-9, plain.groups[-1].highest_hz) == (True, 2**15)


def test_features_worked_out_again_are_the_cores(model, some, pool):
    rng = np.random.default_rng(0)
    groups = [estimation.PitchGroup(180, 0.5, 2), estimation.PitchGroup(999, -0.5, 0.8)]
    confidence = Confidence(rng.uniform(-2, 0, len(UNITS)), rng.uniform(0.7, 2, len(UNITS)), groups)
    heard = hear(changed(model, confidence.sections()), some, pool, "")
    assert {evidence.mean_hz > 180 for evidence in heard} == {False, True}
    for evidence in heard:
        assert estimation.features_with(evidence, confidence) == pytest.approx(evidence.features, abs=0.08)


def test_the_integer_tone_classifier_matches_the_float_one(model, some, pool):
    rng = np.random.default_rng(0)
    layers = [rng.normal(0, 0.4, shape) for shape in ((32, 31), (32,), (5, 32), (5,))]
    heard = hear(changed(model, {b"TONE": tone_classifier.section(layers)}), some, pool, "")
    checked = [e for e in heard if e.is_right and [int(r.pinyin[-1]) for r in e.said.command] == e.said.tones]
    assert len(checked) > 10
    for evidence in checked:
        logits = np.maximum(evidence.tone_inputs @ layers[0].T + layers[1], 0) @ layers[2].T + layers[3]
        odds = [
            row[tone - 1] - np.delete(row, tone - 1).max()
            for row, tone in zip(logits, evidence.said.tones, strict=True)
        ]
        assert evidence.features[6] == pytest.approx(np.clip(odds, -8, 2).mean(), abs=0.05)


def test_the_tone_classifier_learns(monkeypatch, model, trials, some, pool):
    monkeypatch.setattr(tone_classifier, "_GRAMMARS", 1)
    learned = changed(model, {b"TONE": tone_classifier.fit_tone_classifier(model, trials, pool, 1)})
    assert np.mean([e.features[6] > 0.5 for e in hear(learned, some, pool, "") if e.is_right]) > 0.7


def test_pitch_groups_have_four_speakers_and_their_own_statistics():
    def heard(speaker, hz, ratio):
        units = np.array([[1, 1, 16 * (ratio - 1)], [1, 1, 16 * (ratio + 1)]])
        return Evidence(Stretch(Clip(0, None, speaker, (), [], None), range(1)), True, units, None, hz, None)

    voices = [
        (101, -2),
        (105, -2),
        (112, -2),
        (121, -2),
        (128, -2),
        (200, -5),
        (210, -5),
        (220, -5),
        (230, -5),
        (300, -5),
    ]
    plain = dataclasses.replace(Confidence(), means=np.zeros(len(UNITS)), deviations=np.ones(len(UNITS)))
    groups = estimation.pitch_groups([heard(str(n), *voice) for n, voice in enumerate(voices)], plain)
    assert groups == [(129, -2, 1), (2**15, -5, 1)]


def test_equation_5_18_is_where_both_errors_are_equal():
    rng = np.random.default_rng(0)
    point, deviation = estimation.boundary((-1, 0.5), (-4, 2))
    assert np.mean(rng.normal(-1, 0.5, 10**5) < point) == pytest.approx(
        np.mean(rng.normal(-4, 2, 10**5) > point), abs=0.005
    )
    assert deviation == 1


def test_logistic_regression_recovers_its_weights():
    rng = np.random.default_rng(0)
    features = rng.normal(size=(40000, 2))
    is_right = rng.random(40000) < 1 / (1 + np.exp(-(features @ [2, -1] + 0.5)))
    bias = 0.5 - np.log(2)
    assert estimation.logistic_weights(features, is_right, 2) == pytest.approx([2, -1, bias], abs=0.08)
