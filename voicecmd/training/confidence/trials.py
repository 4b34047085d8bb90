"""Plays stretches of the corpus to a new model, through the fixed-point core, and keeps what it judged them by."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from enum import Enum, auto
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from tqdm import tqdm

from ..._core import lib
from ...audio.convert import RATE, Floats, Samples
from ...core.engine import Engine
from ...core.evidence import Evidence, evidence_of
from ...core.model import Model
from ...grammar import as_spoken
from ...grammar.automaton import Automaton, Label
from ...grammar.compiler import Compiled
from ...grammar.graph import write_graph
from ...grammar.net import ANY_TONE
from ...grammar.room import fixed_room
from ...lang.phonology import NO_TONE, UNKNOWN_TONE, Token
from ...lang.words import Reading, Spoken
from ..data.alignment import Alignment
from ..data.augment import Augmenter
from ..data.corpus import Clip, Corpus
from ..data.examples import excerpt, trusted_places
from ..data.voices import revoiced
from .tapes import Tape, played, taped

# Of commands, in initials and finals. A language with other units scales them by its `command_scale`.
LENGTHS = (2, 4, 4, 4, 4, 6, 6, 6, 8, 8, 8, 10, 10, 10, 12, 12, 14, 16, 20, 26, 32, 40)
_SLOWED, _TEMPO = 0.5, (0.6, 1.1)  # commands are slower than read sentences
_RAISED, _PITCH = 0.3, (1.2, 1.9)  # and most of the speech is men's
_LOW_VOICE_HZ = 170
_HESITATIONS = 0.02  # between two tokens; readers seldom stop to think, and users do
_LEAST_SHARE = 0.05
_PHRASE_PAUSE, _PHRASE_SLACK = 4, 1.4  # frames at either end of a phrase; the ratio of its length to the one wanted
_PHRASE_TRIES = 8  # clips

Command = tuple[Spoken, ...]


def spoken(spelling: str, token: Token) -> Spoken:
    """A token with a tone is spelled in pinyin, and any other is read by its units."""
    if token.tone == NO_TONE:
        return Spoken(f" {spelling}", tuple(Reading(" ".join(units)) for units in token.variants))
    tones = ANY_TONE if token.tone == UNKNOWN_TONE else frozenset({token.tone})
    return Spoken(f" {spelling}", (Reading(spelling, tones=tones),))


def text_of(command: Command) -> str:
    return "".join(word.text for word in command).strip()


class Stretch(NamedTuple):
    clip: Clip
    tokens: range

    @property
    def tones(self) -> list[int]:
        return [self.clip.tokens[n].tone for n in self.tokens]

    @property
    def command(self) -> Command:
        return tuple(spoken(self.clip.spellings[n], self.clip.tokens[n]) for n in self.tokens)

    @property
    def units(self) -> int:
        return sum(len(self.clip.tokens[n].variants[0]) for n in self.tokens)

    def widened(self, before: int, after: int) -> "Stretch":
        start, stop = self.tokens.start - before, self.tokens.stop + after
        return Stretch(self.clip, range(max(start, 0), min(stop, len(self.clip.tokens))))


class Scene(Enum):
    COMMAND = auto()
    AFTER_TALK = auto()  # a command, with the speaker's own sentence and a pause before it
    NEAR_MISS = auto()  # all of a command but for one syllable or word
    OUTSIDER = auto()  # a phrase that is not in the grammar
    EMBEDDED = auto()  # a command inside a sentence
    CUT = auto()  # only the start or the end of a command
    NUMBER = auto()  # a string of digits
    TALK = auto()
    NOISE = auto()


class Trial(NamedTuple):
    sound: Samples | Tape
    scene: Scene
    said: Stretch | None = None  # the words that may be a command
    start: float = 0  # seconds, before which they have not begun
    other_words: str = ""  # of the sentences in it that are not meant as a command
    clarity: float = 0
    has_fillers: bool = False


class Round(NamedTuple):
    commands: list[Command]
    trials: list[Trial]
    fillers: Sequence[Command] = ()  # the grammar's own


class Heard(NamedTuple):
    """One candidate that the core judged."""

    scene: Scene
    said: Stretch | None
    is_said: bool  # the candidate has the words of `said`
    evidence: Evidence
    is_quoted: bool = False  # its words were said, as a part of those or of another sentence
    as_wake: Evidence | None = None  # had it been a wake phrase
    clarity: float = 0  # of what was said: see Trials.clarity
    has_fillers: bool = False  # they were said with it

    @property
    def is_right(self) -> bool:
        return self.is_said and self.scene in (Scene.COMMAND, Scene.AFTER_TALK, Scene.NUMBER)


class Trials(NamedTuple):
    corpus: Corpus
    alignment: Alignment
    augmenter: Augmenter

    def unseen(self) -> tuple[Sequence[Clip], NDArray[np.float64]]:
        """The clips of speakers whom the scorer never heard. Each data set has its share of the training examples, and
        within it the chances favour speakers who have few clips."""
        corpus, clips = self.corpus, self.corpus.held_out
        speakers = np.unique([clip.speaker for clip in clips], return_inverse=True)[1]
        chances = 1 / np.sqrt(np.bincount(speakers)[speakers])
        for source in {clip.source for clip in clips}:
            own = np.array([clip.source == source for clip in clips])
            share = corpus.chances[[clip.source == source for clip in corpus.training]].sum()
            chances[own] *= (share + _LEAST_SHARE) / chances[own].sum()
        return clips, chances

    def stretches(
        self,
        clips: Sequence[Clip],
        chances: NDArray[np.float64],
        count: int,
        rng: Generator,
        shortest: int = 0,
        longest: int = max(LENGTHS),
    ) -> list[Stretch]:
        """Doubtful transcripts are passed over. So are clips of under `shortest` units, if there are others."""
        found, too_short = list[Stretch](), list[Stretch]()
        scale = self.corpus.language.command_scale
        lengths = [round(scale * length) for length in LENGTHS if shortest <= length <= longest]
        for clip in (clips[n] for n in rng.choice(len(clips), 4 * count, p=chances / chances.sum())):
            ends = np.cumsum([0, *(len(token.variants[0]) for token in clip.tokens)])
            wanted = min(int(rng.choice(lengths)), ends[-1])
            start = int(rng.integers(np.searchsorted(ends, ends[-1] - wanted, "right")))
            stop = int(np.searchsorted(ends, ends[start] + wanted))
            if self._trusted_tokens(clip)[start:stop].all():
                (found if wanted >= shortest else too_short).append(Stretch(clip, range(start, stop)))
            if len(found) == count:
                break
        return (found or too_short)[:count]

    def phrase_for(
        self, stretch: Stretch, clips: Sequence[Clip], chances: NDArray[np.float64], rng: Generator, shortest: int
    ) -> Stretch:
        """One of about that length which has a pause at each end, if one is soon found.

        So has a command. Words that are cut out of running speech keep the edges of their neighbours, from which the
        verifier would learn that a short word beside a command is nothing.
        """
        least, most = max(stretch.units / _PHRASE_SLACK, shortest), stretch.units * _PHRASE_SLACK
        for clip in (clips[n] for n in rng.choice(len(clips), _PHRASE_TRIES, p=chances / chances.sum())):
            pauses = self.corpus.chain(clip).pauses
            frames = np.bincount(self.alignment.place[clip.frames], minlength=pauses[-1] + 1)[pauses]
            edges = sorted({0, len(clip.tokens), *np.flatnonzero(frames >= _PHRASE_PAUSE).tolist()})
            trusted = self._trusted_tokens(clip)
            phrases = (Stretch(clip, range(*ends)) for ends in combinations(edges, 2) if trusted[slice(*ends)].all())
            if found := [one for one in phrases if least <= one.units <= most]:
                return found[rng.integers(len(found))]
        return stretch

    def _trusted_tokens(self, clip: Clip) -> NDArray[np.bool_]:
        chain = self.corpus.chain(clip)
        return trusted_places(chain, self.alignment, clip)[chain.pauses[: len(clip.tokens)] + 1]

    def clarity(self, stretch: Stretch) -> float:
        """The nats a frame by which the worst of its tokens is behind the best states, in the clean recording."""
        chain, frames = self.corpus.chain(stretch.clip), stretch.clip.frames
        segments = chain.segments[self.alignment.place[frames]]
        own = chain.segments[chain.pauses[stretch.tokens.start : stretch.tokens.stop] + 1]
        return min(float(self.alignment.ratio[frames][segments == segment].mean()) for segment in own)

    def voice(self, stretch: Stretch, rng: Generator) -> Floats:
        """At another pace and pitch, by the same chances whether or not it is a command."""
        start, stop = stretch.tokens.start, stretch.tokens.stop
        cuts = [start, *(n for n in range(start + 1, stop) if rng.random() < _HESITATIONS), stop]
        parts = [excerpt(self.corpus, self.alignment, stretch.clip, range(*ends), rng) for ends in pairwise(cuts)]
        audio, _, pitch_hz = map(np.concatenate, zip(*parts, strict=True))
        tempo = rng.uniform(*_TEMPO) if rng.random() < _SLOWED else 1
        is_low = pitch_hz.any() and np.median(pitch_hz[pitch_hz > 0]) < _LOW_VOICE_HZ
        pitch = rng.uniform(*_PITCH) if is_low and rng.random() < _RAISED else 1
        return audio if tempo == pitch == 1 else revoiced(audio, pitch_hz, pitch, tempo, rng)


def silence(seconds: float) -> Floats:
    return np.zeros(round(seconds * RATE), np.float32)


def hear(model: Model, rounds: Iterable[Round], pool: Executor, purpose: str) -> list[Heard]:
    heard = tqdm(pool.map(lambda one: hear_round(model, one), rounds), purpose, unit="grammar")
    return [candidate for some in heard for candidate in some]


def listening(model: Model, graph: bytes) -> Engine:
    """Every candidate is a result, and none has any effect."""
    engine = Engine(model, graph)
    lib.vc_probe_report_all(engine.handle)
    return engine


def judged(engine: Engine, as_wake: bool = False) -> Evidence | None:
    """Of the last result, with real words tried against it however hopeless it is."""
    lib.vc_probe_assess(engine.handle, as_wake)
    return evidence_of(engine)


def tape_all(model: Model, one: Round) -> list[Samples | Tape]:
    """Only mixtures' scores depend on the grammar, so any other scorer is spared the search through it."""
    engine = listening(model, round_graph(one if model.kind == "mixtures" else Round(one.commands[:1], []), model))
    return [trial.sound if isinstance(trial.sound, Tape) else taped(engine, trial.sound) for trial in one.trials]


