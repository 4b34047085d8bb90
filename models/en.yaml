# The recipe of en.vcm. Its paths are relative to the folder given with --data; en.md has the command.
language: en
sets:  # each one's share of the examples
  english/train/librispeech.tsv: 0.56
  english/train/common-voice-en.tsv: 0.22
  english/train/speechocean.tsv: 0.09
  english/train/an4.tsv: 0.05
  english/train/kathleen.tsv: 0.04
  english/train/speech-commands.tsv: 0.04
noise: noise/train
rooms: rooms/train
steps: 4500
sequence: 0.25
digits: 0.03
rate: 0.7
