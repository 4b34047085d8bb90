#!/usr/bin/env bash
# Installs wyoming-faster-whisper with Whisper tiny for the tests, in .transcriber or the folder given.
set -euo pipefail
folder=${1:-$(dirname "$0")/../.transcriber}
[ ! -e "$folder/tiny/model.bin" ] || exit 0
python3 -m venv "$folder"
# faster-whisper 1.2 cannot read audio with PyAV 19.
# The model is converted from OpenAI's own weights, which takes the last two packages.
"$folder/bin/pip" install -q --no-compile 'wyoming-faster-whisper==3.8.*' 'av<19' transformers torch==2.13.0
"$folder/bin/ct2-transformers-converter" --model openai/whisper-tiny --output_dir "$folder/tiny" --force \
  --quantization int8 --copy_files tokenizer.json
