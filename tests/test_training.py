"""The trainer, end to end on the synthetic clips, and its network against the core's."""

import dataclasses
import itertools
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec

import numpy as np
import pytest
from support import ROOT, clip, clip_path, need, pointer

from voicecmd import Recognizer, container
from voicecmd._core import ffi, lib
from voicecmd.datasets import Row, read_set
from voicecmd.engine import Engine
from voicecmd.errors import TrainingError
from voicecmd.features import extract, pitch_hz
from voicecmd.grammar import compile_grammar
from voicecmd.model import Model
from voicecmd.units import Syllable, parse_syllable

if not find_spec("torch"):
    need(False, "PyTorch: install the extra `train`")

import torch

from voicecmd.training import alignment, calibration, examples, fitting, quantize, trainer
from voicecmd.training.corpus import Corpus
from voicecmd.training.network import Network
from voicecmd.training.recipe import Recipe, read_recipe
from voicecmd.training.transcripts import UNKNOWN_TONE, transcribe
from voicecmd.training.voices import revoiced

SAID = {"1-light": "打开客厅的灯", "4-timer": "定时十五分钟", "3-curtain": "把卧室的窗帘关上", "light-on": "开灯"}


def write_set(path, speakers=1):
    rows = [f"{clip_path(name)}\ts{n}\t{text}" for n in range(speakers) for name, text in SAID.items()]
    path.write_text("\n".join(["audio\tspeaker\ttext", *rows]), encoding="utf-8")
    return path


@pytest.mark.parametrize("frames", [1, 7, 90])
def test_the_int8_network_matches_the_float_one(frames):
    torch.manual_seed(0)
    network = Network(blocks=9, channels=128)
    inputs = extract(clip("1-light"))[15 : 15 + frames]
    row = examples.Row(inputs.astype(np.float32), np.ones((len(inputs), 1), np.float32), None, None)
    offsets = np.linspace(-1, 1, alignment.STATES, dtype=np.float32)
    model = Model(quantize.model_file(quantize.quantized(network, offsets, [row]), quantize.Confidence()), "test")
    engine = Engine(model, compile_grammar(["开灯"], model))
    found = np.zeros((len(inputs), alignment.STATES + 5), np.int32)
    lib.vc_probe_network(engine.handle, pointer(inputs), len(inputs), pointer(found))
    expected = network(torch.from_numpy(row.features), torch.from_numpy(row.present)).detach().numpy()
    expected = np.delete(expected, alignment.STATES, axis=1) + np.pad(offsets, (0, 5))
    assert np.sqrt(np.mean((found / 4096 - expected) ** 2)) < 0.02 * expected.std()


