"""The shipped models. This folder is installed as voicecmd.models."""
