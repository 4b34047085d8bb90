"""Finds the few directions of the context in which classes differ most, and in which each is nearly diagonal."""

import numpy as np
from numpy.typing import NDArray

from ..data.frames import CONTEXT_SIZE, Frames, Projection, chunks
from ..data.states import Labels

_RIDGE = 1e-4
_PRIOR_FRAMES = 50
_ROUNDS = 20

Matrix = NDArray[np.float64]


def discriminants(
    frames: Frames, chosen: Labels, classes: Labels, count: int, basis: Matrix | None = None
) -> Projection:
    """Linear discriminant analysis, then a semi-tied transform (Gales 1999). `basis` limits what may be looked at."""
    basis = np.eye(CONTEXT_SIZE) if basis is None else basis
    groups = [chosen[members] for members in members_of(classes) if len(members)]
    within, means = np.zeros((CONTEXT_SIZE, CONTEXT_SIZE)), []
    for group in groups:
        total = np.zeros(CONTEXT_SIZE)
        for vectors in (frames.vectors(some).astype(float) for some in chunks(group)):
            within += vectors.T @ vectors
            total += vectors.sum(axis=0)
        within -= np.outer(total, total) / len(group)
        means.append(total / len(group))
    shares = np.array([len(group) for group in groups]) / len(chosen)
    centre = shares @ means
    within = basis @ within @ basis.T / len(chosen) + _RIDGE * np.eye(len(basis))
    whiten = np.linalg.inv(np.linalg.cholesky(within)) @ basis
    spread = (np.array(means) - centre) @ whiten.T
    weights = np.linalg.eigh((spread.T * shares) @ spread)[1][:, : -count - 1 : -1].T @ whiten

    rough = _projection(weights, centre)
    covariances = np.array([_covariance(frames.projected(rough, group)) for group in groups])
    return _projection(_semi_tied(covariances, shares) @ weights, centre)


def members_of(classes: Labels, count: int = 0) -> list[Labels]:
    """The places of each class."""
    return np.split(np.argsort(classes, kind="stable"), np.cumsum(np.bincount(classes, minlength=count))[:-1])


def _projection(weights: Matrix, centre: Matrix) -> Projection:
    return Projection(weights.astype(np.float32), (-weights @ centre).astype(np.float32))


def _covariance(x: NDArray[np.float32]) -> Matrix:
    x = x - x.mean(axis=0)
    return np.asarray((x.T @ x + _PRIOR_FRAMES * np.eye(x.shape[1])) / (len(x) + _PRIOR_FRAMES))


def _semi_tied(covariances: Matrix, shares: Matrix) -> Matrix:
    """Row by row. Each ends scaled to a mean variance of 1 within a class."""
    transform = np.eye(covariances.shape[1])
    for _ in range(_ROUNDS):
        for n, row in enumerate(transform):
            weighted = np.tensordot(shares / (covariances @ row @ row), covariances, 1)
            row[:] = np.linalg.solve(weighted, np.linalg.inv(transform)[:, n])
            row /= np.sqrt(shares @ (covariances @ row @ row))
    return transform
