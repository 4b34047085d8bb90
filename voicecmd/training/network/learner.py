"""The small network, as the training loop sees it."""

from collections.abc import Sequence

import numpy as np
import torch

from ...core.model import load_model
from ..data.examples import Row
from ..neural.batches import Batch
from ..neural.course import Course
from ..neural.learner import Learner, Lesson
from ..recipe import Recipe
from .distillation import Teacher
from .layers import Network, Schedule
from .optimizer import Optimizer
from .quantize import quantized
from .warm_start import blend, network_from


class NetworkLearner(Learner):
    module: Network
    rows_at_once, compiled_steps = 1, 3000

    def __init__(self, recipe: Recipe, courses: Sequence[Course], device: torch.device) -> None:
        super().__init__(recipe, courses, device)
        torch.manual_seed(recipe.seed)
        states, start = courses[0].corpus.states, load_model(recipe.start) if recipe.start else None
        if start:
            self.module = network_from(start, states).to(device)
        else:
            self.module = Network(recipe.blocks, recipe.channels, states.count, states.tones).to(device)
        halves = recipe.half_rate and not recipe.is_tuning
        knows_language = start and start.language == states.language.code
        reshapes = halves and knows_language and self.module.blocks[0].schedule == Schedule.EVERY_FRAME
        self._teacher: Teacher | None = None
        if recipe.teacher:
            self._teacher = Teacher.named(recipe.teacher, courses[0])
        elif start and reshapes:
            self._teacher = Teacher(start, courses[0])
        self.notes = self._teacher.notes if self._teacher else None
        if halves:
            self.module.halve_rate()
        elif not recipe.is_tuning:
            self.module.restore_rate()
        self.optimizer = Optimizer(self.module)

    def lesson(self, course: Course, batch: Batch, rng: np.random.Generator) -> Lesson:
        lesson = super().lesson(course, batch, rng)
        if self._teacher:
            return lesson._replace(targets=self._teacher.targets(batch))
        return lesson

    def sections(self, course: Course, rows: Sequence[Row]) -> dict[bytes, bytes]:
        recipe = self.recipe
        if recipe.blend and recipe.start:
            blend(self.module, network_from(load_model(recipe.start), course.corpus.states), recipe.blend)
        if not recipe.tone_stream:  # every tone then scores alike, for the tone classifier as well as for the search
            for parameter in self.module.last.parameters():
                parameter.data[self.module.states :] = 0
        network = quantized(self.module, rows)
        return {b"NETW": network}
