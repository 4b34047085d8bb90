"""Slot values as the outputs of arcs, and the ways to say those of a range."""

import json
from collections.abc import Iterator

from .._core import lib
from ..result import SlotValue
from .automaton import Label, Output
from .numbers import DIGITS, Part, integer_forms
from .readings import numeral
from .spec import Range


def output_of(slot: str | None, value: SlotValue | None) -> Output | None:
    if slot is None:
        return None
    if isinstance(value, str):
        return Output(slot, lib.VC_VALUE_TEXT, value)
    if type(value) is int and abs(value) < 2**31:
        return Output(slot, lib.VC_VALUE_INTEGER, integer=value)
    return Output(slot, lib.VC_VALUE_LITERAL, json.dumps(value, ensure_ascii=False))


def range_forms(values: Range, slot: str | None, for_hassil: bool) -> Iterator[list[Label]]:
    """Whole numbers are sums, so that they share their ends. Any other value comes whole, on its last syllable."""
    scale = values.multiplier
    for number in values.numbers:
        for form in integer_forms(number):
            is_sum = scale == round(scale) and abs(number * scale) < 2**31
            labels = _labels(form, slot, round(scale) * is_sum, for_hassil)
            yield (
                labels
                if is_sum
                else [*labels[:-1], Label(labels[-1].spoken, output_of(slot, round(number * scale, 10)))]
            )
        for tenth in values.tenths:
            whole, digit = divmod(abs(10 * number + tenth), 10)
            forms = integer_forms(-whole if number < 0 else whole) if whole or number >= 0 else [[("负零", 0)]]
            point, last = numeral(f"点{DIGITS[digit]}")
            output = output_of(slot, round((number + tenth / 10) * scale, 10))
            yield from ([*_labels(f, slot, round(scale), for_hassil), Label(point), Label(last, output)] for f in forms)


def _labels(form: list[Part], slot: str | None, scale: int, for_hassil: bool) -> list[Label]:
    labels: list[Label] = []
    for characters, amount in form:
        spoken = list(numeral(characters))
        if for_hassil:  # it knows each number in one spelling
            written = characters.replace("两", "二").replace("零下", "负 ")
            spoken = [syllable._replace(text=text.strip()) for syllable, text in zip(spoken, written, strict=True)]
        labels += [*map(Label, spoken[:-1]), Label(spoken[-1], output_of(slot, amount * scale))]
    return labels
