"""How the recognizer listens: the wake phrase, the delay of a result, and misses against false accepts."""

import itertools
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from voicecmd.audio.convert import RATE, Samples
from voicecmd.audio.recordings import read_file
from voicecmd.core.engine import DEFAULT_THRESHOLD, Engine
from voicecmd.core.features import FRAME
from voicecmd.diagnosis.plots import figure
from voicecmd.grammar import compile_grammar
from voicecmd.training.data.augment import frame_powers

from .data import WAKE_WORDS, ExperimentData, accepted_texts, best_guess, samples_of

_TALK = ("chatter", "sentences", "english-words")
_GAPS = {"in the same breath": 0.0, "after 2 s": 2.0}
_THRESHOLDS = (0.3, DEFAULT_THRESHOLD, 0.7)


def _loud(samples: Samples) -> NDArray[np.intp]:
    """The frames within 25 dB of the loudest."""
    powers = frame_powers(samples.astype(np.float32))
    loud = np.flatnonzero(powers > max(powers.max() / 316, 4 * np.quantile(powers, 0.1)))
    return loud if len(loud) else np.arange(len(powers))


def _word(samples: Samples) -> slice:
    """The stretch with the most energy. A click or a breath that stands 0.3 s apart is no part of it."""
    loud, powers = _loud(samples), frame_powers(samples.astype(np.float32))
    frames = max(np.split(loud, np.flatnonzero(np.diff(loud) > 15) + 1), key=lambda some: powers[some].sum())
    return slice(frames[0] * FRAME, (frames[-1] + 1) * FRAME)


