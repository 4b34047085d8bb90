"""Floors for every shipped model, as rates over the bundled clips at several paces, pitches and levels of noise.

The clips are synthetic and easy, so these say nothing of accuracy. They catch a model that is broken, or that has lost
a whole kind of case, where there are no recordings of real people. Each floor leaves room for another model's slips.
"""

import functools

import numpy as np
import pytest
from support import RATE, SHIPPED, hiss, samples, trimmed

from voicecmd import Recognizer
from voicecmd.core.features import extract, pitch_hz
from voicecmd.training.data.voices import revoiced

# With the built-in grammar: each clip's intent and slots.
COMMANDS = {
    "zh": {
        "1-light": ("turn_on", {"room": "living_room", "device": "灯"}),
        "2-temperature": ("set_temperature", {"degrees": 26}),
        "3-curtain": ("turn_off", {"room": "bedroom", "device": "窗帘"}),
        "4-timer": ("set_timer", {"minutes": 15}),
        "air-on": ("turn_on", {"device": "空调"}),
        "air-on-fillers": ("turn_on", {"device": "空调"}),
        "curtain-accent": ("turn_off", {"room": "bedroom", "device": "窗帘"}),
        "light-on": ("turn_on", {"device": "灯"}),
        "timer-two": ("set_timer", {"minutes": 2}),
        "volume-hundred": ("set_volume", {"percent": 100}),
        "volume-zero": ("set_volume", {"percent": 0}),
    },
    "en": {
        "en/1-light": ("turn_on", {"room": "kitchen", "device": "light"}),
        "en/2-temperature": ("set_temperature", {"degrees": 26}),
        "en-twenty-six": ("set_temperature", {"degrees": 26}),
        "en/3-curtain": ("close", {"room": "bedroom", "cover": "curtains"}),
        "en/4-timer": ("set_timer", {"minutes": 15}),
        "en-living-room": ("turn_on", {"room": "living_room", "device": "light"}),
        "en-thermostat": ("set_temperature", {"degrees": 22}),
    },
}
NOT_COMMANDS = {
    "zh": ["5-talk", "air-on-negated", "long-press", "open-ipad", "phone", "plug-on", "too-hot", "wake"],
    "en": ["en/5-talk", "en-hey-jarvis", "en-negated", "en-reading-lamp", "en-too-hot"],
}
# Commands that are a real word away from a clip, or are only a part of it.
NEARLY = {
    "zh": {
        "1-light": "打开餐厅的灯",
        "2-temperature": "空调调高二十六度",
        "3-curtain": "卧室的窗帘关上",
        "4-timer": "定时十五秒钟",
        "air-on": "开空调",
    },
    "en": {
        "en/1-light": "turn down the kitchen lights",
        "en/3-curtain": "close the bathroom curtains",
        "en/4-timer": "a timer for fifteen minutes",
        "en-living-room": "turn on the living room",
        "en-thermostat": "set the thermostat to twenty degrees",
    },
}
WAKES = {"zh": ("wake", "小智小智"), "en": ("en-hey-jarvis", "hey Jarvis")}
TAKES = [(1, 1, 3), (0.9, 1.05, 10), (1.1, 0.95, 10), (1.05, 1.1, 30), (0.95, 0.9, 30)]  # pace, pitch, noise


@functools.cache
def takes(*names):
    """The clips in one breath, with a quiet room around them, in each way of saying them."""
    said, found = np.concatenate([trimmed(name) for name in names]), []
    pitches = pitch_hz(extract(said))
    for seed, (pace, pitch, noise) in enumerate(TAKES):
        audio = np.pad(revoiced(said.astype(np.float32), pitches, pitch, pace, np.random.default_rng(seed)), RATE // 2)
        found.append(samples(audio + hiss(len(audio) / RATE, noise, seed)))
    return found


def obeyed(recognizer, *names):
    """For each take, the intent and the slots of all that is accepted."""
    heard = [recognizer.feed(audio) + recognizer.flush() for audio in takes(*names)]
    return [[(r.intent, r.slots) for r in results if r.status == "accepted"] for results in heard]


def rates(recognizer, cases):
    """The shares of the takes that are obeyed rightly, and that lead to a wrong action."""
    heard = [(one, right) for names, right in cases for one in obeyed(recognizer, *names)]
    right = np.mean([one == right for one, right in heard])
    wrong = np.mean([any(action not in right for action in one) for one, right in heard])
    print(f"{len(heard)} takes: {right:.2f} right, {wrong:.2f} wrong")
    return right, wrong


@pytest.fixture(params=sorted(SHIPPED.glob("*.vcm")), ids=lambda path: path.stem)
def shipped(request):
    """Its file, its language, and whether it is of mixtures."""
    return request.param, request.param.stem.split("-")[0], request.param.stem.endswith("-classic")


def test_commands_are_obeyed(shipped):
    path, language, is_classic = shipped
    right, wrong = rates(Recognizer(model=path), [([name], [meant]) for name, meant in COMMANDS[language].items()])
    assert right >= (0.45 if is_classic else 0.75)
    assert wrong <= 0.05


def test_other_speech_is_not_obeyed(shipped):
    path, language, _ = shipped
    assert rates(Recognizer(model=path), [([name], []) for name in NOT_COMMANDS[language]])[1] <= 0.1


def test_a_sentence_that_is_a_word_away_from_a_command_is_not_obeyed(shipped):
    path, language, _ = shipped
    recognizer = Recognizer(NEARLY[language].values(), model=path)
    assert rates(recognizer, [([name], []) for name in NEARLY[language]])[1] <= 0.5  # without its words, `en` obeys 0.8


def test_a_command_in_one_breath_with_the_wake_phrase_is_obeyed(shipped):
    path, language, is_classic = shipped
    name, phrase = WAKES[language]
    cases = [([name, command], [meant]) for command, meant in COMMANDS[language].items()]
    cases += [(["wake-air-on"], [COMMANDS["zh"]["air-on"]])] * (language == "zh")
    right, wrong = rates(Recognizer(model=path, wake=phrase), cases)
    assert right >= (0.4 if is_classic else 0.65)
    assert wrong <= 0.05


def test_two_commands_in_one_breath_are_both_obeyed(shipped):
    path, language, is_classic = shipped
    names = list(COMMANDS[language])
    pairs = [(names[n - 1], names[n]) for n in range(len(names))]
    right, wrong = rates(
        Recognizer(model=path), [(pair, [COMMANDS[language][name] for name in pair]) for pair in pairs]
    )
    assert right >= 0.5 or is_classic  # the mixtures reject most of these
    assert wrong <= 0.1
