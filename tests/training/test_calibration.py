"""Fitting the tone classifier and the confidence, with the shipped network as the scorer."""

import dataclasses
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import LIGHT, clip_path, write_set

from voicecmd import Recognizer
from voicecmd._core import lib
from voicecmd.core.evidence import Evidence, Rivalry
from voicecmd.core.model import load_model
from voicecmd.errors import TrainingError
from voicecmd.lang.zh.units import UNITS
from voicecmd.training.confidence import estimation, normalization, priors, scenes, tone_classifier
from voicecmd.training.confidence.lengths import length_bonus
from voicecmd.training.confidence.tapes import taped
from voicecmd.training.confidence.trials import (
    Heard,
    Round,
    Scene,
    Stretch,
    Trial,
    Trials,
    hear,
    hear_round,
    listening,
    round_graph,
)
from voicecmd.training.confidence.verifier import LEADS, Example, Verifier, fit_verifier
from voicecmd.training.data import flat_start
from voicecmd.training.data.corpus import Clip, Corpus
from voicecmd.training.data.examples import Examples
from voicecmd.training.model_file import DECISION_SECTIONS, Confidence, PitchGroup, changed
from voicecmd.training.recipe import Recipe
from voicecmd.training.trainer import refit_model

INTRUSIONS = [
    lib.VC_CONFIDENCE_INTRUSION,
    lib.VC_CONFIDENCE_BEFORE,
    lib.VC_CONFIDENCE_AFTER,
    lib.VC_CONFIDENCE_UNEXPLAINED,
]


@pytest.fixture(scope="module")
def pool():
    with ThreadPoolExecutor(2) as pool:
        yield pool


@pytest.fixture(scope="module")
def trials(tmp_path_factory, pool):
    folder = tmp_path_factory.mktemp("corpus")
    corpus = Corpus(Recipe({write_set(folder / "set.tsv", speakers=210): 0}), folder, pool)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flat_start, "_SAMPLE_FRAMES", 2000)
        return Trials(corpus, flat_start.flat_start(corpus, pool, 1), Examples(corpus).augmenter)


@pytest.fixture(scope="module")
def some(trials, model):
    rng = np.random.default_rng(0)
    said = trials.stretches(trials.corpus.training, trials.corpus.chances, 40, rng)
    played = [Trial(trials.augmenter.record(trials.voice(one, rng), rng, 0.7), Scene.COMMAND, one) for one in said]
    return [Round([stretch.command for stretch in said], played)]


def test_confidence_is_fitted_on_speakers_left_out_of_training_and_on_disguised_ones(monkeypatch, model, trials, pool):
    monkeypatch.setattr(scenes, "_TALKS", 1)
    fitted, unseen = (
        estimation.Calibration.staged(model, trials, pool, 1, 2),
        {c.speaker for c in trials.corpus.held_out},
    )
    assert 0.2 < np.mean([h.said.clip.speaker in unseen for h in fitted.heard if h.said]) < 0.5
    with monkeypatch.context() as patch:  # the statistics come before the descent, and do not depend on its length
        patch.setattr("voicecmd.training.confidence.verifier._STEPS", 50)
        by_unit, grouped = fitted.fit(by_unit=True, by_pitch=False), fitted.fit(by_unit=True, by_pitch=True)
    # With four sentences, what must be rejected is a command with more words around it.
    # These rise together, so the fit settles only what they cost together: here in nats, against a command alone.
    inside = np.mean([h.evidence.features for h in fitted.heard if h.is_quoted and h.said], axis=0)
    alone = np.mean([h.evidence.features for h in fitted.heard if h.is_right], axis=0)
    assert np.array(fitted.weighted(by_unit, layers=False).weights)[INTRUSIONS] @ (inside - alone)[INTRUSIONS] < -0.5
    assert (by_unit.means.std() > 0.01, by_unit.groups, bool(by_unit.verifier)) == (True, (), True)
    assert (grouped.means.std() < 1e-9, grouped.groups[-1].highest_hz) == (True, 2**15)  # the two are never stacked


def test_a_tape_is_heard_as_its_recording_is(model, some):
    """Made with the same grammar, since that says for how long an utterance goes on once the gate has shut."""
    engine = listening(model, round_graph(some[0], model))
    tapes = [trial._replace(sound=taped(engine, trial.sound)) for trial in some[0].trials]
    live, again = (
        [one.evidence.log_odds for one in hear_round(model, some[0]._replace(trials=trials)) if one.is_right]
        for trials in (some[0].trials, tapes)
    )
    assert len(live) > 20
    assert again == live


