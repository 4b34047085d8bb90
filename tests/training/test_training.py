"""Training the network, end to end on the synthetic clips, and its integer form against the float one."""

import dataclasses
import os
import shutil
import socket
import struct
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest
import soundfile
from support import ROOT, SAID, clip, clip_path, core_scores, need, write_set

from voicecmd import Recognizer
from voicecmd.core.features import DEFAULT_METHODS, extract
from voicecmd.core.model import load_model
from voicecmd.errors import ModelError, TrainingError

if not find_spec("torch"):
    need(False, "PyTorch: install the extra `train`")

import torch

from tests.training import compiled_gradients
from voicecmd.training import trainer
from voicecmd.training.data import examples
from voicecmd.training.data.alignment import IGNORED, aligned_by
from voicecmd.training.data.corpus import Corpus
from voicecmd.training.data.states import States, states_of
from voicecmd.training.model_file import Search, changed, new_model
from voicecmd.training.network import quantize
from voicecmd.training.network.layers import Network, Schedule
from voicecmd.training.network.learner import NetworkLearner
from voicecmd.training.network.operations import Dense, depthwise
from voicecmd.training.network.warm_start import network_from
from voicecmd.training.neural import fitting, sequence
from voicecmd.training.neural.batches import batch_of
from voicecmd.training.neural.course import Course
from voicecmd.training.recipe import MOST_TUNING_STEPS, Recipe

UNIT_STATES = States().count


def float_logits(network, inputs):
    """Without the output for "no tone"."""
    logits = network(torch.from_numpy(inputs.astype(np.float32)), torch.ones(len(inputs), 1))
    return np.delete(logits.detach().numpy(), -6, axis=1)


def model_of(network, inputs):
    row = examples.Row(inputs.astype(np.float32), np.ones((len(inputs), 1), np.float32), None, None)
    return new_model(DEFAULT_METHODS, States(), Search(), {b"NETW": quantize.quantized(network, [row])})


@pytest.mark.parametrize("frames", [1, 2, 7, 90])
@pytest.mark.parametrize("half_rate", [False, True])
def test_the_int8_network_matches_the_float_one(frames, half_rate):
    torch.manual_seed(0)
    network = Network(blocks=9, channels=128, states=UNIT_STATES, tones=5)
    network.last.bias.data[:UNIT_STATES] += torch.linspace(-1, 1, UNIT_STATES)  # as the states' priors would
    if half_rate:
        network.halve_rate()
    inputs = extract(clip("1-light"))[15 : 15 + frames]
    model, expected = model_of(network, inputs), float_logits(network, inputs)
    assert np.sqrt(np.mean((core_scores(model, inputs, UNIT_STATES + 5)[0] - expected) ** 2)) < 0.02 * expected.std()
    again = float_logits(network_from(model, States()), inputs)
    assert np.sqrt(np.mean((again - expected) ** 2)) < 0.02 * expected.std()


@pytest.mark.parametrize(
    ("block", "lookahead", "schedule"), [(1, 1, 1), (0, 1, 3), (0, 6, 2)], ids=["last", "unknown", "no frame before"]
)
def test_a_schedule_that_the_core_cannot_follow_is_refused(block, lookahead, schedule):
    network = Network(blocks=2, channels=32, states=UNIT_STATES, tones=5)
    network.blocks[block].lookahead, network.blocks[block].schedule = lookahead, Schedule.EVERY_FRAME
    inputs = extract(clip("1-light"))
    good = model_of(network, inputs)
    heads = [struct.pack("<2hi", lookahead, value, 0)[:4] for value in (0, schedule)]
    section = good.sections[b"NETW"]
    size = 8 + 7 * 32 * 2 + (64 + 32) * 8 + 2 * 64 * 32
    at = 16 + 32 * (8 + 96) + block * size
    assert section[at : at + 4] == heads[0]
    with pytest.raises(ModelError):
        changed(good, {b"NETW": section[:at] + heads[1] + section[at + 4 :]})


@pytest.mark.parametrize("stride", [1, 2])
def test_the_fast_operations_have_the_right_gradients(stride):
    torch.manual_seed(0)
    x, taps = (torch.randn(rows, 3, dtype=torch.float64, requires_grad=True) for rows in (12, 7))
    layer = Dense(3, 2).double()
    assert torch.autograd.gradcheck(
        lambda x, taps, *_: layer(depthwise(x, taps, stride)), (x, taps, *layer.parameters())
    )


