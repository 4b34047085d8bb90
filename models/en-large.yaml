# The recipe of en-large.vcm. Its paths are relative to the folder given with --data; en-large.md has the command.
language: en
scorer: transformer
states: en.states
aligner: en
sets:  # each one's share of the examples
  english/train/librispeech.tsv: 0.52
  english/train/common-voice-en.tsv: 0.24
  english/train/speechocean.tsv: 0.09
  english/train/an4.tsv: 0.05
  english/train/speech-commands.tsv: 0.04
  english/train/kathleen.tsv: 0.02
  synthetic/train/en.tsv: 0.07
noise: noise/train
rooms: rooms/train
sessions: 48
digits: 0.03
far: 0.3
sentences: 0.1
steps: 3300
sequence: 0.92
rows: 8
rate: 0.5
uses: 2
