# The recipe of zh.vcm. Its paths are relative to the folder given with --data; zh.md has the command.
states: zh.states
aligner: zh
teacher: zh-large
sets:  # each one's share of the examples
  speech/train/common-voice.tsv: 0.62
  speech/train/read-speech.tsv: 0.06
  speech/train/words.tsv: 0.19
  speech/train/syllables.tsv: 0.05
  speech/train/synthetic-sentences.tsv: 0.06
  synthetic/train/zh.tsv: 0.02
talk: english/train/common-voice-en.tsv
noise: noise/train
rooms: rooms/train
sessions: 48
digits: 0.08
far: 0.25
sentences: 0.08
steps: 14000
sequence: 0.4
rate: 0.5
uses: 4
