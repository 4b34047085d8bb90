"""The stages of `voicecmd train`, in order."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import torch

from ..files import replacing
from ..model import Model
from .calibration import FEWEST_CLIPS, Calibration
from .corpus import Corpus
from .fitting import Fitting
from .quantize import PRIOR_WEIGHT, Confidence, model_file, quantized
from .recipe import Recipe

_RANGE_ROWS = 16  # that set the range of the network's 16-bit buffers


def train_model(recipe: Recipe, output: Path, work: Path) -> None:
    """Resumes from what the folder `work` holds."""
    threads = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # A row to a thread keeps the cores busier than PyTorch's own threads do on matrices this small.
    torch.set_num_threads(1)
    pool = ThreadPoolExecutor(threads, initializer=torch.set_num_threads, initargs=(1,))
    try:
        corpus = Corpus(recipe, work, pool)
        fitting = Fitting(recipe, corpus, work / "checkpoint.pt", pool)
        fitting.run()
        rng = np.random.default_rng(recipe.seed)
        rows = [fitting.examples.row(fitting.alignment, rng) for _ in range(_RANGE_ROWS)]
        network = quantized(fitting.network, fitting.score_offsets(PRIOR_WEIGHT), rows)
        confidence = None
        if len(corpus.held_out) >= FEWEST_CLIPS:
            confidence = Calibration(corpus, fitting.alignment, fitting.augmenter, network).fit(pool, recipe.seed)
        if not confidence:
            print(
                "Too few speakers, or too short a run, to fit the confidence: it keeps its defaults.", file=sys.stderr
            )
    finally:
        pool.shutdown(cancel_futures=True)
    data = model_file(network, confidence or Confidence())
    Model(data, str(output))  # the core checks it before it replaces anything
    with replacing(output) as stream:
        stream.write(data)
