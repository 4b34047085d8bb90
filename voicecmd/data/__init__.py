"""Each language's built-in grammar and demo clips. The default language's are here, and each other has a folder."""

from pathlib import Path

from ..lang import DEFAULT_LANGUAGE


def _folder(language: str) -> Path:
    return Path(__file__).parent / ("" if language == DEFAULT_LANGUAGE else language)


def built_in_grammar(language: str) -> Path:
    return _folder(language) / "home.yaml"


def demo_clips(language: str) -> list[Path]:
    return sorted(_folder(language).glob("*.ogg"))