def test_a_scene_is_what_its_grammar_makes_it(monkeypatch, trials):
    monkeypatch.setattr(scenes, "_TALKS", 0)
    monkeypatch.setattr(scenes, "_SPOKEN", 12)  # more would have every stretch of so few sentences
    stage, rng, listed = scenes.Stage(trials), np.random.default_rng(0), {}
    recorded = stage.record(0, rng)
    for one in (stage.round(recorded, rng) for _ in range(20)):
        for trial in (trial for trial in one.trials if trial.said):
            listed.setdefault(trial.scene, set()).add(trial.said.command in one.commands)
    assert listed[Scene.COMMAND] == listed[Scene.EMBEDDED] == {True}
    assert listed[Scene.NEAR_MISS] == listed[Scene.CUT] == listed[Scene.OUTSIDER] == {False}


def test_refitting_gives_a_model_its_words_and_its_verifier_and_keeps_its_scorer(monkeypatch, tmp_path, model, trials):
    monkeypatch.setattr(scenes, "_TALKS", 1)
    monkeypatch.setattr("voicecmd.training.confidence.verifier._STEPS", 300)
    monkeypatch.setattr("voicecmd.training.confidence.word_list._CONSIDERED", 300)
    recipe = Recipe({trials.corpus.clips[0].source: 0}, start="zh", sessions=1)
    refit_model(recipe, tmp_path / "m.vcm", trials.corpus.work)
    new = load_model(tmp_path / "m.vcm").sections
    different = {tag for tag in {*new, *model.sections} if new.get(tag) != model.sections.get(tag)}
    assert {b"WRDS", b"VERI", b"CONF"} <= different <= {*DECISION_SECTIONS}
    assert Recognizer([LIGHT], model=tmp_path / "m.vcm").recognize(clip_path("1-light"))[0].status == "accepted"
    with pytest.raises(TrainingError, match="another front end"):
        refit_model(dataclasses.replace(recipe, start="zh-classic"), tmp_path / "m.vcm", trials.corpus.work)


@pytest.mark.parametrize("bonus", [0, 4])
def test_the_bonus_for_a_longer_rival_is_what_the_search_loses_on_it(bonus):
    rng, heard = np.random.default_rng(0), []
    for lead, more in zip(rng.uniform(0, 16, 4000), rng.integers(-5, 6, 4000), strict=True):
        is_right = rng.random() < 1 / (1 + np.exp(-0.4 * (lead - bonus * more / 5)))
        evidence = Evidence(None, -np.ones(lib.VC_CONFIDENCE_FEATURES), None, None, 0, 0, Rivalry(lead, more))
        heard.append(Heard(Scene.COMMAND, None, is_right, evidence))
    assert length_bonus(heard) == pytest.approx(bonus, abs=0.6)


def test_some_commands_are_staged_with_the_rooms_sound_around_them(monkeypatch, trials):
    monkeypatch.setattr(scenes, "_TALKS", 0)
    monkeypatch.setattr(scenes, "_OVER_TALK", 0)
    staged = scenes.Stage(trials).record(0, np.random.default_rng(0)).trials
    leads = [trial.start for trial in staged if trial.scene == Scene.COMMAND]
    assert np.median(leads) < 0.5 < 1.5 < max(leads)


def test_a_session_of_short_commands_has_words_that_were_recorded_on_their_own(monkeypatch, trials):
    monkeypatch.setattr(scenes, "_TALKS", 0)
    monkeypatch.setattr(scenes, "_SPOKEN", 30)
    monkeypatch.setattr(Trials, "stretches", lambda *_: [])
    short, longer = (
        [trial.said for trial in scenes.Stage(trials).record(nth, np.random.default_rng(0)).trials if trial.said]
        for nth in (1, 2)
    )
    assert len(short) == 12 and not longer
    assert {(len(said.clip.tokens), said.tokens) for said in short} == {(2, range(2))}


def test_some_commands_are_staged_with_a_hesitation(monkeypatch, trials):
    clip = max(trials.corpus.training, key=lambda clip: len(clip.tokens))
    monkeypatch.setattr("voicecmd.training.confidence.trials._SLOWED", 0)
    lengths = []
    for chance in (0, 1):
        monkeypatch.setattr("voicecmd.training.confidence.trials._HESITATIONS", chance)
        lengths.append(len(trials.voice(Stretch(clip, range(len(clip.tokens))), np.random.default_rng(0))))
    assert lengths[1] > lengths[0] + 16000


def test_a_scene_weighs_what_it_is_in_a_home_however_often_it_is_staged(monkeypatch, trials):
    evidence = Evidence(None, np.zeros(lib.VC_CONFIDENCE_FEATURES), np.zeros((6, 1)), None, 0, 0)
    monkeypatch.setattr(priors, "renormalized", lambda evidence, _: evidence)

    def weights(scene, **more):
        return [one.weight for one in priors.examples_of(Heard(scene, None, False, evidence, **more), Confidence())]

    [usual] = weights(Scene.NEAR_MISS)
    monkeypatch.setitem(scenes.SHARES, Scene.NEAR_MISS, 2 * scenes.SHARES[Scene.NEAR_MISS])
    assert weights(Scene.NEAR_MISS) == [pytest.approx(usual / 2)]
    assert weights(Scene.NEAR_MISS, clarity=-5) == []  # it was misread
    assert weights(Scene.TALK, is_quoted=True, as_wake=evidence) == []  # or "the" would pass for a wake phrase


