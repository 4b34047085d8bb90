"""Reads grammars in YAML and JSON: our own form, and Home Assistant's."""
