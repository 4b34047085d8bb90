"""Training the large scorer from a tiny made-up Whisper, and its integer form against the float one."""

import copy
import dataclasses
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec

import numpy as np
import pytest
from support import SAID, clip, clip_path, core_scores, hear, need, silence, write_set

from voicecmd import Recognizer
from voicecmd.core.features import DEFAULT_METHODS, extract
from voicecmd.core.model import load_model
from voicecmd.errors import TrainingError

if not find_spec("torch"):
    need(False, "PyTorch: install the extra `train`")

import torch
from safetensors.torch import save_file

from voicecmd.training import trainer
from voicecmd.training.data.examples import Row
from voicecmd.training.data.spectrogram import spectrogram
from voicecmd.training.data.states import States
from voicecmd.training.model_file import Search, new_model
from voicecmd.training.recipe import Recipe, read_recipe
from voicecmd.training.transformer.layers import POSITIONS, Shape, Transformer
from voicecmd.training.transformer.optimizer import Optimizer
from voicecmd.training.transformer.quantize import quantized
from voicecmd.training.transformer.warm_start import transformer_from
from voicecmd.training.transformer.whisper import Whisper, grown_from

STATES, WIDTH = States().count, 64
SCORED = [*range(STATES), *range(STATES + 1, STATES + 6)]  # all outputs but "no tone"


def float_logits(transformer, features):
    with torch.no_grad():
        inputs, places = torch.from_numpy(features.astype(np.float32)), torch.arange(len(features)) % POSITIONS
        return transformer(inputs, torch.ones(len(inputs), 1), places)[:, SCORED].numpy()


def error(found, expected):
    return np.sqrt(np.mean((found - expected) ** 2)) / expected.std()


@pytest.fixture(scope="module")
def features():
    return extract(np.concatenate([clip(name) for name in SAID]))


@pytest.fixture(scope="module")
def pair(features):
    """A transformer whose attention is sharp, and which has an outlier as Whisper has, with its model."""
    torch.manual_seed(0)
    transformer = Transformer(Shape(2 * WIDTH, 96, (8, 0, 3)), STATES + 6)
    for layer in transformer.layers:
        layer.attend.weight.data *= 3
    transformer.second.bias.data[7] = 20
    row = Row(features.astype(np.float32), np.ones((len(features), 1), np.float32), None, None)
    section = quantized(transformer, torch.eye(STATES + 6)[SCORED], STATES, [row])
    return transformer, new_model(DEFAULT_METHODS, States(), Search(), {b"TRNS": section})


@pytest.fixture(scope="module")
def whisper(tmp_path_factory):
    """A folder with the weights of an encoder of two narrow layers, under the published names."""
    torch.manual_seed(0)
    modules = {"conv1": torch.nn.Conv1d(80, WIDTH, 3), "conv2": torch.nn.Conv1d(WIDTH, WIDTH, 3)}
    modules["layer_norm"] = torch.nn.LayerNorm(WIDTH)
    for n in range(2):
        for x in "q", "k", "v", "out":
            modules[f"layers.{n}.self_attn.{x}_proj"] = torch.nn.Linear(WIDTH, WIDTH, x != "k")
        modules |= {f"layers.{n}.{x}_layer_norm": torch.nn.LayerNorm(WIDTH) for x in ("self_attn", "final")}
        modules |= {f"layers.{n}.fc1": torch.nn.Linear(WIDTH, 128), f"layers.{n}.fc2": torch.nn.Linear(128, WIDTH)}
    folder = tmp_path_factory.mktemp("whisper")
    weights = {
        f"model.encoder.{name}.{part}": x for name, one in modules.items() for part, x in one.state_dict().items()
    }
    save_file(weights, folder / "model.safetensors")
    return str(folder)


@pytest.mark.parametrize("frames", [1, 7, 8, 9, 150])
def test_the_integer_transformer_matches_the_float_one(pair, features, frames):
    transformer, model = pair
    inputs = features[15 : 15 + frames]
    expected = float_logits(transformer, inputs)
    assert error(core_scores(model, inputs, STATES + 5)[0], expected) < 0.04
    again = transformer_from(model, [(States(), slice(STATES + 6))], STATES + 6)
    assert error(float_logits(again, inputs), expected) < 0.04


def test_a_frames_logits_wait_for_the_declared_delay_and_no_longer(pair, features):
    model, other = pair[1], features[:96].copy()
    other[8 * 8 - 1 :] = 0  # from a chunk's last frame
    first, second = (core_scores(model, inputs, STATES + 5)[0] for inputs in (features[:96], other))
    assert np.flatnonzero((first != second).any(1))[0] == 8 * 8 - 1 - model.delay == 45


def test_after_an_hour_of_talk_the_logits_are_those_of_the_first_minutes(pair, features):
    period = np.resize(features, (2 * POSITIONS, features.shape[1]))  # a minute, in whole chunks
    logits = core_scores(pair[1], np.tile(period, (62, 1)), STATES + 5)[0].reshape(62, len(period), -1)
    assert np.array_equal(logits[1], logits[60])


def test_the_results_do_not_depend_on_the_blocks_of_audio(pair, tmp_path):
    (tmp_path / "m.vcm").write_bytes(pair[1].data)
    recognizer = Recognizer(list(SAID.values()), model=tmp_path / "m.vcm", threshold=0)
    audio = np.concatenate([piece for name in SAID for piece in (clip(name), silence(2))])
    whole = hear(recognizer, audio)
    assert whole
    for size in (37, 320, 2561):
        pieces = [result for at in range(0, len(audio), size) for result in recognizer.feed(audio[at : at + size])]
        assert pieces + recognizer.flush() == whole