def test_a_language_scales_the_length_of_its_staged_commands(monkeypatch, trials):
    corpus, lengths = trials.corpus, []
    monkeypatch.setattr("voicecmd.training.confidence.trials.LENGTHS", (2,))
    for scale in (1, 2):
        monkeypatch.setattr(corpus.language, "command_scale", scale)
        found = trials.stretches(corpus.training, corpus.chances, 100, np.random.default_rng(0))
        lengths.append({len(stretch.tokens) for stretch in found})
    assert lengths == [{1}, {2}]


def test_a_staged_command_has_a_pause_at_each_end_where_some_phrase_is_about_as_long(trials):
    rng, clip = np.random.default_rng(0), max(trials.corpus.training, key=lambda clip: len(clip.tokens))
    place, pauses = trials.alignment.place.copy(), trials.corpus.chain(clip).pauses
    place[clip.frames] = np.resize(pauses[:-1] + 1, len(place[clip.frames]))
    place[clip.frames][:10] = pauses[4]  # its only pause
    paused = trials._replace(alignment=trials.alignment._replace(place=place, ratio=np.zeros(len(place))))

    def phrases(tokens):
        return {paused.phrase_for(Stretch(clip, tokens), [clip], np.ones(1), rng, 0).tokens for _ in range(20)}

    assert phrases(range(1, 6)) - {range(4, len(clip.tokens))} == {range(4)}
    assert phrases(range(2, 3)) == {range(2, 3)}


def test_a_short_clip_still_stands_for_a_short_command_in_a_language_of_long_ones(monkeypatch, trials):
    corpus = trials.corpus
    shortest = min(len(clip.tokens) for clip in corpus.training)
    monkeypatch.setattr(corpus.language, "command_scale", 100)
    found = trials.stretches(corpus.training, corpus.chances, 100, np.random.default_rng(0), 2)
    assert (len(found), min(len(stretch.tokens) for stretch in found)) == (100, shortest)


def test_features_worked_out_again_are_the_cores(model, some, pool):
    rng = np.random.default_rng(0)
    groups = [PitchGroup(180, 0.5, 2), PitchGroup(999, -0.5, 0.8)]
    confidence = Confidence(rng.uniform(-2, 0, len(UNITS)), rng.uniform(0.7, 2, len(UNITS)), groups)
    heard = [one.evidence for one in hear(changed(model, confidence.sections()), some, pool, "")]
    assert {evidence.mean_hz > 180 for evidence in heard} == {False, True}
    for evidence in heard:
        again = normalization.renormalized(evidence, confidence)
        assert again.features == pytest.approx(evidence.features, abs=0.08)
        assert again.syllable_inputs == pytest.approx(evidence.syllable_inputs, abs=0.08)


def test_the_integer_tone_classifier_matches_the_float_one(model, some, pool):
    rng = np.random.default_rng(0)
    layers = [rng.normal(0, 0.4, shape) for shape in ((32, 31), (32,), (5, 32), (5,))]
    heard = hear(changed(model, {b"TONE": tone_classifier.section(layers)}), some, pool, "")
    checked = [e for e in heard if e.is_right and [int(word.text[-1]) for word in e.said.command] == e.said.tones]
    assert len(checked) > 10
    for _, said, _, evidence, *_ in checked:
        logits = np.maximum(evidence.tone_inputs @ layers[0].T + layers[1], 0) @ layers[2].T + layers[3]
        odds = [row[tone - 1] - np.delete(row, tone - 1).max() for row, tone in zip(logits, said.tones, strict=True)]
        assert evidence.features[6] == pytest.approx(np.clip(odds, -8, 2).mean(), abs=0.05)


def test_the_tone_classifier_learns(monkeypatch, model, trials, some, pool):
    monkeypatch.setattr(tone_classifier, "_GRAMMARS", 1)
    learned = changed(model, {b"TONE": tone_classifier.fit_tone_classifier(model, trials, pool, 1)})
    assert np.mean([e.evidence.features[6] > 0.5 for e in hear(learned, some, pool, "") if e.is_right]) > 0.7


def test_pitch_groups_have_four_speakers_and_their_own_statistics():
    def heard(speaker, hz, ratio):
        units = np.array([[1, 1, 16 * (ratio - 1)], [1, 1, 16 * (ratio + 1)]])
        said = Stretch(Clip(0, None, speaker, (), [], None), range(1))
        return Heard(Scene.COMMAND, said, True, Evidence(units, None, None, None, hz, 0))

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
    groups = normalization.pitch_groups([heard(str(n), *voice) for n, voice in enumerate(voices)], plain)
    assert groups == [(129, -2, 1), (2**15, -5, 1)]


