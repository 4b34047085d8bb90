"""Offline recognition of spoken Mandarin commands. docs/api.md lists what is public: the names below."""

from .errors import AudioError, AudioWarning, GrammarError, GrammarWarning, ModelError, ProfileError, VoicecmdError
from .recognizer import Recognizer
from .result import Result

__version__ = "0.1.0"
__all__ = [
    "AudioError",
    "AudioWarning",
    "GrammarError",
    "GrammarWarning",
    "ModelError",
    "ProfileError",
    "Recognizer",
    "Result",
    "VoicecmdError",
]