def test_compiled_and_in_bfloat16_the_gradients_are_nearly_the_same(tmp_path):
    """In a process and with caches of its own: PyTorch shares them among all of a user's environments."""
    settings = {"TMPDIR": str(tmp_path), "TORCHINDUCTOR_CACHE_DIR": str(tmp_path)}
    program = [sys.executable, compiled_gradients.__file__]
    done = subprocess.run(program, env=os.environ | settings, capture_output=True, text=True)
    if done.returncode == compiled_gradients.UNABLE:
        pytest.skip(f"PyTorch can compile nothing on this machine: {done.stdout}")
    assert done.returncode == 0, done.stderr
    assert 0 < float(done.stdout) < 0.1


def test_without_a_compiler_the_network_is_trained_as_it_is(tmp_path):
    program = (
        "import torch; from voicecmd.training.network import layers; from voicecmd.training.neural import compiling; "
        "net = layers.Network(1, 32, 20, 0); assert compiling.compiled(net, 64, torch.device('cpu')) is net"
    )
    settings = {"CXX": str(tmp_path / "absent"), "TORCHINDUCTOR_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", program], env=os.environ | settings, capture_output=True, text=True)
    assert (done.returncode, "uncompiled" in done.stderr) == (0, True)


def test_the_sequence_loss_is_the_sum_over_all_paths(monkeypatch):
    monkeypatch.setattr(sequence, "_CHUNK", 6)
    torch.manual_seed(0)
    bigram = sequence.StateBigram([np.array([0, 1, 2, 0, 1, 2, 1, 1, 2])], 3, torch.device("cpu"))
    moves = torch.tensor([[1, 1, 0], [0, 1, 1], [0.5, 0.5, 1]]) + sequence._LEAK / 3
    labels, scores = torch.tensor([0, 0, 1, 1, 2, 2]), torch.randn(6, 3, requires_grad=True)
    paths = torch.cartesian_prod(*[torch.arange(3)] * 6)
    wrong = sum(~torch.isin(paths[:, t], labels[max(t - 1, 0) : t + 2]) * 1 for t in range(6))
    totals = (sequence._ACOUSTIC_SCALE * scores)[torch.arange(6), paths].sum(1)
    totals = totals + moves[paths[:, :-1], paths[:, 1:]].log().sum(1)
    expected = (totals + sequence._BOOST * wrong).logsumexp(0) - totals[wrong == 0].logsumexp(0)
    loss = bigram.loss(scores, labels)
    assert loss.item() == pytest.approx(expected.item(), abs=1e-4)
    assert torch.allclose(*(torch.autograd.grad(value, scores)[0] for value in (loss, expected)), atol=1e-4)


def test_frames_without_a_label_teach_the_sequence_loss_nothing():
    bigram = sequence.StateBigram([np.array([0, 1, 2, 0])], 3, torch.device("cpu"))
    labels = torch.tensor([0, 2, 1, IGNORED, IGNORED, 1, 2] * 20)  # with steps that the bigram has never seen
    scores = (100 * torch.randn(len(labels), 3)).requires_grad_()
    bigram.loss(scores, labels).backward()
    assert (scores.grad.isfinite().all(), scores.grad.any(), scores.grad[labels == IGNORED].any()) == (
        True,
        True,
        False,
    )


def learner_of(recipe, work):
    with trainer.workers() as pool:
        course = Course(recipe, Corpus(recipe, work, pool), torch.device("cpu"))
        course.aligned(aligned_by(course.corpus.aligner, course.corpus, pool))
    return NetworkLearner(recipe, [course], torch.device("cpu"))


def first_lesson(learner):
    (course,), rng = learner.courses, np.random.default_rng(0)
    records = course.stock(0, learner.notes).read([0, 1])
    return learner.lesson(course, batch_of(records, rng, learner.device), rng)[1:3]


def test_a_large_model_teaches_speech_that_has_no_text(tmp_path, monkeypatch):
    tsv = write_set(tmp_path / "set.tsv")
    recipe = Recipe({tsv: 0}, aligner="zh", talk=tsv, untranscribed=0.5, teacher="zh-large", blocks=1, channels=32)
    batch, targets = first_lesson(learner_of(recipe, tmp_path))
    taught = targets.states[(batch.states == IGNORED) & (batch.present[:, 0] > 0)]
    assert np.allclose(taught.sum(1), 1, atol=1e-4)
    assert taught.amax(1).mean() > 0.3 and len(taught.argmax(1).unique()) > 20  # it hears many sounds, each clearly
    with monkeypatch.context() as patch:  # a second run finds in the stock what the teacher heard
        patch.setattr("voicecmd.training.network.distillation.core_logits", None)
        assert torch.equal(first_lesson(learner_of(recipe, tmp_path))[1].states, targets.states)
    for settings, message in [
        ({"teacher": "en"}, "cannot be the `teacher`"),
        ({"teacher": "zh-classic"}, "cannot be the `teacher`"),
        ({"teacher": None}, "`untranscribed` needs"),
        ({"scorer": "mixtures"}, "is for `scorer: network`"),
    ]:
        with pytest.raises(TrainingError, match=message):
            trainer.train_model(dataclasses.replace(recipe, **settings), tmp_path / "m.vcm", tmp_path)


