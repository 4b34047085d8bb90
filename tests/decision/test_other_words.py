"""Real words as a command's rivals, and the whole sentence, on made-up scores."""

import numpy as np
import pytest
from made_up import chain, decode, engine_for, said

from voicecmd._core import lib
from voicecmd.core.evidence import evidence_of
from voicecmd.errors import ModelError
from voicecmd.training.confidence.word_list import word_section
from voicecmd.training.data.states import states_of
from voicecmd.training.model_file import Confidence, changed

WORDS = {"他": 1e-2, "书房": 1e-3, "明天": 1e-3, "空调": 1e-4, "新": 1e-3, "请": 1e-3, "高": 1e-3, "低": 1e-4}
BEFORE, AFTER, INSIDE = lib.VC_CONFIDENCE_WORDS_BEFORE, lib.VC_CONFIDENCE_WORDS_AFTER, lib.VC_CONFIDENCE_WORDS_INSIDE
AIR = "da3 kai1 kong1 tiao2"


def with_words(model, words=WORDS):
    """Its confidence goes by the other words and the lead alone."""
    weights = np.zeros(lib.VC_CONFIDENCE_FEATURES + 1)
    weights[[BEFORE, AFTER, INSIDE, lib.VC_CONFIDENCE_LEAD, -1]] = -1, -1, -1, 1, 3
    sections = {b"TONE": b"", b"WRDS": word_section(words, states_of(model))}
    return changed(model, sections | Confidence(weights=weights).sections())


@pytest.fixture(scope="module")
def worded(model):
    return with_words(model)


def gains(model, commands, logits):
    """The result, and in nats what other words gain before, after and inside its command."""
    engine = engine_for(model, commands, 0.5)
    return decode(engine, logits), evidence_of(engine).features[[BEFORE, AFTER, INSIDE]] ** 2 - 6


@pytest.mark.parametrize(
    ("pinyin", "place"),
    [
        (AIR, None),
        (f"ta1 {AIR}", 0),
        (f"ming2 tian1 ta1 {AIR}", 0),
        (f"{AIR} ming2 tian1", 1),
        ("da3 kai1 xin1 kong1 tiao2", 2),
    ],
)
def test_other_words_are_found_where_they_are_said(worded, pinyin, place):
    result, found = gains(worded, ["打开空调"], said(worded, pinyin))
    assert (result.status, result.text) == ("accepted" if place is None else "rejected", "打开空调")
    assert (found.argmax() if found.max() > 10 else None) == place


def test_a_word_takes_the_place_of_one_of_the_commands_by_its_fit_less_its_cost(model):
    logits = said(model, "da3 kai1 shu1/chu2 fang2 de5 deng1")
    own = [state for state in chain(model, "chu2") if state not in chain(model, "shu1")]
    logits[:, own] -= 6
    common, rare, absent = (
        gains(with_words(model, words), ["打开厨房的灯"], logits)
        for words in ({"书": np.exp(-3)}, {"书": np.exp(-9)}, {"他": 0.01})
    )
    assert common[1][2] - rare[1][2] == pytest.approx(6 * 1.5, abs=1)
    assert [result.status for result, _ in (common, absent)] == ["rejected", "accepted"]


@pytest.mark.parametrize(("first", "status"), [("qing3", "accepted"), ("xin1/qing3", "rejected")])
def test_a_filler_counts_only_where_it_beats_real_words(model, worded, first, status):
    logits = said(model, f"{first} {AIR}")
    logits[:, chain(model, "xin1")] += 1.5
    assert gains(worded, ["打开空调"], logits)[0].status == status
    assert gains(with_words(model, {"他": 0.01}), ["打开空调"], logits)[0].status == "accepted"


def test_a_filler_that_another_word_fits_only_a_little_better_still_counts(model, worded):
    logits = said(model, f"xin1/qing3 {AIR}")
    logits[:, chain(model, "xin1")] += 0.5
    assert gains(worded, ["打开空调"], logits)[0].status == "accepted"


def test_a_filler_is_not_blamed_for_the_word_beside_it(model):
    """请坐 fits the first two syllables best, for the sake of the second."""
    worded = with_words(model, {"请坐": 0.01, "请": 0.001})
    logits = said(model, "qing3 da3/zuo4 kai1 kong1 tiao2")
    logits[:, chain(model, "zuo4")] += 1.8
    before, _, inside = gains(worded, ["打开空调"], logits)[1]
    assert before <= 0 and inside > 10


@pytest.mark.parametrize(("verb", "intent"), [("dao4", "音量调到二十"), ("gao1", None), ("di1", None)])
def test_raise_by_is_not_taken_for_set_to(worded, verb, intent):
    assert gains(worded, ["音量调到二十"], said(worded, f"yin1 liang4 tiao2 {verb} er4 shi2"))[0].intent == intent


def test_a_sentence_longer_than_the_score_log_is_searched_as_far_as_that_goes(worded):
    text, pinyin = "开灯关窗" * 12, "kai1 deng1 guan1 chuang1 " * 12
    assert gains(worded, [text], said(worded, pinyin))[0].status == "accepted"
    assert gains(worded, [text], said(worded, f"{pinyin} ming2 tian1"))[0].status == "rejected"


@pytest.mark.parametrize(("at", "data"), [(0, b"\xff"), (4, b"\xff"), (8, b"\0\0"), (14, b"\xff\xff")])
def test_a_damaged_word_list_is_refused(worded, at, data):
    """Its weight, its count, a node that is its own child, and a state that the model lacks."""
    words = worded.sections[b"WRDS"]
    with pytest.raises(ModelError):
        changed(worded, {b"WRDS": words[:at] + data + words[at + len(data) :]})
