# Lets Home Assistant's add-on store take this repository by its address. The add-on is config.yaml.
name: voicecmd
