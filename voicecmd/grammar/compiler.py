"""From a grammar's templates, in hassil's syntax, to an automaton."""

import difflib
import itertools
import json
import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from hassil import expression as syntax
from hassil.parse_expression import parse_sentence
from hassil.parser import ParseError

from .._core import lib
from ..errors import GrammarError
from ..result import SlotValue
from .automaton import LARGEST, LONGEST, NO_INTENT, Automaton, Label, Output, TooLarge
from .numbers import integer_forms
from .readings import Lexicon, numeral
from .spec import Range, SlotList, Spec, Text, checked_range
from .spelling import normalized

_MOST_PERMUTED = 6
_INLINE_RANGE = re.compile(r"(-?[0-9]{1,18})\.\.(-?[0-9]{1,18})(?:,([0-9]{1,18}))?")
# Punctuation is not spoken, so these would quietly compile to words that nobody says.
_SLIPS = {
    r"\}[.:][\d{]|\d[.:]\{|-\{|\}[%°]": "a sign beside a slot is not spoken. Write 点, 负, 百分之{slot} or {slot}度.",
    r"[(\[][^(){}\[\]|;]*\w *[,、/] *\w[^(){}\[\]|;]*[)\]]": "separate alternatives with |, as in (打开|开).",
}
_CLOSERS = {"(": ")", "[": "]", "{": "}", "<": ">"}


class Compiled(NamedTuple):
    name: str
    automaton: Automaton
    start: int
    intents: list[str]


def compile_spec(spec: Spec) -> Compiled:
    compiler = _Compiler(spec)
    intents = {name: n for n, name in enumerate(dict.fromkeys(command.intent for command in spec.commands))}
    place, starts = spec.name, []
    try:
        for command in spec.commands:
            place = command.words.place
            build = compiler.template if command.is_template else compiler.phrase
            starts.append(build(command.words, compiler.automaton.end(intents[command.intent])))
            if compiler.automaton.nodes[starts[-1]].intent != NO_INTENT:
                raise GrammarError(f"{place}: this command matches silence. Leave at least one word outside [ ].")
            if compiler.automaton.nodes[starts[-1]].depth > LONGEST:
                raise GrammarError(f"{place}: this command can be longer than {LONGEST} syllables. Shorten it.")
        return Compiled(spec.name, compiler.automaton, compiler.automaton.union(starts), list(intents))
    except TooLarge:
        raise GrammarError(
            f"{place}: the grammar passes {LARGEST:,} arcs here. Use fewer commands, or smaller lists and ranges."
        ) from None
    except RecursionError:
        raise GrammarError(f"{place}: this command is too long or nested too deeply. Simplify it.") from None


