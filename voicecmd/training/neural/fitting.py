"""The training loop: cross-entropy and then sequence training, re-alignment, checkpoints and resume."""

import multiprocessing
import pickle
import time
from collections.abc import Sequence
from concurrent.futures import Executor, Future
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import NoReturn

import numpy as np
import torch
from torch import Tensor
from tqdm import tqdm

from ...core.features import FEATURES
from ...core.model import load_model
from ...errors import TrainingError
from ...files.atomic import replacing
from ..data.alignment import PAUSE_COST, Alignment, Scorer, Scores, align, aligned_by
from ..data.corpus import Clip
from ..data.examples import GAP, ROW_FRAMES
from ..data.flat_start import flat_start
from ..data.stock import Stock, chosen_rows, filling, rows_needed
from ..workers import cores
from .batches import batch_of
from .compiling import Forward, compiled
from .course import Course
from .distributed import ProcessGroup
from .learner import Learner, Lesson
from .precision import has_fast_bfloat16, mixed_precision

_REALIGN_AT = (0.06, 0.2, 0.5)  # shares of the run
_RANGE_ROWS = 16  # that show the quantizer how large the activations get
_TUNING_RATE = 0.1  # of the usual learning rate, so that a small set does not wipe out what the model knew
_CHECKPOINT_SECONDS, _CHECKPOINT_SHARE = 60, 0.01  # it is written no more often, and takes no more of the time
_CHECKPOINT_VERSION = 6
_SHOWN_STEPS = 20  # between two looks at the loss, for which a GPU must catch up

Pass = tuple[Tensor, Sequence[Tensor]]  # a loss and its gradients


