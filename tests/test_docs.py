"""The manual's grammars compile, and its links lead somewhere."""

import re

import pytest
from support import ROOT, clip_path

from voicecmd import Recognizer

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("models/*.md")])


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    ("page", "language", "name", "intent"),
    [
        ("README.md", "yaml", "1-light", "light_on"),
        ("docs/grammar.md", "yaml", "volume-zero", "set_volume"),
        ("docs/grammar.md", "text", "light-show", "开灯光秀"),
    ],
)
def test_an_example_grammar_works(tmp_path, page, language, name, intent):
    (tmp_path / "grammar").write_text(blocks(page, language)[0], encoding="utf-8")
    assert Recognizer(tmp_path / "grammar").recognize(clip_path(name))[0].intent == intent


@pytest.mark.parametrize("language", ["sh", "yaml", "python"])
def test_the_two_readmes_have_the_same_examples(language):
    english, chinese = (re.sub(" *#.*", "", "".join(blocks(p, language))) for p in ("README.md", "README.zh-CN.md"))
    assert english == chinese != ""


def test_links():
    links = [
        (page, link) for page in PAGES for link in re.findall(r"\]\((?!http)([\w./-]+)[#)]", page.read_text("utf-8"))
    ]
    assert len(links) > 20
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
