"""Train a model from public corpora, starting with their download.

    python recipes/make_model.py zh FOLDER

The stages are download, unpack, prepare and train. Each skips what FOLDER already has, so after an interruption the
same command goes on. docs/recipes.md has the corpora, their sizes and their licences.
"""

import argparse
import hashlib
import shlex
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import soundfile
import yaml

from voicecmd import VoicecmdError
from voicecmd.cli.main import main as voicecmd
from voicecmd.files.atomic import replacing

MODELS = Path(__file__).resolve().parent.parent / "models"
OPENSLR = "https://www.openslr.org/resources"
STAGES = ("download", "unpack", "prepare", "train")
_BESIDE = ("states", "aligner", "teacher", "encoder")  # settings that may name a file beside the recipe


class Archive(NamedTuple):
    address: str  # under OpenSLR's resources
    md5: str | None  # without one, gzip's own checksum finds damage


ARCHIVES = {
    "aishell-1": Archive("33/data_aishell.tgz", "2f494334227864a8a8fec932999db9d8"),
    "aishell-3": Archive("93/data_aishell3.tgz", None),
    "librispeech-100": Archive("12/train-clean-100.tar.gz", "2a93770f6d5c6c964bc36631d331a522"),
    "librispeech-360": Archive("12/train-clean-360.tar.gz", "c0e676e450a7ff2f54aeade5171606fa"),
    "librispeech-talk": Archive("12/dev-clean.tar.gz", "42e2234ba48799c1f50f24a7926300a1"),
    "musan": Archive("17/musan.tar.gz", "0c472d4fc0c5141eca47ad1ffeb2a7df"),
    "rirs": Archive("28/rirs_noises.zip", "e6f48e257286e05de56413b4779d8ffb"),
}


class Speech(NamedTuple):
    shares: dict[str, float]  # of the examples, for each archive
    talk: str | None = None  # an archive that is heard only as voices in the background

    @property
    def archives(self) -> list[str]:
        return [*self.shares, *filter(None, [self.talk]), "musan", "rirs"]


SPEECH = {  # by language. The shares are near those of the corpora's hours
    "zh": Speech({"aishell-1": 0.7, "aishell-3": 0.3}, talk="librispeech-talk"),
    "en": Speech({"librispeech-100": 0.22, "librispeech-360": 0.78}),
}


def speech_of(model: str) -> Speech:
    return SPEECH[shipped_settings(model).get("language", "zh")]


def shipped_settings(model: str) -> dict[str, Any]:
    return dict(yaml.safe_load((MODELS / f"{model}.yaml").read_bytes()))


def download(name: str, folder: Path, mirror: str) -> None:
    archive, url = _archive(name, folder), f"{mirror.rstrip('/')}/{ARCHIVES[name].address}"
    if archive.exists() or _corpus(name, folder).exists():
        return
    _tell(f"Downloading {url}")
    archive.parent.mkdir(parents=True, exist_ok=True)
    part = archive.with_name(f"{archive.name}.part")
    _run(
        ["curl", "--fail", "--location", "--retry", "5", "--continue-at", "-", "--output", str(part), "--url", url],
        f"{url}: the download failed. Run this again to resume it, or name another server with --mirror.",
    )
    part.replace(archive)


def unpack(name: str, folder: Path) -> None:
    archive, corpus = _archive(name, folder), _corpus(name, folder)
    if corpus.exists():
        return
    _tell(f"Unpacking {archive}")
    if md5 := ARCHIVES[name].md5:
        with archive.open("rb") as stream:
            if hashlib.file_digest(stream, "md5").hexdigest() != md5:
                raise VoicecmdError(f"{archive}: this is not the published file. Delete it, and run this again.")
    with _whole_folder(corpus) as draft:
        if archive.suffix == ".zip":
            with zipfile.ZipFile(archive) as files:
                files.extractall(draft)
        else:
            _untar(archive, draft)
        for speaker in sorted(draft.glob("data_aishell/wav/*.tar.gz")):  # AISHELL-1 has an archive for each
            _untar(speaker, speaker.parent)
            speaker.unlink()


def gather_sounds(folder: Path) -> None:
    musan = _corpus("musan", folder) / "musan"
    measured = sorted(_corpus("rirs", folder).glob("RIRS_NOISES/real_rirs_isotropic_noises/*.wav"))
    ambience = [path for path in measured if "noise" in path.name]
    _gather([*musan.glob("noise/*/*.wav"), *_instrumentals(musan), *ambience], folder / "noise")
    _gather([path for path in measured if path not in ambience], folder / "rooms")  # the trainer simulates its own too


