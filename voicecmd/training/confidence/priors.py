"""Weighs the staged candidates, so that a confidence of one half is where obeying and rejecting do equal harm.

A scene weighs what it is taken to be in a home, for each command that is said, over what was staged of it.
"""

from collections.abc import Iterator

from ..._core import lib
from ..model_file import Confidence
from .normalization import renormalized
from .scenes import SHARES, TALK_A_COMMAND, UNRELATED
from .sessions import GRAMMARS, TALK_GRAMMARS
from .trials import Heard, Scene
from .verifier import Example

_HARM = 2.5  # of a wrong action, in missed ones. A false wake does as much as a missed one
# For each command that is said; talk is in seconds.
_AROUND_COMMANDS = {Scene.NEAR_MISS: 0.15, Scene.EMBEDDED: 0.25, Scene.CUT: 0.03, Scene.OUTSIDER: 0.1, Scene.TALK: 150}
# And for each wake phrase. One that is embedded in a sentence is right.
_AROUND_WAKES = {Scene.NEAR_MISS: 0.05, Scene.EMBEDDED: 0.15, Scene.TALK: 600.0}
_WAKES = 0.5  # for each command
# By syllables: a third of a staged grammar may be so short, and only a few commands of a real one are.
_SHORT_SHARES = {1: 0.05, 2: 0.05, 3: 0.4}
_ONE_TOKEN = 0.5  # of the near misses of a longer command, which has more places for another word
# Syllables. A longer command has no more that matter: "could I have" for "may I have" does no harm.
_MATTERING = 10
_MISREAD = -3  # nats a frame; a word that fits worse even in the clean recording is not the one that was said


def _for_each_staged(around: dict[Scene, float], scene: Scene) -> float:
    return around[scene] * SHARES[Scene.COMMAND] / SHARES[scene] if scene in around else 1


def _command_weight(one: Heard) -> float:
    if one.is_right:
        return 1
    length = len(one.evidence.syllable_inputs)
    is_chance = not one.is_said and one.scene != Scene.NUMBER and (not one.said or one.said.units > 4 * length)
    weight = _HARM * (_SHORT_SHARES.get(length, 1) if is_chance or one.scene == Scene.OUTSIDER else 1)
    if one.scene in (Scene.TALK, Scene.NOISE):
        return weight * _AROUND_COMMANDS[Scene.TALK] / (TALK_A_COMMAND * (1 + TALK_GRAMMARS / GRAMMARS))
    if one.scene == Scene.NEAR_MISS:
        weight *= _ONE_TOKEN if one.said and len(one.said.tokens) == 1 else min(_MATTERING / length, 1)
    return weight * _for_each_staged(_AROUND_COMMANDS, one.scene)


def _wake_weight(one: Heard) -> float:
    """Only the first of a session's own grammars is heard for wakes. Each has hundreds of phrases; a device has one."""
    if one.is_right:
        return 1
    if one.is_said or one.scene == Scene.NEAR_MISS:
        return _for_each_staged(_AROUND_WAKES, one.scene)
    return _AROUND_WAKES[Scene.TALK] / (TALK_A_COMMAND * (1 + TALK_GRAMMARS) * UNRELATED)


def examples_of(one: Heard, confidence: Confidence) -> Iterator[Example]:
    """As a command, and as a wake phrase. There are none of a candidate that may be either right or wrong."""
    if one.has_fillers and one.is_right and not one.evidence.features[lib.VC_CONFIDENCE_FILLERS]:
        return  # they were missed, so nothing tells it from a command among other words
    if one.clarity < _MISREAD and len(one.evidence.syllable_inputs) <= _MATTERING:
        return  # in a longer command one such word is usual
    if not (one.is_quoted and one.scene in (Scene.TALK, Scene.AFTER_TALK)):  # there it may really stand alone
        yield Example(renormalized(one.evidence, confidence), one.is_right, _command_weight(one))
    if one.as_wake and not one.is_quoted:
        yield Example(renormalized(one.as_wake, confidence), one.is_said, _WAKES * GRAMMARS * _wake_weight(one))
