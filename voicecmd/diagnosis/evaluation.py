"""Scores what was heard in labelled recordings: accuracy, confusions, false accepts and the threshold."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..lang import DEFAULT_LANGUAGE, get_language
from ..result import Result

_SCORED = (None, "low_confidence", "ambiguous")  # reasons that another threshold would change

Values = NDArray[np.float64]


class Trial(NamedTuple):
    file: str
    text: str  # empty if nothing should be accepted
    seconds: float
    results: list[Result]
    spellings: frozenset[str] = frozenset()  # the grammar's for the text
    language: str = DEFAULT_LANGUAGE

    @property
    def guesses(self) -> list[Result]:
        return [result for result in self.results if result.text and result.reason in _SCORED]

    def is_right(self, result: Result) -> bool:
        if not self.text or self.text == result.intent or result.text in self.spellings:
            return bool(self.text)
        forms = get_language(self.language).spoken_forms
        return bool(forms(self.text) & forms(result.text))


def equal_error(good: Values, bad: Values) -> float:
    """In percent, from the confidences of commands (-1 if misheard) and of what should be rejected."""
    thresholds = good[good >= 0]
    missed, let_in = (np.searchsorted(np.sort(values), thresholds) / len(values) for values in (good, bad))
    return float(100 * np.maximum(missed, 1 - let_in).min(initial=1))


class Evaluation:
    def __init__(self, trials: Sequence[Trial]) -> None:
        self._commands, self._others = ([t for t in trials if bool(t.text) == wanted] for wanted in (True, False))
        self._guesses = [max(t.guesses, key=lambda r: r.confidence, default=None) for t in self._commands]
        pairs = zip(self._commands, self._guesses, strict=True)
        self.good = np.array([guess.confidence if guess and t.is_right(guess) else -1 for t, guess in pairs], float)
        self.false = np.array([guess.confidence for t in self._others for guess in t.guesses], float)
        self.hours = sum(t.seconds for t in self._others) / 3600

    def threshold_for(self, an_hour: float) -> float | None:
        """The lowest that keeps the false accepts to this rate; None if there is nothing to go by, or none does."""
        over = np.sort(self.false)[::-1][math.floor(an_hour * self.hours) :]
        threshold = math.floor(1000 * over.max(initial=0) + 1.2) / 1000  # past the rounding of a confidence
        return threshold if self.hours and threshold <= 1 else None

    def report(self, threshold: float, an_hour: float) -> dict[str, Any]:
        """The JSON of `voicecmd eval`. A figure that the set cannot give is None."""
        decisions = [[t.is_right(r) for r in t.results if r.status == "accepted"] for t in self._commands]
        false_accepts = [(t, r) for t in self._others for r in t.results if r.status == "accepted"]
        bad = np.array([max((r.confidence for r in t.guesses), default=-1) for t in self._others], float)
        confusions = Counter(
            (t.text, guess.text if guess else "")
            for t, guess, confidence in zip(self._commands, self._guesses, self.good, strict=True)
            if confidence < 0
        )
        suggested = self.threshold_for(an_hour)
        return {
            "threshold": threshold,
            "commands": len(self._commands),
            "accuracy": _share([found == [True] for found in decisions]),
            "wrong": _share([not all(found) for found in decisions]),
            "rejected": _share([not found for found in decisions]),
            "best_guess": _share(self.good >= 0),
            "confusions": [{"said": said, "heard": heard, "count": n} for (said, heard), n in confusions.most_common()],
            "non_commands": len(self._others),
            "non_command_hours": round(self.hours, 4),
            "false_accepts": len(false_accepts),
            "false_accepts_per_hour": round(len(false_accepts) / self.hours, 2) if self.hours else None,
            "falsely_accepted": [{"file": t.file, "heard": r.text, "start": r.start} for t, r in false_accepts],
            "equal_error": round(equal_error(self.good, bad) / 100, 4) if len(bad) and len(self.good) else None,
            "target_false_accepts_per_hour": an_hour,
            "suggested_threshold": suggested,
            "accuracy_at_suggested": None if suggested is None else _share(self.good >= suggested),
        }


def _share(holds: Any) -> float | None:
    return round(float(np.mean(holds)), 4) if len(holds) else None
