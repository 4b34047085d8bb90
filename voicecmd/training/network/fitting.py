"""The training loop: frame-level cross-entropy, re-alignment by the network itself, checkpoints and resume."""

import pickle
import time
from collections.abc import Sequence
from concurrent.futures import Executor, Future
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional
from tqdm import tqdm

from ...core.features import FEATURES
from ...core.model import load_model
from ...errors import TrainingError
from ...files import replacing
from ..data.alignment import IGNORED, TONES, Alignment, Scorer, Scores, align
from ..data.corpus import Clip, Corpus
from ..data.examples import ROW_FRAMES, TAPS, Examples, Row, varied
from ..data.flat_start import flat_start
from ..recipe import Recipe
from .distributed import ProcessGroup
from .layers import Network
from .optimizer import Optimizer
from .quantize import quantized
from .warm_start import network_from

_REALIGN_AT = (0.06, 0.2, 0.5)  # shares of the run
_USES, _REUSE_GAP = 3, 40
_PAUSE_COST = 4.0
_TONE_WEIGHT = 0.5
_PRIOR_WEIGHT = 0.8  # how much of each state's log prior is taken out of its score
_RANGE_ROWS = 16  # that set the range of the network's 16-bit buffers
_TUNING_RATE = 0.1  # of the usual learning rate, so that a small set does not wipe out what the model knew
_CHECKPOINT_SECONDS = 60
_CHECKPOINT_VERSION = 2


