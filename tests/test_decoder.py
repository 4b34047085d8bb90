"""The decoder and the confidence, on made-up scores, against an exhaustive search in floating point."""

import numpy as np
import pytest
from support import pointer

from voicecmd import container
from voicecmd._core import ffi, lib
from voicecmd.engine import Engine
from voicecmd.grammar import compile_grammar
from voicecmd.units import STATES_PER_UNIT, UNITS, parse_syllable

STATES = sum(STATES_PER_UNIT)
FIRST = dict(zip(UNITS, np.cumsum([0, *STATES_PER_UNIT]), strict=False))


def states_of(pinyin):
    initial, final, _ = parse_syllable(pinyin)
    return [FIRST[initial], FIRST[initial] + 1, FIRST[final], FIRST[final] + 1, FIRST[final] + 2]


def said(pinyin, noise=0.0, seed=0):
    """Logits in which each state of each syllable stands out for a few frames. A dot is a pause."""
    rng, frames = np.random.default_rng(seed), []
    for syllable in f". {pinyin} .".split():
        for state in [0] * 5 if syllable == "." else states_of(syllable):
            frames += [(state, int(syllable[-1]) if state else 1)] * rng.integers(1, 4)
    logits = rng.normal(0, noise, (len(frames), STATES + 5))
    for row, (state, tone) in zip(logits, frames, strict=True):
        row[[state, STATES + tone - 1]] += 9
    return np.rint(logits * 256) / 256  # the decoder's own step; a coarser one would make paths tie


def decode(engine, logits):
    fixed = np.rint(logits * 4096).astype(np.int32)
    return engine.describe(lib.vc_probe_decode(engine.handle, pointer(fixed), len(fixed)))


def engine_for(model, grammar, threshold=0):
    return Engine(model, compile_grammar(grammar, model), threshold)


def section(model, tag, kind):
    return np.frombuffer(container.unpack(bytes(ffi.buffer(model.memory, model.size)))[tag], kind)


def float_search(model, logits, pinyin):
    """The best alignment of one command: its score, and each frame's score and place (0 a pause, then units)."""
    tone_weight, worst_state, worst_tone, worst_pause, pause_cost, _ = section(model, b"SRCH", "<i4") / 256
    ratios = logits[:, :STATES] - logits[:, :STATES].max(axis=1, keepdims=True)
    tones = tone_weight * np.maximum(logits[:, STATES:] - logits[:, STATES:].max(axis=1, keepdims=True), -worst_tone)
    columns, units = [np.maximum(ratios[:, 0], -worst_pause)], [0]
    for n, syllable in enumerate(pinyin.split()):
        for k, state in enumerate(states_of(syllable)):
            columns.append(np.maximum(ratios[:, state], -worst_state) + (k > 1) * tones[:, int(syllable[-1]) - 1])
            units.append(2 * n + 1 + (k > 1))
        columns.append(columns[0])
        units.append(0)
    emitted, last = np.transpose(columns), len(units) - 1
    free = {last, *(6 * len(other.split()) for other in COMMANDS.values() if pinyin.startswith(other))}  # at an end
    paths = {0: (0.0, [])}
    for frame in emitted:
        moved = {}
        for place, (score, path) in paths.items():
            for to in (place, place + 1, *[place + 2] * (place % 6 == 5)):
                if to <= last:
                    total = score + frame[to] - pause_cost * (to != place and to % 6 == 0 and to not in free)
                    if to not in moved or total > moved[to][0]:
                        moved[to] = total, [*path, to]
        paths = moved
    score, path = max(paths.get(end, (-np.inf, [])) for end in (last - 1, last))
    return score, emitted[np.arange(len(path)), path], np.array(units)[np.array(path, int)]


# One reading each, and no tone changes, so that the search above covers the same paths as the graph.
COMMANDS = {
    "开灯": "kai1 deng1",
    "关灯": "guan1 deng1",
    "开灯光": "kai1 deng1 guang1",
    "开窗": "kai1 chuang1",
    "灯光": "deng1 guang1",
}


