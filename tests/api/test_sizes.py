"""Which size of model is chosen, and what a large one may not be used for."""

import itertools
import mmap

import numpy as np
import pytest
from made_up import decode, engine_for, said
from support import clip, hear, json_lines, silence

from tests.native.made_up import transformer
from voicecmd import AudioWarning, Recognizer
from voicecmd.assembly import build_tables
from voicecmd.core import engine
from voicecmd.core.defaults import small_models
from voicecmd.core.model import load_model


@pytest.fixture
def large(tmp_path):
    (tmp_path / "large.vcm").write_bytes(transformer().data)
    return tmp_path / "large.vcm"


@pytest.mark.parametrize(("phrase", "language"), [("打开客厅的灯", "zh"), ("turn on the light", "en")])
def test_the_default_is_large_but_for_firmware_and_the_cache_keeps_them_apart(phrase, language):
    for _ in range(2):
        assert build_tables([phrase], None).model.name == f"{language}-large"
        with small_models():
            assert build_tables([phrase], None).model.name == language


def test_export_says_that_it_uses_the_small_model_and_refuses_a_large_one(cli, large, tmp_path):
    done = cli("export", "-o", "bundle")
    assert (done.returncode, "the smaller model, zh." in done.stderr) == (0, True)
    for verb in ["export", "-o", "other"], ["export", "--target", "web", "-o", "other"], ["firmware"]:
        done = cli(*verb, "--model", large)
        assert (done.returncode, "Use --model zh." in done.stderr, (tmp_path / "other").exists()) == (2, True, False)


def test_check_gives_the_small_models_needs_for_firmware(cli, large):
    assert json_lines(cli("check", "--json", "--model", large).stdout) == json_lines(cli("check", "--json").stdout)


def test_a_large_model_finds_a_masked_command_that_firmwares_search_has_no_room_for(large, model):
    others = [bytes([0xB0 + n // 94, 0xA1 + n % 94]).decode("gb2312") * 2 for n in range(0, 3600, 8)]
    clear, masked = said(model, "da3 kai1 ke4 ting1 de5 deng1"), slice(12, 24)  # the first syllable
    engines, right = [engine_for(size, ["打开客厅的灯", *others]) for size in (model, load_model(large))], np.zeros(2)
    for seed in range(20):
        logits = clear.copy()
        logits[masked] = np.random.default_rng(seed).normal(clear[masked] / 10, 2)
        right += [decode(one, logits).text == "打开客厅的灯" for one in engines]
    assert right[0] < 10 < 16 < right[1]


def test_the_demo_names_its_model(cli):
    assert "the model zh-large" in cli("demo").stderr


@pytest.mark.filterwarnings("error")
def test_a_cpu_that_falls_behind_is_told_once_to_use_the_small_model(large, monkeypatch):
    recognizer, small = Recognizer(model=large), Recognizer(model="zh")
    monkeypatch.setattr(engine.time, "monotonic", itertools.count(step=0.9).__next__)
    for _ in range(20):
        recognizer.feed(silence(1))
    monkeypatch.setattr(engine.time, "monotonic", itertools.count(step=1.5).__next__)
    with pytest.warns(AudioWarning, match="does not keep up .* --model zh") as given:
        for _ in range(20):
            recognizer.feed(silence(1))
            small.feed(silence(1))
    assert len(given) == 1


def test_a_large_file_is_mapped_and_hears_as_a_copy_does(large, tmp_path):
    (tmp_path / "padded.vcm").write_bytes(load_model(large).changed({b"XTRA": bytes(9 << 20)}).data)
    assert isinstance(load_model(tmp_path / "padded.vcm").data, mmap.mmap)
    mapped, read = (hear(Recognizer(model=path), clip("1-light")) for path in (tmp_path / "padded.vcm", large))
    assert mapped == read != []
