# The recipe of en.vcm. Its paths are relative to the folder given with --data; en.md has the command.
language: en
states: en.states
aligner: en
teacher: en-large
sets:  # each one's share of the examples
  english/train/librispeech.tsv: 0.52
  english/train/common-voice-en.tsv: 0.24
  english/train/speechocean.tsv: 0.09
  english/train/an4.tsv: 0.05
  english/train/speech-commands.tsv: 0.04
  english/train/kathleen.tsv: 0.02
  synthetic/train/en.tsv: 0.05
talk: english/train/no-text.tsv
noise: noise/train
rooms: rooms/train
sessions: 48
untranscribed: 0.15
digits: 0.03
far: 0.25
sentences: 0.08
steps: 14000
sequence: 0.4
rate: 0.5
uses: 4
