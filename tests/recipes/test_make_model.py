"""The staged script, on miniatures of the official archives. They hold synthetic clips, and lie in a local mirror."""

import hashlib
import io
import shutil
import tarfile
import zipfile
from importlib.util import find_spec

import numpy as np
import pytest
import soundfile
import yaml
from support import RATE, SHIPPED, clip, hiss, need, samples

from recipes import make_model
from voicecmd.core.model import load_model
from voicecmd.training.data.layouts import read_corpus
from voicecmd.training.recipe import read_recipe

need(shutil.which("curl"), "curl")

MEASURED = "RIRS_NOISES/real_rirs_isotropic_noises"
ROOM = samples(hiss(0.2, 8000) * np.exp(-np.arange(3200) / 500))


def audio(signal, kind="WAV", rate=RATE):
    stream = io.BytesIO()
    soundfile.write(stream, signal, rate, format=kind)
    return stream.getvalue()


def tar(files):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return stream.getvalue()


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return stream.getvalue()


def librispeech(part, speaker):
    chapter = f"LibriSpeech/{part}/{speaker}/198/{speaker}-198"
    return tar({
        "LibriSpeech/README.TXT": b"",
        f"{chapter}.trans.txt": f"{speaker}-198-0000 TURN ON THE LIVING ROOM LIGHT\n".encode(),
        f"{chapter}-0000.flac": audio(clip("en-living-room"), "FLAC"),
    })  # fmt: skip


def miniatures():
    light, noise = audio(clip("1-light")), audio(samples(hiss(1, 500)))
    return {
        "33/data_aishell.tgz": tar({
            "data_aishell/transcript/aishell_transcript_v0.8.txt":
                "BAC009S0002W0122 打开 客厅 的 灯\nBAC009S0764W0121 打开 客厅 的 灯\n".encode(),
            "data_aishell/wav/S0002.tar.gz": tar({"train/S0002/BAC009S0002W0122.wav": light}),
            "data_aishell/wav/S0764.tar.gz": tar({"test/S0764/BAC009S0764W0121.wav": light}),
        }),
        "93/data_aishell3.tgz": tar({
            "spk-info.txt": b"",
            "train/content.txt": "SSB00050001.wav\t开 kai1 灯 deng1\n".encode(),
            "train/wav/SSB0005/SSB00050001.wav": audio(np.repeat(clip("light-on"), 3), rate=44100),
            "test/content.txt": "SSB06930001.wav\t开 kai1 灯 deng1\n".encode(),
            "test/wav/SSB0693/SSB06930001.wav": audio(clip("light-on")),
        }),
        "12/train-clean-100.tar.gz": librispeech("train-clean-100", 19),
        "12/train-clean-360.tar.gz": librispeech("train-clean-360", 14),
        "12/dev-clean.tar.gz": librispeech("dev-clean", 84),
        "17/musan.tar.gz": tar({
            "musan/music/fma/ANNOTATIONS": b"music-fma-0000 electronica N Someone\nmusic-fma-0001 pop,rock Y Another\n",
            "musan/music/fma/music-fma-0000.wav": noise,
            "musan/music/fma/music-fma-0001.wav": light,
            "musan/noise/free-sound/noise-free-sound-0000.wav": noise,
            "musan/speech/librivox/speech-librivox-0000.wav": light,
        }),
        "28/rirs_noises.zip": zipped({
            f"{MEASURED}/air_type1_air_binaural_office_0_1.wav": audio(np.column_stack([ROOM, np.roll(ROOM, 9)])),
            f"{MEASURED}/RVB2014_type1_noise_largeroom1_1.wav": noise,
            "RIRS_NOISES/pointsource_noises/noise-free-sound-0000.wav": noise,
            "RIRS_NOISES/simulated_rirs/smallroom/Room001/Room001-00001.wav": audio(ROOM),
        }),
    }  # fmt: skip


@pytest.fixture(scope="module")
def archives():
    return miniatures()


@pytest.fixture
def make(archives, tmp_path, monkeypatch):
    """Runs the script with the mirror `tmp_path / "mirror"` and the folder `tmp_path / "my data"`."""
    for name, (address, md5) in make_model.ARCHIVES.items():
        (tmp_path / "mirror" / address).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "mirror" / address).write_bytes(archives[address])
        own = make_model.Archive(address, md5 and hashlib.md5(archives[address]).hexdigest())
        monkeypatch.setitem(make_model.ARCHIVES, name, own)
    return lambda model, *flags: make_model.main(
        [model, str(tmp_path / "my data"), "--mirror", (tmp_path / "mirror").as_uri(), *flags]
    )


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "my data"


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize("model", sorted(path.stem for path in SHIPPED.glob("*.yaml")))
def test_each_recipe_gets_the_training_parts_and_keeps_its_settings(make, folder, model):
    assert make(model, "--until", "prepare") == 0
    recipe, shipped = read_recipe(folder / f"{model}.yaml", None), read_recipe(SHIPPED / f"{model}.yaml", None)
    recipe.check()
    speakers = [row.speaker for path in recipe.sets for row in read_corpus(path)]
    assert speakers == {"zh": ["S0002", "SSB0005"], "en": ["19", "14"]}[model[:2]]
    assert (recipe.scorer, recipe.steps, recipe.digits) == (shipped.scorer, shipped.steps, shipped.digits)
    assert not (folder / f"{model}.vcm").exists()