class _Compiler:
    """Each method takes the node that follows its piece, and returns the node at which the piece begins."""

    def __init__(self, spec: Spec) -> None:
        self.automaton = Automaton()
        self._spec = spec
        self._words = cache(Lexicon(spec.pronunciations).words)
        self._parse = cache(_parse)
        self._rule = cache(self._build_rule)
        self._slot = cache(self._build_slot)
        self._open_rules: list[str] = []

    def phrase(self, source: Text, after: int, output: Output | None = None) -> int:
        """The output goes on the last syllable, so that phrases which begin alike still share arcs."""
        for word in reversed(self._words(source)):
            ways = ([*map(Label, way[:-1]), Label(way[-1], output)] for way in word)
            after = self.automaton.union([self.automaton.before(labels, after) for labels in ways])
            output = None
        return after

    def template(self, source: Text, after: int) -> int:
        return self._expression(self._parse(source), source, after)

    def _expression(self, piece: syntax.Expression, source: Text, after: int) -> int:
        if isinstance(piece, syntax.TextChunk):
            return self.phrase(source._replace(text=piece.original_text), after)
        if isinstance(piece, syntax.RuleReference):
            return self._rule(_known(piece.rule_name, self._spec, "rule", source), after)
        if isinstance(piece, syntax.ListReference):
            return self._reference(piece, source, after)
        assert isinstance(piece, syntax.Group)
        if isinstance(piece, syntax.Alternative):
            return self.automaton.union([self._expression(item, source, after) for item in piece.items])
        if not isinstance(piece, syntax.Permutation):
            return self._sequence(piece.items, source, after)
        if len(piece.items) > _MOST_PERMUTED:
            raise GrammarError(f"{source.place}: ( ; ) may hold {_MOST_PERMUTED} parts at most. Fix the order of some.")
        orders = itertools.permutations(piece.items)
        return self.automaton.union([self._sequence(order, source, after) for order in orders])

    def _sequence(self, items: Iterable[syntax.Expression], source: Text, after: int) -> int:
        joined: list[syntax.Expression] = []
        for item in items:  # hassil splits at spaces, which would cut a word off from its pronunciation
            if isinstance(item, syntax.TextChunk) and joined and isinstance(joined[-1], syntax.TextChunk):
                joined[-1] = syntax.TextChunk(joined[-1].original_text + item.original_text)
            else:
                joined.append(item)
        for item in reversed(joined):
            after = self._expression(item, source, after)
        return after

    def _build_rule(self, name: str, after: int) -> int:
        bodies = self._spec.rules[name]
        if name in self._open_rules:
            loop = " > ".join([*self._open_rules[self._open_rules.index(name) :], name])
            raise GrammarError(f"{bodies[0].place}: the rule `{name}` uses itself ({loop}). Write the repeats out.")
        self._open_rules.append(name)
        start = self.automaton.union([self.template(body, after) for body in bodies])
        self._open_rules.pop()
        return start

    def _reference(self, piece: syntax.ListReference, source: Text, after: int) -> int:
        slot = piece.slot_name.strip()
        if slot in self.automaton.nodes[after].slots:
            raise GrammarError(
                f"{source.place}: the slot `{slot}` is filled twice in one command. "
                f"Give the second another name, as in {{{piece.list_name}:{slot}2}}."
            )
        bounds = _INLINE_RANGE.fullmatch(piece.list_name.replace(" ", ""))
        if not slot or (bounds and slot == piece.list_name.strip()):
            raise GrammarError(f"{source.place}: the slot needs a name, as in {{{piece.list_name}:value}}.")
        if bounds:
            low, high, step = map(int, bounds.groups("1"))
            return self._values(checked_range(low, high, step, source.place), slot, after)
        return self._slot(_known(piece.list_name, self._spec, "list", source), slot, after)

    def _build_slot(self, name: str, slot: str, after: int) -> int:
        return self._values(self._spec.lists[name], slot, after)

    def _values(self, values: SlotList, slot: str, after: int) -> int:
        starts = []
        if isinstance(values, Range):
            for form in itertools.chain.from_iterable(map(integer_forms, values.numbers)):
                labels: list[Label] = []
                for characters, amount in form:
                    *leading, last = numeral(characters)
                    labels += [*map(Label, leading), Label(last, _output(slot, amount))]
                starts.append(self.automaton.before(labels, after))
        else:
            starts = [self.phrase(said, after, _output(slot, value)) for said, value in values]
        return self.automaton.union(starts)


def _output(slot: str, value: SlotValue) -> Output:
    if isinstance(value, str):
        return Output(slot, lib.VC_VALUE_TEXT, value)
    if isinstance(value, bool | float) or abs(value) >= 2**31:
        return Output(slot, lib.VC_VALUE_LITERAL, json.dumps(value))
    return Output(slot, lib.VC_VALUE_INTEGER, integer=value)


def _known(name: str, spec: Spec, kind: str, source: Text) -> str:
    name = name.strip()
    names, others = (spec.lists, spec.rules) if kind == "list" else (spec.rules, spec.lists)
    if name in names:
        return name
    alike = [other for other in names if other.lower() == name.lower()]
    if len(alike) == 1:
        return alike[0]
    guesses = difflib.get_close_matches(name, list(names), 1)
    if name in others:
        guesses = [f"<{name}>" if kind == "list" else f"{{{name}}}"]
    guess = "".join(f", or write `{near}`" for near in guesses)
    raise GrammarError(f"{source.place}: there is no {kind} named `{name}`. Define it under `{kind}s`{guess}.")


def _parse(source: Text) -> syntax.Expression:
    text = normalized(source.text)
    for pattern, cure in _SLIPS.items():
        if slip := re.search(pattern, text):
            raise GrammarError(f"{source.place}: at '{slip[0]}' in {source.text}, {cure}")
    expected: list[str] = []
    for character in text:  # hassil lets some stray brackets through as text, and reports others obscurely
        if character in _CLOSERS:
            expected.append(_CLOSERS[character])
        elif character in _CLOSERS.values() and (not expected or expected.pop() != character):
            raise GrammarError(f"{source.place}: the '{character}' in {source.text} closes nothing. Pair the brackets.")
    if expected:
        raise GrammarError(f"{source.place}: {source.text} lacks a closing '{expected[-1]}'. Pair the brackets.")
    try:
        return parse_sentence(text).expression
    except (ParseError, AssertionError):
        raise GrammarError(
            f"{source.place}: {source.text} is not a valid template. Use (a|b), [optional], {{list}} and <rule>, "
            "with something inside each pair of brackets."
        ) from None
