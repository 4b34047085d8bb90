"""Scores staged scenes once, and lets a model hear them with one grammar after another."""

import pickle
import zlib
from collections.abc import Callable
from concurrent.futures import Executor
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from ...core.model import Model
from ...files.atomic import replacing
from ..data.states import Labels
from ..model_file import DECISION_SECTIONS
from .disguise import needed_strength
from .numbers import Numbers
from .scenes import Recorded, Stage
from .tapes import Tape
from .trials import Heard, Scene, Trials, hear_round, hear_trials, round_graph, tape_all

GRAMMARS = 4  # with which each session is heard
TALK_GRAMMARS, _LEAST_FIT = 12, -1.75  # with which its talk is heard too; deviations, of the matches that are kept
_SESSION_VERSION = 7

_Kept = TypeVar("_Kept")


class Session(NamedTuple):
    """Scenes that the scorer has been through."""

    recorded: Recorded
    strings: list[tuple[Tape, Labels]]  # of digits


class Staging:
    """Sessions are kept in the corpus's work folder, so that a second fit does not score them again."""

    def __init__(self, model: Model, trials: Trials, pool: Executor, seed: int, sessions: int) -> None:
        self._sessions = sessions
        self._model, self._seed, corpus = model, seed, trials.corpus
        scorer = [zlib.crc32(model.sections[tag]) for tag in sorted(model.sections) if tag not in DECISION_SECTIONS]
        identity = corpus.identity(_SESSION_VERSION, scorer, seed, zlib.crc32(trials.alignment.place.data))
        self._folder = corpus.work / f"scenes-{identity[:16]}"
        self._folder.mkdir(exist_ok=True)
        self.disguise = self._kept("disguise", lambda: needed_strength(model, corpus, pool, seed))
        self._clarity = trials.clarity
        self._stage, self._numbers = Stage(trials, self.disguise), Numbers(model, trials)

    @cached_property
    def _talk_graphs(self) -> list[bytes]:
        rng = np.random.default_rng([self._seed, 9])
        rounds = (self._stage.unrelated(n, rng) for n in range(min(TALK_GRAMMARS, self._sessions)))
        return [round_graph(one, self._model) for one in rounds]

    def _kept(self, name: str, make: Callable[[], _Kept]) -> _Kept:
        path = self._folder / f"{name}.pickle"
        made: _Kept = pickle.loads(path.read_bytes()) if path.exists() else make()
        if not path.exists():
            with replacing(path) as stream:
                pickle.dump(made, stream)
        return made

    def session(self, n: int) -> Session:
        return self._kept(str(n), lambda: self._record(n))

    def _record(self, n: int) -> Session:
        rng = np.random.default_rng([self._seed, 2, n])
        recorded = self._stage.record(n, rng)
        tapes = tape_all(self._model, self._stage.round(recorded, rng))
        trials = [trial._replace(sound=tape) for trial, tape in zip(recorded.trials, tapes, strict=True)]
        return Session(recorded._replace(trials=trials), self._numbers.record(self._model, rng))

    def commands(self, model: Model, n: int) -> list[Heard]:
        """Only the scenes in which a command is said."""
        session, rng = self.session(n), np.random.default_rng([self._seed, 7, n])
        return hear_round(model, self._stage.contest(session.recorded, rng))

    def candidates(self, model: Model, n: int) -> list[Heard]:
        session, rng = self.session(n), np.random.default_rng([self._seed, 8, n])
        found = list(self._numbers.hear(model, session.strings))
        trials = [one._replace(clarity=self._clarity(one.said)) if one.said else one for one in session.recorded.trials]
        for k in range(GRAMMARS):
            found += hear_round(model, self._stage.round(session.recorded._replace(trials=trials), rng), wakes=k == 0)
        return found

    def false_matches(self, model: Model, n: int) -> list[Heard]:
        """Talk seldom fits a command well, and other grammars find such matches faster than more talk would."""
        talk = [trial for trial in self.session(n).recorded.trials if trial.scene == Scene.TALK]
        return [one for graph in self._talk_graphs for one in hear_trials(model, graph, talk, True, _LEAST_FIT)]
