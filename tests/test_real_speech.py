"""Regression floors on recordings of real people. They are skipped where those are absent."""

import numpy as np
import pytest
from support import accepted

from voicecmd import Recognizer
from voicecmd.datasets import read_set


@pytest.fixture(scope="module")
def commands(shared):
    return (shared / "grammars/home-300.txt").read_text(encoding="utf-8").split()


@pytest.mark.parametrize(
    ("name", "best_guess", "right"), [("phrases", 0.97, 0.92), ("lights", 0.9, 0.65), ("words", 0.94, 0.7)]
)
def test_commands_among_300(shared, commands, name, best_guess, right):
    rows = read_set(shared / f"speech/dev/{name}.tsv")
    recognizer = Recognizer([*commands, *(row.text for row in rows)])
    heard = [(row.text, recognizer.recognize(row.audio)) for row in rows]
    assert np.mean([max(results, key=lambda r: r.confidence).text == text for text, results in heard]) >= best_guess
    assert np.mean([accepted(results) == [text] for text, results in heard]) >= right


def test_talk_is_not_obeyed(shared, commands):
    recognizer = Recognizer(commands)
    rows = read_set(shared / "speech/dev/sentences.tsv")  # half an hour
    assert sum(len(accepted(recognizer.recognize(row.audio))) for row in rows) <= 2