@pytest.fixture
def partners(tmp_path, monkeypatch):
    """Two recipes that name each other. Gives the training commands, which are not run."""
    models, commands = tmp_path / "models", []
    models.mkdir()
    (models / "one.yaml").write_text("partner: two.yaml\nstates: one.states\naligner: zh\nencoder: someone/public")
    (models / "two.yaml").write_text("partner: one.yaml\nlanguage: en\naligner: own.vcm")
    (models / "one.states").touch()
    (models / "own.vcm").touch()
    monkeypatch.setattr(make_model, "MODELS", models)
    monkeypatch.setattr(make_model, "voicecmd", lambda command: commands.append(command) or 0)
    return commands


def test_partners_get_each_its_own_speech_and_share_one_run(make, folder, partners):
    assert make("one") == 0
    one, two = (yaml.safe_load((folder / f"{name}.yaml").read_text()) for name in ("one", "two"))
    assert (one["partner"], one["aligner"], one["encoder"]) == ("two.yaml", "zh", "someone/public")
    assert [len(read_corpus(folder / name)) for name in (*one["sets"], *two["sets"])] == [1, 1, 1, 1]
    assert one["sets"].keys().isdisjoint(two["sets"])
    assert {"one.states", "own.vcm"} < set(names(folder))
    assert make("two") == 0
    assert [command[command.index("--work") + 1] for command in partners] == [str(folder / "one+two.vcm.work")] * 2


def test_a_partner_can_be_left_out_with_its_downloads(make, folder, partners):
    assert make("two", "--alone") == 0
    assert "partner" not in yaml.safe_load((folder / "two.yaml").read_text())
    assert names(folder / "corpora") == ["librispeech-100", "librispeech-360", "musan", "rirs"]


def test_noise_has_no_voices_and_rooms_have_no_noise(make, folder):
    make("en", "--until", "prepare")
    assert names(folder / "noise") == [
        "RVB2014_type1_noise_largeroom1_1.flac", "music-fma-0000.flac", "noise-free-sound-0000.flac"
    ]  # fmt: skip
    [room] = (folder / "rooms").iterdir()
    assert soundfile.read(room, dtype="int16")[0] == pytest.approx(ROOM, abs=1)


@pytest.mark.slow
@pytest.mark.parametrize("command", ["zh-classic --steps 100", "zh --steps 2", "en --steps 2 --from en"])
def test_from_the_downloads_to_a_model(make, folder, capsys, command):
    model, *flags = command.split()
    need(model == "zh-classic" or find_spec("torch"), "PyTorch: install the extra `train`")
    assert make(model, *flags) == 0
    assert load_model(folder / f"{model}.vcm").language == model[:2]
    assert (folder / f"{model}.vcm.work/skipped.txt").read_text() == ""
    assert ("it keeps that of en" in capsys.readouterr().err) == ("--from" in flags)
    assert make(model, *flags) == 0
    assert "already trained" in capsys.readouterr().err


def test_a_stage_needs_only_what_the_one_before_left(make, folder, tmp_path):
    assert make("zh", "--until", "download") == 0
    assert names(folder) == ["downloads"]
    shutil.rmtree(tmp_path / "mirror")
    assert make("zh", "--until", "unpack") == 0
    assert names(folder) == ["corpora", "downloads"]
    shutil.rmtree(folder / "downloads")
    assert make("zh", "--until", "prepare") == 0
    (folder / "zh.yaml").write_text("edited")
    assert make("zh", "--until", "prepare") == 0
    assert (folder / "zh.yaml").read_text() == "edited"


def test_interrupted_stages_go_on(make, folder, archives, tmp_path):
    whole = archives["17/musan.tar.gz"]
    (folder / "downloads").mkdir(parents=True)
    (folder / "downloads/musan.tar.gz.part").write_bytes(whole[:1000])
    (tmp_path / "mirror/17/musan.tar.gz").write_bytes(bytes(1000) + whole[1000:])  # a second start would get zeros
    (folder / "corpora/musan.part/stale").mkdir(parents=True)
    assert make("en", "--until", "unpack") == 0
    assert names(folder / "corpora/musan") == ["musan"]


@pytest.mark.parametrize(
    ("address", "message"),
    [("17/musan.tar.gz", "this is not the published file"), ("93/data_aishell3.tgz", "it cannot be unpacked")],
)
def test_a_download_that_is_cut_short_is_named(make, folder, archives, tmp_path, capsys, address, message):
    (tmp_path / "mirror" / address).write_bytes(archives[address][:-100])
    assert make("zh", "--until", "prepare") == 2
    assert f"{address[3:]}: {message}" in capsys.readouterr().err
    (tmp_path / "mirror" / address).write_bytes(archives[address])
    (folder / "downloads" / address[3:]).unlink()
    assert make("zh", "--until", "prepare") == 0


def test_a_file_that_the_mirror_lacks_is_named(make, tmp_path, capsys):
    (tmp_path / "mirror/28/rirs_noises.zip").unlink()
    assert make("en") == 2
    assert "28/rirs_noises.zip: the download failed" in capsys.readouterr().err
