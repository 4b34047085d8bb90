"""Slot values as the outputs of arcs, and the ways to say those of a range."""

import json
from collections.abc import Iterator

from .._core import lib
from ..lang.zh.numbers import DIGITS, Part, integer_forms
from ..lang.zh.readings import numeral
from ..result import SlotValue
from .automaton import Label, Output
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
    for number in values.numbers:
        for tenth in (0, *values.tenths):
            for labels in (_with_fraction if tenth else _whole)(
                number + tenth / 10, values.multiplier, slot, for_hassil
            ):
                if for_hassil and values.tenths and number < 0:  # in such a range it misreads their numerals
                    texts = [""] * (len(labels) - 1) + [f"{number + tenth / 10:.10g}"]
                    labels = [Label(a.spoken._replace(text=b), a.output) for a, b in zip(labels, texts, strict=True)]
                yield labels


def _whole(number: float, scale: float, slot: str | None, for_hassil: bool) -> Iterator[list[Label]]:
    is_sum = scale == round(scale) and abs(number * scale) < 2**31
    for form in integer_forms(round(number)):
        *leading, last = _labels(form, slot, round(scale) * is_sum, for_hassil)
        yield [*leading, last if is_sum else Label(last.spoken, output_of(slot, round(number * scale, 10)))]


def _with_fraction(number: float, scale: float, slot: str | None, for_hassil: bool) -> Iterator[list[Label]]:
    point, last = numeral(f"点{DIGITS[round(10 * abs(number)) % 10]}")
    for form in [[("负零", 0)]] if -1 < number < 0 else integer_forms(int(number)):
        output = output_of(slot, round(number * scale, 10))
        yield [*_labels(form, slot, round(scale), for_hassil), Label(point), Label(last, output)]


def _labels(form: list[Part], slot: str | None, scale: int, for_hassil: bool) -> list[Label]:
    labels: list[Label] = []
    for characters, amount in form:
        spoken = list(numeral(characters))
        if for_hassil:  # it knows each number in one spelling
            written = characters.replace("两", "二").replace("零下", "负 ")
            spoken = [syllable._replace(text=text.strip()) for syllable, text in zip(spoken, written, strict=True)]
        labels += [*map(Label, spoken[:-1]), Label(spoken[-1], output_of(slot, amount * scale))]
    return labels
