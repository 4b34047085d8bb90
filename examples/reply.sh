#!/bin/sh
# Answers each command aloud: voicecmd listen --exec examples/reply.sh --half-duplex
# It needs espeak-ng, and aplay from alsa-utils. Without --half-duplex the reply may be obeyed as a command.
case "$VOICECMD_TEXT" in
  *[a-z][a-z][a-z]*) voice=en reply="OK, $VOICECMD_TEXT" ;;
  *) voice=cmn-latn-pinyin reply="hao3 de5, $VOICECMD_PINYIN" ;;
esac
echo "$reply" | espeak-ng -v "$voice" --stdout | aplay -q
