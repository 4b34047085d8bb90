"""Commands in and over other talk, on synthetic speech."""

import numpy as np
import pytest
from decision.sounds import AIR, WAKE, at_level, dont, grammar, talk
from support import (
    CURTAIN,
    LIGHT,
    RATE,
    TEMPERATURE,
    accepted,
    clip,
    hear,
    samples,
    silence,
    take_of,
    trimmed,
)

from voicecmd import Recognizer
from voicecmd.profile.store import METHODS, Profile, write_profile


def over_talk(words, decibels, start=4.0):
    """The talk runs on for 2 s after the words."""
    front = np.concatenate([silence(start), at_level(words), silence(2)])
    return front + at_level(talk(len(front) / RATE), -decibels)


def obeyed(results):
    return [result for result in results if result.status == "accepted"]


@pytest.mark.parametrize(("decibels", "start"), [(18, 4), (30, 4), (24, 26.3)])
def test_a_command_is_heard_over_quieter_talk_with_its_own_times(home, decibels, start):
    words = trimmed("2-temperature")
    [result] = obeyed(hear(home, over_talk(words, decibels, start)))
    assert result.slots == {"degrees": 26}
    assert (result.start, result.end) == pytest.approx((start, start + len(words) / RATE), abs=0.2)


@pytest.mark.parametrize(("decibels", "start"), [(30, 4), (24, 26.3)])
def test_the_mixtures_hear_a_command_with_no_number_over_quieter_talk(decibels, start):
    words = trimmed("3-curtain")
    [result] = obeyed(hear(Recognizer(model="zh-classic"), over_talk(words, decibels, start)))
    assert result.text == CURTAIN
    assert (result.start, result.end) == pytest.approx((start, start + len(words) / RATE), abs=0.2)