def test_batched_viterbi_finds_the_best_of_all_paths():
    rng = np.random.default_rng(0)
    chains = [alignment.chain([parse_syllable(s) for s in text.split()]) for text in ("ni3 hao3", "kai1", "yi1 er4")]
    scores = [rng.normal(0, 2, (frames, alignment.STATES)).astype(np.float32) for frames in (14, 8, 10)]
    for score, chain, found in zip(scores, chains, alignment.viterbi(scores, chains, 1.0), strict=True):
        candidates = []
        for pauses in itertools.product([0, 1], repeat=len(chain) // 6 + 1):
            places = [place for place in range(len(chain)) if place % 6 or pauses[place // 6]]
            for cuts in itertools.combinations(range(1, len(score)), len(places) - 1):
                path = np.repeat(places, np.diff([0, *cuts, len(score)]))
                candidates.append((score[np.arange(len(score)), chain[path]].sum() - sum(pauses[1:-1]), path.tolist()))
        assert found.tolist() == max(candidates)[1]


def test_silence_is_taken_back_from_the_edges_of_a_syllable():
    path = np.repeat([0, 1, 2, 3, 4, 5, 7, 8, 9, 10, 11], [2, 8, 1, 1, 1, 2, 3, 1, 1, 1, 9])
    loud = np.repeat([0, 1, 0, 1, 0], [7, 8, 3, 7, 5]).astype(np.float32)  # the gap in the middle is a stop's closure
    expected = np.repeat([0, 1, 2, 3, 4, 5, 7, 8, 9, 10, 11, 12], [7, 3, 1, 1, 1, 2, 3, 1, 1, 1, 4, 5])
    assert alignment.with_pauses_restored(path, loud).tolist() == expected.tolist()


def test_it_learns_its_commands_from_a_flat_start(tmp_path):
    recipe = Recipe({write_set(tmp_path / "set.tsv", speakers=16): 0}, steps=200, rows=1, blocks=2, channels=64)
    trainer.train_model(recipe, tmp_path / "m.vcm", tmp_path / "work")
    recognizer = Recognizer([*SAID.values(), "打开卧室的灯", "定时十分钟"], model=tmp_path / "m.vcm", threshold=0)
    assert {name: recognizer.recognize(clip_path(name))[0].text for name in SAID} == SAID


def test_a_stopped_run_resumes_to_the_same_model(tmp_path, monkeypatch):
    recipe = Recipe({write_set(tmp_path / "set.tsv"): 0}, steps=6, rows=3, blocks=1, channels=32)
    monkeypatch.setattr(fitting, "_REUSE_GAP", 1)
    monkeypatch.setattr(fitting, "_CHECKPOINT_SECONDS", 0)
    trainer.train_model(recipe, tmp_path / "whole.vcm", tmp_path / "whole")
    update, steps = fitting.Fitting._update, []

    def interrupted_once(self, passes):
        steps.append(self.step)
        if len(steps) == 4:
            raise KeyboardInterrupt
        return update(self, passes)

    monkeypatch.setattr(fitting.Fitting, "_update", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        trainer.train_model(recipe, tmp_path / "resumed.vcm", tmp_path / "work")
    assert not (tmp_path / "resumed.vcm").exists()
    trainer.train_model(recipe, tmp_path / "resumed.vcm", tmp_path / "work")
    assert steps == [0, 1, 2, 3, 3, 4, 5]
    assert (tmp_path / "resumed.vcm").read_bytes() == (tmp_path / "whole.vcm").read_bytes()
    with pytest.raises(TrainingError, match="belongs to a run with other data or settings"):
        trainer.train_model(dataclasses.replace(recipe, steps=7), tmp_path / "resumed.vcm", tmp_path / "work")


def test_confidence_is_fitted_on_speakers_left_out_of_training(tmp_path, monkeypatch, model):
    recipe = Recipe({write_set(tmp_path / "set.tsv", speakers=210): 0}, blocks=1, channels=32)
    monkeypatch.setattr("voicecmd.training.flat_start._SAMPLE", 20)
    monkeypatch.setattr(calibration, "_GRAMMARS", 1)
    shipped = container.unpack(bytes(ffi.buffer(model.memory, model.size)))[b"NETW"]
    with ThreadPoolExecutor(2) as pool:
        corpus = Corpus(recipe, tmp_path, pool)
        run = fitting.Fitting(recipe, corpus, tmp_path / "checkpoint.pt", pool)
        confidence = calibration.Calibration(corpus, run.alignment, run.augmenter, shipped).fit(pool, 1)
    assert not {c.speaker for c in corpus.held_out} & {c.speaker for c in corpus.training}
    # With four sentences, what must be rejected is a command with more words around it.
    assert confidence.weights[3] < -0.5
    assert confidence.weights != list(quantize.Confidence().weights)
    assert confidence.means.std() > 0


def test_logistic_regression_recovers_its_weights():
    rng = np.random.default_rng(0)
    clues = rng.normal(size=(40000, 2))
    is_right = rng.random(40000) < 1 / (1 + np.exp(-(clues @ [2, -1] + 0.5)))
    bias = 0.5 - np.log(calibration._FALSE_ACCEPT_WEIGHT)
    assert calibration.logistic_weights(clues, is_right) == pytest.approx([2, -1, bias], abs=0.08)


def test_revoicing_moves_pitch_and_tempo():
    audio = clip("2-temperature")
    before = pitch_hz(extract(audio))
    changed = revoiced(audio / np.float32(2), before, 1.5, 0.8, np.random.default_rng(0))
    after = pitch_hz(extract(changed.astype(np.int16)))
    assert len(changed) == int(len(audio) / 0.8)
    assert np.median(after[after > 0]) == pytest.approx(1.5 * np.median(before[before > 0]), rel=0.06)


def test_labels_have_the_tones_as_spoken():
    _, syllables = transcribe(Row("", None, "", "你好，我不是一天", ""))
    assert [syllable.tone for syllable in syllables] == [2, 3, 3, 2, 4, UNKNOWN_TONE, 1]
    assert transcribe(Row("", None, "", "", "Yu2 zhi4"))[1] == [Syllable("_v", "v", 2), Syllable("zh", "iii", 4)]


def test_a_set_as_a_spreadsheet_saves_it(tmp_path):
    (tmp_path / "a.tsv").write_bytes('Text\t AUDIO\tSpeaker\r\n\t\t\r\n"开灯"\tclips\\a.wav\t甲\r\n'.encode("gbk"))
    assert read_set(tmp_path / "a.tsv") == [Row(f"{tmp_path / 'a.tsv'}:3", tmp_path / "clips/a.wav", "甲", "开灯", "")]


def test_the_shipped_recipe_uses_no_dev_data(tmp_path):
    recipe = read_recipe(ROOT / "models/zh.yaml", tmp_path)
    assert all("train" in path.relative_to(tmp_path).parts for path in (*recipe.sets, recipe.noise, recipe.rooms))


def test_the_command(cli, tmp_path):
    write_set(tmp_path / "set.tsv")
    (tmp_path / "r.yaml").write_text("sets: {set.tsv: 1}\nblocks: 1\nchannels: 32\nrows: 1")
    folder = clip_path("light-on").parent
    done = cli("train", "r.yaml", "-o", "m.vcm", "--steps", "2", "--noise", folder, "--rooms", folder)
    assert (done.returncode, done.stdout, "training: 100%" in done.stderr) == (0, "", True)
    assert Recognizer(model=tmp_path / "m.vcm").recognize(clip_path("light-on"))

    (tmp_path / "bad.tsv").write_text(f"audio\tspeaker\ttext\n{clip_path('light-on')}\ts\t开TV", encoding="utf-8")
    before, done = (tmp_path / "m.vcm").read_bytes(), cli("train", "bad.tsv", "-o", "m.vcm")
    assert (done.returncode, "bad.tsv:2: 'TV' is not a pinyin" in done.stderr) == (2, True)
    assert (tmp_path / "m.vcm").read_bytes() == before
