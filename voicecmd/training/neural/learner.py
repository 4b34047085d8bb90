"""What the training loop needs of a kind of neural scorer."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple, Protocol

import numpy as np
import torch
from torch import Tensor, nn

from ..data.examples import Row
from ..recipe import Recipe
from .batches import Batch, Notes
from .course import Course, Targets


class Lesson(NamedTuple):
    course: Course
    batch: Batch
    targets: Targets
    inputs: tuple[Tensor, ...] = ()  # for the module, after the batch's features and `present`; a value a frame
    anchor: Tensor | None = None  # for Learner.own_loss


class Optimizer(Protocol):
    def step(self, rate: float, pool: Executor) -> None:
        """Apply each parameter's `grad`. `rate` is the share of the peak learning rate."""

    def state_dict(self) -> dict[str, Any]: ...

    def load_state_dict(self, state: dict[str, Any]) -> None: ...


class Learner(ABC):
    module: nn.Module  # from the frames of some rows, end to end, to their outputs
    optimizer: Optimizer
    rows_at_once: int  # on a CPU
    compiled_steps: int  # a shorter run would not win back the time that compiling takes
    notes: Notes | None = None
    warm_up = 1  # steps, beyond a share of the run

    def __init__(self, recipe: Recipe, courses: Sequence[Course], device: torch.device) -> None:
        self.recipe, self.courses, self.device = recipe, courses, device

    def inputs(self, frames: int, rng: np.random.Generator) -> tuple[Tensor, ...]:
        """See Lesson."""
        return ()

    def lesson(self, course: Course, batch: Batch, rng: np.random.Generator) -> Lesson:
        return Lesson(course, batch, Targets(batch.states, batch.tones), self.inputs(len(batch.states), rng))

    def logits(self, outputs: Tensor, course: Course) -> Tensor:
        """The states' scores, then a logit for "no tone" and one for each tone."""
        return outputs

    def own_loss(self, outputs: Tensor, lesson: Lesson) -> Tensor | float:
        """Beside that of the labels, summed over the frames."""
        return 0.0

    @abstractmethod
    def sections(self, course: Course, rows: Sequence[Row]) -> dict[bytes, bytes]:
        """Those of a model file that hold the scorer. `rows` show how large its activations get."""
