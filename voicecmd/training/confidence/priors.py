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
_AROUND_COMMANDS = {Scene.NEAR_MISS: 0.15, Scene.EMBEDDED: 0.25, Scene.CUT: 0.03, Scene.OUTSIDER: 0.1, Scene.TALK: 60.0}
# And for each wake phrase. One that is embedded in a sentence is right.
_AROUND_WAKES = {Scene.NEAR_MISS: 0.05, Scene.EMBEDDED: 0.1, Scene.TALK: 250.0}
_WAKES = 0.5  # for each command
# A third of a staged grammar may be of two syllables or fewer, and only a few of a real one's are.
_SHORT, _SHORT_SHARE = 2, 0.05
_MISREAD = -3  # nats a frame; a word that fits worse even in the clean recording is not the one that was said


def _command_weight(one: Heard) -> float:
    scene = Scene.TALK if one.scene == Scene.NOISE else one.scene
    if one.is_right or scene not in _AROUND_COMMANDS:
        return 1 if one.is_right else _HARM
    staged = (
        SHARES[scene] / SHARES[Scene.COMMAND] if scene in SHARES else TALK_A_COMMAND * (1 + TALK_GRAMMARS / GRAMMARS)
    )
    is_short = scene in (Scene.TALK, Scene.OUTSIDER) and len(one.evidence.syllable_inputs) <= _SHORT
    return _HARM * _AROUND_COMMANDS[scene] / staged * (_SHORT_SHARE if is_short else 1)


def _wake_weight(one: Heard) -> float:
    """Only the first of a session's own grammars is heard for wakes. Each has hundreds of phrases; a device has one."""
    if one.is_right:
        return 1
    if one.is_said or one.scene == Scene.NEAR_MISS:
        return _AROUND_WAKES.get(one.scene, 0) / SHARES[one.scene] * SHARES[Scene.COMMAND]
    return _AROUND_WAKES[Scene.TALK] / (TALK_A_COMMAND * (1 + TALK_GRAMMARS) * UNRELATED)


def examples_of(one: Heard, confidence: Confidence) -> Iterator[Example]:
    """As a command, and as a wake phrase. There are none of a candidate that may be either right or wrong."""
    has_lost_fillers = one.has_fillers and one.is_right and not one.evidence.features[lib.VC_CONFIDENCE_FILLERS]
    if one.clarity < _MISREAD or has_lost_fillers:
        return
    if not (one.is_quoted and one.scene in (Scene.TALK, Scene.AFTER_TALK)):  # there it may really stand alone
        yield Example(renormalized(one.evidence, confidence), one.is_right, _command_weight(one))
    if one.as_wake and not one.is_quoted:
        yield Example(renormalized(one.as_wake, confidence), one.is_said, _WAKES * GRAMMARS * _wake_weight(one))