def _quiet(samples: Samples, seconds: float) -> Samples:
    """The clip's own background: its quietest tenth of a second, over and over."""
    pieces = samples[: len(samples) // 1600 * 1600].reshape(-1, 1600)
    piece = pieces[np.square(pieces, dtype=float).sum(axis=1).argmin()]
    return np.resize(np.concatenate([piece, piece[::-1]]), round(seconds * RATE))


def _talk(data: ExperimentData) -> list[Samples]:
    return [samples for name in _TALK for samples in samples_of(data.dev(name))]


def _hours(clips: list[Samples]) -> float:
    return sum(map(len, clips)) / RATE / 3600


def _joined(pieces: list[Samples]) -> Samples:
    """Without the silence before, between and after them."""
    return np.concatenate([piece[_word(piece)] for piece in pieces])


def wake(data: ExperimentData) -> Iterator[str]:
    """No recording has a wake phrase, so two of a speaker's words are joined. One or two more are the command, or else
    it is a real one, by another speaker."""
    takes: dict[str, list[Samples]] = defaultdict(list)  # in the same order of speakers for each word
    for row, samples in sorted(data.dev("words"), key=lambda recording: recording.row.speaker):
        takes[row.text].append(samples)
    words = [word for word in data.words if word not in WAKE_WORDS]
    count, real = len(takes[WAKE_WORDS[0]]), data.dev("phrases")

    def after_phrase(n: int, gap: float, said: Samples) -> Samples:
        phrase = [takes[word][n] for word in WAKE_WORDS]
        return np.concatenate([phrase[0][: _word(phrase[0]).start], _joined(phrase), _quiet(phrase[1], gap), said])

    def joined_trials(commands: list[list[str]], gap: float) -> Iterator[tuple[str, Samples]]:
        for k, command in enumerate(commands):
            for n in range(k % 2, count, 2):
                said = [takes[word][n] for word in command]
                yield "".join(command), after_phrase(n, gap, np.append(_joined(said), said[-1][_word(said[-1]).stop :]))

    commands = {"two": [[word] for word in words], "four": [[word, words[n - 3]] for n, word in enumerate(words)]}
    tests = {
        f"{length} syllables, {manner}": list(joined_trials(some, gap))
        for (length, some), (manner, gap) in itertools.product(commands.items(), _GAPS.items())
    }
    tests["real commands"] = [
        (row.text, after_phrase(n % count, 1, samples)) for n, (row, samples) in enumerate(real * 3)
    ]
    others = _talk(data) + [
        read_file(path) for path in sorted(data.folder.glob("noise/dev/*")) if path.suffix != ".tsv"
    ]
    for name, model in data.models.items():
        texts = dict.fromkeys(text for trials in tests.values() for text, _ in trials)
        graph = compile_grammar([*data.home_commands, *texts], model, "".join(WAKE_WORDS))
        heard = [result.status for results in data.hear(model, graph, others) for result in results]
        wakes, obeyed = heard.count("wake"), heard.count("accepted")
        yield f"{name}: {wakes} wakes and {obeyed} commands in {_hours(others):.2f} hours"
        for title, trials in tests.items():
            results = data.hear(model, graph, [samples for _, samples in trials])
            woken = np.mean([any(result.status == "wake" for result in found) for found in results])
            right = np.mean([accepted_texts(found) == [text] for (text, _), found in zip(trials, results, strict=True)])
            yield f"| {name}, {title} | {100 * woken:.1f} | {100 * right:.1f} | {len(trials)} |"


def delay(data: ExperimentData) -> Iterator[str]:
    """To the sample at which feed gives the result, from the end of the sound or of the command if that is earlier."""
    for name, model in data.models.items():
        for recordings in (data.dev("phrases"), data.dev("words")[::5]):
            engine = Engine(model, compile_grammar([*data.home_commands, *(row.text for row, _ in recordings)], model))
            delays = []
            for samples in samples_of(recordings):
                audio = np.concatenate([samples, _quiet(samples, 1.5)])
                for at in range(0, len(audio), FRAME // 2):
                    for result in engine.feed(audio[at : at + FRAME // 2]):
                        end = min((_loud(samples)[-1] + 1) * FRAME / RATE, result.end)
                        delays += [1000 * ((at + FRAME // 2) / RATE - end)] * (result.status == "accepted")
                engine.reset()
            median, most = np.percentile(delays, [50, 90])
            yield f"{name}: median {median:.0f} ms, nine in ten within {most:.0f} ms, of {len(delays)} accepted"


def trade_off(data: ExperimentData) -> Iterator[str]:
    talk, thresholds, path = _talk(data), np.arange(2, 99) / 100, data.work / "trade-off.svg"
    data.work.mkdir(parents=True, exist_ok=True)
    with figure(path, 6.4, 4) as drawing:
        axes = drawing.add_subplot(xlabel="False accepts in an hour of talk", ylabel="Commands missed (%)")
        for colour, (name, model) in enumerate(data.models.items()):
            heard = data.hear(model, compile_grammar(data.home_commands, model), talk)
            false = np.array([result.confidence for results in heard for result in results])
            an_hour = (false >= thresholds[:, None]).sum(axis=1) / _hours(talk)
            for title, style, recordings in (
                ("two syllables", "-", data.dev("words")),
                ("longer", "--", data.dev("phrases")),
            ):
                graph = compile_grammar([*data.home_commands, *(row.text for row, _ in recordings)], model)
                guesses = [best_guess(results) for results in data.hear(model, graph, samples_of(recordings))]
                is_right = np.array(
                    [guess.text == row.text for guess, (row, _) in zip(guesses, recordings, strict=True)]
                )
                sure = np.array([guess.confidence for guess in guesses]) >= thresholds[:, None]
                right, wrong = 100 * (sure & is_right).mean(axis=1), 100 * (sure & ~is_right).mean(axis=1)
                default = np.flatnonzero(thresholds == DEFAULT_THRESHOLD).tolist()
                axes.plot(an_hour, 100 - right, f"C{colour}{style}o", markevery=default, label=f"{name}, {title}")
                for n in np.flatnonzero(np.isin(thresholds, _THRESHOLDS)):
                    yield f"| {name}, {title} | {thresholds[n]} | {right[n]:.1f} | {wrong[n]:.1f} | {an_hour[n]:.1f} |"
        axes.set(xlim=(-0.3, 12), ylim=(-1, 70), title="Dots mark the default threshold")
        axes.legend()
    yield f"wrote {path}"
