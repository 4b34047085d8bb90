"""The `voicecmd` command."""
