"""What tells the speaker's own words from the sounds around a command, on synthetic speech."""

import numpy as np
import pytest
from decision.sounds import AIR, WAKE, at_level, dont, grammar, talk
from support import RATE, samples, silence, trimmed

from voicecmd import Recognizer
from voicecmd._core import lib
from voicecmd.core.engine import Engine
from voicecmd.core.evidence import evidence_of
from voicecmd.grammar import compile_grammar
from voicecmd.training.confidence.word_list import common_words, word_section
from voicecmd.training.data.states import states_of
from voicecmd.training.model_file import Confidence, changed


@pytest.fixture(scope="module")
def worded(model):
    return changed(model, {b"WRDS": word_section(dict(list(common_words("zh").items())[:1500]), states_of(model))})


def command(decibels=0):
    return at_level(trimmed("air-on"), decibels)


def evidence(model, *pieces):
    """Of the command, which ends the speech but for a little."""
    engine = Engine(model, compile_grammar([AIR], model), 0)
    lib.vc_probe_report_all(engine.handle)
    found = []
    for _ in engine.hear([samples(np.concatenate([*pieces, silence(1)]))]):
        lib.vc_probe_assess(engine.handle, False)
        found.append(evidence_of(engine))
    return max(filter(None, found), key=lambda one: one.features[lib.VC_CONFIDENCE_MEAN])


def test_the_words_of_faint_talk_do_not_count_against_a_command(worded):
    faint, own = (
        evidence(worded, at_level(talk(2), -decibels), command()).features[lib.VC_CONFIDENCE_WORDS_BEFORE]
        for decibels in (28, 0)
    )
    assert faint <= np.sqrt(6) < 5 < own


def test_only_a_sound_at_the_speakers_pitch_is_their_voice(worded):
    word = at_level(trimmed("air-on-fillers")[: RATE // 4])
    hiss = at_level(np.random.default_rng(0).normal(size=RATE // 4))
    buzz = at_level(np.sin(2 * np.pi * 330 * np.outer(np.arange(RATE // 4) / RATE, range(1, 9))).sum(axis=1))
    own, *others = (
        evidence(worded, sound, silence(0.1), command()).features[lib.VC_CONFIDENCE_VOICE_BEFORE]
        for sound in (word, hiss, buzz)
    )
    assert max(others) < 0.6 < 2 < own


def test_a_word_after_a_command_rises_and_its_echo_does_not(worded):
    room = np.random.default_rng(0).normal(size=RATE // 2) * np.exp(-np.arange(RATE // 2) / 1200) / 30
    echoed = np.convolve(command(), np.concatenate([[1], room]))
    echo, word = (
        evidence(worded, *pieces).features[lib.VC_CONFIDENCE_RISE]
        for pieces in ([echoed], [command(), silence(0.05), at_level(dont())])
    )
    assert echo < 1 < 4 < word


def test_noise_blurs_the_scores(worded):
    quiet = np.concatenate([silence(1), command()])
    clear, noisy = (
        evidence(worded, quiet + np.random.default_rng(0).normal(0, level, len(quiet))).syllable_inputs.mean(axis=0)
        for level in (0, 1500)
    )
    blurred = [lib.VC_SYLLABLE_SHARPNESS, lib.VC_SYLLABLE_SPEECH_LEAD]
    assert (noisy[blurred] < clear[blurred] - 0.5).all()


def test_a_syllable_that_has_swallowed_another_is_long_and_has_a_valley(worded):
    def most(text):
        engine = Engine(worded, compile_grammar([text], worded), 0)
        next(engine.hear([samples(trimmed("1-light")), samples(silence(1))]))
        return evidence_of(engine).syllable_inputs[:, [lib.VC_SYLLABLE_STRETCH, lib.VC_SYLLABLE_PAUSE]].max(axis=0)

    assert most("打开客的灯").sum() > most("打开客厅的灯").sum() + 0.3


def test_a_word_before_a_command_is_doubted_whatever_the_verifier_says_if_it_is_the_speakers(worded):
    even = changed(worded, Confidence(weights=np.zeros(lib.VC_CONFIDENCE_FEATURES + 1)).sections())
    word = trimmed("too-hot")[RATE // 2 : RATE * 3 // 4]
    own, faint = (evidence(even, at_level(word, level), command()).log_odds for level in (0, -28))
    assert own < -1
    assert faint == 0


def woken(worded, tmp_path, clip):
    """The confidence and the evidence of a command after the wake phrase: alone, and after the clip's first word."""
    even = changed(worded, Confidence(weights=[*np.zeros(lib.VC_CONFIDENCE_FEATURES), 0.5]).sections())
    engine = Engine(even, compile_grammar(grammar(tmp_path, f"wake: {WAKE}", f"air: {AIR}"), even))
    for between in (silence(0.2), at_level(trimmed(clip)[: RATE // 3])):
        audio = samples(np.concatenate([at_level(trimmed("wake")), silence(0.2), between, command(), silence(1)]))
        yield [(r.confidence, evidence_of(engine)) for r in engine.hear([audio]) if r.text == AIR][-1]


def test_a_wake_phrase_does_not_vouch_for_a_command_with_other_words_before_it(worded, tmp_path):
    """The word is over half an octave higher than the command, and so not in its voice."""
    (alone, _), (after_word, _) = woken(worded, tmp_path, "volume-hundred")
    assert after_word == pytest.approx(1 / (1 + np.exp(-0.5)), abs=0.01)
    assert alone > after_word + 0.05


def test_a_word_at_the_speakers_pitch_is_doubted_after_a_wake_phrase_too(worded, tmp_path):
    (_, alone), (_, after_word) = woken(worded, tmp_path, "5-talk")
    doubt = after_word.features[lib.VC_CONFIDENCE_WORDS_BEFORE] - np.sqrt(6)
    assert after_word.log_odds == pytest.approx(0.5 - doubt, abs=0.02)
    assert alone.log_odds > 0.5 + 0.25


def test_a_command_that_may_be_anywhere_is_less_sure_straight_after_talk(tmp_path):
    recognizer = Recognizer(grammar(tmp_path, "anywhere: [air]"), threshold=0)
    engine = Engine.of(recognizer._tables, 0)
    before = []
    for lead in (silence(2), talk(2)):
        audio = samples(np.concatenate([lead, command(), silence(1)]))
        next(result for result in engine.hear([audio]) if result.text == AIR and result.start > 1.8)
        before.append(evidence_of(engine).features[lib.VC_CONFIDENCE_BEFORE])
    assert before[0] == 0 < 3 < before[1]