def test_the_result_does_not_wait_for_the_talk_to_stop(home):
    def delay(audio):
        blocks = samples(audio[: len(audio) // 320 * 320]).reshape(-1, 320)
        found = [(n + 1) * 0.02 - result.end for n, block in enumerate(blocks) for result in obeyed(home.feed(block))]
        home.flush()
        return found

    [quiet], [talking] = (delay(over_talk(trimmed("2-temperature"), decibels)) for decibels in (200, 24))
    assert quiet < 0.42
    assert talking < quiet + 0.15


@pytest.mark.parametrize("method", METHODS[:2])
def test_an_enrolled_word_is_heard_over_quieter_talk(tmp_path, method):
    words = {name: [take_of(name, 0), take_of(name, 1)] for name in ("4-timer", "3-curtain")}
    write_profile(Profile("", method, words), tmp_path / "p")
    results = hear(Recognizer(profile=tmp_path / "p"), over_talk(trimmed("4-timer"), 26))
    assert accepted(results) == ["4-timer"]


def test_talk_that_does_not_stop_is_rejected_at_a_readable_rate(home):
    results = hear(home, talk(40))
    assert {result.status for result in results} == {"rejected"}
    assert 2 <= len(results) <= 10


def test_talk_with_nothing_like_a_command_is_too_long(tmp_path):
    results = hear(Recognizer(["开灯关窗" * 16]), talk(23))
    assert (results[0].reason, results[0].text) == ("too_long", "")


@pytest.mark.parametrize("sections", ["", "anywhere: [light]"])
def test_only_an_intent_that_may_be_anywhere_is_obeyed_inside_a_sentence(tmp_path, sections):
    recognizer = Recognizer(grammar(tmp_path, sections))
    inside = [accepted(hear(recognizer, talk(2), at_level(trimmed(name)), talk(2))) for name in ("1-light", "air-on")]
    assert inside == [[LIGHT] * bool(sections), []]


@pytest.mark.parametrize(("model", "threshold"), [("zh", 0.5), ("zh-classic", 0.3)])  # mixtures are never very sure
@pytest.mark.parametrize("names", [("light-show", "timer-two"), ("timer-two", "light-show", "timer-two")])
def test_commands_in_one_breath_come_in_order(model, threshold, names):
    texts = {"light-on": "开灯", "timer-two": "定时两分钟", "light-show": "开灯光秀"}  # all in one voice
    results = hear(
        Recognizer([*texts.values(), AIR, LIGHT], model=model, threshold=threshold), *map(trimmed, names), silence(1)
    )
    assert [(result.status, result.text) for result in results] == [("accepted", texts[name]) for name in names]


def test_a_command_must_be_surer_in_one_breath_with_another_than_alone():
    recognizer, first, second = Recognizer(["开灯光秀", "定时两分钟"]), trimmed("light-show"), trimmed("timer-two")
    alone, after = (hear(recognizer, *pieces, second)[-1].confidence for pieces in ([], [first]))
    assert np.log(alone / (1 - alone)) - np.log(after / (1 - after)) > 0.5


@pytest.mark.parametrize(("longer", "obeyed_too"), [("关闭", False), ("", True)])
def test_the_end_of_another_intents_sentence_is_never_a_second_command(tmp_path, longer, obeyed_too):
    """It may share the first one's verb, as in "turn off the fan and the lamp"."""
    commands = "show: 开灯光秀, timer: 定时两分钟" + f", other: {longer}定时两分钟" * bool(longer)
    recognizer = Recognizer(grammar(tmp_path, "", commands))
    assert ("定时两分钟" in accepted(hear(recognizer, trimmed("light-show"), trimmed("timer-two")))) == obeyed_too
    assert accepted(hear(recognizer, trimmed("timer-two"))) == ["定时两分钟"]


def test_enrolled_words_in_one_breath(tmp_path):
    words = {name: [take_of(name, 0), take_of(name, 1)] for name in ("4-timer", "3-curtain")}
    write_profile(Profile("", METHODS[0], words), tmp_path / "p")
    assert accepted(hear(Recognizer(profile=tmp_path / "p"), *(at_level(trimmed(name)) for name in words))) == [*words]


def test_neither_is_obeyed_if_the_sentence_goes_on(home):
    assert accepted(hear(home, *(at_level(trimmed(name)) for name in ("1-light", "2-temperature", "5-talk")))) == []


@pytest.mark.parametrize(("pause", "outcome"), [(0.3, "negated"), (0.6, "negated"), (1, "negated"), (2, None)])
def test_a_negation_holds_across_a_pause(pause, outcome):
    last = hear(Recognizer([AIR, LIGHT]), at_level(dont()), silence(pause), at_level(trimmed("air-on")))[-1]
    assert (last.text, last.reason) == (AIR, outcome)


def enrolled(tmp_path, *pieces):
    """With no grammar."""
    write_profile(
        Profile("", METHODS[0], {AIR: [samples(np.concatenate([silence(0.3), *pieces, silence(0.3)]))]}), tmp_path / "p"
    )
    return Recognizer(profile=tmp_path / "p")


@pytest.mark.parametrize("pause", [0, 0.6])
def test_an_enrolled_phrase_can_be_negated(tmp_path, pause):
    recognizer, words = enrolled(tmp_path, at_level(trimmed("air-on"))), at_level(trimmed("air-on"))
    assert accepted(hear(recognizer, words)) == [AIR]
    results = hear(recognizer, at_level(dont()), silence(pause), words)
    assert (accepted(results), results[-1].reason) == ([], "negated")


def test_an_enrolled_phrase_must_match_in_every_part(tmp_path):
    whole = at_level(trimmed("2-temperature"))
    recognizer, start, other = enrolled(tmp_path, whole), RATE // 4, at_level(trimmed("5-talk"))[: RATE // 4]
    assert accepted(hear(recognizer, whole)) == [AIR]
    assert accepted(hear(recognizer, whole[start:])) == []
    assert accepted(hear(recognizer, whole[: 2 * start], other, whole[3 * start :])) == []
    assert accepted(hear(recognizer, silence(0.5), other, whole)) == []


@pytest.mark.parametrize("lead", [0, 0.3, 0.6])
def test_a_softer_negation_at_the_start_of_a_stream_is_not_background(lead):
    pieces = silence(lead), at_level(dont(), -8), silence(0.3), at_level(trimmed("air-on"))
    assert hear(Recognizer([AIR, LIGHT]), *pieces)[-1].reason == "negated"


def test_an_earlier_command_does_not_make_a_faint_syllable_background(home):
    assert accepted(hear(home, clip("1-light"), clip("2-temperature"))) == [LIGHT, TEMPERATURE]


def test_a_faint_negation_is_someone_elses():
    results = hear(Recognizer([AIR, LIGHT]), at_level(dont(), -30), silence(0.2), at_level(trimmed("air-on")))
    assert accepted(results) == [AIR]


@pytest.mark.parametrize(
    ("timing", "pause", "is_heard"),
    [("", 0.95, True), ("", 1.5, False), ("timing: {pause: 2}", 1.8, True), ("timing: {pause: 0.3}", 0.7, False)],
)
def test_a_speaker_may_pause_inside_a_command(tmp_path, timing, pause, is_heard):
    recognizer = Recognizer(grammar(tmp_path, timing, "both: 开灯定时两分钟"))
    results = hear(recognizer, trimmed("light-on"), silence(pause), trimmed("timer-two"))
    assert accepted(results) == ["开灯定时两分钟"] * is_heard


@pytest.mark.parametrize(("pause", "status"), [(0.1, "rejected"), (0.5, "accepted")])
def test_words_between_the_wake_phrase_and_a_command_are_of_its_sentence_unless_a_pause_follows(pause, status):
    """They may be the device's reply, or "did you"."""
    words = at_level(trimmed("5-talk")[: RATE // 2])
    pieces = at_level(trimmed("wake")), silence(0.2), words, silence(pause), at_level(trimmed("air-on"))
    wake, *_, last = hear(Recognizer([AIR], wake=WAKE), *pieces)
    assert (wake.status, last.status, last.wake) == ("wake", status, WAKE)


def test_a_follow_up_needs_no_wake(tmp_path):
    recognizer = Recognizer(grammar(tmp_path, f"wake: [你好电脑, {WAKE}]\ntiming: {{wake: 2, follow_up: 3}}"))
    pieces = [trimmed("wake-air-on"), silence(2.5), trimmed("1-light"), silence(3.5), trimmed("air-on"), silence(1)]
    results = hear(recognizer, *pieces, trimmed("wake"), silence(2.5), trimmed("air-on"))
    assert [(result.reason or result.status, result.wake) for result in results] == [
        ("wake", WAKE), ("accepted", WAKE), ("accepted", WAKE), ("timeout", WAKE), ("no_wake", None),
        ("wake", WAKE), ("timeout", WAKE), ("no_wake", None),
    ]  # fmt: skip


def test_an_intents_own_threshold_takes_the_place_of_the_recognizers(tmp_path):
    path = grammar(tmp_path, "thresholds: {air: 1, curtain: 0.1}", f"air: {AIR}, light: {LIGHT}, curtain: {CURTAIN}")
    pieces = [piece for name in ("air-on", "1-light", "3-curtain") for piece in (trimmed(name), silence(1.5))]
    assert accepted(hear(Recognizer(path), *pieces)) == [LIGHT, CURTAIN]
    assert accepted(hear(Recognizer(path, threshold=1), *pieces)) == [CURTAIN]


def test_a_number_just_outside_its_range_is_rejected(tmp_path):
    [result] = hear(Recognizer(grammar(tmp_path, "", "heat: '空调调到{16..25:degrees}度'")), trimmed("2-temperature"))
    assert (result.status, result.reason, result.slots, result.confidence) == ("rejected", "out_of_range", {}, 0)
