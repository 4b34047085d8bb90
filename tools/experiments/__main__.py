"""Measure the papers' methods, off against on, and print the rows of docs/papers.md.

    python -m tools.experiments DATA WORK [EXPERIMENT ...]

DATA holds speech/, noise/, rooms/, pitch/ and grammars/. WORK is a cache; give that of zh-classic's training to save
time. Nothing is fitted on speech/dev.
"""

import argparse
from pathlib import Path

from voicecmd import VoicecmdError
from voicecmd.training.workers import workers

from . import confidence, dialogue, echo, front_end, listening, pitch, search, talk, voices
from .data import ExperimentData

EXPERIMENTS = {
    "pitch": pitch.pitch,
    "warp": front_end.warp,
    "folding": front_end.folding,
    "prediction": search.prediction,
    "rhythm": search.rhythm,
    "tones": search.tones,
    "confidence": confidence.normalization,
    "enrolment": voices.enrolment,
    "enrolled-wake": voices.enrolled_wake,
    "calibration": voices.calibration,
    "wake": listening.wake,
    "among-words": talk.among_words,
    "stop": dialogue.stop,
    "answers": dialogue.answers,
    "dialogue-in-talk": dialogue.talk,
    "own-commands": echo.own_commands,
    "delay": listening.delay,
    "trade-off": listening.trade_off,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="DATA")
    parser.add_argument("work", type=Path, metavar="WORK")
    parser.add_argument("names", nargs="*", metavar="EXPERIMENT", help=f"default: {' '.join(EXPERIMENTS)}")
    parser.add_argument("--model", action="append", metavar="NAME_OR_FILE", help="default: zh-classic and zh")
    args = parser.parse_args()
    if unknown := [name for name in args.names if name not in EXPERIMENTS]:
        parser.error(f"there is no experiment {unknown[0]}. Choose from {', '.join(EXPERIMENTS)}.")
    try:
        with workers() as pool:
            data = ExperimentData(args.folder, args.work, args.model or ["zh-classic", "zh"], pool)
            for name in args.names or EXPERIMENTS:
                print(f"\n{name}", flush=True)
                for line in EXPERIMENTS[name](data):
                    print(line, flush=True)
    except VoicecmdError as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    main()
