"""`voicecmd check`."""

import argparse
import re
from typing import Any

from ..core import container
from ..core.engine import Tables
from ..core.model import load_model
from ..firmware.bundle import needs_of
from ..grammar import graph_of, open_grammar
from ..grammar.clashes import clashes, too_short
from ..grammar.compiler import Compiled, compile_spec
from ..grammar.sentences import count_sentences, sample
from ..grammar.spec import Spec
from ..lang import get_language
from ..lang.words import Word
from .report import complain, counted, say, show_json

_SHOWN = 30  # warnings of a kind; --json has them all
_WAYS_SHOWN = 3
_SEVERAL = re.compile(r"[一-鿿]{2} *[、，,；] *[一-鿿]{2}")


def check(args: argparse.Namespace) -> int:
    named = None if args.model is None else load_model(args.model)
    spec, model = open_grammar(args.grammar if args.file is None else args.file, named, args.wake, args.lists)
    likenesses = get_language(model.language).likenesses
    _warn_of_commas(spec)
    compiled = compile_spec(spec)
    graph = graph_of(spec, compiled, model)
    sections, needs = container.unpack(graph), needs_of(Tables(model, graph))
    report = {
        "intents": len(compiled.intents),
        "sentences": count_sentences(compiled.automaton, compiled.start),
        "nodes": len(sections[b"NODE"]) // 8 - 1,
        "arcs": len(sections[b"ARCS"]) // 8,
        "bytes": len(graph),
        "flash": needs.flash,
        "ram": needs.ram,
        "readings": [_reading(source.text, words) for source, words in _in_order(compiled)],
        "alike": [{"first": a, "second": b, "likeness": likenesses[n]} for n, a, b in clashes(compiled)],
        "too_short": list(dict.fromkeys(sentence.text for sentence in too_short(compiled))),
        "sample": _sample(compiled, args.sample or 0),
    }
    (show_json if args.json else _show)(report)
    return 0


def _warn_of_commas(spec: Spec) -> None:
    lines = [] if spec.for_hassil else [c.words for c in spec.commands if _SEVERAL.search(c.words.text)]
    for text, place in lines[:_SHOWN]:
        complain(f"warning: {place}: {text.strip()} is one command. If it is several, give each a line of its own.")


def _in_order(compiled: Compiled) -> list[Any]:
    """Those of one line were read from its end."""
    places = {source.place: n for n, (source, _) in reversed(list(enumerate(compiled.readings)))}
    return sorted(
        (entry for entry in reversed(compiled.readings) if entry[1]), key=lambda entry: places[entry[0].place]
    )


def _reading(text: str, words: list[Word]) -> dict[str, Any]:
    chosen = [spoken for word in words for spoken in word[0]]
    others = [f"{spoken.text} {reading.pinyin}" for spoken in chosen for reading in spoken.readings[1:]]
    for word in words:
        written = "".join(spoken.text for spoken in word[0])
        others += [f"{written} {' '.join(s.readings[0].pinyin for s in way)}" for way in word[1 : 1 + _WAYS_SHOWN]]
    return {
        "text": text.strip(),
        "pinyin": " ".join(s.readings[0].pinyin for s in chosen),
        "also": [*dict.fromkeys(others)],
    }


def _sample(compiled: Compiled, count: int) -> list[dict[str, Any]]:
    found = []
    for sentence in sample(compiled.automaton, compiled.start, count):
        ending = compiled.endings[sentence.ending]
        found.append(
            {"text": sentence.text, "intent": compiled.intents[ending.intent], "slots": ending.slots | sentence.slots}
        )
    return found


def _show(report: dict[str, Any]) -> None:
    say("Readings:")
    for reading in report["readings"]:
        say(
            f"  {reading['text']}  {reading['pinyin']}"
            + f"  (also {', '.join(reading['also'])})" * bool(reading["also"])
        )
    say()
    say(
        f"{counted(report['intents'], 'intent')}, {counted(report['sentences'], 'sentence')}. "
        + "The graph has {nodes:,} nodes and {arcs:,} arcs, in {bytes:,} bytes.".format(**report)
    )
    say(f"In firmware it needs {report['flash'] / 1024:.0f} KB of flash and {report['ram'] / 1024:.0f} KB of RAM.")
    alike = ["{first} and {second}: {likeness}".format(**clash) for clash in report["alike"]]
    _list("Commands that sound alike; reword one of a pair if a mix-up matters:", alike)
    _list(
        "Too short to be safe from other talk; lengthen them, or use a wake phrase:",
        report["too_short"],
    )
    if not alike and not report["too_short"]:
        say("No commands sound alike, and none is too short.")
    lines = [
        f"{s['text']}  ->  {s['intent']}" + "".join(f" {k}={v}" for k, v in s["slots"].items())
        for s in report["sample"]
    ]
    _list("Sample:", lines, len(lines))


def _list(title: str, lines: list[str], most: int = _SHOWN) -> None:
    if lines:
        say()
        say(title)
    for line in [*lines[:most], *[f"and {len(lines) - most} more, which --json lists"] * (len(lines) > most)]:
        say(f"  {line}")