def test_a_long_run_halves_the_start_models_rate_and_tuning_does_not(tmp_path):
    torch.manual_seed(0)
    start = model_of(Network(blocks=3, channels=32, states=UNIT_STATES, tones=5), extract(clip("1-light")))
    (tmp_path / "start.vcm").write_bytes(start.data)
    sets, schedules = {write_set(tmp_path / "set.tsv"): 0}, []
    for steps in (MOST_TUNING_STEPS, MOST_TUNING_STEPS + 1):
        recipe = Recipe(sets, steps=steps, start=str(tmp_path / "start.vcm"))
        learner = learner_of(recipe, tmp_path)
        schedules.append([block.schedule for block in learner.module.blocks])
    assert schedules == [[0, 0, 0], [1, 2, 0]]
    (course,) = learner.courses
    course.alignment.ratio[:] = 0
    row, targets = first_lesson(learner)
    known = row.states != IGNORED
    assert np.allclose(targets.states.sum(1), known, atol=1e-5)
    own = targets.states[known, row.states[known]]
    assert (own[row.states[known] == 0].min(), 0.5 <= own.min() < 0.6) == (1, True)  # the rest is the teacher's


def test_a_long_run_without_half_rate_restores_the_start_models_and_tuning_does_not(tmp_path):
    network = Network(blocks=3, channels=32, states=UNIT_STATES, tones=5)
    network.halve_rate()
    (tmp_path / "start.vcm").write_bytes(model_of(network, extract(clip("1-light"))).data)
    sets, schedules = {write_set(tmp_path / "set.tsv"): 0}, []
    for steps in (MOST_TUNING_STEPS, MOST_TUNING_STEPS + 1):
        recipe = Recipe(sets, steps=steps, start=str(tmp_path / "start.vcm"), half_rate=False)
        learner = learner_of(recipe, tmp_path)
        schedules.append([block.schedule for block in learner.module.blocks])
    assert schedules == [[1, 2, 0], [0, 0, 0]]


def test_fine_tuning_keeps_the_correction_for_the_priors(tmp_path, model):
    """A set this small lacks most states. Were the scores trained as posteriors, those would sink."""
    recipe = Recipe({write_set(tmp_path / "set.tsv"): 0}, steps=30, rows=1, start="zh", sequence=0, rate=0.3)
    trainer.train_model(recipe, tmp_path / "m.vcm", tmp_path / "work")
    states, inputs = states_of(model), extract(clip("2-temperature"))
    with trainer.workers() as pool:
        corpus = Corpus(recipe, tmp_path / "work", pool)
    seen = np.isin(np.arange(states.count), np.concatenate([corpus.chain(c).states for c in corpus.clips]))
    before, after = (core_scores(m, inputs, states.count + 5)[0] for m in (model, load_model(tmp_path / "m.vcm")))
    change = (after - before).mean(axis=0)[: states.count]
    assert abs(change[seen].mean() - change[~seen].mean()) < 0.5


@pytest.mark.parametrize("name", ["zh", ROOT / "tests/formats/version-1.vcm"], ids=["shipped", "version 1"])
def test_a_model_file_gives_back_its_network(model, name):
    start, states = load_model(name), states_of(model)
    inputs = extract(clip("1-light"), DEFAULT_METHODS._replace(prosody=name == "zh"))
    theirs = states if name == "zh" else States()
    expected = core_scores(start, inputs, theirs.count + 5)[0][:, [*states.counterparts(theirs), *range(-5, 0)]]
    assert np.sqrt(np.mean((float_logits(network_from(start, states), inputs) - expected) ** 2)) < 0.05 * expected.std()


def test_going_on_from_the_shipped_model_keeps_what_it_knew(cli, tmp_path):
    write_set(tmp_path / "set.tsv")
    (tmp_path / "r.yaml").write_text("sets: {set.tsv: 1}\nrows: 1")
    assert cli("train", "r.yaml", "--from", "zh", "--steps", "1", "-o", "m.vcm").returncode == 0
    assert Recognizer(model=tmp_path / "m.vcm").recognize(clip_path("2-temperature"))[0].text == "空调调到二十六度"
    done = cli("train", "r.yaml", "--from", "zh-classic", "-o", "m.vcm")
    assert (done.returncode, "only a network" in done.stderr) == (2, True)


