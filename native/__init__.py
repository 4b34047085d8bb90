"""The core's sources, as data of the package: `voicecmd export` copies them."""