def write_recipe(model: str, folder: Path, is_alone: bool) -> None:
    """The shipped recipe, with the public corpora as its data."""
    recipe = folder / f"{model}.yaml"
    if recipe.exists():  # it may have been edited
        return
    _tell(f"Writing {recipe}")
    settings, speech = shipped_settings(model), speech_of(model)
    if is_alone:
        settings.pop("partner", None)
    settings.pop("untranscribed", None)  # these corpora all have text
    settings |= {
        "sets": {f"corpora/{name}": share for name, share in speech.shares.items()},
        "talk": speech.talk and f"corpora/{speech.talk}",
        "noise": "noise",
        "rooms": "rooms",
    }
    for name in filter(None, map(settings.get, _BESIDE)):
        if (MODELS / name).is_file():  # or else it is the name of a shipped or a public model
            shutil.copyfile(MODELS / name, folder / name)
    with replacing(recipe) as stream:
        yaml.safe_dump(settings, stream, encoding="utf-8", sort_keys=False)


def _archive(name: str, folder: Path) -> Path:
    return folder / "downloads" / Path(ARCHIVES[name].address).name


def _corpus(name: str, folder: Path) -> Path:
    return folder / "corpora" / name


def _instrumentals(musan: Path) -> Iterator[Path]:
    """Noise is labelled as silence, so songs are left out. A line has a name, genres, and Y or N for vocals."""
    for annotations in musan.glob("music/*/ANNOTATIONS"):
        for fields in map(bytes.split, annotations.read_bytes().splitlines()):
            if fields[2:3] == [b"N"]:
                yield annotations.with_name(f"{fields[0].decode()}.wav")


def _gather(recordings: Iterable[Path], folder: Path) -> None:
    """Copies each one's first channel. The mean of a microphone array's channels would be no room's response."""
    if folder.exists():
        return
    _tell(f"Filling {folder}")
    with _whole_folder(folder) as draft:
        for path in recordings:
            audio, rate = soundfile.read(path, dtype="float32", always_2d=True)
            soundfile.write(draft / f"{path.stem}.flac", audio[:, 0], rate)


@contextmanager
def _whole_folder(folder: Path) -> Iterator[Path]:
    """Yields a draft, which gets the folder's name only once it is complete."""
    draft = folder.with_name(f"{folder.name}.part")
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(parents=True)
    yield draft
    draft.rename(folder)


def _untar(archive: Path, folder: Path) -> None:
    _run(
        ["tar", "--no-same-owner", "-xzf", str(archive), "-C", str(folder)],
        f"{archive}: it cannot be unpacked. If the disk is not full, delete the download and run this again.",
    )


def _run(command: list[str], failure: str) -> None:
    if not shutil.which(command[0]):
        raise VoicecmdError(f"This needs the program {command[0]}. On Debian: sudo apt install {command[0]}")
    if subprocess.run(command, check=False).returncode:
        raise VoicecmdError(failure)


def _tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def make_model(args: argparse.Namespace) -> int:
    folder, partner = args.folder.resolve(), not args.alone and shipped_settings(args.model).get("partner")
    models = [args.model, Path(partner).stem] if partner else [args.model]
    archives = dict.fromkeys(name for model in models for name in speech_of(model).archives)
    for name in archives:
        download(name, folder, args.mirror)
    if args.until == "download":
        return 0
    for name in archives:
        unpack(name, folder)
    if args.until == "unpack":
        return 0
    gather_sounds(folder)
    for model in models:
        write_recipe(model, folder, args.alone)
    output = folder / f"{args.model}.vcm"
    work = folder / f"{'+'.join(sorted(models))}.vcm.work"  # partners share a run, so the second finds it finished
    command = ["train", str(output.with_suffix(".yaml")), "-o", str(output), "--work", str(work)]
    command += [word for flag in ("from", "steps") if (value := vars(args)[flag]) for word in (f"--{flag}", value)]
    if output.exists():
        _tell(f"{output} is already trained. To train again, move it away and delete {work}.")
        return 0
    _tell(f"The last stage is: voicecmd {shlex.join(command)}")
    return 0 if args.until == "prepare" else voicecmd(command)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    models = sorted(path.stem for path in MODELS.glob("*.yaml"))
    parser.add_argument("model", choices=models, help="the recipe of that name in models/")
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="for the corpora and the model")
    parser.add_argument("--until", choices=STAGES, default=STAGES[-1], help="the last stage to run")
    parser.add_argument("--alone", action="store_true", help="leave out the language of the recipe's `partner`")
    parser.add_argument("--mirror", default=OPENSLR, metavar="URL", help="default: %(default)s")
    parser.add_argument("--from", metavar="NAME_OR_FILE", help="a model to start from, such as zh")
    parser.add_argument("--steps", metavar="N", help="how long to train (default: as the recipe says)")
    try:
        return make_model(parser.parse_args(argv))
    except (VoicecmdError, OSError, soundfile.SoundFileError) as error:
        _tell(str(error))
        return 2
    except KeyboardInterrupt:
        _tell("Stopped. The same command goes on from here.")
        return 130


if __name__ == "__main__":
    sys.exit(main())
