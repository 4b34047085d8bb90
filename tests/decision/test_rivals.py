"""The bonus for a longer rival, on made-up scores in which all speech fits alike."""

import numpy as np
import pytest
from made_up import decode, engine_for

from voicecmd.core.evidence import evidence_of
from voicecmd.core.model import load_model
from voicecmd.training.model_file import changed
from voicecmd.training.packing import packed

BONUS = 4


@pytest.mark.parametrize(
    ("shorter", "longer", "lead"),
    [("fifty minutes", "fifteen minutes", BONUS), ("light on", "slight on", BONUS), ("thirty", "forty", 0)],
)
def test_a_rival_gains_for_a_sound_that_may_have_been_dropped_and_not_for_its_length(shorter, longer, lead):
    model = changed(load_model("en"), {b"LONG": packed([BONUS, BONUS], 8, "<i4")})
    engine, logits = engine_for(model, [shorter, longer]), np.zeros((60, model.logits))
    logits[:, 0] = 9
    logits[10:45, 0] = -9
    result = decode(engine, logits)
    assert evidence_of(engine).rivalry.lead == pytest.approx(lead, abs=0.2)
    assert result.text == longer or not lead
