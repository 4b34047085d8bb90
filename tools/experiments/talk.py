"""Commands among other words: real phrases, which this script joins to each other and to read sentences."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import yaml

from voicecmd.audio.convert import RATE, Floats, Samples, to_samples
from voicecmd.audio.recordings import read_file
from voicecmd.core.engine import Engine
from voicecmd.core.features import FRAME
from voicecmd.core.model import Model
from voicecmd.datasets import read_set
from voicecmd.grammar import compile_grammar
from voicecmd.training.data.augment import frame_powers

from .data import ExperimentData, accepted_texts

_LEVEL, _FLOOR = 0.05, 1e-4  # root mean squares, of speech and of the room
_BREATH, _AFTER_NEGATION = 0.1, 0.6  # seconds
_LONGER_THAN_A_CLICK = 5  # frames; many sentences end in a pause and then the click that stopped the recording
_TALK_DECIBELS, _TALK_BEFORE, _TALK_AFTER = 20, 4, 2


def _spoken(samples: Samples, shortest: int = 1) -> Floats:
    """At one level, and without the silence at its ends or any sound there of under `shortest` frames."""
    powers = frame_powers(samples.astype(np.float32))
    above_hum = frame_powers(np.diff(samples.astype(np.float32), prepend=0))
    lasting = np.lib.stride_tricks.sliding_window_view(above_hum, shortest).min(axis=1)
    loud = np.flatnonzero(lasting > lasting.max() / 300)
    gain = _LEVEL / np.sqrt(powers[powers > powers.max() / 100].mean())
    return np.asarray(samples[max(loud[0] - 2, 0) * FRAME : (loud[-1] + shortest + 1) * FRAME] * gain, np.float32)


def _pause(seconds: float) -> Floats:
    return np.zeros(round(seconds * RATE), np.float32)


def _recorded(*pieces: Floats) -> Samples:
    audio = np.concatenate([_pause(0.5), *pieces, _pause(1)])
    return to_samples(audio + np.random.default_rng(len(audio)).normal(0, _FLOOR, len(audio)).astype(np.float32))


def _graph(model: Model, commands: Sequence[str], anywhere: Sequence[str]) -> bytes:
    document = {"commands": {text: text for text in commands}} | ({"anywhere": list(anywhere)} if anywhere else {})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "grammar.yaml")
        path.write_text(yaml.safe_dump(document), encoding="utf-8")
        return compile_grammar(path, model)


def _median_delay(engine: Engine, phrases: Sequence[tuple[str, Floats]], talk: Floats) -> float:
    """In milliseconds, from the end of the phrase's sound."""
    delays = []
    for n, (text, said) in enumerate(phrases):
        front = np.concatenate([_pause(_TALK_BEFORE), said, _pause(_TALK_AFTER)])
        audio = _recorded(front + np.resize(np.roll(talk, -n * len(front)), len(front)))
        end = len(audio) - (_TALK_AFTER + 1) * RATE - FRAME
        for at in range(0, len(audio), FRAME):
            if text in accepted_texts(engine.feed(audio[at : at + FRAME])):
                delays.append(1000 * (at + FRAME - end) / RATE)
        engine.reset()
    return float(np.median(delays))


def among_words(data: ExperimentData) -> Iterator[str]:
    phrases = [(row.text, _spoken(samples)) for row, samples in data.dev("phrases") if len(row.text) >= 4]
    texts = [text for text, _ in phrases]
    sentences = [_spoken(samples, _LONGER_THAN_A_CLICK) for _, samples in data.dev("sentences")]
    words = read_set(data.folder / "speech/train/words.tsv")
    dont = _spoken(read_file(next(row.audio for row in words if row.text == "不要")))
    pairs = list(zip(phrases, phrases[7:] + phrases[:7], strict=True))
    joined = [_recorded(first, _pause(_BREATH), second) for (_, first), (_, second) in pairs]
    inside = [_recorded(sentences[2 * n], said, sentences[2 * n + 1]) for n, (_, said) in enumerate(phrases)]
    loose = [_spoken(samples) for _, samples in data.dev("sentences")]
    apart = [_recorded(loose[2 * n], said, loose[2 * n + 1]) for n, (_, said) in enumerate(phrases)]
    negated = [_recorded(dont, _pause(_AFTER_NEGATION), said) for _, said in phrases]
    both, alone = [[a, b] for (a, _), (b, _) in pairs], [[text] for text in texts]
    for name, model in data.models.items():
        plain, anywhere = (_graph(model, [*data.home_commands, *texts], some) for some in ([], texts))
        for title, graph, clips, wanted in (
            ("both of a pair", plain, joined, both),
            ("between two sentences, with `anywhere`", anywhere, inside, alone),
            ("between two sentences, without it", plain, inside, alone),
            ("the same, with the sentences' pauses and clicks left in", plain, apart, alone),
            ("after 不要 and a pause", plain, negated, alone),
        ):
            heard = map(accepted_texts, data.hear(model, graph, clips))
            obeyed = [[text for text in found if text in own] == own for found, own in zip(heard, wanted, strict=True)]
            yield f"| {name}, {title} | {100 * np.mean(obeyed):.1f} | {len(clips)} |"
        talk = np.concatenate(sentences) * np.float32(10 ** (-_TALK_DECIBELS / 20))
        quiet, talking = (_median_delay(Engine(model, plain), phrases, behind) for behind in (_pause(1), talk))
        yield f"{name}: median delay {quiet:.0f} ms in silence, and {talking:.0f} ms over talk"