@pytest.mark.parametrize("seed", range(15))
def test_search_and_confidence_match_floating_point(model, seed):
    engine = engine_for(model, list(COMMANDS))
    logits = said([*COMMANDS.values()][seed % 5].replace(" ", " . ", seed % 2), noise=3.5, seed=seed)
    result = decode(engine, logits)
    searches = {text: float_search(model, logits, pinyin) for text, pinyin in COMMANDS.items()}
    assert result.text == max(searches, key=lambda text: searches[text][0])

    _, scores, places = searches[result.text]
    units = [model.units[unit] for syllable in result.pinyin.split() for unit in parse_syllable(syllable)[:2]]
    statistics = section(model, b"UNIT", "<i2").reshape(-1, 4)[units, 2:] / 256
    ratios = np.array([scores[places == n + 1].mean() for n in range(len(units))])
    normalized = (ratios - statistics[:, 0]) / statistics[:, 1]  # equation 5-19
    unexplained = ((logits[:, 1:STATES].max(axis=1) > logits[:, 0]) & (places == 0)).sum()
    syllables = len(units) / 2
    clues = [
        normalized.mean(),
        normalized.min(),
        *np.log2([syllables, 1 + (unexplained / 4) ** 2, (places > 0).sum() / syllables]),
    ]
    found, found_clues = np.zeros((128, 3), np.int32), np.zeros(5, np.int32)
    assert lib.vc_probe_evidence(engine.handle, pointer(found), pointer(found_clues)) == len(units)
    assert found[: len(units), 1].tolist() == np.bincount(places)[1:].tolist()
    assert found_clues / 256 == pytest.approx(clues, abs=0.05)
    logit = section(model, b"CONF", "<i4") / 256 @ [*clues, 1]
    assert result.confidence == pytest.approx(1 / (1 + np.exp(-logit)), abs=0.02)


def test_a_tone_alone_tells_two_commands_apart(model):
    engine = engine_for(model, ["买灯", "卖灯"])
    assert decode(engine, said("mai3 deng1")).text == "买灯"
    assert decode(engine, said("mai4 deng1")).text == "卖灯"


@pytest.mark.parametrize(
    ("text", "cited", "spoken", "wrong"),
    [
        ("洗澡", "xi3 zao3", "xi2 zao3", "xi4 zao3"),
        ("一岁", "yi1 sui4", "yi2 sui4", "yi4 sui4"),
        ("一首", "yi1 shou3", "yi4 shou3", "yi2 shou3"),
        ("不用", "bu4 yong4", "bu2 yong4", "bu1 yong4"),
        ("洗衣", "xi3 yi1", "xi3 yi1", "xi2 yi1"),
    ],
)
def test_tone_sandhi_costs_nothing(model, text, cited, spoken, wrong):
    engine = engine_for(model, [text])
    as_cited, as_spoken, as_wrong = (decode(engine, said(pinyin)) for pinyin in (cited, spoken, wrong))
    assert as_spoken.pinyin == cited
    assert as_spoken.confidence == as_cited.confidence > as_wrong.confidence


def test_slots_are_filled_across_pauses(model):
    result = decode(engine_for(model, None), said("yin1 liang4 . tiao2 dao4 . . jiu3 shi2 . ba1"))
    assert (result.intent, result.slots, result.text) == ("set_volume", {"percent": 98}, "音量调到九十八")


def test_sixty_four_syllables_fit(model):
    text = "开灯关窗" * 16
    assert decode(engine_for(model, [text]), said("kai1 deng1 guan1 chuang1 " * 16)).text == text


def test_the_right_command_survives_when_the_search_is_full(model):
    characters = "开关灯窗天山东西风光江湖春秋冬"
    commands = [a + b + c for a in characters for b in characters for c in characters]
    engine = engine_for(model, commands)
    for seed in range(5):
        assert decode(engine, said("chun1 jiang1 feng1", noise=2.5, seed=seed)).text == "春江风"


def test_too_few_frames_for_any_command_is_no_match(model):
    result = decode(engine_for(model, ["开灯关窗" * 4]), said("kai1"))
    assert (result.status, result.reason, result.text, result.confidence) == ("rejected", "no_match", "", 0)
