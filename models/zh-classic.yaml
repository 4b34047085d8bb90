# The recipe of zh-classic.vcm. Its paths are relative to the folder given with --data; zh-classic.md has the command.
states: zh.states
sets:  # each one's share of the examples
  speech/train/common-voice.tsv: 0.55
  speech/train/read-speech.tsv: 0.07
  speech/train/words.tsv: 0.22
  speech/train/syllables.tsv: 0.08
  speech/train/synthetic-sentences.tsv: 0.08
noise: noise/train
rooms: rooms/train
scorer: mixtures
steps: 6500
sessions: 18