def test_a_blend_lies_between_the_start_and_the_trained_network(tmp_path, model):
    recipe = Recipe({write_set(tmp_path / "set.tsv"): 0}, steps=3, rows=1, start="zh", keep_states=True, rate=1)
    biases = []
    for share in (0, 0.75):  # the second run resumes the first, which has ended
        trainer.train_model(dataclasses.replace(recipe, blend=share), tmp_path / "m.vcm", tmp_path / "work")
        biases.append(network_from(load_model(tmp_path / "m.vcm"), states_of(model)).first.bias.detach())
    start = network_from(model, states_of(model)).first.bias.detach()
    trained, blended = (bias - start for bias in biases)
    assert float((blended * trained).sum() / trained.square().sum()) == pytest.approx(0.25, abs=0.05)
    assert load_model(tmp_path / "m.vcm").sections[b"NUMB"] == model.sections[b"NUMB"]
    with pytest.raises(TrainingError, match=r"`blend` needs .* Add --from and `keep_states`"):
        trainer.train_model(dataclasses.replace(recipe, blend=0.5, start=None), tmp_path / "m.vcm", tmp_path / "work")


def test_it_learns_its_commands_from_a_flat_start(tmp_path):
    recipe = Recipe({write_set(tmp_path / "set.tsv", speakers=16): 0}, steps=200, rows=1, blocks=2, channels=64)
    trainer.train_model(recipe, tmp_path / "m.vcm", tmp_path / "work")
    recognizer = Recognizer([*SAID.values(), "打开卧室的灯", "定时十分钟"], model=tmp_path / "m.vcm", threshold=0)
    assert {name: recognizer.recognize(clip_path(name))[0].text for name in SAID} == SAID


def test_a_stopped_run_resumes_to_the_same_model(tmp_path, monkeypatch):
    recipe = Recipe({write_set(tmp_path / "set.tsv"): 0}, steps=6, rows=3, blocks=1, channels=32)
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
    folder = clip_path("light-on").parent
    copies = shutil.copytree(folder, tmp_path / "copies", copy_function=shutil.copy)
    (tmp_path / "set.tsv").write_text((tmp_path / "set.tsv").read_text().replace(str(folder), str(copies)))
    trainer.train_model(recipe, tmp_path / "resumed.vcm", tmp_path / "work")
    assert steps == [0, 1, 2, 3, 3, 4, 5]
    assert (tmp_path / "resumed.vcm").read_bytes() == (tmp_path / "whole.vcm").read_bytes()
    with pytest.raises(TrainingError, match="belongs to a run with other data or settings"):
        trainer.train_model(dataclasses.replace(recipe, steps=7), tmp_path / "resumed.vcm", tmp_path / "work")
    changed = copies / clip_path("light-on").name
    samples, rate = soundfile.read(changed)
    soundfile.write(changed, samples / 2, rate)
    with pytest.raises(TrainingError, match="belongs to a run with other data or settings"):
        trainer.train_model(recipe, tmp_path / "resumed.vcm", tmp_path / "work")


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


def test_two_processes_under_torchrun_train_one_model_that_runs_in_the_firmware(cli, tmp_path):
    need(shutil.which("arm-none-eabi-gcc") and shutil.which("qemu-system-arm"), "the firmware's tools")
    write_set(tmp_path / "set.tsv")
    (tmp_path / "r.yaml").write_text("sets: {set.tsv: 1}\nrows: 1")
    with socket.create_server(("127.0.0.1", 0)) as free:
        torchrun = ["torch.distributed.run", "--nproc-per-node=2", f"--master-port={free.getsockname()[1]}"]
    train = ["-m", "voicecmd", "train", "r.yaml", "--from", "zh", "--steps", "4", "-o"]
    env = {**os.environ, "GLOO_SOCKET_IFNAME": "lo"}
    done = subprocess.run(
        [sys.executable, "-m", *torchrun, *train, "two.vcm"], cwd=tmp_path, env=env, capture_output=True
    )
    assert (done.returncode, done.stderr.count(b"Wrote two.vcm")) == (0, 1), done.stderr.decode()
    assert cli(*train[2:], "one.vcm").returncode == 0
    networks = {load_model(name).sections[b"NETW"] for name in ("zh", tmp_path / "one.vcm", tmp_path / "two.vcm")}
    assert len(networks) == 3  # the second process's examples count
    flags = "--model", "two.vcm", clip_path("2-temperature"), "--json"
    heard = cli("firmware", *flags).stdout
    assert (heard, '"degrees": 26' in heard) == (cli("recognize", *flags).stdout, True)
