"""How much of a lead a number needs over its rival, on digits that are spliced from the held-out speakers."""

from collections.abc import Iterator

import numpy as np

from voicecmd import Result
from voicecmd.audio.convert import to_samples
from voicecmd.grammar import compile_grammar
from voicecmd.lang.zh.units import parse_syllable
from voicecmd.training.data.alignment import IGNORED
from voicecmd.training.data.splicing import Digits, Spliced
from voicecmd.training.data.states import States
from voicecmd.training.model_file import with_number_rules

from .data import ExperimentData

_STRINGS, _POWERS = 600, range(1, 5)
_GRAMMAR = "commands:\n  number: <d><d><d>[<d>[<d>[<d>[<d>[<d>[<d>[<d>]]]]]]]\nrules:\n  d: ({})\n"


def lead_power(data: ExperimentData) -> Iterator[str]:
    """The percent of the strings that are obeyed rightly and wrongly, with each power in the model's NUMB section."""
    corpus, grammar = data.corpus, data.work / "digits.yaml"
    digits = Digits(corpus, corpus.held_out)
    spliced = (digits.string(data.alignment, np.random.default_rng(n)) for n in range(_STRINGS))
    strings = [string for string in spliced if IGNORED not in string.states]
    clips = [to_samples(string.audio) for string in strings]
    grammar.write_text(_GRAMMAR.format("|".join(corpus.language.digits)), encoding="utf-8")
    for name, model in data.models.items():
        for power in _POWERS:
            tuned = with_number_rules(model, power)
            heard = data.hear(tuned, compile_grammar(grammar, tuned), clips)
            obeyed = [
                [_is_said(result, string, corpus.states) for result in results if result.status == "accepted"]
                for string, results in zip(strings, heard, strict=True)
            ]
            right, wrong = np.mean([(some == [True], False in some) for some in obeyed], axis=0)
            yield f"| {name} | {power} | {100 * right:.1f} | {100 * wrong:.1f} | {len(strings)} |"


def _is_said(result: Result, string: Spliced, states: States) -> bool:
    heard = states.chain([parse_syllable(pinyin) for pinyin in result.pinyin.split()])
    said = string.states[np.diff(string.states, prepend=0) != 0]
    return np.array_equal(heard[heard != 0], said[said != 0])  # state 0 is silence
