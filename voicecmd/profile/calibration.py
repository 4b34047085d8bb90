"""Re-estimates each initial's and final's confidence statistics for one voice and microphone (Liu 2011, 5.5)."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.engine import DEFAULT_THRESHOLD, Engine
from ..core.evidence import evidence_of
from ..core.model import Model
from ..diagnosis.evaluation import equal_error
from ..errors import GrammarError, ModelError
from ..grammar import graph_of
from ..grammar.compiler import compile_spec
from ..grammar.spec import Command, Spec, Text
from .store import Labelled, Profile

FEWEST_TAKES = 4
_FOLDS = 4
_MISLABELLED = -4.5  # nats a frame
# The model's own statistics count as this many of the user's units: for all together, for a mean, for a deviation.
_VOICE_PRIOR, _MEAN_PRIOR, _DEVIATION_PRIOR = 10, 2, 30
_DOUBTFUL_SHARE, _LEAST_ODDS = 0.1, 0.0  # the share of right takes that may score below these log odds


class Fit(NamedTuple):
    """A take against its own text."""

    units: NDArray[np.int32]
    ratios: NDArray[np.float64]  # a frame
    log_odds: float
    take: Labelled
    graph: bytes


class Figures(NamedTuple):
    """Percentages."""

    accepted: float
    impostors_accepted: float
    equal_error: float


def _graph(takes: Sequence[Labelled], model: Model) -> bytes:
    spec = Spec("the calibration")
    for text, pinyin in {take.text: take.pinyin for take in takes}.items():
        spec.commands.append(Command(text, Text(text, spec.name), is_template=False))
        spec.pronunciations |= {text: [Text(pinyin, spec.name)]} if pinyin else {}
    return graph_of(spec, compile_spec(spec), model)


def fit_of(take: Labelled, model: Model) -> Fit | None:
    """None if the text is not what was said. Raises GrammarError if it cannot be read."""
    return _fit(take, _graph([take], model), model)


def _fit(take: Labelled, graph: bytes, model: Model) -> Fit | None:
    engine = Engine(model, graph)
    heard = [evidence for _ in engine.hear([take.samples]) if (evidence := evidence_of(engine))]
    best = max(heard, key=lambda evidence: evidence.log_odds, default=None)
    if not best or best.ratios.mean() <= _MISLABELLED:
        return None
    return Fit(best.units[:, 0], best.ratios, best.log_odds, take, graph)


def _statistics(model: Model, fits: Sequence[Fit]) -> NDArray[np.float64]:
    """Each unit's mean and deviation. One with few samples follows the voice as a whole, and that the model."""
    means, deviations = np.frombuffer(model.sections[b"UNIT"], "<i2").reshape(-1, 4)[:, 2:].T / 256
    units, ratios = np.concatenate([fit.units for fit in fits]), np.concatenate([fit.ratios for fit in fits])
    scores, counts = (ratios - means[units]) / deviations[units], np.bincount(units, minlength=len(means))
    voice = scores.sum() / (len(scores) + _VOICE_PRIOR)
    shifts = voice + np.bincount(units, scores - voice, len(means)) / (counts + _MEAN_PRIOR)
    squares = np.bincount(units, (scores - shifts[units]) ** 2, len(means))
    spreads = np.sqrt((squares + _DEVIATION_PRIOR) / (counts + _DEVIATION_PRIOR))
    return np.array([means + deviations * shifts, deviations * spreads])


def _units_section(model: Model, fits: Sequence[Fit]) -> bytes:
    units = np.frombuffer(model.sections[b"UNIT"], "<i2").reshape(-1, 4).copy()
    units[:, 2:] = np.rint(256 * _statistics(model, fits).T).clip([-32767, 1], 32767)
    return units.tobytes()


def _rescored(model: Model, fit: Fit, others: Sequence[Fit]) -> float:
    """The take's log odds with statistics that are fitted to other takes."""
    return (_fit(fit.take, fit.graph, model.changed({b"UNIT": _units_section(model, others)})) or fit).log_odds


def fitted_sections(model: Model, fits: Sequence[Fit]) -> dict[bytes, bytes]:
    """The bias moves too, since the model's was fitted to its own statistics: takes that were sure stay as sure."""
    left_out = [_rescored(model, fit, [*fits[:n], *fits[n + 1 :]]) for n, fit in enumerate(fits)]
    before, after = (np.quantile(odds, _DOUBTFUL_SHARE) for odds in ([fit.log_odds for fit in fits], left_out))
    weights = np.frombuffer(model.sections[b"CONF"], "<i4").copy()
    weights[-1] += round(256 * (max(before, min(after + 1, _LEAST_ODDS)) - after))
    return {b"UNIT": _units_section(model, fits), b"CONF": weights.clip(-32767, 32767).tobytes()}


def calibrated(profile: Profile, model: Model) -> Model:
    """With the profile's statistics. For a model that it has not met, they are fitted again from its takes."""
    with suppress(KeyError, ValueError, TypeError, ModelError):
        cached = profile.fitted[f"{model.checksum:08x}"]
        return model.changed({tag: bytes.fromhex(cached[tag.decode()]) for tag in (b"UNIT", b"CONF")})
    fits: list[Fit] = []
    for take in profile.calibration:
        with suppress(GrammarError):
            fits += filter(None, [fit_of(take, model)])
    return model.changed(fitted_sections(model, fits)) if len(fits) >= FEWEST_TAKES else model


def calibrate(profile: Profile, model: Model, takes: list[Labelled], fits: list[Fit]) -> None:
    sections = {tag.decode(): data.hex() for tag, data in fitted_sections(model, fits).items()}
    profile.calibration, profile.fitted = takes, {f"{model.checksum:08x}": sections}


def before_and_after(model: Model, takes: Sequence[Labelled], fits: Sequence[Fit]) -> tuple[Figures, Figures]:
    """Each take is heard with statistics fitted to others: among all the texts, and among those not its own."""
    order = sorted(range(len(takes)), key=lambda n: takes[n].text)
    folds = [order[k::_FOLDS] for k in range(_FOLDS)]
    models = [model.changed(fitted_sections(model, [fits[n] for n in order if n not in fold])) for fold in folds]
    whole, rivals = _graph(takes, model), {}
    for text in {take.text for take in takes}:
        others = [take for take in takes if take.text != text]
        rivals[text] = _graph(others, model) if others else None

    def surest(judge: Model, graph: bytes, take: Labelled, intent: str | None) -> float:
        results = Engine(judge, graph, 0).hear([take.samples])
        return max((r.confidence for r in results if r.intent and intent in (None, r.intent)), default=-1)

    def figures(judges: Sequence[Model]) -> Figures:
        pairs = [(judge, takes[n]) for judge, fold in zip(judges, folds, strict=True) for n in fold]
        good = np.array([surest(judge, whole, take, take.text) for judge, take in pairs])
        bad = np.array([surest(judge, graph, take, None) for judge, take in pairs if (graph := rivals[take.text])])
        right, wrong = (100 * float(np.mean(c >= DEFAULT_THRESHOLD)) if len(c) else math.nan for c in (good, bad))
        return Figures(right, wrong, equal_error(good, bad) if len(bad) else math.nan)

    return figures([model] * _FOLDS), figures(models)
