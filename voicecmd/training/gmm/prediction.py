"""The linear-prediction HMM (Ou and Wang 2002): each state predicts a frame from one before and one after it."""

import numpy as np

from ...audio.convert import Floats
from ..data.frames import FARTHEST

_RIDGE = 10  # frames


def fit_betas(around: Floats) -> Floats:
    """Equation 10 with diagonal matrices, for one state. `around` is frames x (now, earlier, later) x dimensions.

    The result has the earlier and the later predictor's weights. Equations 4 and 5 are then the residual's Gaussian.
    """
    centred = (around - around.sum(axis=0) / max(len(around), 1)).transpose(2, 1, 0)
    covariances = centred @ centred.transpose(0, 2, 1)
    betas = np.linalg.solve(covariances[:, 1:, 1:] + _RIDGE * np.eye(2), covariances[:, 1:, :1])[:, :, 0].T
    return np.asarray(np.rint(betas * 64).clip(-127, 127) / 64, np.float32)


def residuals(around: Floats, betas: Floats) -> Floats:
    """w of equation 2."""
    return np.asarray((around[:, 0] - betas[0] * around[:, 1] - betas[1] * around[:, 2]).clip(-FARTHEST, FARTHEST))
