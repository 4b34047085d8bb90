"""Recognition with no grammar: any syllable may follow any other."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from voicecmd import Result
from voicecmd.core.model import Model
from voicecmd.grammar.free import COST, free_graph
from voicecmd.lang.phonology import UNKNOWN_TONE
from voicecmd.lang.zh.phonology import PHONOLOGY as MANDARIN
from voicecmd.lang.zh.units import Syllable, parse_syllable

from .data import ExperimentData, samples_of
from .table import Rate


class Errors(NamedTuple):
    syllables: Rate  # substitutions, insertions and deletions, tones aside
    insertions_and_deletions: Rate
    tones: Rate  # substitutions and deletions in the string of tones, as Ni counts them


def loop_graph(data: ExperimentData, model: Model, cost: float = COST, tonal: bool = False) -> bytes:
    """Of the syllables in the training speech."""
    known = {parse_syllable(pinyin): pinyin for clip in data.corpus.clips for pinyin in clip.spellings}
    return free_graph(known.items(), model, cost, tonal)


def on_sentences(data: ExperimentData, model: Model, cost: float = COST, tonal: bool = False) -> Errors:
    sentences = data.dev("sentences")
    heard = data.hear(model, loop_graph(data, model, cost, tonal), samples_of(sentences))
    return errors([MANDARIN.transcribe(row.text, row.pinyin)[1] for row, _ in sentences], heard)


def errors(said: Sequence[Sequence[Syllable]], heard: Sequence[list[Result]]) -> Errors:
    counts = []
    for truth, results in zip(said, heard, strict=True):
        found = [parse_syllable(pinyin) for named in _unrepeated(results) for pinyin in named]
        sounds = _edits([s[:2] for s in truth], [s[:2] for s in found])
        tones = _edits([s.tone for s in truth], [s.tone for s in found])
        missed = sum(kind != "insert" and truth[at].tone != UNKNOWN_TONE for kind, at in tones)
        counts.append((len(sounds), sum(kind != "replace" for kind, _ in sounds), missed))
    syllables, unmatched, wrong_tones = np.array(counts, float).T
    known = sum(s.tone != UNKNOWN_TONE for truth in said for s in truth)
    return Errors(Rate(syllables, sum(map(len, said))), Rate(unmatched, sum(map(len, said))), Rate(wrong_tones, known))


def _unrepeated(results: list[Result]) -> list[list[str]]:
    """Each one's syllables. In long talk the core names what it has heard so far, and may later begin with it again."""
    named = [result.pinyin.split() for result in results if result.pinyin]
    return [
        some
        for n, some in enumerate(named)
        if not any(Levenshtein.distance(some, later[: len(some)]) <= len(some) // 2 for later in named[n + 1 :])
    ]


def _edits(truth: list[Hashable], found: list[Hashable]) -> list[tuple[str, int]]:
    return [(edit.tag, edit.src_pos) for edit in Levenshtein.editops(truth, found)]
