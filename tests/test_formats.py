"""Files of every released format version still open and still hear. Never remake the samples in tests/formats.

version-1.vcm is a tiny model trained on the synthetic clips, and version-1.vcg the built-in grammar of that release.
"""

import pytest
from support import ROOT, clip

from voicecmd.engine import Engine
from voicecmd.model import load_model

SAMPLES = ROOT / "tests/formats"


@pytest.mark.parametrize("name", [SAMPLES / "version-1.vcm", "zh"], ids=["its model", "the shipped model"])
def test_version_1(name):
    engine = Engine(load_model(name), (SAMPLES / "version-1.vcg").read_bytes(), threshold=0)
    heard = [(r.intent, r.slots) for said in ("1-light", "4-timer") for r in engine.hear([clip(said)])]
    assert heard == [("turn_on", {"room": "living_room", "device": "灯"}), ("set_timer", {"minutes": 15})]
