# The recipe of zh.vcm. Its paths are relative to the folder given with --data; zh.md has the command.
states: zh.states
sets:  # each one's share of the examples
  speech/train/common-voice.tsv: 0.58
  speech/train/read-speech.tsv: 0.07
  speech/train/words.tsv: 0.21
  speech/train/syllables.tsv: 0.07
  speech/train/synthetic-sentences.tsv: 0.07
talk: english/train/common-voice-en.tsv
noise: noise/train
rooms: rooms/train
digits: 0.08
steps: 28000
sessions: 24
