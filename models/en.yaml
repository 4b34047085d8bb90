# The recipe of en.vcm. Its paths are relative to the folder given with --data; en.md has the command.
language: en
states: en.states
sets:  # each one's share of the examples
  english/train/librispeech.tsv: 0.43
  english/train/common-voice-en-model-labelled.tsv: 0.25
  english/train/common-voice-en.tsv: 0.13
  english/train/speechocean.tsv: 0.07
  english/train/an4.tsv: 0.04
  english/train/speech-commands.tsv: 0.04
  english/train/kathleen.tsv: 0.02
  english/train/librispeech-model-labelled.tsv: 0.02
noise: noise/train
rooms: rooms/train
steps: 24000
rows: 10
sequence: 0.25
digits: 0.03
rate: 0.7
