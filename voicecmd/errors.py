"""The exceptions and the warning that voicecmd raises for bad input."""


class VoicecmdError(Exception):
    """Bad input. The message names the file, the place and the cure."""


class AudioError(VoicecmdError):
    """A recording or a microphone cannot be read."""


class GrammarError(VoicecmdError):
    """A grammar cannot be read or compiled."""


class ModelError(VoicecmdError):
    """A model cannot be found or loaded."""


class ProfileError(VoicecmdError):
    """A voice profile cannot be read, written or used."""


class TrainingError(VoicecmdError):
    """A recipe or a data set cannot be used."""


class AudioWarning(UserWarning):
    """Some audio was lost, and recognition carried on with the rest."""


class GrammarWarning(UserWarning):
    """Part of a grammar is left out, or is probably not what was meant."""
