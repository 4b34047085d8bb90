"""The words that may stand around any command: those that change nothing, and those that call it off."""

from collections.abc import Sequence

from ...grammar.net import ANY_TONE, START, Arc, Net, Role
from .units import parse_syllable

FILLER_COST = 10.0  # nats a syllable: a third of what a real one gains, and enough that noise is seldom taken for one
BEFORE = {
    "嗯": "en", "呃": "e", "那个": "na4 ge|nei4 ge", "请": "qing3", "帮我": "bang1 wo", "麻烦": "ma2 fan",
    "然后": "ran2 hou", "再": "zai4", "并且": "bing4 qie3",  # between two commands in one breath
}  # fmt: skip
AFTER = {"吧": "ba", "啊": "a", "一下": "yi xia"}
NEGATIONS = {
    "别": "bie2", "不": "bu", "不要": "bu yao4", "不用": "bu yong4", "不必": "bu bi4", "不许": "bu xu3",
    "不准": "bu zhun3", "不能": "bu neng2",
}  # fmt: skip
QUESTIONS = {"吗": "ma"}  # after a command, these call it off
_QUESTION_COST = 5.0  # 吗 is short and faint, and to miss it is to obey a question


def with_fillers(net: Net, others: Sequence[str] = ()) -> None:
    """`others`, in pinyin, may stand on either side."""
    for words in (*"|".join(BEFORE.values()).split("|"), *others):
        _add(net, START, START, words, Role.FILLER)
    for words in NEGATIONS.values():
        _add(net, START, START, words, Role.NEGATION)
    for end in net.ends():
        commands = [arc for arc in net.arcs[end] if arc.role == Role.COMMAND]
        goes_on = {arc.sound for arc in commands if not arc.is_outsider}
        after = net.add_node(net.intents[end]) if commands else end
        for some, role, cost in (
            ((*AFTER.values(), *others), Role.FILLER, FILLER_COST),
            (QUESTIONS.values(), Role.NEGATION, _QUESTION_COST),
        ):
            for words in some:
                if _arc(end, words.split()[0], role, cost).sound not in goes_on:  # in a phone number, ba is 八
                    _add(net, end, after, words, role, cost)


def _arc(target: int, syllable: str, role: Role, cost: float) -> Arc:
    """Without a number it may have any tone."""
    toned = syllable[-1].isdigit()
    initial, final, tone = parse_syllable(syllable if toned else f"{syllable}1")
    tones = frozenset({tone, 2} if tone == 3 else {tone}) if toned else ANY_TONE
    return Arc(target, (initial, final), tones, cost=cost, role=role)


def _add(net: Net, source: int, target: int, words: str, role: Role, cost: float = FILLER_COST) -> None:
    *leading, last = words.split()
    for syllable in leading:
        arc = _arc(net.add_node(), syllable, role, cost)
        net.arcs[source].append(arc)
        source = arc.target
    net.arcs[source].append(_arc(target, last, role, cost))
