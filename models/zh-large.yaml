# The recipe of zh-large.vcm. Its paths are relative to the folder given with --data; zh-large.md has the command.
scorer: transformer
partner: en-large.yaml  # every other batch is of its data; its settings from `steps` on are not used here
states: zh.states
aligner: zh
sets:  # each one's share of the examples
  speech/train/common-voice.tsv: 0.64
  speech/train/read-speech.tsv: 0.06
  speech/train/words.tsv: 0.19
  speech/train/syllables.tsv: 0.05
  speech/train/synthetic-sentences.tsv: 0.06
  synthetic/train/zh.tsv: 0.03
talk: english/train/common-voice-en.tsv
noise: noise/train
rooms: rooms/train
sessions: 48
digits: 0.08
far: 0.3
sentences: 0.15
steps: 8000
sequence: 0.7
rows: 8
rate: 0.6
uses: 2
