"""Floors for the shipped models, on recordings of real people. Skipped where those are absent."""

import json
from collections import defaultdict

import numpy as np
import pytest
from support import SHIPPED, accepted

from voicecmd import Recognizer
from voicecmd.audio.recordings import read_file
from voicecmd.datasets import read_set
from voicecmd.profile.store import editing

ZH, EN = SHIPPED / "zh.vcm", SHIPPED / "en.vcm"
both_mandarin = pytest.mark.parametrize("size", [ZH, SHIPPED / "zh-large.vcm"], ids=["small", "large"])
both_english = pytest.mark.parametrize("size", [EN, SHIPPED / "en-large.vcm"], ids=["small", "large"])


@pytest.fixture(scope="module")
def commands(shared):
    return (shared / "grammars/home-300.txt").read_text(encoding="utf-8").split()


@both_mandarin
@pytest.mark.parametrize(
    ("name", "best_guess", "right"), [("phrases", 0.97, 0.95), ("lights", 0.95, 0.75), ("words", 0.965, 0.84)]
)
def test_commands_among_300(shared, commands, size, name, best_guess, right):
    rows = read_set(shared / f"speech/dev/{name}.tsv")
    recognizer = Recognizer([*commands, *(row.text for row in rows)], model=size)
    heard = [(row.text, recognizer.recognize(row.audio)) for row in rows]
    assert np.mean([max(results, key=lambda r: r.confidence).text == text for text, results in heard]) >= best_guess
    assert np.mean([accepted(results) == [text] for text, results in heard]) >= right


def test_talk_is_not_obeyed(shared, commands):
    recognizer = Recognizer(commands, model=ZH)
    rows = read_set(shared / "speech/dev/sentences.tsv")  # half an hour
    assert sum(len(accepted(recognizer.recognize(row.audio))) for row in rows) <= 2


@both_english
def test_english_orders(shared, size):
    recognizer, right, wrong = Recognizer(shared / "grammars/coffee.yaml", model=size), [], []
    for row in read_set(shared / "speech/dev/en-orders.tsv"):
        obeyed = [result.slots for result in recognizer.recognize(row.audio) if result.status == "accepted"]
        right.append(len(obeyed) == 1 and json.loads(row.text).items() <= obeyed[0].items())
        wrong.append(bool(obeyed) and not right[-1])
    assert np.mean(right) >= 0.9
    assert np.mean(wrong) <= 0.04


def test_english_talk_is_not_obeyed(shared):
    recognizer = Recognizer(shared / "grammars/home-en.txt", model=EN)
    rows = read_set(shared / "speech/dev/en-talk.tsv")[::5]  # half an hour
    assert sum(len(accepted(recognizer.recognize(row.audio))) for row in rows) <= 2


@both_mandarin
def test_english_words_enrolled_from_two_takes(shared, size, tmp_path):
    speakers, right = defaultdict(lambda: defaultdict(list)), []
    for row in read_set(shared / "speech/dev/english-words.tsv"):
        speakers[row.speaker][row.text].append(row.audio)
    for takes in speakers.values():
        with editing(tmp_path / "me") as profile:
            profile.words = {word: [read_file(file) for file in files[:2]] for word, files in takes.items()}
        recognizer = Recognizer(model=size, profile=tmp_path / "me")
        right += [accepted(recognizer.recognize(file)) == [word] for word, files in takes.items() for file in files[2:]]
    assert np.mean(right) >= 0.83


@pytest.mark.parametrize(
    ("name", "reason"),
    [("question", "negated"), ("negation-then-pause", "negated"), ("thirty-one-degrees", "out_of_range")],
)
def test_synthetic_speech_that_is_nearly_a_command_is_rejected(shared, name, reason):
    """These are rules, so the model is the frozen one."""
    assert [result.reason for result in Recognizer().recognize(shared / f"cases/{name}.opus")] == [reason]