def test_equation_5_18_is_where_both_errors_are_equal():
    rng = np.random.default_rng(0)
    point, deviation = normalization.boundary((-1, 0.5), (-4, 2))
    assert np.mean(rng.normal(-1, 0.5, 10**5) < point) == pytest.approx(
        np.mean(rng.normal(-4, 2, 10**5) > point), abs=0.005
    )
    assert deviation == 1


def made_up_examples(count, log_odds):
    rng, examples = np.random.default_rng(0), []
    for _ in range(count):
        features = rng.normal(size=lib.VC_CONFIDENCE_FEATURES).astype(np.float32)
        inputs = rng.normal(size=(rng.integers(1, 6), lib.VC_SYLLABLE_INPUTS)).astype(np.float32)
        is_right = rng.random() < 1 / (1 + np.exp(-log_odds(features, inputs)))
        examples.append(Example(Evidence(None, features, inputs, None, 0, 0), is_right, 1 if is_right else 2))
    return examples


def test_logistic_regression_recovers_its_weights():
    examples = made_up_examples(
        40000, lambda features, _: features[[0, 1, LEADS[0], LEADS[-1]]] @ [2, -1, 1, 1.5] + 0.5
    )
    weights = fit_verifier(examples, np.random.default_rng(0), layers=False).weights
    assert [weights.pop(LEADS[-1]), weights.pop(LEADS[0])] == pytest.approx([1.5, 1], abs=0.08)
    assert weights == pytest.approx([2, -1, *[0] * (len(weights) - 3), 0.5 - np.log(2)], abs=0.08)


def test_the_verifier_learns_that_one_bad_syllable_is_enough(monkeypatch):
    monkeypatch.setattr("voicecmd.training.confidence.verifier._STEPS", 800)
    examples = made_up_examples(6000, lambda _, inputs: 20 * (1 - inputs[:, lib.VC_SYLLABLE_CHANGED].max()))
    odds = fit_verifier(examples[1000:], np.random.default_rng(0)).log_odds([e.evidence for e in examples[:1000]])
    assert np.mean((odds > 0) == [e.is_right for e in examples[:1000]]) > 0.9


def test_the_integer_verifier_matches_the_float_one(model, some, pool):
    rng, count = np.random.default_rng(0), lib.VC_CONFIDENCE_FEATURES
    shapes = (7, lib.VC_SYLLABLE_INPUTS), 7, (9, count + 14), 9, 9, count, 1
    verifier = Verifier(*(rng.normal(0, 0.3, shape) for shape in shapes))
    confidence = Confidence(weights=verifier.weights, verifier=verifier.section())
    heard = [one.evidence for one in hear(changed(model, confidence.sections()), some, pool, "")]
    unrivalled = [e._replace(features=e.features * ~np.isin(np.arange(count), LEADS)) for e in heard]
    assert len(heard) > 20
    assert [e.log_odds for e in heard] == pytest.approx(verifier.log_odds(unrivalled), abs=0.15)


def test_more_of_the_speakers_other_words_never_make_a_command_likelier(monkeypatch):
    """Even where the examples say so."""
    monkeypatch.setattr("voicecmd.training.confidence.verifier._STEPS", 200)
    examples = made_up_examples(500, lambda features, _: 2 * features[INTRUSIONS].sum() + features[0])
    verifier, heard = fit_verifier(examples, np.random.default_rng(0)), [example.evidence for example in examples]
    for feature in INTRUSIONS:
        more = [e._replace(features=e.features + (np.arange(len(e.features)) == feature)) for e in heard]
        assert (verifier.log_odds(more) <= verifier.log_odds(heard) + 1e-4).all()


@pytest.mark.parametrize("slope", [3, -3])
def test_a_worse_tone_never_makes_a_command_likelier_and_may_make_it_less_likely(monkeypatch, slope):
    monkeypatch.setattr("voicecmd.training.confidence.verifier._STEPS", 200)
    examples = made_up_examples(500, lambda _, inputs: slope * inputs[:, lib.VC_SYLLABLE_TONE_LOSS].mean())
    verifier, heard = fit_verifier(examples, np.random.default_rng(0)), [example.evidence for example in examples]
    step = np.arange(lib.VC_SYLLABLE_INPUTS) == lib.VC_SYLLABLE_TONE_LOSS
    worse = [e._replace(syllable_inputs=e.syllable_inputs + step) for e in heard]
    gains = verifier.log_odds(worse) - verifier.log_odds(heard)
    assert gains.max() <= 1e-4
    assert slope > 0 or gains.mean() < -0.5
