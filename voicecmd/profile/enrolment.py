"""Adds a word to a profile, and says what is doubtful about its takes."""

import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np

from ..audio.convert import RATE, Samples
from ..audio.levels import levels_of
from ..core.engine import Engine
from ..core.model import Model
from ..errors import ProfileError
from .store import Profile
from .templates import MOST_TAKES, Matcher, Word

_LONGEST_NAME = 100
_MARGIN = 1.5  # seconds that are kept on each side of the word
_FEWEST_FRAMES = 4
_INCONSISTENT = 2.2  # times the usual distance between takes


def checked_name(name: str) -> str:
    name = unicodedata.normalize("NFC", name).strip()
    if not 0 < len(name) <= _LONGEST_NAME or any(unicodedata.category(c) in ("Cc", "Cs") for c in name):
        raise ProfileError(f"{name!r} cannot be a command's name. Give up to {_LONGEST_NAME} characters on one line.")
    return name


def judge_take(matcher: Matcher, samples: Samples) -> tuple[Samples | None, list[str]]:
    """The part to keep, or None if it cannot be used, and its faults."""
    found = matcher.template(samples)
    if found and not found.frames:
        return None, ["it is too long: a command may last 5 s"]
    if not found or found.frames < _FEWEST_FRAMES:
        return None, ["it is silent: no speech was heard. Speak up, or check the microphone"]
    faults = levels_of(samples, found.start, found.end).faults
    if found.has_more:
        faults.append(f"it has several utterances, and that at {found.start:.1f} s is used. Give each take a file")
    return samples[max(round((found.start - _MARGIN) * RATE), 0) : round((found.end + _MARGIN) * RATE)], faults


def enrol(profile: Profile, model: Model, name: str, takes: dict[str, Samples], graph: bytes | None) -> Iterator[str]:
    """Takes are named for the warnings, which this yields. `graph` has the commands that the word must not be like."""
    if len(takes) + sum(len(some) for other, some in profile.words.items() if other != name) > MOST_TAKES:
        raise ProfileError(f"{profile.name}: a profile holds {MOST_TAKES:,} takes at most. Remove some words.")
    matcher, recordings = Matcher(model, profile.method), list(takes.values())
    word, nearest = matcher.word(name, recordings)
    if len(takes) < 2:
        yield f"{name} has one take. Three make it much surer."
    for label, distance in zip(takes, nearest, strict=False):
        if distance > _INCONSISTENT * matcher.scale.usual:
            yield f"{label}: this take is inconsistent with the others. Check that it is {name}, or enrol it again."
    others = [_word_of(matcher, other, some) for other, some in profile.words.items() if other != name]
    owners = np.array([other.name for other in others for _ in other.takes])
    distances = matcher.distances(others, recordings)
    for other in others:
        if other.takes and np.median(distances[:, owners == other.name].min(axis=1)) < word.limit:
            yield f"{name} clashes with the enrolled {other.name}: they sound alike. Choose other words for one."
    heard = [r for samples in recordings for r in Engine(model, graph).hear([samples])] if graph else []
    for text in dict.fromkeys(r.text for r in heard if r.status == "accepted" and name not in (r.intent, r.text)):
        yield f"{name} clashes with the grammar's {text}: they sound alike. Choose other words for one."
    profile.words[name] = recordings


def _word_of(matcher: Matcher, name: str, takes: Sequence[Samples]) -> Word:
    return Word(name, [found.vectors for found in map(matcher.template, takes) if found and found.vectors])
