"""`voicecmd eval`."""

import argparse
from collections.abc import Iterator
from typing import Any

from ..audio.convert import RATE, Samples
from ..audio.recordings import stream_file
from ..datasets import Row, missing_audio, read_set
from ..engine import Engine
from ..errors import AudioError, GrammarError
from ..evaluation import Evaluation, Trial
from ..plots import check_image, plot_trade_off
from .loading import tables_of
from .report import BAD_INPUT, complain, say, show_json, tell

_SHOWN = 15  # --json has them all


def evaluate(args: argparse.Namespace) -> int:
    if args.plot:
        check_image(args.plot)
    rows, trials = read_set(args.set), []
    if args.grammar is None and args.profile is None and (texts := [row.text for row in rows if row.text]):
        tell("With no --grammar, the set's own texts are the commands.")
        args.grammar = texts
    try:
        engine = Engine.of(tables_of(args), args.threshold)
    except GrammarError as error:
        raise GrammarError(f"{args.set}: {error}" if isinstance(args.grammar, list) else str(error)) from None
    for row in rows:
        try:
            trials.append(_trial(engine, row))
        except AudioError as error:
            complain(f"{row.place}: {error} The row is left out.")
    evaluation = Evaluation(trials)
    (show_json if args.json else _show)(evaluation.report(args.threshold, args.false_accepts))
    if args.plot:
        plot_trade_off(evaluation.good, evaluation.false, evaluation.hours, args.threshold, args.plot)
    return 0 if len(trials) == len(rows) else BAD_INPUT


def _trial(engine: Engine, row: Row) -> Trial:
    count = 0

    def counted() -> Iterator[Samples]:
        nonlocal count
        for block in stream_file(row.audio):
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
        "{non_commands} other recordings, {non_command_hours:.3g} hours: "
        "{false_accepts} false accepts, {false_accepts_per_hour} an hour.".format(**report)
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
    say(
        f"For at most {rate:g} false accepts an hour, "
        + ("no threshold is high enough." if threshold is None else f"use --threshold {threshold}{kept}.")
    )
    if rate * report["non_command_hours"] < 3:
        say("That is too little talk to show so low a rate: take the threshold as a lower bound.")