def test_a_new_transformer_begins_near_whispers_convolutions(whisper):
    original, sounds = Whisper(whisper), [clip(name) for name in SAID]
    transformer, seen = grown_from(original, 20, 32, sounds, DEFAULT_METHODS), []
    for module in (original, transformer):
        module.layers[0].register_forward_pre_hook(lambda _, inputs: seen.append(inputs[0].detach().numpy()))
    inputs = torch.from_numpy(extract(sounds[0]).astype(np.float32))
    places = torch.zeros(len(inputs), dtype=torch.long)
    original(torch.from_numpy(spectrogram(sounds[0][: len(inputs) * 320] / np.float32(32768))), places)
    transformer(inputs, torch.ones(len(inputs), 1), places)
    theirs, ours = (x[: len(inputs)] - x[: len(inputs)].mean(0) for x in seen)
    assert error(ours[3:], theirs[2:-1]) < 0.5  # it looks only back, and so is a frame later
    assert transformer.shape.lookaheads == (7, 6)


def descended(transformer, optimizer, steps):
    """The error left in one matrix, whose inputs are far larger along a few directions that no axis follows."""
    torch.manual_seed(1)
    layer = transformer.layers[0].expand
    inputs = torch.randn(256, WIDTH) * torch.logspace(0, -2, WIDTH) @ torch.linalg.qr(torch.randn(WIDTH, WIDTH)).Q
    wanted = 0.005 * torch.randn_like(layer.weight)
    with ThreadPoolExecutor(2) as pool:
        for _ in range(steps):
            for parameter in transformer.parameters():
                parameter.grad = torch.zeros_like(parameter)
            (inputs @ (layer.weight - wanted).T).square().sum().backward()
            optimizer.step(1, pool)
    return (layer.weight - wanted).norm().item()


def started():
    torch.manual_seed(0)
    transformer = Transformer(Shape(WIDTH, 2 * WIDTH, (1,)), 8)
    transformer.layers[0].expand.weight.data.zero_()
    return transformer, Optimizer(transformer)


def test_the_optimizer_learns_faint_directions_that_adam_would_not(monkeypatch):
    rotated = descended(*started(), 60)
    monkeypatch.setattr(torch.linalg, "eigh", lambda m: torch.return_types.linalg_eigh((None, torch.eye(len(m)))))
    assert rotated < 0.5 * descended(*started(), 60)


def test_the_optimizer_resumes_exactly():
    (first, unbroken), (second, resumed) = started(), started()
    descended(first, unbroken, 9)
    second.load_state_dict(first.state_dict())
    resumed.load_state_dict(copy.deepcopy(unbroken.state_dict()))
    assert descended(first, unbroken, 30) == descended(second, resumed, 30)


def test_it_learns_its_commands_and_can_be_trained_further(cli, whisper, tmp_path):
    sets = {write_set(tmp_path / "set.tsv", speakers=4): 0}
    recipe = Recipe(sets, scorer="transformer", encoder=whisper, aligner="zh", steps=250, rows=1, tone_classifier=False)
    trainer.train_model(recipe, tmp_path / "m.vcm", tmp_path / "work")
    assert cli("train", "set.tsv", "--from", "m.vcm", "--steps", "1", "-o", "further.vcm").returncode == 0
    for path in tmp_path / "m.vcm", tmp_path / "further.vcm":
        recognizer = Recognizer([*SAID.values(), "打开卧室的灯", "定时十分钟"], model=path, threshold=0)
        assert {name: recognizer.recognize(clip_path(name))[0].text for name in SAID} == SAID
        assert (load_model(path).kind, load_model(path).delay) == ("transformer", 20)


def test_partners_share_one_run_and_one_encoder(whisper, tmp_path):
    write_set(tmp_path / "zh.tsv")
    (tmp_path / "en.tsv").write_text(f"audio\ttext\n{clip_path('en/1-light')}\tturn on the kitchen light")
    common = (
        f"scorer: transformer\nencoder: {whisper}\nsteps: 2\nrows: 2\nanchor: 0.5\nsentences: 0.5\nlookahead: 240\n"
    )
    for own, other in ("zh", "en"), ("en", "zh"):
        (tmp_path / f"{own}.yaml").write_text(f"{common}sets: {{{own}.tsv: 1}}\naligner: {own}\npartner: {other}.yaml")
    written = set()
    for own in "zh", "en":
        trainer.train_model(read_recipe(tmp_path / f"{own}.yaml", None), tmp_path / f"{own}.vcm", tmp_path / "work")
        written.add((tmp_path / "work/checkpoint.pt").stat().st_mtime_ns)
    zh, en = (load_model(tmp_path / f"{own}.vcm") for own in ("zh", "en"))
    assert (zh.language, en.language, zh.delay, len(written)) == ("zh", "en", 12, 1)
    assert zh.sections[b"TRNS"][20:200000] == en.sections[b"TRNS"][20:200000]


def test_settings_that_cannot_work_are_refused(tmp_path):
    recipe = Recipe({write_set(tmp_path / "set.tsv"): 0}, scorer="transformer", aligner="zh", steps=1)
    for settings, message in [
        ({"encoder": str(tmp_path)}, "cannot get Whisper's encoder"),
        ({"start": "zh"}, "a transformer cannot go on from this model"),
        ({"aligner": "en"}, "cannot align speech in zh"),
        ({"scorer": "network", "anchor": 1}, "are for `scorer: transformer`"),
    ]:
        with pytest.raises(TrainingError, match=message):
            trainer.train_model(dataclasses.replace(recipe, **settings), tmp_path / "m.vcm", tmp_path / "work")
