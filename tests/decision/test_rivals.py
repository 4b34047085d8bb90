"""A command's lead over its best rival, on made-up scores."""

import numpy as np
import pytest
from made_up import chain, decode, engine_for, said

from voicecmd.core import container
from voicecmd.core.engine import Engine
from voicecmd.core.evidence import evidence_of
from voicecmd.core.model import load_model
from voicecmd.grammar import compile_grammar
from voicecmd.grammar.graph import MAGIC, VERSION
from voicecmd.training.data.states import states_of
from voicecmd.training.model_file import changed
from voicecmd.training.packing import packed

BONUS = 4


def with_bonus(bonus):
    return changed(load_model("en"), {b"LONG": packed([bonus, bonus], 8, "<i4")})


@pytest.mark.parametrize(
    ("shorter", "longer", "lead"),
    [("lock", "unlock", BONUS * 4 / 5), ("fifty minutes", "fifteen minutes", 0), ("thirty", "forty", 0)],
)
def test_a_syllable_more_wins_a_tie_and_a_phone_more_does_not(shorter, longer, lead):
    """The bonus is for five states, and "un" has four."""
    model = with_bonus(BONUS)
    engine, logits = engine_for(model, [shorter, longer]), np.zeros((60, model.logits))
    logits[:, 0] = 9
    logits[10:45, 0] = -9
    result = decode(engine, logits)
    assert evidence_of(engine).rivalry.lead == pytest.approx(lead, abs=0.2)
    assert result.text == longer or not lead


@pytest.mark.parametrize(("shorter", "longer"), [("fifty minutes", "fifteen minutes"), ("stop it", "start it")])
def test_a_command_must_lead_one_with_a_phone_more_by_the_bonus(shorter, longer):
    """Each frame fits a state that only the shorter has a little better than any other."""
    model = with_bonus(0)
    states = states_of(model)
    own, other = (
        {state for word in states.language.transcribe(text, "")[1] for state in states.spell(word)[0][0]}
        for text in (shorter, longer)
    )
    logits = np.zeros((60, model.logits))
    logits[:, 0] = 9
    logits[10:45, 0] = -9
    logits[10:45, list(own - other)] = 0.2

    def heard(bonus):
        engine = engine_for(with_bonus(bonus), [shorter, longer])
        return decode(engine, logits).text, evidence_of(engine).rivalry.lead

    text, lead = heard(0)
    assert text == shorter and 2 < lead < 16
    assert heard(2) == (shorter, pytest.approx(lead - 2, abs=0.2))
    assert heard(lead + 1) == (shorter, 0)


def lead_of(model, graph, logits):
    engine = Engine(changed(model, {b"TONE": b""}), graph, 0)
    return decode(engine, logits).text, evidence_of(engine).rivalry.lead


@pytest.mark.parametrize("edge", [-0.3, 0.6])
@pytest.mark.parametrize(("rest", "stand_in"), [("楼", "lou2"), ("楼", "."), ("", ".")])
def test_a_slot_value_that_ends_at_another_time_is_as_near_as_another_command_is(model, tmp_path, rest, stand_in, edge):
    """The frames of 安 fit the start of the next word, or a pause, `edge` nats better. The two grammars differ in where
    a pause is paid for."""
    (tmp_path / "g.yaml").write_text(f"commands: {{a: '去{{v}}{rest}'}}\nlists: {{v: [西, 西安]}}", encoding="utf-8")
    logits = said(model, "qu4 xi1 an1" + " lou2" * bool(rest))
    logits[logits[:, chain(model, "an1")].any(axis=1), 0 if stand_in == "." else chain(model, stand_in)[0]] = 9 + edge
    text, lead = lead_of(model, compile_grammar([f"去西{rest}", f"去西安{rest}"], model), logits)
    assert lead < 12
    assert lead_of(model, compile_grammar(tmp_path / "g.yaml", model), logits) == (text, pytest.approx(lead, abs=1.5))


@pytest.mark.parametrize("links", [40, 60, 80, 100])
def test_a_search_that_is_short_of_links_keeps_the_rival(model, tmp_path, links):
    (tmp_path / "g.yaml").write_text("commands: {a: '{0..999:n}号灯调到{0..99:m}'}", encoding="utf-8")
    sections = container.unpack(graph := compile_grammar(tmp_path / "g.yaml", model))
    sections[b"HEAD"] = sections[b"HEAD"][:-4] + links.to_bytes(4, "little")
    logits = said(model, "san1 bai3 qi1/ba1 shi2 wu3 hao4 deng1 tiao2 dao4 jiu3", noise=1) / 2  # blurred
    text, lead = lead_of(model, graph, logits)
    assert lead < 12
    assert lead_of(model, container.pack(MAGIC, VERSION, sections), logits) == (text, lead)
