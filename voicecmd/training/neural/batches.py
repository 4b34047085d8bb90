"""Rows as a stock keeps them, and as a scorer takes them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.random import Generator
from numpy.typing import NDArray
from torch import Tensor

from ...core.features import BANDS, FEATURES
from ..data.examples import ROW_FRAMES, Row
from ..data.stock import Records

ROW = np.dtype([("features", "<i2", (ROW_FRAMES, FEATURES)), ("labels", "<i2", (ROW_FRAMES, 3))])
_TILTS = np.cos(np.pi * np.outer(np.arange(1, 5), np.arange(BANDS) + 0.5) / BANDS)
_TILT_SPREAD = 100  # Q8
_FLATTENED, _MOST_FLATTENED = 0.4, 6  # the share of the examples; bands


class Notes(NamedTuple):
    """What a learner works out once for each row, and the stock keeps beside it."""

    name: str
    layout: np.dtype[Any]
    of: Callable[[Row], Records]


class Batch(NamedTuple):
    """Some rows, end to end."""

    features: Tensor
    present: Tensor
    states: Tensor
    tones: Tensor
    notes: Records | None  # a record a row


def records_of(row: Row, notes: Notes | None) -> list[Records]:
    record = np.array((row.features, np.column_stack([row.present, row.states, row.tones])), ROW)
    return [record, notes.of(row)] if notes else [record]


def sent(array: NDArray[Any], device: torch.device) -> Tensor:
    """Without waiting for the work that a GPU has been given."""
    tensor = torch.from_numpy(array)
    return tensor.pin_memory().to(device, non_blocking=True) if device.type == "cuda" else tensor


def batch_of(records: list[Records], rng: Generator, device: torch.device) -> Batch:
    rows, *notes = records
    labels = rows["labels"].reshape(-1, 3)
    present, states, tones = sent(labels.T.copy(), device).long()
    features = _varied(sent(rows["features"], device).flatten(0, 1).float(), labels[:, 0], rng)
    return Batch(features, present[:, None].float(), states, tones, notes[0] if notes else None)


def _varied(features: Tensor, present: NDArray[np.int16], rng: Generator) -> Tensor:
    """A cheap second look at a row: each example gets another tilt, and perhaps a few bands flattened in time."""
    owners = np.cumsum(np.diff(present, prepend=0) > 0) * present  # 0 is for the gaps
    lengths, band = np.bincount(owners)[:, None], np.arange(BANDS)
    low = rng.integers(BANDS, size=lengths.shape)
    width = rng.integers(1, _MOST_FLATTENED + 1, lengths.shape) * (rng.random(lengths.shape) < _FLATTENED)
    tilts = rng.normal(0, _TILT_SPREAD, (len(lengths), len(_TILTS))) @ _TILTS
    tables = np.stack([tilts, (low <= band) & (band < low + width), np.broadcast_to(lengths, tilts.shape)])
    tilt, flat, frames = sent(tables.astype(np.float32), features.device)
    owner, bands = sent(owners, features.device), features[:, : 2 * BANDS].view(-1, 2, BANDS)
    means = torch.zeros_like(tilt).index_add_(0, owner, bands[:, 0]) / frames
    bands.lerp_(means[owner, None], flat[owner, None]).add_(tilt[owner, None])
    return features
