"""`voicecmd eval`."""

import argparse
import re
from collections.abc import Iterator, Sequence
from typing import Any

from ..audio.convert import RATE, AudioOptions, Samples
from ..audio.recordings import stream_file
from ..core.engine import Engine
from ..datasets import Row, missing_audio, read_set
from ..diagnosis.evaluation import Evaluation, Trial
from ..diagnosis.plots import check_image, plot_trade_off
from ..errors import AudioError, GrammarError
from .loading import audio_options, tables_of
from .report import BAD_INPUT, complain, counted, say, show_json, tell

_SHOWN = 15  # --json has them all
_LIKE_AN_INTENT = re.compile(r"[A-Za-z][\w .-]*", re.ASCII)
_FEWEST_EXPECTED = 3  # false accepts at the target rate, for a set to say anything of it


def evaluate(args: argparse.Namespace) -> int:
    if args.plot:
        check_image(args.plot)
    rows, trials = read_set(args.set), []
    if args.grammar is None and args.profile is None and (texts := [row.text for row in rows if row.text]):
        tell("With no --grammar, the set's own texts are the commands.")
        args.grammar = texts
    try:
        tables = tables_of(args)
    except GrammarError as error:
        raise GrammarError(f"{args.set}: {error}" if isinstance(args.grammar, list) else str(error)) from None
    engine = Engine.of(tables, args.threshold)
    for row in rows:
        try:
            trials.append(_trial(engine, row, audio_options(args)))
        except AudioError as error:
            complain(f"{row.place}: {error} The row is left out.")
    _warn_of_slips(rows, tables.intents, trials)
    evaluation = Evaluation(trials)
    (show_json if args.json else _show)(evaluation.report(args.threshold, args.false_accepts))
    if args.plot:
        plot_trade_off(evaluation.good, evaluation.false, evaluation.hours, args.threshold, args.plot)
    return 0 if len(trials) == len(rows) else BAD_INPUT


def _warn_of_slips(rows: list[Row], intents: Sequence[str], trials: list[Trial]) -> None:
    heard = {trial.text for trial in trials if any(map(trial.is_right, trial.results))}
    for text, row in {row.text: row for row in reversed(rows)}.items():
        if _LIKE_AN_INTENT.fullmatch(text) and text not in heard and text not in intents:
            complain(f"warning: {row.place}: no intent is named {text}. Check its spelling.")
    if unwoken := sum(any(r.reason == "no_wake" for r in trial.results) for trial in trials if trial.text):
        complain(f"warning: the wake phrase was not heard in {counted(unwoken, 'recording')} of commands.")


def _trial(engine: Engine, row: Row, options: AudioOptions) -> Trial:
    count = 0

    def counted() -> Iterator[Samples]:
        nonlocal count
        for block in stream_file(row.audio, options):
            count += len(block)
            yield block

    if problem := missing_audio(row):
        raise AudioError(problem)
    engine.reset()
    results = list(engine.hear(counted()))
    return Trial(str(row.audio), row.text, count / RATE, results)


def _show(report: dict[str, Any]) -> None:
    if report["commands"]:
        say(
            "{commands} commands at a threshold of {threshold}: "
            "accuracy {accuracy:.1%}, wrong {wrong:.1%}, rejected {rejected:.1%}.".format(**report)
        )
        say("The best guess is right for {best_guess:.1%}.".format(**report))
    if report["confusions"]:
        say("Confusions, whatever the threshold:")
    for confusion in report["confusions"][:_SHOWN]:
        say(f"  {confusion['count']:4}  {confusion['said']}  ->  {confusion['heard'] or '(nothing)'}")
    if report["false_accepts_per_hour"] is None:
        say("Add rows of talk and noise with no text, to measure false accepts and to get a threshold.")
        return
    say(
        f"{counted(report['non_commands'], 'other recording')}, {report['non_command_hours']:.3g} hours: "
        f"{counted(report['false_accepts'], 'false accept')}, {report['false_accepts_per_hour']} an hour."
    )
    for accepted in report["falsely_accepted"][:_SHOWN]:
        say("  {file}  {start:.2f}s  {heard}".format(**accepted))
    if report["equal_error"] is not None:
        say("Equal error {equal_error:.1%}.".format(**report))
    rate, threshold = report["target_false_accepts_per_hour"], report["suggested_threshold"]
    kept = (
        ""
        if report["accuracy_at_suggested"] is None
        else f", which keeps {report['accuracy_at_suggested']:.1%} of the commands"
    )
    if threshold is None:
        say(f"For at most {rate:g} false accepts an hour, no threshold is high enough.")
    elif rate * report["non_command_hours"] < _FEWEST_EXPECTED:
        say(
            f"That is too little talk to choose a threshold for {rate:g} false accepts an hour. "
            f"It must be at least {threshold}{kept}, and may have to be far higher."
        )
    else:
        say(f"For at most {rate:g} false accepts an hour, use --threshold {threshold}{kept}.")
