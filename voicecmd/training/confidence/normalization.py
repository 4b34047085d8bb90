"""The statistics that normalize each initial's and final's likelihood ratio (Liu 2011, sections 5.4 and 5.5)."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..._core import lib
from ...core.evidence import Evidence
from ..model_file import Confidence, PitchGroup
from .trials import Heard

_PRIOR_COUNT = 20  # a rare unit's statistics lean on everyone's, as if on this many samples
_GROUP_STEP_HZ, _GROUP_SPEAKERS = 10, 4  # section 5.4.3
_FARTHEST = 16  # deviations

Values = NDArray[np.float64]


def unit_statistics(right: Sequence[Evidence], unit_count: int, by_unit: bool) -> tuple[Values, Values]:
    """The mean and deviation of each unit's ratio per frame (section 5.5.2), or the same pair for all."""
    unit, ratio = np.concatenate([e.units[:, 0] for e in right]), np.concatenate([e.ratios for e in right])

    def smoothed_mean(values: Values) -> Values:
        total = by_unit * np.bincount(unit, values, unit_count) + _PRIOR_COUNT * values.mean()
        return np.asarray(total / (by_unit * np.bincount(unit, minlength=unit_count) + _PRIOR_COUNT))

    means = smoothed_mean(ratio)
    return means, np.sqrt(smoothed_mean((ratio - means[unit]) ** 2))


def _scores(evidence: Evidence, confidence: Confidence) -> Values:
    """Equations 5-19 and 5-15, as native/src/decision/confidence.c has them."""
    units = evidence.units[:, 0]
    scores = ((evidence.ratios - confidence.means[units]) / confidence.deviations[units]).clip(-_FARTHEST, _FARTHEST)
    group = next((group for group in confidence.groups if evidence.mean_hz <= group.highest_hz), PitchGroup(0, 0, 1))
    return np.asarray(((scores - group.mean) / group.deviation).clip(-_FARTHEST, _FARTHEST))


def renormalized(evidence: Evidence, confidence: Confidence) -> Evidence:
    """What the core would have found with these statistics."""
    scores = _scores(evidence, confidence)
    features, inputs = evidence.features.copy(), evidence.syllable_inputs.copy()
    features[[lib.VC_CONFIDENCE_MEAN, lib.VC_CONFIDENCE_WEAKEST]] = scores.mean(), scores.min()
    inputs[:, [lib.VC_SYLLABLE_INITIAL_FIT, lib.VC_SYLLABLE_FINAL_FIT]] = scores.reshape(-1, 2)
    return evidence._replace(features=features, syllable_inputs=inputs)


def pitch_groups(heard: Sequence[Heard], confidence: Confidence, by_boundary: bool = False) -> list[PitchGroup]:
    """Section 5.4.3, with equation 5-17 or, `by_boundary`, 5-18."""
    voices: dict[str, list[Heard]] = defaultdict(list)
    for candidate in heard:
        if candidate.said:
            voices[candidate.said.clip.speaker].append(candidate)
    pitches = {speaker: int(np.median([one.evidence.mean_hz for one in own])) for speaker, own in voices.items()}
    ordered = sorted(voices, key=pitches.__getitem__)
    groups: list[PitchGroup] = []
    members: list[str] = []
    for n, speaker in enumerate(ordered):
        members.append(speaker)
        step, left = pitches[speaker] // _GROUP_STEP_HZ, ordered[n + 1 :]
        closes = len(left) >= _GROUP_SPEAKERS and pitches[left[0]] // _GROUP_STEP_HZ > step
        if not left or (closes and len(members) >= _GROUP_SPEAKERS):
            own = [candidate for member in members for candidate in voices[member]]
            right, wrong = (
                _normalized([one.evidence for one in own if one.is_right == kind], confidence) for kind in (True, False)
            )
            highest_hz = (step + 1) * _GROUP_STEP_HZ - 1 if left else 2**15
            groups.append(PitchGroup(highest_hz, *(boundary(right, wrong) if by_boundary else right)))
            members = []
    return groups


def _normalized(heard: list[Evidence], confidence: Confidence) -> tuple[float, float]:
    """The mean and deviation of their units' normalized ratios."""
    if not heard:
        return 0, 1
    scores = np.concatenate([_scores(evidence, confidence) for evidence in heard])
    return float(scores.mean()), max(float(scores.std()), 0.25)


def boundary(right: tuple[float, float], wrong: tuple[float, float]) -> tuple[float, float]:
    """Equation 5-18: the point that is as many deviations from both means, and the deviations' geometric mean."""
    return (right[0] * wrong[1] + wrong[0] * right[1]) / (right[1] + wrong[1]), (right[1] * wrong[1]) ** 0.5