class Fitting:
    """One run. It starts from the checkpoint at `path` if there is one."""

    def __init__(self, recipe: Recipe, corpus: Corpus, path: Path, pool: Executor, group: ProcessGroup) -> None:
        self._recipe, self._corpus, self._path, self._pool, self._group = recipe, corpus, path, pool, group
        # A row to a thread keeps the cores busier than PyTorch's own threads do on matrices this small.
        torch.set_num_threads(1)
        torch.manual_seed(recipe.seed)
        start = load_model(recipe.start) if recipe.start else None
        states = corpus.states
        self.network = network_from(start, states) if start else Network(recipe.blocks, recipe.channels, states.count)
        self.network.to(group.device)
        self._scorer = Scorer(states, self._scores, _PAUSE_COST)
        self.examples = Examples(corpus)
        self._optimizer = Optimizer(self.network)
        self._counts = np.ones(states.count)  # of recent labels
        self._rows: dict[tuple[int, int], Row] = {}
        self.step = 0
        settings = recipe.steps, recipe.rows, recipe.blocks, recipe.channels, recipe.seed, start and start.data
        self._identity = corpus.identity(*settings)
        self._rate = _TUNING_RATE if recipe.is_tuning else 1
        self.alignment = Alignment.empty(corpus)
        resumes = np.array([path.exists()], float)
        group.add_up_array(resumes)
        if 0 < resumes[0] < group.size:
            raise TrainingError(f"{path}: only some machines have the checkpoint. Copy it to the others, or delete it.")
        if resumes[0]:
            self._restore()
        elif start:
            self._align()
            self._save()
        else:
            self.alignment = flat_start(corpus, pool, recipe.seed)
            self._save()

    def section(self) -> bytes:
        """The network as a model file holds it."""
        rng = np.random.default_rng(self._recipe.seed)
        rows = [self.examples.row(self.alignment, rng) for _ in range(_RANGE_ROWS)]
        return quantized(self.network.cpu(), self.score_offsets(_PRIOR_WEIGHT), rows)

    def score_offsets(self, weight: float) -> Scores:
        """What turns posteriors into scaled likelihoods. Silence stays as likely as the network finds it."""
        if self._recipe.is_tuning:  # its biases have the priors of the speech that it was trained on
            return np.zeros(len(self._counts), np.float32)
        shares = self._counts[1:] / self._counts[1:].sum()
        log_priors = np.log(np.maximum(shares, 1e-4))
        return np.array([0, *(weight * (shares @ log_priors - log_priors))], np.float32)

    def run(self) -> None:
        steps = self._recipe.steps
        shares = _REALIGN_AT[-1:] if self._recipe.start else _REALIGN_AT
        realign_at = {round(share * steps) for share in shares if share * steps >= 50}
        saved, mean_loss, rows = time.monotonic(), 0.0, self._draw(self.step)
        with tqdm(
            desc="training", total=steps, initial=self.step, unit="step", mininterval=1, disable=self._group.rank > 0
        ) as bar:
            while self.step < steps:
                passes = [self._pool.submit(self._gradients, row.result()) for row in rows]
                realign = self.step + 1 in realign_at
                rows = [] if realign else self._draw(self.step + 1)  # drawn while the update runs
                loss = self._update(passes)
                mean_loss = 0.98 * mean_loss + 0.02 * loss if mean_loss else loss
                self.step += 1
                if realign:
                    bar.set_postfix_str("aligning")
                    self._align()
                    self._rows.clear()
                    rows = self._draw(self.step)
                if self.step == steps or time.monotonic() - saved > _CHECKPOINT_SECONDS:
                    self._save()
                    saved = time.monotonic()
                bar.set_postfix_str(f"loss {mean_loss:.3f}", refresh=False)
                bar.update()

    def _align(self) -> None:
        for array in self.alignment:
            array[:] = 0
        align(
            self._corpus,
            self._corpus.clips[self._group.rank :: self._group.size],
            self._scorer,
            self.alignment,
            self._pool,
        )
        for array in self.alignment:
            self._group.add_up_array(array)

    def _draw(self, step: int) -> list[Future[Row]]:
        """Seeded by the step, so that a resumed run sees what an unbroken one would. Each process has its own."""
        return [self._pool.submit(self._row, step, n) for n in range(self._recipe.rows)]

    def _row(self, step: int, n: int) -> Row:
        """Making a row costs as much as learning from it, so each serves in _USES steps, some way apart."""
        key = step + _REUSE_GAP * (_USES - 1 - n % _USES), n // _USES
        row = self._rows.pop(key, None) or self.examples.row(self.alignment, self._random(0, *key))
        if n % _USES < _USES - 1:
            self._rows[key] = row
        return varied(row, self._random(1, step, n))

    def _random(self, *keys: int) -> np.random.Generator:
        return np.random.default_rng([self._recipe.seed + (self._group.rank << 33), *keys])

    def _gradients(self, row: Row) -> tuple[Row, float, Sequence[Tensor]]:
        torch.set_num_threads(1)  # it holds for one thread of the pool
        features, present, states, tones = (torch.from_numpy(array).to(self._group.device) for array in row)
        logits = self.network(features, present)
        loss = functional.cross_entropy(logits[:, :-TONES], states, ignore_index=IGNORED, reduction="sum")
        tone_loss = functional.cross_entropy(logits[:, -TONES:], tones, ignore_index=IGNORED, reduction="sum")
        loss = (loss + _TONE_WEIGHT * tone_loss) / (ROW_FRAMES * self._recipe.rows * self._group.size)
        return row, loss.item(), torch.autograd.grad(loss, list(self.network.parameters()))

    def _update(self, passes: list[Future[tuple[Row, float, Sequence[Tensor]]]]) -> float:
        self.network.zero_grad()
        total, counts = 0.0, np.zeros_like(self._counts)
        for row, loss, gradients in (one.result() for one in passes):
            total += loss
            counts += np.bincount(row.states[row.states != IGNORED], minlength=len(self._counts))
            for parameter, gradient in zip(self.network.parameters(), gradients, strict=True):
                parameter.grad = gradient.contiguous() if parameter.grad is None else parameter.grad.add_(gradient)
        self._group.add_up([parameter.grad for parameter in self.network.parameters() if parameter.grad is not None])
        self._group.add_up_array(counts)
        self._counts = 0.998 * self._counts + counts
        done = self.step / self._recipe.steps
        self._optimizer.step(
            self._rate * min((self.step + 1) / (1 + 0.0125 * self._recipe.steps), 1, (1 - done) / 0.75)
        )
        return total * self._group.size

    def _scores(self, clips: Sequence[Clip]) -> list[Scores]:
        """The network's log likelihoods on clean features, a few clips to a pass."""
        torch.set_num_threads(1)
        scores: list[Scores] = []
        offsets = self.score_offsets(1)
        length = max(clip.frames.stop - clip.frames.start for clip in clips) + TAPS
        together = max(ROW_FRAMES // length, 1)
        for at in range(0, len(clips), together):
            pieces = [self._corpus.features[clip.frames] for clip in clips[at : at + together]]
            features = np.zeros((together, length, FEATURES), np.float32)
            present = np.zeros((together, length, 1), np.float32)
            for n, piece in enumerate(pieces):
                features[n, : len(piece)], present[n, : len(piece)] = piece, 1
            with torch.no_grad():
                logits = self.network(
                    *(torch.from_numpy(x).flatten(0, 1).to(self._group.device) for x in (features, present))
                )
            ratios = logits[:, :-TONES].cpu().numpy().reshape(together, length, -1) + offsets
            scores += [ratios[n, : len(piece)] for n, piece in enumerate(pieces)]
        return scores

    def _save(self) -> None:
        if not self._group.is_first_here:
            return
        state = {
            "version": _CHECKPOINT_VERSION,
            "identity": self._identity,
            "step": self.step,
            "network": self.network.state_dict(),
            "optimizer": self._optimizer.state_dict(),
            "counts": torch.from_numpy(self._counts),
            "alignment": [torch.from_numpy(array) for array in self.alignment],
        }
        with replacing(self._path) as stream:
            torch.save(state, stream)

    def _restore(self) -> None:
        cure = "Delete it to start again, or name another folder with --work."
        try:
            state = torch.load(self._path, "cpu", weights_only=True, mmap=True)
        except (RuntimeError, EOFError, OSError, pickle.UnpicklingError):
            raise TrainingError(f"{self._path}: the checkpoint is damaged. {cure}") from None
        if (state.get("version"), state.get("identity")) != (_CHECKPOINT_VERSION, self._identity):
            raise TrainingError(f"{self._path}: the checkpoint belongs to a run with other data or settings. {cure}")
        self.step = state["step"]
        self.network.load_state_dict(state["network"])
        self._optimizer.load_state_dict(state["optimizer"])
        self._counts = state["counts"].numpy()
        self.alignment.place[:], self.alignment.ratio[:] = (tensor.numpy() for tensor in state["alignment"])
