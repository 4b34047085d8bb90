"""Which scored states a phone has between its neighbours.

A phone is two demiphones (Mariño et al., "The demiphone: an efficient contextual subword unit for continuous speech
recognition", 2000): its first state depends on the phone before it, and its second on the phone after it. A word's
edge counts as a neighbour, so a word has the same states wherever it stands.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from .units import STATES_PER_PHONE, STATES_PER_UNIT, UNITS

SECTION = b"NBRS"
EDGE = 0  # the context at a word's edge; any other is the neighbour's place in UNITS
_NUMBERS = {unit: n for n, unit in enumerate(UNITS)}


def contexts_of(phones: Sequence[str]) -> list[int]:
    """For each state of a word."""
    around = [EDGE, *(_NUMBERS[phone] for phone in phones), EDGE]
    return [context for pair in zip(around, around[2:], strict=False) for context in pair]


class Tying:
    """`ties` has a row for each state of each unit, and a column for each context."""

    def __init__(self, ties: NDArray[np.int64]) -> None:
        self.ties = ties
        self._rows: list[list[int]] = ties.tolist()

    @staticmethod
    def of(sections: Mapping[bytes, bytes]) -> "Tying":
        """From a model's sections. Raises ValueError if they have none."""
        shape, data = (sum(STATES_PER_UNIT), len(UNITS)), sections.get(SECTION, b"")
        if len(data) != 2 * shape[0] * shape[1]:
            raise ValueError("the model has no table of English's tied states")
        return Tying(np.frombuffer(data, "<u2").reshape(shape).astype(np.int64))

    def states(self, phone: str, left: str | None, right: str | None) -> tuple[int, int]:
        """None is the word's edge."""
        row = 1 + STATES_PER_PHONE * (_NUMBERS[phone] - 1)
        before, after = (_NUMBERS[neighbour] if neighbour else EDGE for neighbour in (left, right))
        return self._rows[row][before], self._rows[row + 1][after]

    def word(self, phones: Sequence[str]) -> tuple[tuple[int, int], ...]:
        return tuple(map(self.states, phones, [None, *phones[:-1]], [*phones[1:], None]))