class Fitting:
    """One run. It starts from the checkpoint at `path` if there is one."""

    def __init__(self, learner: Learner, path: Path, pool: Executor, group: ProcessGroup) -> None:
        self._learner, self._path, self._pool, self._group = learner, path, pool, group
        recipe = self._recipe = learner.recipe
        # A row to a thread keeps the cores busier than PyTorch's own threads do on matrices this small.
        torch.set_num_threads(1)
        self._forward: Forward = learner.module
        self._at_once = recipe.rows if group.device.type == "cuda" else min(learner.rows_at_once, recipe.rows)
        self._seed = recipe.seed + (group.rank << 33)  # each process has its own rows
        self.step = 0
        models = [load_model(name).checksum for name in (recipe.start, recipe.teacher) if name]
        self._identity = [
            course.corpus.identity(recipe.of_the_run, models, course.mix, course.corpus.states.ties.tolist())
            for course in learner.courses
        ]
        self._rate = (_TUNING_RATE if recipe.is_tuning else 1) if recipe.rate is None else recipe.rate
        resumes = np.array([path.exists()], float)
        group.add_up_array(resumes)
        if 0 < resumes[0] < group.size:
            raise TrainingError(f"{path}: only some machines have the checkpoint. Copy it to the others, or delete it.")
        if resumes[0]:
            self._restore()
            return
        for course in learner.courses:
            corpus = course.corpus
            with group.first_goes_first():
                first = aligned_by(corpus.aligner, corpus, pool) if corpus.aligner else None
            course.aligned(first or flat_start(corpus, pool, recipe.seed))
        self._save()

    def sections(self, course: Course) -> dict[bytes, bytes]:
        """The scorer as a model file holds it."""
        rng, courses = np.random.default_rng(self._recipe.seed), self._learner.courses
        self._learner.module.cpu()
        return self._learner.sections(course, [courses[n % len(courses)].row(rng) for n in range(_RANGE_ROWS)])

    def _done(self) -> float:
        """The share of the run."""
        return self.step / self._recipe.steps

    def _realignments(self, course: Course) -> set[int]:
        """The steps that one comes before. An alignment that came with kept or given states is trusted."""
        if course.corpus.aligner and (course.recipe.keep_states or course.recipe.aligner):
            return set()
        shares = _REALIGN_AT[-1:] if course.corpus.aligner else _REALIGN_AT
        return {step for share in shares if (step := round(share * self._recipe.steps)) >= 50}

    def run(self) -> None:
        steps, courses = self._recipe.steps, self._learner.courses
        bounds = sorted({0, steps}.union(*map(self._realignments, courses)))
        with tqdm(
            desc="training", total=steps, initial=self.step, unit="step", mininterval=1, disable=self._group.rank > 0
        ) as bar:
            for stretch in map(range, bounds, bounds[1:]):
                if self.step >= stretch.stop:
                    continue
                stocks = [course.stock(self._seed, self._learner.notes) for course in courses]
                with self._filling(stocks, stretch):
                    self._compile()
                    self._train(stocks, stretch, bar)
                for course, stock in zip(courses, stocks, strict=True):
                    if self.step in self._realignments(course):
                        bar.set_postfix_str("aligning")
                        stock.delete()
                        self._align(course)
                self._save()

    def _filling(self, stocks: Sequence[Stock], stretch: range) -> AbstractContextManager[None]:
        """Beside a GPU, the cores have nothing else to do."""
        if self._group.device.type == "cpu" or "fork" not in multiprocessing.get_all_start_methods():
            return nullcontext()
        return filling(stocks, rows_needed(len(stretch) * self._recipe.rows // len(stocks), self._recipe.uses), cores())

    def _compile(self) -> None:
        learner, device, frames = self._learner, self._group.device, self._at_once * ROW_FRAMES
        is_worthwhile = self._recipe.steps >= learner.compiled_steps and has_fast_bfloat16(device)
        if is_worthwhile and self._forward is learner.module:
            self._forward = compiled(learner.module, frames, device, learner.inputs(frames, self._random(2)))

    def _train(self, stocks: Sequence[Stock], stretch: range, bar: "tqdm[NoReturn]") -> None:
        """To the end of a stretch of steps that has one alignment."""
        due, losses = time.monotonic() + _CHECKPOINT_SECONDS, list[Tensor]()
        lessons = self._draw(stocks, stretch, self.step)
        while self.step < stretch.stop:
            for course in self._learner.courses if self._done() >= 1 - self._recipe.sequence else ():
                course.train_sequences()
            passes = [self._pool.submit(self._gradients, lesson.result()) for lesson in lessons]
            lessons = self._draw(stocks, stretch, self.step + 1)  # while the update runs
            losses.append(self._update(passes))
            self.step += 1
            if self.step < stretch.stop and (began := time.monotonic()) > due:
                self._save()
                if _CHECKPOINT_SECONDS:
                    due = began + max(_CHECKPOINT_SECONDS, (time.monotonic() - began) / _CHECKPOINT_SHARE)
            if len(losses) == _SHOWN_STEPS:
                bar.set_postfix_str(f"loss {torch.stack(losses).mean():.3f}", refresh=False)
                losses.clear()
            bar.update()

    def _align(self, course: Course) -> None:
        corpus, group = course.corpus, self._group
        alignment, scorer = Alignment.empty(corpus), Scorer(corpus.states, partial(self._scores, course), PAUSE_COST)
        align(corpus, corpus.clips[group.rank :: group.size], scorer, alignment, self._pool)
        for array in alignment:
            group.add_up_array(array)
        course.aligned(alignment)

    def _draw(self, stocks: Sequence[Stock], stretch: range, step: int) -> list[Future[Lesson]]:
        """Seeded by the step, so that a resumed run sees what an unbroken one would. The courses take turns."""
        rows, courses, lessons = self._recipe.rows, self._learner.courses, []
        starts = range(0, rows if step in stretch else 0, self._at_once)
        for n, at in enumerate(starts):
            earlier, turn = divmod((step - stretch.start) * len(starts) + n, len(courses))
            drawn, rng = earlier * rows // len(starts), self._random(1, step, n)
            numbers = chosen_rows(drawn, min(self._at_once, rows - at), self._recipe.uses, rng)
            lessons.append(self._pool.submit(self._lesson, courses[turn], stocks[turn], numbers, rng))
        return lessons

    def _lesson(self, course: Course, stock: Stock, numbers: Sequence[int], rng: np.random.Generator) -> Lesson:
        torch.set_num_threads(1)
        return self._learner.lesson(course, batch_of(stock.read(numbers), rng, self._group.device), rng)

    def _random(self, *keys: int) -> np.random.Generator:
        return np.random.default_rng([self._seed, *keys])

    def _gradients(self, lesson: Lesson) -> Pass:
        torch.set_num_threads(1)  # it holds for one thread of the pool
        learner, (course, batch, targets, inputs, _) = self._learner, lesson
        forward = self._forward if len(batch.states) == self._at_once * ROW_FRAMES else learner.module
        with mixed_precision(self._group.device):
            outputs = forward(batch.features, batch.present, *inputs)
        loss = course.loss(learner.logits(outputs, course), batch, targets) + learner.own_loss(outputs, lesson)
        loss = loss / (ROW_FRAMES * self._recipe.rows * self._group.size)
        return loss.detach(), torch.autograd.grad(loss, list(learner.module.parameters()))

    def _update(self, passes: list[Future[Pass]]) -> Tensor:
        parameters, losses = list(self._learner.module.parameters()), []
        self._learner.module.zero_grad()
        for loss, gradients in (one.result() for one in passes):
            losses.append(loss)
            for parameter, gradient in zip(parameters, gradients, strict=True):
                parameter.grad = gradient.contiguous() if parameter.grad is None else parameter.grad.add_(gradient)
        self._group.add_up([parameter.grad for parameter in parameters if parameter.grad is not None])
        warmth = (self.step + 1) / (self._learner.warm_up + 0.0125 * self._recipe.steps)
        self._learner.optimizer.step(self._rate * min(warmth, 1, (1 - self._done()) / 0.75), self._pool)
        return torch.stack(losses).sum() * self._group.size

    def _scores(self, course: Course, clips: Sequence[Clip]) -> list[Scores]:
        """The scorer's log likelihoods on clean features, a few clips to a pass."""
        torch.set_num_threads(1)
        learner, device, scores = self._learner, self._group.device, list[Scores]()
        length = max(clip.frames.stop - clip.frames.start for clip in clips) + GAP
        together = max(ROW_FRAMES // length, 1)
        for at in range(0, len(clips), together):
            pieces = [course.corpus.features[clip.frames] for clip in clips[at : at + together]]
            features = np.zeros((together, length, FEATURES), np.float32)
            present = np.zeros((together, length, 1), np.float32)
            for n, piece in enumerate(pieces):
                features[n, : len(piece)], present[n, : len(piece)] = piece, 1
            inputs = (torch.from_numpy(x).flatten(0, 1).to(device) for x in (features, present))
            with torch.no_grad(), mixed_precision(device):
                outputs = learner.module(*inputs, *learner.inputs(together * length, self._random(2)))
            ratios = course.likelihoods(learner.logits(outputs, course)).reshape(together, length, -1)
            scores += [ratios[n, : len(piece)] for n, piece in enumerate(pieces)]
        return scores

    def _save(self) -> None:
        if not self._group.is_first_here:
            return
        state = {
            "version": _CHECKPOINT_VERSION,
            "identity": self._identity,
            "step": self.step,
            "module": self._learner.module.state_dict(),
            "optimizer": self._learner.optimizer.state_dict(),
            "alignments": [list(map(torch.from_numpy, course.alignment)) for course in self._learner.courses],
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
        self._learner.module.load_state_dict(state["module"])
        self._learner.optimizer.load_state_dict(state["optimizer"])
        for course, alignment in zip(self._learner.courses, state["alignments"], strict=True):
            course.aligned([tensor.numpy() for tensor in alignment])
