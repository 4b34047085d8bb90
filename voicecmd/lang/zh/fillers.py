"""The words that may stand around any command: those that change nothing, and those that call it off."""

from collections.abc import Sequence

from ...grammar.net import ANY_TONE, START, Arc, Net, Role
from .units import parse_syllable

FILLER_COST = 10.0  # nats a syllable: a third of what a real one gains, and enough that noise is seldom taken for one
_BEFORE = ("en", "e", "na4 ge", "nei4 ge", "qing3", "bang1 wo", "ma2 fan")  # 嗯 呃 那个 请 帮我 麻烦
_AFTER = ("ba", "a", "yi xia")  # 吧 啊 一下
_NEGATIONS = ("bie2", "bu", "bu yao4", "bu yong4", "bu bi4", "bu xu3", "bu zhun3", "bu neng2")  # 别 不 不要 不用 ...


def with_fillers(net: Net, others: Sequence[str] = ()) -> None:
    """`others`, in pinyin, may stand on either side."""
    for words in (*_BEFORE, *others):
        _add(net, START, START, words, Role.FILLER)
    for words in _NEGATIONS:
        _add(net, START, START, words, Role.NEGATION)
    for end in net.ends():
        goes_on = {arc.sound for arc in net.arcs[end] if arc.role == Role.COMMAND}
        after = net.add_node(net.intents[end]) if goes_on else end
        for words in (*_AFTER, *others):
            if _arc(end, words.split()[0], Role.FILLER).sound not in goes_on:  # in a phone number, ba is 八
                _add(net, end, after, words, Role.FILLER)


def _arc(target: int, syllable: str, role: Role) -> Arc:
    """Without a number it may have any tone."""
    toned = syllable[-1].isdigit()
    initial, final, tone = parse_syllable(syllable if toned else f"{syllable}1")
    tones = frozenset({tone, 2} if tone == 3 else {tone}) if toned else ANY_TONE
    return Arc(target, (initial, final), tones, cost=FILLER_COST, role=role)


def _add(net: Net, source: int, target: int, words: str, role: Role) -> None:
    *leading, last = words.split()
    for syllable in leading:
        arc = _arc(net.add_node(), syllable, role)
        net.arcs[source].append(arc)
        source = arc.target
    net.arcs[source].append(_arc(target, last, role))
