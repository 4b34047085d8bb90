version: "@VERSION@"
description: Recognizes spoken commands on the chip. It holds the model and the grammar that it was exported with.
dependencies:
  idf: ">=5.0"
