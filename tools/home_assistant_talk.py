"""Counts the commands that `serve --home-assistant` would hear in talk that has none, with and without a wake word.

The grammar is Home Assistant's whole set of sentences, for a made-up home with 100 devices of every kind. The
recordings are joined into one stream. With a wake word, the audio after each false wake goes to speech-to-text,
for as long as Home Assistant waits for a command.

python tools/home_assistant_talk.py zh 小智小智 FOLDER...
"""

import argparse
import itertools
import warnings
from collections.abc import Iterator
from pathlib import Path

import home_assistant_intents
import numpy as np

from voicecmd import GrammarWarning, Result
from voicecmd.audio.convert import RATE, Samples
from voicecmd.audio.recordings import read_file
from voicecmd.compiling import tables_of_spec
from voicecmd.core.defaults import default_model
from voicecmd.core.engine import DEFAULT_THRESHOLD, Engine
from voicecmd.grammar.spec import Spec, Text
from voicecmd.integrations.home import Entity, Home
from voicecmd.integrations.home_grammar import home_spec
from voicecmd.lang import LOCALES

COMMAND_SECONDS = 15  # the longest that Home Assistant listens after a wake word
AUDIO = (".wav", ".flac", ".ogg", ".opus", ".mp3")
DOMAINS = ("light", "light", "climate", "fan", "media_player", "cover", "switch", "lock", "vacuum", "sensor")
HOMES = {  # rooms, a device for each of DOMAINS in every room, and floors
    "zh": (
        "客厅,卧室,厨房,书房,阳台,餐厅,主卧,次卧,卫生间,玄关",
        "台灯,吊灯,空调,风扇,电视,窗帘,插座,门锁,扫地机,温度计",
        "一楼,二楼",
    ),
    "en": (
        "living room,bedroom,kitchen,office,balcony,dining room,guest room,garage,bathroom,hallway",
        "lamp,ceiling light,thermostat,fan,TV,curtain,plug,lock,vacuum,thermometer",
        "ground floor,upstairs",
    ),
}


def whole_home(language: str) -> Home:
    """It also has a device with no name for each kind that some sentence is about, so that none is cut."""
    rooms, devices, floors = (tuple(names.split(",")) for names in HOMES[language])
    named = [Entity(kind, "", (f"{r} {name}",)) for r in rooms for name, kind in zip(devices, DOMAINS, strict=True)]
    document = home_assistant_intents.get_intents(LOCALES[language][0]) or {}
    fixed = [block.get("slots", {}) for intent in document["intents"].values() for block in intent["data"]]
    fixed += [{"domain": about["domain"]} for about in (home_assistant_intents.get_intent_info() or {}).values()]
    fixed += [{"domain": "cover", "device_class": kind["out"]} for kind in document["lists"]["cover_classes"]["values"]]
    unnamed = [
        Entity(domain, kind, ())
        for slots in fixed
        for domain, kind in itertools.product(*(np.atleast_1d(slots.get(key, "")) for key in Entity._fields[:2]))
    ]
    return Home(language, (*named, *unnamed), rooms, floors, ())


def recordings(folders: list[Path], hours: float) -> Iterator[Samples]:
    """In a fixed random order, so that a part of them has every speaker."""
    files = sorted(file for folder in folders for file in folder.rglob("*") if file.suffix.lower() in AUDIO)
    left = hours * 3600 * RATE
    for number in np.random.default_rng(0).permutation(len(files)):
        if left > 0:
            yield (audio := read_file(files[number]))
            left -= len(audio)


def having(status: str, engine: Engine, audio: Samples) -> list[Result]:
    return [result for result in engine.hear([audio]) if result.status == status]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("language", choices=HOMES)
    parser.add_argument("wake_word")
    parser.add_argument("folders", nargs="+", type=Path, help="of recorded talk")
    parser.add_argument("--hours", type=float, default=3, help="of it at most (default: %(default)s)")
    parser.add_argument("--threshold", type=float, default=DEFAULT_THRESHOLD)
    args = parser.parse_args()
    if not (clips := list(recordings(args.folders, args.hours))):
        parser.error("there are no recordings in these folders")
    warnings.simplefilter("ignore", GrammarWarning)
    model, talk = default_model(args.language), np.concatenate(clips)
    wake_spec = Spec("the wake word", wake=[Text(args.wake_word, "the wake word")], language=args.language)
    commands, wake_word = (
        Engine.of(tables_of_spec(spec, model), args.threshold)
        for spec in (home_spec(whole_home(args.language), args.language), wake_spec)
    )
    alone, wakes = having("accepted", commands, talk), having("wake", wake_word, talk)
    requests = (talk[round(wake.end * RATE) :][: COMMAND_SECONDS * RATE] for wake in wakes)
    after_wakes = [found[0] for request in requests if (found := having("accepted", commands, request))]
    hours = len(talk) / RATE / 3600
    print(f"{hours:.2f} hours of talk")
    for name, found in (("accepts, no wake word", alone), ("wakes", wakes), ("accepts after a wake", after_wakes)):
        print(f"false {name}: {len(found)}, or {len(found) / hours:.1f} an hour")
    for result in alone:
        print(f"  {result.confidence:.2f}  {result.intent}  {result.text}")


if __name__ == "__main__":
    main()