def hear_round(model: Model, one: Round, wakes: bool = False) -> list[Heard]:
    return hear_trials(model, round_graph(one, model), one.trials, wakes)


def hear_trials(
    model: Model, graph: bytes, trials: Sequence[Trial], wakes: bool, least_fit: float | None = None
) -> list[Heard]:
    """With `wakes`, each candidate is judged as a wake phrase too. Those under `least_fit` deviations are left out."""
    engine, found = listening(model, graph), []
    for trial in trials:
        text = text_of(trial.said.command) if trial.said else ""
        for result in played(engine, trial.sound):
            if least_fit and (first := evidence_of(engine)) and first.features[lib.VC_CONFIDENCE_MEAN] < least_fit:
                continue
            if evidence := judged(engine):
                is_said = result.text == text and result.end > trial.start
                is_quoted = not is_said and f" {result.text} " in f" {text} | {trial.other_words} "
                as_wake = judged(engine, as_wake=True) if wakes else None
                found.append(
                    Heard(
                        trial.scene, trial.said, is_said, evidence, is_quoted, as_wake, trial.clarity, trial.has_fillers
                    )
                )
    return found


def round_graph(one: Round, model: Model) -> bytes:
    automaton, distinct = Automaton(), {text_of(command): command for command in one.commands}.values()
    starts = [automaton.before([*map(Label, command)], automaton.end(n)) for n, command in enumerate(distinct)]
    compiled = Compiled("trials", automaton, automaton.union(starts), [""] * len(starts), language=model.language)
    return write_graph(as_spoken(compiled, [[[filler]] for filler in one.fillers]), model, fixed_room(model))
