"""The ways to say a number in Mandarin."""

import itertools
import re

TYPED_NUMBER = re.compile(r"((?<![0-9])-)?([0-9]+)(?:\.([0-9]+)|:([0-5][0-9])(?![0-9]))?(%|°[Cc]?)?")

DIGITS = "零一二三四五六七八九"
_UNITS = ("", "十", "百", "千")

Part = tuple[str, int]  # some characters, and what they add to the value


def integer_forms(number: int) -> list[list[Part]]:
    """Each way to say it, in parts: 206 gives 二百 + 零六 and 两百 + 零六."""
    if number < 0:
        forms = [[(text, -value) for text, value in form] for form in integer_forms(-number)]
        return [[(sign + form[0][0], form[0][1]), *form[1:]] for sign in ("负", "零下") for form in forms]
    if number < 10:
        return [[(text, number)] for text in ("二两" if number == 2 else DIGITS[number])]
    high, low = divmod(number, 10_000)
    heads = (
        [[("".join(text for text, _ in form) + "万", high * 10_000)] for form in integer_forms(high)] if high else [[]]
    )
    places: list[list[Part]] = []
    gap = False
    for power in (3, 2, 1, 0):
        digit = low // 10**power % 10
        begun = bool(high or places)
        if not digit:
            gap = begun
            continue
        said = (
            ["二", "两"]
            if digit == 2 and power > 1
            else [""]
            if (digit, power, begun) == (1, 1, False)
            else [DIGITS[digit]]
        )
        places.append([("零" * gap + text + _UNITS[power], digit * 10**power) for text in said])
        gap = False
    return [[*head, *parts] for head in heads for parts in itertools.product(*places)]


def typed_forms(typed: re.Match[str]) -> list[str]:
    """Each way to say a match of TYPED_NUMBER. 26 is 二十六; 101 is also 一零一 and 幺零幺; 007 is only digits."""
    sign, whole, fraction, minutes, unit = typed.groups()
    forms = []
    if len(whole) <= 8 and (minutes or len(whole) == 1 or whole[0] != "0"):
        forms += _plain_forms(int(whole))
    if not forms or (len(whole) > 2 and typed[0] == whole):
        forms += [_digit_by_digit(whole), _digit_by_digit(whole).replace("一", "幺")]
    if fraction:
        forms = [f"{form}点{_digit_by_digit(fraction)}" for form in forms]
    if minutes:
        forms = [f"{form}点{ending}" for form in forms for ending in _minutes(int(minutes))]
    if unit:
        forms = [f"百分之{form}" for form in forms] if unit == "%" else [f + u for f in forms for u in ("度", "摄氏度")]
    return list(dict.fromkeys(word + form for word in (("负", "零下") if sign else ("",)) for form in forms))


def _plain_forms(number: int) -> list[str]:
    return ["".join(text for text, _ in form) for form in integer_forms(number)]


def _digit_by_digit(digits: str) -> str:
    return "".join(DIGITS[int(digit)] for digit in digits)


def _minutes(count: int) -> list[str]:
    if not count:
        return ["", "整"]
    said = "零" * (count < 10) + _plain_forms(count)[0]
    return [said, said + "分", *["半"] * (count == 30)]
